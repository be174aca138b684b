"""Tests of fit. Their p-values come from a parametric bootstrap, since tables hold for neither truncated samples
nor estimated parameters."""

import math

import numpy as np
from scipy.special import expit, logit

from graphrisk.distributions.derived import Above
from graphrisk.distributions.severity import Severity
from graphrisk.fitting.estimators import Estimator
from graphrisk.fitting.families import Space
from graphrisk.fitting.sample import Sample

TESTS = ("kolmogorov_smirnov", "anderson_darling", "anderson_darling_upper", "chi_square")
# The statistics' distributions have settled by this size, so larger samples would only cost time.
_LARGEST_RESAMPLE = 1000
_SETTLED = 20
_ODDS = np.linspace(-14, 14, 141)


def recorded(severity: Severity, threshold: float) -> Severity:
    """The severity of a loss that reaches the threshold."""
    return Above(severity, threshold) if threshold else severity


def bins_for(count: int) -> int:
    """Equally likely bins of the chi-square test, each expecting at least five losses."""
    return max(min(count // 5, round(2 * count**0.4), 30), 2)


def statistics(survival: np.ndarray, bins: int) -> np.ndarray:
    """The statistics of `TESTS`, from the fitted chance of exceeding each loss in ascending order.

    Kolmogorov-Smirnov's is sqrt(n) times the largest gap. The upper-tail form weighs squared gaps by 1 / (1 - F)^2.
    A loss at the very threshold counts as half a rank above it, or Anderson-Darling's would be infinite.
    """
    n = len(survival)
    above, ranks = np.clip(survival, 1e-100, 1 - 0.5 / n), np.arange(1, n + 1)
    gap = max((ranks / n - 1 + survival).max(), (1 - survival - (ranks - 1) / n).max())
    log_above, from_top = np.log(above), 2 * (n - ranks) + 1
    both_tails = -n - ((2 * ranks - 1) @ np.log1p(-above) + from_top @ log_above) / n
    upper_tail = 2 * log_above.sum() + from_top @ (1 / above) / n
    counts = np.bincount((above * bins).astype(int), minlength=bins)
    return np.array([math.sqrt(n) * gap, both_tails, upper_tail, ((counts - n / bins) ** 2).sum() * bins / n])


def p_values(
    space: Space, point: np.ndarray, sample: Sample, estimator: Estimator, replicates: int, rng: np.random.Generator
) -> np.ndarray:
    """The share of samples, drawn from the fit and fitted anew, that fit at least as badly.

    Drawing stops early once every test has seen 20 such samples (the sequential rule of Besag and Clifford).
    """
    fit, bins = recorded(space.build(point, 1.0), sample.threshold), bins_for(len(sample.amounts))
    observed, worse = statistics(fit.sf(sample.amounts), bins), np.zeros(len(TESTS))
    # Drawing and testing go through a table by log odds, which makes them as quick for one family as for another.
    grid = np.clip(fit.isf(expit(-_ODDS)), 1e-100, 1e100)
    for done in range(1, replicates + 1):
        odds = np.sort(rng.logistic(size=min(len(sample.amounts), _LARGEST_RESAMPLE)))
        drawn = np.maximum(np.exp(np.interp(odds, _ODDS, np.log(grid))), sample.threshold)
        again = recorded(space.build(estimator(space, sample.with_amounts(drawn), point), 1.0), sample.threshold)
        moved = logit(np.clip(again.sf(grid), 1e-100, 1 - 1e-15))
        worse += statistics(expit(np.interp(odds, _ODDS, moved)), bins) >= observed
        if worse.min() >= _SETTLED:
            return worse / done
    return (worse + 1) / (replicates + 1)
