"""How far the figures would move with another history of the same length: the bootstrap."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

import numpy as np

from graphrisk.engines.exact import rough_figures
from graphrisk.parallel import on_workers
from graphrisk.portfolio import Portfolio

DEFAULT_REPLICATES = 99
CONFIDENCE = 0.9
_TOLERANCE = 1e-2
_IN_A_TASK = 11

# The portfolio that is estimated from the resampled history of this number.
Resampler = Callable[[int], Portfolio]


def _price(resample: Resampler, levels: Sequence[float], replicates: range) -> list[list[float]]:
    found = (rough_figures(resample(number), levels, _TOLERANCE) for number in replicates)
    return [[figures.expected_loss, *figures.value_at_risk.values()] for figures in found]


def intervals(resample: Resampler, levels: Sequence[float], replicates: int, label: str = "") -> dict[str, Any]:
    """Percentile intervals of the expected loss and of VaR."""
    tasks = [range(replicates)[start : start + _IN_A_TASK] for start in range(0, replicates, _IN_A_TASK)]
    rows = [row for part in on_workers(partial(_price, resample, levels), tasks, label) for row in part]
    ordered, outside = np.sort(rows, axis=0), max(round((replicates + 1) * (1 - CONFIDENCE) / 2), 1)
    mean, *var = ({"low": low, "high": high} for low, high in zip(ordered[outside - 1], ordered[-outside], strict=True))
    return {
        "confidence": CONFIDENCE,
        "replicates": replicates,
        "expected_loss": mean,
        "var": dict(zip(levels, var, strict=True)),
    }
