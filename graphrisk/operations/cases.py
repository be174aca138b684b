"""Drawing cases: each one's route, service times and failures. None of these depends on the queues that it meets."""

import random
from bisect import bisect
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from itertools import chain, repeat
from typing import Any

import numpy as np

from graphrisk.distributions.severity import Severity
from graphrisk.operations.line import NONE, Line

# The timed parts of a route: (node, resource, minutes), or a list of routes that run side by side.
Route = list[Any]
Case = tuple[float, Route, float]  # When it arrives, its route, and what it costs if it is late.


def draws(quantity: float | Severity, rng: np.random.Generator) -> Callable[[], float]:
    """A function that gives the next value of a number or a distribution."""
    if isinstance(quantity, Severity):
        return chain.from_iterable(quantity.sample(512, rng).tolist() for _ in repeat(None)).__next__
    return repeat(quantity).__next__


@dataclass(eq=False, slots=True)
class _Failure:
    risk: int
    factor: str
    caught: bool = False


class Cases:
    """An endless stream of cases. It counts their visits by node, and their failures and losses by risk."""

    def __init__(self, line: Line, rng: np.random.Generator) -> None:
        self.line, self._random = line, random.Random(int(rng.integers(2**63)))
        self.visits = [0] * len(line.steps)
        self.failures: dict[int, int] = {}
        self.losses: dict[int, int] = {}
        self._made: list[_Failure] = []
        self._late = draws(line.deadline.loss if line.deadline else 0.0, rng)
        self._steps = [
            (
                step.kind,
                step.resource,
                draws(step.minutes, rng) if step.minutes or step.resource != NONE else None,
                dict(step.detects),
                *step[4:],
            )
            for step in line.steps
        ]

    def until(self, end: float) -> Iterator[Case]:
        """The cases that arrive before `end`."""
        gap, rate, made = self._random.expovariate, self.line.arrival_rate, self._made
        now = gap(rate)
        while now < end:
            route = self._walk(self.line.start, [], NONE)
            while made:
                failure = made.pop()
                self.failures[failure.risk] = self.failures.get(failure.risk, 0) + 1
                self.losses[failure.risk] = self.losses.get(failure.risk, 0) + (not failure.caught)
            yield now, route, self._late()
            now += gap(rate)

    def _walk(self, node: int, pending: list[_Failure], stop: int) -> Route:
        """From `node` to the join `stop` or to an end. `pending` holds the failures that this path's controls meet."""
        route: Route = []
        steps, visits, chance = self._steps, self.visits, self._random.random
        while node != stop:
            kind, resource, minutes, detects, risks, targets, reach, join = steps[node]
            visits[node] += 1
            if minutes:
                route.append((node, resource, minutes()))
            if pending and detects:
                for failure in pending:
                    failure.caught |= chance() < detects.get(failure.factor, 0.0)
            for risk, factor, per_visit in risks:
                if chance() < per_visit:
                    pending.append(_Failure(risk, factor))
                    self._made.append(pending[-1])
            if kind == "fork":
                before, branches = pending[:], []
                for target in targets:
                    own = before[:]
                    if branch := self._walk(target, own, join):
                        branches.append(branch)
                    pending += own[len(before) :]
                route += [branches] if len(branches) > 1 else branches[0] if branches else []
                if (node := join) == NONE:
                    break
            elif targets:
                node = targets[bisect(reach, chance())] if reach else targets[0]
            else:
                break
        return route
