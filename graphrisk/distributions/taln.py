"""The tail-adjusted lognormal of Alvarez 2001."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import gammaln, kve, ndtr

from graphrisk.distributions.families import LOG_ROOT_TWO_PI, Lognormal
from graphrisk.distributions.parameters import require
from graphrisk.distributions.severity import Severity, log_of
from graphrisk.errors import refusal

HIGHEST_KURTOSIS = 30.0
_POINTS_AT_ONCE = 4096


@dataclass(frozen=True)
class TALN(Severity):
    """ln X = mu + sigma sqrt(W) Z, with Z standard normal and W Gamma of mean 1 and shape 3 / (kurtosis - 3).

    The three parameters are the mean, the standard deviation and the kurtosis of ln X. At 3 it is the lognormal.
    """

    family = "taln"
    mu: float
    sigma: float
    kurtosis: float

    def __post_init__(self) -> None:
        Lognormal(self.mu, self.sigma)
        require("kurtosis", self.kurtosis, 0, HIGHEST_KURTOSIS)
        if self.kurtosis < 3:
            raise refusal(f"kurtosis is {self.kurtosis:g}, but a TALN's is at least 3.", "Use the lognormal.")

    @property
    def _shape(self) -> float:
        return 3 / (self.kurtosis - 3) if self.kurtosis > 3 + 1e-7 else math.inf

    def _mixed(self, scores: np.ndarray, given: Callable[[np.ndarray, np.ndarray], np.ndarray]) -> np.ndarray:
        """The mean over W of given(|score|, 1 / sqrt(W)).

        The trapezoid rule in ln W converges geometrically. Its points follow the integrand's peak, which moves up
        with the score, so that the far tail keeps its digits.
        """
        k, flat = self._shape, np.minimum(abs(scores), 1e4).ravel()
        widest = min(0.65 / math.sqrt(k), 0.35)
        offsets = np.arange(-math.ceil((30 / k + 7.5 / math.sqrt(k)) / widest), 18)
        # k ln k - k - ln Gamma(k), whose terms cancel when k is large.
        constant = k * math.log(k) - k - gammaln(k) if k < 1e3 else 0.5 * math.log(k) - LOG_ROOT_TWO_PI - 1 / (12 * k)
        result = np.empty(len(flat))
        for start in range(0, len(flat), _POINTS_AT_ONCE):
            score = flat[start : start + _POINTS_AT_ONCE, None]
            peak = (1 + np.sqrt(1 + 2 * score**2 / k)) / 2
            step = np.minimum(0.65 / np.sqrt(k * peak + score**2 / (2 * peak)), 0.35)
            logs = np.log(peak) + step * offsets
            weights = step * np.exp(constant + k * (logs - np.expm1(logs)))
            result[start : start + len(score)] = (weights * given(score, np.exp(-logs / 2))).sum(axis=1)
        return result.reshape(np.shape(scores))

    def sf(self, loss: ArrayLike) -> np.ndarray:
        scores = (log_of(loss) - self.mu) / self.sigma
        if math.isinf(self._shape):
            return ndtr(-scores)
        beyond = self._mixed(scores, lambda score, narrowing: ndtr(-score * narrowing))
        return np.where(scores > 0, beyond, 1 - beyond)

    def log_pdf(self, loss: ArrayLike) -> np.ndarray:
        k, scores = self._shape, (log_of(loss) - self.mu) / self.sigma
        if math.isinf(k):
            density = -(scores**2) / 2
        elif k < 15:  # The variance-gamma density. Its Bessel function overflows at high orders.
            reach = math.sqrt(2 * k) * np.maximum(abs(scores), 1e-12)
            bessel = log_of(kve(k - 0.5, reach)) - reach
            density = math.log(2 * k**k) - gammaln(k) + (k - 0.5) * np.log(reach / (2 * k)) + bessel
        else:
            density = log_of(self._mixed(scores, lambda score, by: by * np.exp(-((score * by) ** 2) / 2)))
        return density - LOG_ROOT_TWO_PI - math.log(self.sigma) - log_of(loss)

    @property
    def tail_index(self) -> float:
        return math.sqrt(2 * self._shape) / self.sigma

    def breaks(self) -> tuple[float, ...]:
        return (math.exp(self.mu),)

    def standard(self) -> tuple[Severity, float]:
        return TALN(0.0, self.sigma, self.kurtosis), math.exp(self.mu)
