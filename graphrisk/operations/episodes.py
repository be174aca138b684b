"""What one outage costs: the stop, the backlog, the missed deadlines and the recovery, simulated on their own.

The same cases are played with and without the outage, at a ladder of durations. Between the rungs the loss is
interpolated. Beyond the last it grows in a straight line, as the backlog does. So the rarest outages, which no run of
ordinary years would see, are priced too.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property, lru_cache
from itertools import count, islice

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import stdtrit

from graphrisk.distributions.assembled import TAILS, Tabulated
from graphrisk.distributions.severity import Severity
from graphrisk.operations.cases import Case, Cases
from graphrisk.operations.line import Line
from graphrisk.operations.shop import Shop
from graphrisk.workflow.model import Outage

_RUNGS = (0.7, 0.4, 0.2, 0.08, 0.02, 3e-3, 3e-4, 1e-5)  # Chances that the outage lasts longer.
_CASES_A_RUNG, _MOST_RUNS = 2500, 200
_LONGEST_CASES, _LONGEST_DEADLINES = 1000, 4
_WARM_UP_CASES = 60


class _Stream:
    """One series of cases, and which of them are late even without an outage."""

    def __init__(self, line: Line, number: int) -> None:
        self.line, self._source = line, Cases(line, np.random.default_rng(number)).until(math.inf)
        self._cases: list[Case] = []
        self._usual: dict[int, float] = {}
        self._calm = Shop(line, self._usual.__setitem__)
        self._calm.admit(self._replay())

    def _replay(self) -> Iterator[Case]:
        for number in count():
            if number == len(self._cases):
                self._cases += islice(self._source, 32)
            yield self._cases[number]

    def episode(self, outage: Outage, minutes: float) -> tuple[float, float]:
        """How many more cases are late, and what they cost."""
        late: dict[int, float] = {}
        shop, start = Shop(self.line, late.__setitem__), _warm_up(self.line)

        def until_recovered() -> Iterator[Case]:
            usual = 0
            for case in self._replay():
                if shop.clock.now < start:
                    usual = shop.waiting()
                elif shop.clock.now > start + minutes and shop.waiting() <= usual:
                    return
                yield case

        shop.interrupt(self.line.resources.index(outage.resource), outage.units, start, minutes)
        shop.admit(until_recovered())
        shop.clock.run()
        if shop.clock.now > self._calm.clock.now:
            self._calm.clock.run(shop.clock.now)
        extra = [cost for number, cost in late.items() if number not in self._usual]
        return len(extra), sum(extra)


def _warm_up(line: Line) -> float:
    return _WARM_UP_CASES / line.arrival_rate + _deadline(line)


def _deadline(line: Line) -> float:
    return line.deadline.minutes if line.deadline else 0.0


@lru_cache(maxsize=2)
def _streams(line: Line) -> list[_Stream]:
    return []


@dataclass(frozen=True)
class OutageLoss(Severity):
    """The loss from one outage. Its episodes are simulated when it is first used, always with the same seeds."""

    line: Line
    outage: Outage

    def _episodes(self, minutes: float) -> np.ndarray:
        """Late cases and their cost, by run. Long outages vary less, and get fewer runs."""
        cases = self.line.arrival_rate * (_warm_up(self.line) + 2 * minutes)
        budget = _CASES_A_RUNG * (1 if isinstance(self.outage.minutes, Severity) else len(_RUNGS))
        runs, streams = int(max(min(budget / cases, _MOST_RUNS), self.outage.runs)), _streams(self.line)
        streams += [_Stream(self.line, number) for number in range(len(streams), runs)]
        return np.array([stream.episode(self.outage, minutes) for stream in streams[:runs]])

    @cached_property
    def _longest(self) -> float:
        return max(_LONGEST_CASES / self.line.arrival_rate, _LONGEST_DEADLINES * _deadline(self.line))

    @cached_property
    def ladder(self) -> dict[float, np.ndarray]:
        """The episodes at each simulated duration."""
        lasting, deadline = self.outage.minutes, _deadline(self.line)
        if not isinstance(lasting, Severity):
            return {lasting: self._episodes(lasting)}
        top = min(float(lasting.isf(_RUNGS[-1])), self._longest * (1 if self.outage.units is None else 4))
        rungs = [top]  # Losses set in near the deadline, so it gets rungs of its own.
        for minutes in (deadline, 0.8 * deadline, 1.25 * deadline, top / 2, *lasting.isf(_RUNGS).tolist()):
            if 0 < minutes < top and all(abs(math.log(minutes / other)) > 0.2 for other in rungs):
                rungs.append(minutes)
        return {minutes: self._episodes(minutes) for minutes in sorted(rungs)}

    @cached_property
    def _losses(self) -> tuple[np.ndarray, np.ndarray]:
        """The loss by run and duration, and each duration's probability."""
        lasting, rungs = self.outage.minutes, np.array([0.0, *self.ladder])
        runs = max(map(len, self.ladder.values()))
        # Each rung's runs are spread evenly over all rows, in the order of their losses.
        spread = [np.sort(found[:, 1])[np.arange(runs) * len(found) // runs] for found in self.ladder.values()]
        curves = np.column_stack([np.zeros(runs), *spread])
        if not isinstance(lasting, Severity):
            return self.outage.cost + curves[:, 1:], np.ones(1)
        minutes = lasting.isf(np.sqrt(TAILS[1:] * TAILS[:-1]))
        slope = max(float(np.mean(curves[:, -1] - curves[:, -2]) / (rungs[-1] - rungs[-2])), 0.0)
        losses = np.array([np.interp(minutes, rungs, curve) for curve in curves])
        return self.outage.cost + losses + slope * np.maximum(minutes - rungs[-1], 0), -np.diff(TAILS)

    @cached_property
    def table(self) -> Tabulated:
        losses, weights = self._losses
        return Tabulated.of_sample(losses.ravel(), np.tile(weights, len(losses)))

    def mean_error(self) -> float:
        """Half a 95% interval of the mean loss, taking the rungs' errors to go together."""
        errors = [
            stdtrit(len(runs) - 1, 0.975) * runs[:, 1].std(ddof=1) / len(runs) ** 0.5 for runs in self.ladder.values()
        ]
        if not isinstance(lasting := self.outage.minutes, Severity):
            return float(errors[0])
        minutes, rungs = lasting.isf(np.sqrt(TAILS[1:] * TAILS[:-1])), [0.0, *self.ladder]
        return float(np.interp(minutes, rungs, [0.0, *errors]) * np.maximum(minutes / rungs[-1], 1) @ -np.diff(TAILS))

    def bearable_minutes(self) -> float:
        """The longest outage that makes less than one case late on average; infinite if the longest tried does."""
        late = {minutes: found[:, 0].mean() for minutes, found in self.ladder.items()}
        if max(late.values()) < 1 and max(late) < self._longest:
            late[self._longest] = self._episodes(self._longest)[:, 0].mean()
        high = min((minutes for minutes, cases in late.items() if cases >= 1), default=math.inf)
        low = max((minutes for minutes in late if minutes < high), default=0.0)
        while math.isfinite(high) and high - low > 0.12 * high > 1e-3:
            middle = (low + high) / 2
            low, high = (middle, high) if self._episodes(middle)[:, 0].mean() < 1 else (low, middle)
        return (low + high) / 2

    def sf(self, loss: ArrayLike) -> np.ndarray:
        return self.table.sf(loss)

    def isf(self, probability: ArrayLike) -> np.ndarray:
        return self.table.isf(probability)

    def breaks(self) -> np.ndarray:
        return self.table.breaks()

    def standard(self) -> tuple[Severity, float]:
        return self.table, 1.0


# Equal outages of equal lines share their episodes, as when a what-if changes something else.
outage_loss = lru_cache(maxsize=256)(OutageLoss)
