"""VaR and CVaR by three methods that share nothing with the engine. Each is run with two settings, as its own check."""

import math
from typing import NamedTuple

import numpy as np
from scipy import fft, special, stats
from scipy.optimize import brentq

from graphrisk.distributions.assembled import Empirical
from graphrisk.distributions.classical import Gamma
from graphrisk.distributions.frequency import Binomial, NegativeBinomial
from tests.support.laplace import chance_of_no_loss, law, log_transform

TRUSTED = 1e-6  # Two settings must agree to this, relatively.
_SETTLED = 5e-8
_MOST_TERMS = 2**16


class Truth(NamedTuple):
    var: float
    cvar: float
    doubt: float  # The relative gap between two settings.

    @classmethod
    def of(cls, first, second):
        gaps = [0.0 if a == b else abs(a - b) / max(a, b) for a, b in zip(first, second, strict=True)]
        return cls(*second, float(np.nan_to_num(np.max(gaps), nan=math.inf)))


def reference(portfolio, level):
    """The truth by the plainest method that applies."""
    first = portfolio.cells[0]
    if isinstance(first.severity, Empirical):
        return by_whole_numbers(portfolio, level)
    if len(portfolio.streams) == 1 and isinstance(first.severity, Gamma):
        return by_gamma_mixture(first, level)
    return by_inversion(portfolio, level)


def _count(frequency):
    match frequency:
        case NegativeBinomial(mean, variance):
            return stats.nbinom(mean**2 / (variance - mean), mean / variance)
        case Binomial(trials, probability):
            return stats.binom(trials, probability)
    return stats.poisson(frequency.rate)


def by_gamma_mixture(cell, level):
    """Given n gamma losses, their sum is gamma. The settings differ in how many counts they leave out."""
    count, shape, tail = _count(cell.frequency), cell.severity.shape, 1 - level

    def measures(left_out):
        counts = np.arange(max(count.ppf(left_out), 1), count.isf(left_out) + 3)
        chances, shapes = count.pmf(counts), shape * counts
        chances *= count.sf(0) / chances.sum()  # At a rate of a million, scipy's terms add up to 1 only within 1e-9.
        var = 0.0
        if count.sf(0) > tail:
            high = math.log(2 * shapes[-1] + 100)
            var = math.exp(brentq(lambda t: chances @ special.gammaincc(shapes, math.exp(t)) - tail, -700, high))
        excess = chances @ (shapes * special.gammaincc(shapes + 1, var) - var * special.gammaincc(shapes, var))
        return cell.severity.scale * var, cell.severity.scale * (var + excess / tail)

    return Truth.of(measures(1e-13), measures(1e-15))


def by_whole_numbers(portfolio, level):
    """Losses that are whole numbers convolve without any discretisation. The settings differ in their reach."""
    streams = portfolio.streams
    mean = sum(s.rate * np.mean(s.severity.losses) for s in streams)
    counts = [2 + math.sqrt(s.rate + s.frequency.variance) + s.frequency.variance / s.rate for s in streams]
    spread = np.dot(counts, [max(s.severity.losses) for s in streams])

    def measures(deviations):
        size = fft.next_fast_len(int(mean + deviations * spread), real=True)

        def shift(severity):
            return fft.rfft(np.bincount(np.array(severity.losses, dtype=int)), size) / len(severity.losses) - 1

        masses = fft.irfft(np.exp(log_transform(portfolio, shift)), size)
        survival = np.cumsum(masses[:0:-1])[::-1]
        var = int(np.argmax(survival <= 1 - level))
        return var, var + survival[var:].sum() / (1 - level)

    return Truth.of(measures(20), measures(27))


