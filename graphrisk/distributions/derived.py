"""Severities made from another one: rescaled, conditioned, or cut by a threshold."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from graphrisk.distributions.parameters import require, require_positive
from graphrisk.distributions.severity import Severity
from graphrisk.errors import refusal


@dataclass(frozen=True)
class _Derived(Severity):
    base: Severity

    @property
    def tail_index(self) -> float:
        return self.base.tail_index


@dataclass(frozen=True)
class Scaled(_Derived):
    """`factor` times a loss from `base`."""

    factor: float

    def __post_init__(self) -> None:
        require_positive(factor=self.factor)

    def sf(self, loss: ArrayLike) -> np.ndarray:
        return self.base.sf(np.divide(loss, self.factor))

    def log_pdf(self, loss: ArrayLike) -> np.ndarray:
        return self.base.log_pdf(np.divide(loss, self.factor)) - math.log(self.factor)

    def isf(self, probability: ArrayLike) -> np.ndarray:
        return self.factor * self.base.isf(probability)

    def breaks(self) -> np.ndarray:
        return self.factor * np.asarray(self.base.breaks())

    def standard(self) -> tuple[Severity, float]:
        shape, scale = self.base.standard()
        return shape, scale * self.factor


@dataclass(frozen=True)
class Above(_Derived):
    """A loss from `base`, given that it passes `threshold`."""

    threshold: float

    def __post_init__(self) -> None:
        require("above", self.threshold, 0)
        if not self.share() > 1e-250:
            raise refusal(
                f"the distribution has no losses above {self.threshold:g}.", "Lower `above`, or check the unit."
            )

    def share(self) -> float:
        """The share of the base's losses that pass the threshold."""
        return float(self.base.sf(self.threshold))

    def sf(self, loss: ArrayLike) -> np.ndarray:
        return np.minimum(self.base.sf(np.maximum(loss, self.threshold)) / self.share(), 1.0)

    def log_pdf(self, loss: ArrayLike) -> np.ndarray:
        return np.where(np.less(loss, self.threshold), -np.inf, self.base.log_pdf(loss) - math.log(self.share()))

    def isf(self, probability: ArrayLike) -> np.ndarray:
        if type(self.base).isf is Severity.isf:  # The base's table may stop short of a far threshold.
            return np.maximum(super().isf(probability), self.threshold)
        return np.maximum(self.base.isf(np.multiply(probability, self.share())), self.threshold)

    def breaks(self) -> np.ndarray:
        return np.append(self.base.breaks(), self.threshold)


@dataclass(frozen=True)
class Counted(_Derived):
    """A loss from `base` at its full amount if it is above `threshold`, and otherwise nothing."""

    threshold: float

    def sf(self, loss: ArrayLike) -> np.ndarray:
        return self.base.sf(np.maximum(loss, self.threshold))

    def breaks(self) -> np.ndarray:
        return np.append(self.base.breaks(), self.threshold)
