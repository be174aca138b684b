"""Severities put together from recorded losses, from a table, or from two pieces."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from graphrisk.distributions.families import GPD
from graphrisk.distributions.foreign import as_severity
from graphrisk.distributions.parameters import require, require_positive
from graphrisk.distributions.severity import Severity, log_of
from graphrisk.errors import refusal

TAILS = np.concatenate([np.linspace(1, 0.21, 80), np.geomspace(0.2, 1e-10, 200)])


@dataclass(frozen=True, init=False)
class Empirical(Severity):
    """Each of `losses` is equally likely, and nothing larger can happen."""

    family = "empirical"
    losses: tuple[float, ...]

    def __init__(self, losses: Iterable[float]) -> None:
        ordered = np.sort(np.fromiter(losses, float))
        if not len(ordered):
            raise refusal("losses is empty.", "List at least one amount.")
        require_positive(losses=float(ordered[0]))
        require_positive(losses=float(ordered[-1]))
        self.__dict__.update(losses=tuple(ordered.tolist()), _ordered=ordered)

    def __repr__(self) -> str:
        return f"<Empirical of {len(self.losses):,} losses from {self.losses[0]:g} to {self.losses[-1]:g}>"

    def breaks(self) -> np.ndarray:
        return self.__dict__["_ordered"]

    def sf(self, loss: ArrayLike) -> np.ndarray:
        return 1 - np.searchsorted(self.breaks(), np.asarray(loss), side="right") / len(self.losses)

    def isf(self, probability: ArrayLike) -> np.ndarray:
        above = np.floor(np.multiply(probability, len(self.losses) * (1 + 1e-12))).astype(int)
        return self.breaks()[np.maximum(len(self.losses) - 1 - above, 0)]


@dataclass(frozen=True, init=False)
class Tabulated(Severity):
    """Each of `losses` is passed with the probability in `exceedances`, which fall from 1 to 0. Linear in between."""

    family = "tabulated"
    losses: tuple[float, ...]
    exceedances: tuple[float, ...]

    def __init__(self, losses: Iterable[float], exceedances: Iterable[float]) -> None:
        amounts, tails = np.fromiter(losses, float), np.fromiter(exceedances, float)
        if (
            len(amounts) != len(tails)
            or len(tails) < 2
            or (tails[0], tails[-1]) != (1, 0)
            or not (np.diff(tails) < 0).all()
        ):
            raise refusal("exceedances must fall from 1 to 0.", "Give one for each of the losses.")
        if not ((np.diff(amounts, prepend=0) >= 0).all() and amounts[-1] < 1e300):
            raise refusal("losses must be finite, and rise from zero or above.", "Sort them.")
        self.__dict__.update(
            losses=tuple(amounts.tolist()), exceedances=tuple(tails.tolist()), _arrays=(amounts, tails)
        )

    def __repr__(self) -> str:
        return f"<Tabulated at {len(self.losses):,} losses from {self.losses[0]:g} to {self.losses[-1]:g}>"

    @classmethod
    def of(cls, severity: Severity) -> "Tabulated":
        """Close to any severity, down to a tail of 1e-12."""
        tails = np.geomspace(1, 1e-12, 3000)
        losses = np.maximum.accumulate(np.minimum(severity.isf(np.minimum(tails, 1 - 1e-9)), 1e250))
        return cls([*losses, losses[-1]], [*tails, 0])

    @classmethod
    def of_sample(cls, losses: np.ndarray, weights: np.ndarray) -> "Tabulated":
        """From weighted losses."""
        order = np.argsort(-losses)
        middles = (np.cumsum(weights[order]) - weights[order] / 2) / weights.sum()
        return cls(np.interp([*TAILS, 0], middles, losses[order]), [*TAILS, 0])

    def breaks(self) -> np.ndarray:
        return self.__dict__["_arrays"][0]

    def sf(self, loss: ArrayLike) -> np.ndarray:
        amounts, tails = self.__dict__["_arrays"]
        return np.interp(np.asarray(loss), amounts, tails)  # Of equal amounts, it takes the last: the right limit.

    def isf(self, probability: ArrayLike) -> np.ndarray:
        amounts, tails = self.__dict__["_arrays"]
        return np.interp(np.asarray(probability), tails[::-1], amounts[::-1])


@dataclass(frozen=True)
class Spliced(Severity):
    """`body` given that it is at most `threshold`; or, with probability `tail_weight`, `threshold` plus a GPD."""

    family = "spliced"
    body: Severity
    threshold: float
    tail_weight: float
    xi: float
    scale: float

    def __post_init__(self) -> None:
        self.__dict__["body"] = as_severity(self.body)
        require_positive(threshold=self.threshold)
        require("tail_weight", self.tail_weight, 0, 1, above=True)
        self._tail()
        if not self._cut < 1 - 1e-9:
            raise refusal(f"the body has no losses below {self.threshold:g}.", "Raise `threshold`, or check the unit.")

    def _tail(self) -> GPD:
        return GPD(self.xi, self.scale)

    @cached_property
    def _cut(self) -> float:
        return float(self.body.sf(self.threshold))

    def sf(self, loss: ArrayLike) -> np.ndarray:
        body = np.maximum(self.body.sf(np.minimum(loss, self.threshold)) - self._cut, 0.0) / (1 - self._cut)
        body = np.where(np.less(loss, self.threshold), body, 0.0)
        return (1 - self.tail_weight) * body + self.tail_weight * self._tail().sf(np.subtract(loss, self.threshold))

    def log_pdf(self, loss: ArrayLike) -> np.ndarray:
        body = self.body.log_pdf(loss) + log_of((1 - self.tail_weight) / (1 - self._cut))
        tail = self._tail().log_pdf(np.subtract(loss, self.threshold)) + math.log(self.tail_weight)
        return np.where(np.greater(loss, self.threshold), tail, body)

    def isf(self, probability: ArrayLike) -> np.ndarray:
        within = np.maximum(np.subtract(probability, self.tail_weight), 0.0) / max(1 - self.tail_weight, 1e-300)
        body = np.minimum(self.body.isf(np.minimum(self._cut + within * (1 - self._cut), 1.0)), self.threshold)
        tail = self.threshold + self._tail().isf(np.minimum(np.divide(probability, self.tail_weight), 1.0))
        return np.where(np.less(probability, self.tail_weight), tail, body)

    @property
    def tail_index(self) -> float:
        return self._tail().tail_index

    def breaks(self) -> np.ndarray:
        body = np.asarray(self.body.breaks())
        return np.concatenate([body[body < self.threshold], np.add((0.0, *self._tail().breaks()), self.threshold)])