class _Series:
    """The Fourier series of Abate and Whitt for the Bromwich integral, valid for amounts near `centre`.

    It aliases exp(-damping) of the function further out. A smooth window takes the place of Euler's summation, so that
    one set of terms serves every amount.
    """

    def __init__(self, portfolio, centre, terms, damping=20.0, fineness=6.0):
        k = np.arange(terms)
        self.s = (damping / 2 + 1j * np.pi * k) / centre
        self.centre, self.damping = centre, damping
        self.mean = sum(s.rate * law(s.severity, fineness).mean for s in portfolio.streams)
        logs = log_transform(portfolio, lambda severity: law(severity, fineness).shift(self.s))
        self.transform = -special.expm1(logs) / self.s
        self.window = np.where(k, 1, 0.5) * special.erfc(12 * (k / terms - 0.5)) / 2 / centre

    def _inverse(self, transform, amount):
        return (self.window * transform * np.exp(self.s * amount)).sum().real

    def sf(self, amount):
        return self._inverse(self.transform, amount)

    def measures(self, tail, further):
        """`further` is a rough series at three times the centre. It takes the aliased part out again."""

        def excess(amount):
            return self.sf(amount) - math.exp(-self.damping) * further.sf(amount + 2 * self.centre) - tail

        low, high = 0.6 * self.centre, 1.3 * self.centre
        if not excess(low) > 0 > excess(high):
            return math.nan, math.nan
        var = brentq(excess, low, high, xtol=1e-12 * low)
        if math.isinf(self.mean):
            return var, math.inf
        return var, var + self._inverse((self.mean - self.transform) / self.s, var) / tail


def _locate(portfolio, tail, terms=64):
    """The quantile, roughly."""
    low, high = -120.0, 120.0
    while high - low > 0.06:
        middle = (low + high) / 2
        series = _Series(portfolio, math.exp(middle), terms if high - low > 0.5 else 3 * terms)
        low, high = (middle, high) if series.sf(series.centre) > tail else (low, middle)
    return math.exp(middle)


def _fewest_terms(portfolio, centre):
    """Nearly constant losses make a comb, which short series would agree in smoothing over."""
    terms = 128
    for cell in portfolio.cells:
        one = law(cell.severity, 6.0)
        s = np.array([0.01 / centre + 2j * np.pi / one.mean])
        most = cell.frequency.mean + 10 * math.sqrt(cell.frequency.variance) + 10
        if 1 < centre / one.mean < 2 * most and one.shift(s / 2)[0].real < -1.5:
            logs = log_transform(portfolio, lambda severity, s=s: law(severity, 6.0).shift(s))
            terms = max(terms, int(8 * centre / one.mean)) if logs[0].real > -20 else terms
    return terms


def by_inversion(portfolio, level):
    """Invert the Laplace transform with ever more terms. Successive runs differ in damping and quadrature too."""
    tail = 1 - level
    if chance_of_no_loss(portfolio) >= level:
        means = [sum(s.rate * law(s.severity, fine).mean for s in portfolio.streams) for fine in (6.0, 7.0)]
        return Truth.of(*((0.0, mean / tail) for mean in means))
    truth = _refined(portfolio, tail, _locate(portfolio, tail))
    # A short series ripples beside a narrow peak, which can lead the search astray.
    return truth if truth.doubt <= TRUSTED else _refined(portfolio, tail, _locate(portfolio, tail, 1024))


def _refined(portfolio, tail, centre):
    terms, best = _fewest_terms(portfolio, centre), Truth(math.nan, math.nan, math.inf)
    before, settings = (math.nan, math.nan), [(17.5, 6.0), (19.0, 7.0)]
    further = _Series(portfolio, 3 * centre, 128)
    while terms <= _MOST_TERMS and best.doubt > _SETTLED:
        found = _Series(portfolio, centre, terms, *settings[0]).measures(tail, further)
        if (latest := Truth.of(before, found)).doubt < best.doubt:
            best = latest
        elif best.doubt <= TRUSTED:  # What is left is rounding.
            break
        centre = found[0] if found[0] > 0 else centre
        before, terms, settings = found, 2 * terms, settings[::-1]
    return best
