"""Tukey's g-and-h distribution."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import exprel, ndtr, ndtri

from graphrisk.distributions.families import LOG_ROOT_TWO_PI
from graphrisk.distributions.parameters import require, require_positive
from graphrisk.distributions.severity import Severity, log_of

_SCORES = np.sinh(np.linspace(-4.33, 4.33, 401))  # To 38 standard deviations, where probabilities underflow.


@dataclass(frozen=True)
class GAndH(Severity):
    """X = a + b exp(h Z^2 / 2) (exp(g Z) - 1) / g, with Z standard normal, given that X is positive."""

    family = "g_and_h"
    a: float
    b: float
    g: float
    h: float

    def __post_init__(self) -> None:
        require_positive(b=self.b)
        require("a", self.a, 0, 1e100)
        require("g", self.g, 0, 8)
        require("h", self.h, 0, 2)

    def _shape(self, score: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """(X - a) / b, and its slope."""
        stretch, skewed = np.exp(np.minimum(self.h * score**2 / 2, 350.0)), score * exprel(self.g * score)
        return stretch * skewed, stretch * (np.exp(self.g * score) + self.h * score * skewed)

    @cached_property
    def _ladder(self) -> np.ndarray:
        return np.arcsinh(self._shape(_SCORES)[0])

    def _score(self, loss: ArrayLike) -> np.ndarray:
        """Z, by Newton's method within the rung of a ladder that holds it."""
        wanted = np.arcsinh(np.subtract(loss, self.a) / self.b)
        rung = 1 + np.searchsorted(self._ladder[1:-1], wanted)
        score, low, high = np.interp(wanted, self._ladder, _SCORES), _SCORES[rung - 1], _SCORES[rung]
        for _ in range(2):
            value, slope = self._shape(score)
            with np.errstate(over="ignore"):
                score = np.minimum(
                    np.maximum(score - (np.arcsinh(value) - wanted) * np.hypot(1, value) / slope, low), high
                )
        return score

    @cached_property
    def _positive(self) -> float:
        return float(ndtr(-self._score(0.0)))

    def sf(self, loss: ArrayLike) -> np.ndarray:
        return np.minimum(ndtr(-self._score(loss)) / self._positive, 1.0)

    def log_pdf(self, loss: ArrayLike) -> np.ndarray:
        score = self._score(loss)
        density = -(score**2) / 2 - LOG_ROOT_TWO_PI - log_of(self._shape(score)[1]) - math.log(self.b * self._positive)
        return np.where(abs(score) < 30, density, -np.inf)

    def isf(self, probability: ArrayLike) -> np.ndarray:
        score = np.clip(-ndtri(np.multiply(probability, self._positive)), _SCORES[0], _SCORES[-1])
        return np.maximum(self.a + self.b * self._shape(score)[0], 0.0)

    @property
    def tail_index(self) -> float:
        return 1 / self.h if self.h else math.inf
