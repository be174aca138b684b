"""Risk measures of simulated years, with 95% confidence intervals."""

import math
from collections.abc import Sequence

import numpy as np

from graphrisk.engines.base import Figures

Z_95 = 1.959964


def rank_of(levels: Sequence[float] | np.ndarray, years: int) -> np.ndarray:
    """The rank, from 1, of the year whose loss is VaR."""
    return np.maximum(np.ceil(np.multiply(levels, years) * (1 - 1e-13)), 1).astype(np.int64)


def rank_interval(levels: Sequence[float] | np.ndarray, years: int) -> tuple[np.ndarray, np.ndarray]:
    """The ranks between which the true quantile lies with 95% confidence, whatever the distribution."""
    centre = np.multiply(levels, years)
    spread = Z_95 * np.sqrt(centre * np.subtract(1, levels))
    return np.floor(centre - spread).astype(np.int64), np.ceil(centre + spread).astype(np.int64) + 1


def at_ranks(ordered: np.ndarray, years: int, ranks: np.ndarray) -> np.ndarray:
    """The losses at `ranks`. `ordered` may leave out years without loss; a rank past the last year is infinite."""
    positions = ranks - 1 - (years - len(ordered))
    inside = (positions >= 0) & (ranks <= years)
    result = np.where(ranks > years, np.inf, 0.0)
    result[inside] = ordered[positions[inside]]
    return result


def empirical_figures(ordered: np.ndarray, years: int, levels: Sequence[float], tail_index: float) -> Figures:
    """The figures of `years` simulated years, from their losses in ascending order.

    Means have no confidence interval where the variance is infinite, and are reported as infinite where they are.
    """
    var, low, high = (at_ranks(ordered, years, r) for r in (rank_of(levels, years), *rank_interval(levels, years)))

    def excess_over(threshold: float) -> tuple[float, float]:
        if tail_index <= 1:
            return math.inf, math.nan
        excess = ordered[np.searchsorted(ordered, threshold, side="right") :] - threshold
        mean = float(excess.sum()) / years
        if tail_index <= 2 or not len(excess):  # With no year above the threshold, nothing is known of the excess.
            return mean, math.nan
        return mean, Z_95 * math.sqrt(max(float(np.einsum("i,i", excess, excess)) / years - mean**2, 0.0) / years)

    excess, error = np.array([excess_over(value) for value in var]).T / np.subtract(1, levels)
    return Figures.of(
        levels, *excess_over(0.0), np.array([var, var + excess, np.maximum(high - var, var - low), error])
    )
