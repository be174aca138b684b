"""Laplace transforms of yearly losses, from the parameters of a portfolio alone: no grid, table or code of the engine.

Each transform is given less 1, as a *shift*, so that a million times it still has its digits.
"""

import math
from functools import lru_cache

import numpy as np
from scipy import special

from graphrisk.distributions.classical import Gamma, Weibull
from graphrisk.distributions.derived import Counted, Scaled
from graphrisk.distributions.families import GPD, BetaGPD, Exponential, Lognormal
from graphrisk.distributions.frequency import Binomial, NegativeBinomial

_ORDERS = np.arange(1, 17)


class Ray:
    """A density integrated along a ray below the real axis, where exp(-s x) decays instead of oscillating.

    The trapezoid rule in log x has an error of about exp(-2 pi fineness).
    """

    def __init__(self, log_density, low, high, angle, fineness, mean):
        logs = np.arange(low, high, angle / fineness) - 1j * angle
        self.nodes, self.weights = np.exp(logs), angle / fineness * np.exp(log_density(logs) + logs)
        self.mean = mean

    def shift(self, s):
        return np.concatenate([self._block(part) for part in np.split(s, [n for n in (64, 512, 4096) if n < len(s)])])

    def _block(self, s):
        """Nodes near zero go through their moments, and those far out add only their weight."""
        top = abs(s).max()
        near = abs(self.nodes) * top < 0.5
        far = np.minimum((s[0] * self.nodes).real, (s[-1] * self.nodes).real) > 42
        powers = np.vander(-top * self.nodes[near], len(_ORDERS) + 1, increasing=True)[:, 1:]
        series = np.polyval([*(self.weights[near] @ powers / special.factorial(_ORDERS))[::-1], 0], s / top)
        rest = ~near & ~far
        return series + np.expm1(-np.outer(s, self.nodes[rest])) @ self.weights[rest] - self.weights[far].sum()


class Closed:
    def __init__(self, shift, mean):
        self.shift, self.mean = shift, mean


def _lognormal_log_density(mu, sigma, logs):
    return -0.5 * ((logs - mu) / sigma) ** 2 - logs - math.log(sigma * math.sqrt(2 * math.pi))


def _lognormal_above(mu, sigma, threshold, fineness):
    start, z = math.log(threshold), (math.log(threshold) - mu) / sigma
    excess = Ray(
        lambda logs: _lognormal_log_density(mu, sigma, np.log(threshold + np.exp(logs))),
        *(start - 40, max(mu, start) + sigma * (sigma + 10), min(math.pi / 4, sigma), fineness, None),
    )

    def shift(s):
        beyond = excess.shift(s)
        return np.expm1(-s * threshold) * (special.ndtr(-z) + beyond) + beyond

    return Closed(shift, math.exp(mu + sigma**2 / 2) * special.ndtr(sigma - z))


def _beta(a, b, fineness):
    """Gauss-Jacobi where that resolves exp(-s x); beyond, Gauss-Laguerre down the steepest paths from 0 and from 1."""
    nodes, weights = special.roots_sh_jacobi(int(16 * fineness), a + b - 1, a)
    ends = [(p, q, *special.roots_genlaguerre(int(5 * fineness), p - 1)) for p, q in ((a, b), (b, a))]

    def shift(s):
        slow, result = abs(s) < 150, np.empty_like(s)
        result[slow] = np.expm1(-np.outer(s[slow], nodes)) @ (weights / weights.sum())
        fast = s[~slow]
        first, second = (
            np.exp(-p * np.log(t)) * ((1 - np.outer(1 / t, u)) ** (q - 1) @ w)
            for t, (p, q, u, w) in zip((fast, -fast), ends, strict=True)
        )
        result[~slow] = (first + np.exp(-fast) * second) / special.beta(a, b) - 1
        return result

    return Closed(shift, a / (a + b))


def _scaled(unit, factor):
    return Closed(lambda s: unit.shift(s * factor), unit.mean * factor)


@lru_cache(maxsize=512)
def law(severity, fineness):
    """The `mean` and the `shift` of one loss. Arguments of `shift` rise along a line parallel to the imaginary axis."""
    match severity:
        case Exponential(mean):
            return law(Gamma(1, mean), fineness)
        case Gamma(shape, scale):
            return Closed(lambda s: special.expm1(-shape * special.log1p(s * scale)), shape * scale)
        case Lognormal(mu, sigma):
            reach = mu - 10 * sigma, mu + sigma * (sigma + 10), min(math.pi / 4, 1.5 * sigma)
            mean = math.exp(mu + sigma**2 / 2)
            return Ray(lambda logs: _lognormal_log_density(mu, sigma, logs), *reach, fineness, mean)
        case Counted(Lognormal(mu, sigma), threshold):
            return _lognormal_above(mu, sigma, threshold, fineness)
        case Weibull(k, scale):
            reach = -40 / k, 5 / k, math.pi / 4 / max(k, 1)
            unit = Ray(lambda t: math.log(k) + (k - 1) * t - np.exp(k * t), *reach, fineness, math.gamma(1 + 1 / k))
            return _scaled(unit, scale)
        case GPD(xi, scale) if xi < 0:
            return _scaled(_beta(1, -1 / xi, fineness), -scale / xi)
        case GPD(0, scale):
            return law(Exponential(scale), fineness)
        case GPD(xi, scale):
            reach, mean = (-40, 55 * xi + 5, math.pi / 4), 1 / (1 - xi) if xi < 1 else math.inf
            return _scaled(Ray(lambda t: -(1 + 1 / xi) * special.log1p(xi * np.exp(t)), *reach, fineness, mean), scale)
        case BetaGPD(a, b, xi, scale, weight):
            body, tail = _beta(a, b, fineness), law(GPD(xi, scale), fineness)
            mean = (1 - weight) * body.mean + weight * tail.mean
            return Closed(lambda s: (1 - weight) * body.shift(s) + weight * tail.shift(s), mean)
        case Scaled(base, factor):
            return _scaled(law(base, fineness), factor)
    raise NotImplementedError(severity)


def log_pgf(frequency, shift):
    """log E[(1 + shift)^N]."""
    match frequency:
        case NegativeBinomial(mean, variance):
            return -(mean**2) / (variance - mean) * special.log1p((mean - variance) / mean * shift)
        case Binomial(trials, probability):
            step = probability * shift
            return trials * special.log1p(np.where(step == -1, 1e-16 - 1, step))
    return frequency.rate * shift


def log_transform(portfolio, shift_of):
    """The log transform of the yearly loss, given the shift of each severity."""
    severities = {cell.id: cell.severity for cell in portfolio.cells}
    result = sum(log_pgf(cell.frequency, shift_of(cell.severity)) for cell in portfolio.cells)
    for shock in portfolio.shocks:
        hits = sum(log_pgf(Binomial(1, hit.probability), shift_of(severities[hit.cell])) for hit in shock.hits)
        result = result + log_pgf(shock.frequency, special.expm1(hits))
    return result


def chance_of_no_loss(portfolio):
    def shift(severity):
        match severity:
            case Counted(Lognormal(mu, sigma), threshold):
                return -special.ndtr((mu - math.log(threshold)) / sigma)
        return -1.0

    return math.exp(log_transform(portfolio, shift))
