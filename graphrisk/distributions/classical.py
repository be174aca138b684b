"""Further textbook families that loss data are tried against."""

import math
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import expit, gammaincc, gammainccinv, gammaln, xlogy

from graphrisk.distributions.parameters import require, require_positive
from graphrisk.distributions.severity import Severity, log_of


class _WithScale(Severity):
    """A family whose field `scale` multiplies the loss."""

    scale: float

    def __post_init__(self) -> None:
        require_positive(**vars(self))

    def _logs(self, loss: ArrayLike) -> np.ndarray:
        return log_of(loss) - math.log(self.scale)

    def standard(self) -> tuple[Severity, float]:
        return replace(self, scale=1.0), self.scale  # type: ignore[type-var]


def _exp(exponent: ArrayLike) -> np.ndarray:
    return np.exp(np.minimum(exponent, 700.0))


@dataclass(frozen=True)
class Weibull(_WithScale):
    """P(X > x) = exp(-(x / scale)^shape)."""

    family = "weibull"
    shape: float
    scale: float

    def sf(self, loss: ArrayLike) -> np.ndarray:
        return np.exp(-_exp(self.shape * self._logs(loss)))

    def log_pdf(self, loss: ArrayLike) -> np.ndarray:
        power = self.shape * self._logs(loss)
        return math.log(self.shape) + power - _exp(power) - log_of(loss)

    def isf(self, probability: ArrayLike) -> np.ndarray:
        return _exp(math.log(self.scale) + log_of(-log_of(probability)) / self.shape)


@dataclass(frozen=True)
class Gamma(_WithScale):
    """The mean is shape x scale."""

    family = "gamma"
    shape: float
    scale: float

    def sf(self, loss: ArrayLike) -> np.ndarray:
        return gammaincc(self.shape, np.maximum(loss, 0.0) / self.scale)

    def log_pdf(self, loss: ArrayLike) -> np.ndarray:
        return self.shape * self._logs(loss) - np.divide(loss, self.scale) - gammaln(self.shape) - log_of(loss)

    def isf(self, probability: ArrayLike) -> np.ndarray:
        return self.scale * gammainccinv(self.shape, probability)


@dataclass(frozen=True)
class Gumbel(Severity):
    """P(X <= x) = exp(-exp(-(x - location) / scale)), given that X is positive."""

    family = "gumbel"
    location: float
    scale: float

    def __post_init__(self) -> None:
        require_positive(scale=self.scale)
        require("location", self.location, -100 * self.scale, 1e100)

    def _above(self, loss: ArrayLike) -> np.ndarray:
        return -np.expm1(-_exp(np.subtract(self.location, loss) / self.scale))

    def sf(self, loss: ArrayLike) -> np.ndarray:
        return self._above(np.maximum(loss, 0.0)) / self._above(0.0)

    def log_pdf(self, loss: ArrayLike) -> np.ndarray:
        gap = np.subtract(self.location, loss) / self.scale
        return gap - _exp(gap) - math.log(self.scale * self._above(0.0))

    def isf(self, probability: ArrayLike) -> np.ndarray:
        above = np.minimum(np.multiply(probability, self._above(0.0)), 1 - 1e-16)
        return np.maximum(self.location - self.scale * log_of(-np.log1p(-above)), 0.0)


@dataclass(frozen=True)
class Pareto(_WithScale):
    """P(X > x) = (scale / x)^shape from `scale` up. The Pareto of the second kind is a GPD."""

    family = "pareto"
    shape: float
    scale: float

    def sf(self, loss: ArrayLike) -> np.ndarray:
        return np.exp(-self.shape * np.maximum(self._logs(loss), 0.0))

    def log_pdf(self, loss: ArrayLike) -> np.ndarray:
        logs = self._logs(loss)
        return np.where(logs < -1e-9, -np.inf, math.log(self.shape) - self.shape * logs - log_of(loss))

    def isf(self, probability: ArrayLike) -> np.ndarray:
        return self.scale * _exp(-log_of(probability) / self.shape)

    @property
    def tail_index(self) -> float:
        return self.shape

    def breaks(self) -> tuple[float, ...]:
        return (self.scale,)


@dataclass(frozen=True)
class Burr(_WithScale):
    """Burr's type XII: P(X > x) = (1 + (x / scale)^c)^-k."""

    family = "burr"
    c: float
    k: float
    scale: float

    def sf(self, loss: ArrayLike) -> np.ndarray:
        return np.exp(-self.k * np.logaddexp(0.0, self.c * self._logs(loss)))

    def log_pdf(self, loss: ArrayLike) -> np.ndarray:
        power = self.c * self._logs(loss)
        return math.log(self.c * self.k) + power - (self.k + 1) * np.logaddexp(0.0, power) - log_of(loss)

    def isf(self, probability: ArrayLike) -> np.ndarray:
        hazard = -log_of(probability) / self.k
        return self.scale * _exp((hazard + log_of(-np.expm1(-hazard))) / self.c)

    @property
    def tail_index(self) -> float:
        return self.c * self.k


@dataclass(frozen=True)
class LogLogistic(_WithScale):
    """P(X > x) = 1 / (1 + (x / scale)^shape)."""

    family = "log_logistic"
    shape: float
    scale: float

    def sf(self, loss: ArrayLike) -> np.ndarray:
        return expit(-self.shape * self._logs(loss))

    def log_pdf(self, loss: ArrayLike) -> np.ndarray:
        power = self.shape * self._logs(loss)
        return math.log(self.shape) + power - 2 * np.logaddexp(0.0, power) - log_of(loss)

    def isf(self, probability: ArrayLike) -> np.ndarray:
        return self.scale * _exp((log_of(np.subtract(1, probability)) - log_of(probability)) / self.shape)

    @property
    def tail_index(self) -> float:
        return self.shape


@dataclass(frozen=True)
class LogGamma(_WithScale):
    """ln(X / scale) is Gamma with this shape and rate. Textbooks fix the scale at 1, which ties the fit to a unit."""

    family = "log_gamma"
    shape: float
    rate: float
    scale: float

    def sf(self, loss: ArrayLike) -> np.ndarray:
        return gammaincc(self.shape, self.rate * np.maximum(self._logs(loss), 0.0))

    def log_pdf(self, loss: ArrayLike) -> np.ndarray:
        scaled = self.rate * self._logs(loss)
        inside = xlogy(self.shape - 1, np.maximum(scaled, 0.0)) - scaled - gammaln(self.shape) + math.log(self.rate)
        return np.where(scaled < 0, -np.inf, inside - log_of(loss))

    def isf(self, probability: ArrayLike) -> np.ndarray:
        return _exp(math.log(self.scale) + gammainccinv(self.shape, probability) / self.rate)

    @property
    def tail_index(self) -> float:
        return self.rate

    def breaks(self) -> tuple[float, ...]:
        return (self.scale,)
