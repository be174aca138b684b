"""Estimating a severity from losses that were recorded only from a threshold up."""

import math
from collections.abc import Callable

import numpy as np
from scipy.optimize import least_squares, minimize

from graphrisk.distributions.severity import Severity
from graphrisk.errors import InputError
from graphrisk.fitting.families import Point, Space
from graphrisk.fitting.sample import Sample

# With a starting point, an estimator only moves to the nearest solution, as for a resampled history.
Estimator = Callable[[Space, Sample, Point | None], np.ndarray]

_PERCENTILES = np.arange(0.05, 1, 0.1)
_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(96)


def log_densities(severity: Severity, amounts: np.ndarray, threshold: float) -> np.ndarray:
    """Of each amount, given that it reaches the threshold."""
    recorded = float(severity.sf(threshold)) if threshold else 1.0
    return severity.log_pdf(amounts) - (math.log(recorded) if recorded > 1e-100 else math.inf)


def _densities_at(space: Space, sample: Sample) -> Callable[[np.ndarray], np.ndarray]:
    amounts = sample.condensed[0]

    def at(point: np.ndarray) -> np.ndarray:
        try:
            return log_densities(space.build(point.tolist(), 1.0), amounts, sample.threshold)
        except (InputError, OverflowError):
            return np.full(len(amounts), -np.inf)

    return at


def _climb(space: Space, sample: Sample, start: Point, rounds: int, enough: float) -> tuple[np.ndarray, float]:
    """Damped scoring, with the information taken from the outer product of the scores."""
    densities, weights = _densities_at(space, sample), sample.condensed[1]
    low, high = np.array(space.bounds).T
    point, damping = np.clip(start, low, high), 1e-4
    here = densities(point)
    height = here @ weights
    for _ in range(rounds):
        nudges = np.diag(np.where(point + 1e-6 > high, -1e-6, 1e-6))
        scores = np.array([(densities(point + nudge) - here) / nudge.sum() for nudge in nudges])
        slope = scores @ weights
        if not np.isfinite(slope).all():
            break
        free = ~((point <= low) & (slope < 0) | (point >= high) & (slope > 0))
        information = (scores[free] * weights) @ scores[free].T
        for _ in range(8):
            trial = point.copy()
            trial[free] += np.linalg.solve(information + damping * np.diag(np.diag(information) + 1e-6), slope[free])
            trial = np.clip(trial, low, high)
            there = densities(trial)
            if (gain := there @ weights - height) > 0:
                point, here, height, damping = trial, there, height + gain, max(damping / 10, 1e-9)
                break
            damping = max(damping * 10, 1e-3)
        if not gain > enough:
            break
    return point, float(height) if math.isfinite(height) else -math.inf


def maximum_likelihood(space: Space, sample: Sample, start: Point | None = None) -> np.ndarray:
    """The best of several climbs, finished by a simplex search, which follows the long ridges of truncated fits."""
    with np.errstate(all="ignore"):
        if start is not None:
            return _climb(space, sample, start, 15, 0.03)[0]
        point, height = max((_climb(space, sample, p, 60, 1e-4) for p in space.starts), key=lambda found: found[1])
        if not math.isfinite(height):
            return point
        densities, weights = _densities_at(space, sample), sample.condensed[1]

        def depth(point: np.ndarray) -> float:
            value = float(densities(point) @ weights)
            return -value if math.isfinite(value) else math.inf

        corners = point + 0.05 * np.vstack([np.zeros(len(point)), np.eye(len(point))])
        options = {"xatol": 1e-5, "fatol": 1e-7, "maxfev": 150 * len(point), "initial_simplex": corners}
        return np.asarray(minimize(depth, point, method="Nelder-Mead", bounds=space.bounds, options=options).x)


def log_moments(severity: Severity, threshold: float) -> np.ndarray:
    """The mean, standard deviation and kurtosis of ln X above a positive threshold."""
    recorded = float(severity.sf(threshold))
    ladder = np.exp2(np.arange(-6.0, 9))
    reach = ladder[min(np.sum(severity.sf(threshold * np.exp(ladder)) > 1e-13 * recorded), len(ladder) - 1)]
    excess = reach * (_NODES + 1) / 2
    weights = reach * _WEIGHTS / 2 * severity.sf(threshold * np.exp(excess)) / recorded
    m1, m2, m3, m4 = (order * weights @ excess ** (order - 1) for order in (1, 2, 3, 4))
    variance = m2 - m1**2
    kurtosis = (m4 - 4 * m1 * m3 + 6 * m1**2 * m2 - 3 * m1**4) / variance**2
    return np.array([math.log(threshold) + m1, np.sqrt(variance), kurtosis])


def _solve(space: Space, misses: Callable[[Severity], np.ndarray], start: Point | None) -> np.ndarray:
    def residuals(point: np.ndarray) -> np.ndarray:
        return np.nan_to_num(misses(space.build(point.tolist(), 1.0)), nan=1e3, posinf=1e3, neginf=-1e3)

    low, high = np.array(space.bounds).T
    with np.errstate(all="ignore"):
        found = [
            least_squares(residuals, np.clip(point, low, high), bounds=(low, high), max_nfev=80)
            for point in (space.starts if start is None else [start])
        ]
    return np.asarray(min(found, key=lambda result: result.cost).x)


def truncated_moments(space: Space, sample: Sample, start: Point | None = None) -> np.ndarray:
    """Alvarez 2001, section 1.2, for the lognormal and the TALN: match the moments of ln X above the threshold."""
    logs, count = np.log(sample.amounts), len(space.bounds)
    seen = np.array([logs.mean(), logs.std(), np.mean((logs - logs.mean()) ** 4) / logs.var() ** 2])
    if not sample.threshold:
        return np.clip([seen[0], math.log(seen[1]), seen[2] - 3][:count], *np.array(space.bounds).T)
    # Where no TALN has so low a kurtosis, these weights keep the first two moments: that is the lognormal.
    weights = np.array([1, 1, 0.005 * seen[1]])
    return _solve(space, lambda fit: ((log_moments(fit, sample.threshold) - seen) * weights)[:count], start)


def weighted_least_squares(space: Space, sample: Sample, start: Point | None = None) -> np.ndarray:
    """Alvarez 2001, section 1.2: meet the percentiles y = 5%, 15%, ... 95%, with weights 1 / (1 - y)."""
    points = np.append(np.quantile(sample.amounts, _PERCENTILES), sample.threshold)

    def misses(fit: Severity) -> np.ndarray:
        above = fit.sf(points)
        return (1 - above[:-1] / above[-1] - _PERCENTILES) / np.sqrt(1 - _PERCENTILES)

    return _solve(space, misses, start)


ESTIMATORS: dict[str, Estimator] = {
    "likelihood": maximum_likelihood,
    "moments": truncated_moments,
    "least_squares": weighted_least_squares,
}
