"""What every severity offers."""

import math
from abc import ABC, abstractmethod
from collections.abc import Sequence
from functools import lru_cache
from typing import ClassVar

import numpy as np
from numpy.typing import ArrayLike

from graphrisk.distributions.table import SurvivalTable, tabulate


class Severity(ABC):
    """The amount of one loss, never negative.

    A family is an immutable, hashable class that defines `sf`. The engines need nothing more: means and quantiles
    follow from a table of that function.
    """

    family: ClassVar[str]

    @abstractmethod
    def sf(self, loss: ArrayLike) -> np.ndarray:
        """Probability of exceeding each `loss`, with its digits kept in the far tail."""

    def cdf(self, loss: ArrayLike) -> np.ndarray:
        """Probability of a loss of at most `loss`."""
        return 1 - self.sf(loss)

    def log_pdf(self, loss: ArrayLike) -> np.ndarray:
        """Log density at each positive `loss`. Severities with atoms have none."""
        raise NotImplementedError(f"{type(self).__name__} has no density")

    def isf(self, probability: ArrayLike) -> np.ndarray:
        """The smallest loss that is exceeded with at most `probability`."""
        shape, scale = self.standard()
        return scale * table_of(shape).isf(probability)

    def quantile(self, level: ArrayLike) -> np.ndarray:
        """The smallest loss that is not exceeded with probability `level`."""
        return self.isf(np.subtract(1, level))

    def sample(self, size: int, rng: np.random.Generator) -> np.ndarray:
        """`size` independent losses."""
        return self.isf(1 - rng.random(size))

    def limited_mean(self, limit: ArrayLike) -> np.ndarray:
        """E[min(X, limit)]."""
        shape, scale = self.standard()
        return scale * table_of(shape).limited_mean(np.divide(limit, scale))

    def expected_value(self) -> float:
        """The mean loss, which may be infinite."""
        shape, scale = self.standard()
        return scale * table_of(shape).mean

    @property
    def tail_index(self) -> float:
        """Moments exist below this order: the mean is infinite at 1 or less, the variance at 2 or less."""
        return math.inf

    def breaks(self) -> Sequence[float] | np.ndarray:
        """The amounts at which `sf` jumps or has a corner."""
        return ()

    def standard(self) -> tuple["Severity", float]:
        """A shape and the factor that scales it to this severity. Severities of one shape share their tables."""
        return self, 1.0

    def _tabulated(self) -> SurvivalTable:
        return tabulate(self.sf, np.asarray(self.breaks()), self.tail_index)


@lru_cache(maxsize=1024)
def table_of(severity: Severity) -> SurvivalTable:
    """The table of a severity's survival function."""
    return severity._tabulated()


def log_of(loss: ArrayLike) -> np.ndarray:
    """The logarithm, with minus infinity for zero and less."""
    with np.errstate(divide="ignore"):
        return np.log(np.maximum(loss, 0.0))
