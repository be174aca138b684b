"""A survival function as piecewise polynomials, so that any severity has limited means and quantiles.

Each panel holds the polynomial of degree 5 through the survival function at six Gauss points. A panel is split until
that polynomial also meets the function at the panel's two ends, where its error is largest. The integral over a whole
panel is then Gauss quadrature, good to about 1e-13.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

_POINTS = 6
_GAUSS = (np.polynomial.legendre.leggauss(_POINTS)[0] + 1) / 2
_TO_POWERS = np.linalg.inv(np.vander(_GAUSS, increasing=True)).T
_POWERS = np.arange(1, _POINTS + 1)
_DEGREES = np.arange(_POINTS + 1)
_CHOICES = np.array([[math.comb(n, k) for k in _DEGREES] for n in _DEGREES])
_LADDER = np.exp2(np.arange(-480.0, 900, 4))
_RELATIVE_ERROR = 1e-7
_SIDEWAYS_ERROR = 2e-7  # Of the amount: where the function is nearly flat, a small error in it moves a quantile far.
LEAST_ERROR = 1e-11  # Of the function, however flat.
_ROUNDING = 4e-16
_NUDGE = 4e-15  # Steps inside a panel, past the rounding of an atom's position.
_MOST_SPLIT = 20_000


@dataclass(frozen=True, eq=False)
class SurvivalTable:
    """Row j of `panels` is E[min(X, x)] on panel j, as powers of t = (x - edges[j]) / width."""

    edges: np.ndarray
    panels: np.ndarray
    mean: float

    def limited_mean(self, limit: ArrayLike) -> np.ndarray:
        """E[min(X, limit)]."""
        limit = np.clip(limit, 0, self.edges[-1])
        panel = np.minimum(np.searchsorted(self.edges, limit, side="right"), len(self.panels)) - 1
        position = (limit - self.edges[panel]) / (self.edges[panel + 1] - self.edges[panel])
        return _evaluate(self.panels[panel], position)

    def isf(self, probability: ArrayLike) -> np.ndarray:
        """The smallest loss that is exceeded with at most `probability`."""
        probability = np.asarray(probability, dtype=float)
        widths = np.diff(self.edges)
        survival = self.panels[:, 1:] * _POWERS / widths[:, None]
        # Rounding must not carry a probability that equals a flat stretch of the function past that stretch.
        wanted = probability * (1 + 1e-11)
        at_ends = np.minimum.accumulate(survival.sum(axis=1))
        panel = np.minimum(np.searchsorted(-at_ends, -wanted), len(widths) - 1)
        powers, position = survival[panel], np.zeros(probability.shape)
        for step in np.exp2(-np.arange(1.0, 41)):
            position += step * (_evaluate(powers, position + step) > wanted)
        return self.edges[panel] + position * widths[panel]


def counted_above(table: SurvivalTable, threshold: float, share: float) -> SurvivalTable:
    """The table once losses up to `threshold`, which lies within it, count as zero. `share` of all losses pass it."""
    cut = int(np.searchsorted(table.edges, threshold, side="right")) - 1
    start = (threshold - table.edges[cut]) / (table.edges[cut + 1] - table.edges[cut])
    # What is left of the panel that is cut, in powers of its own t.
    rest = (
        table.panels[cut] @ (_CHOICES * start ** np.maximum(_DEGREES[:, None] - _DEGREES, 0)) * (1 - start) ** _DEGREES
    )
    pieces = np.vstack([(_POWERS == 1) * share * threshold, rest[1:], table.panels[cut + 1 :, 1:]])
    reached = np.concatenate([[0.0], np.cumsum(pieces.sum(axis=1))])
    beyond = max(table.mean - table.panels[-1].sum(), 0.0)
    edges = np.concatenate([[0.0, threshold], table.edges[cut + 1 :]])
    return SurvivalTable(edges, np.column_stack([reached[:-1], pieces]), float(reached[-1] + beyond))


def _evaluate(powers: np.ndarray, position: np.ndarray) -> np.ndarray:
    value = powers[..., -1]
    for power in range(powers.shape[-1] - 2, -1, -1):
        value = value * position + powers[..., power]
    return value


def tabulate(sf: Callable[[np.ndarray], np.ndarray], breaks: ArrayLike, tail_index: float) -> SurvivalTable:
    """The table of a survival function that is smooth except at `breaks`; moments exist below `tail_index`."""
    edges, positive = _first_edges(sf, np.asarray(breaks, dtype=float), tail_index)
    low, high = edges[:-1], edges[1:]
    starts, survivals = [], []
    while len(low):
        points = np.column_stack([low[:, None] + np.outer(high - low, _GAUSS), low * (1 + _NUDGE), high * (1 - _NUDGE)])
        values = sf(points)
        # Fitting the departure from one value keeps flat panels exact.
        survival = (values[:, :_POINTS] - values[:, :1]) @ _TO_POWERS
        survival[:, 0] += values[:, 0]
        error = np.maximum(abs(survival[:, 0] - values[:, -2]), abs(survival.sum(axis=1) - values[:, -1]))
        sideways = _SIDEWAYS_ERROR * (values[:, -2] - values[:, -1]) * high / (high - low)
        allowed = np.clip(sideways, LEAST_ERROR * values[:, 0], _RELATIVE_ERROR * values[:, 0])
        rough = (error > allowed + _ROUNDING * positive) & (high - low > 1e-10 * high) & (low > 0)
        if rough.sum() > _MOST_SPLIT:  # What is left is the noise of `sf` itself.
            rough[:] = False
        starts.append(low[~rough])
        survivals.append(survival[~rough])
        cuts = low[rough, None] + np.outer((high - low)[rough], (0, 0.25, 0.5, 0.75, 1))
        low, high = cuts[:, :-1].ravel(), cuts[:, 1:].ravel()
    start = np.concatenate(starts)
    order = np.argsort(start)
    edges = np.append(start[order], edges[-1])
    pieces = np.concatenate(survivals)[order] * np.diff(edges)[:, None] / _POWERS
    reached = np.concatenate([[0.0], np.cumsum(pieces.sum(axis=1))])
    beyond = math.inf if tail_index <= 1 else float(edges[-1] * sf(edges[-1:])[0]) / (tail_index - 1)
    return SurvivalTable(edges, np.column_stack([reached[:-1], pieces]), float(reached[-1]) + beyond)


def _first_edges(
    sf: Callable[[np.ndarray], np.ndarray], breaks: np.ndarray, tail_index: float
) -> tuple[np.ndarray, float]:
    """Doubling steps across all amounts that matter, and the chance that a loss is above zero."""
    with np.errstate(all="ignore"):
        survival = np.nan_to_num(sf(_LADDER))
    positive = float(survival[0])
    negligible = survival <= 1e-22 * positive
    if tail_index > 1:
        weight = _LADDER * survival
        negligible &= (weight <= 1e-15 * weight.max()) | (survival < 1e-290)
    first = max(int(np.argmax(survival < positive * (1 - 1e-9))) - 1, 0)
    last = max(int(np.argmax(negligible)), first + 1) if negligible.any() else len(_LADDER) - 1
    steps = np.ldexp(_LADDER[first], np.arange(4 * (last - first) + 1))
    inside = breaks[(breaks > 0) & (breaks < steps[-1])]
    return np.unique(np.concatenate([[0.0], steps, inside])), positive
