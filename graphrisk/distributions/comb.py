"""How far the sums of a severity's losses bunch at even distances, like the teeth of a comb.

Sums of fixed, round or nearly constant amounts do. A grid that is too coarse smooths the teeth away, and so do all
coarser grids, so comparing grids cannot reveal them. They show in the characteristic function, whose real part comes
back towards 1 at the comb's frequency.
"""

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from graphrisk.distributions.severity import Severity, table_of

# Amount x density stays below this for a lognormal with sigma above 0.16. Its teeth fade while grids still see them.
_STEEP = 2.5
_LEAST_SHARE = 0.05
_STEPS, _SIZE = 2**12, 2**16


class Combs(NamedTuple):
    """N losses leave teeth at each of `periods`, with at most (1 - fading)^N of their full height."""

    top: float  # The largest amount at which losses bunch.
    periods: np.ndarray
    fading: np.ndarray
    width: float  # Of the sharpest peak, as one over its density. Zero where there are atoms.


@lru_cache(maxsize=1024)
def combs_of(severity: Severity) -> Combs | None:
    """None for a severity that has neither atoms nor narrow peaks."""
    table = table_of(severity)
    widths, slopes = np.diff(table.edges), table.panels[:, 1:]
    starts, ends = slopes[:, 0] / widths, slopes @ np.arange(1.0, slopes.shape[1] + 1) / widths
    jumps, drops = ends - np.append(starts[1:], 0.0), starts - ends
    jumps[jumps < 1e-6 * starts[0]] = 0.0  # The table's own error.
    bunched = jumps + np.where(drops * table.edges[1:] > _STEEP * starts[0] * widths, drops, 0.0)
    if not bunched.sum() > _LEAST_SHARE * starts[0]:
        return None
    top = float(table.edges[1:][bunched > 0][-1])
    step = top / _STEPS
    masses = -np.diff(severity.sf(step * (np.arange(_SIZE) + 0.5)), prepend=1.0)
    transform = np.fft.rfft(masses)[: _SIZE // 4]
    real = transform.real
    peaks = 1 + np.flatnonzero((real[1:-1] > real[:-2]) & (real[1:-1] >= real[2:]))
    # Rounding to the step lowers a peak, and its summit may lie between two frequencies.
    slack = (2 * np.pi * peaks / _SIZE) ** 2 / 8 + (2 * real[peaks] - real[peaks - 1] - real[peaks + 1]) / 7
    # Combs finer than the scan reaches need atoms, or peaks narrower than its step.
    finest = min(starts[0] - jumps.sum(), 1 - abs(transform[_SIZE // 8 :]).max() - 0.3 * starts[0])
    periods = step * np.append(_SIZE / (peaks - 0.5), 4)
    fading = np.maximum(np.append(1 - real[peaks] - slack, finest), 0.0)
    # A comb matters only if it fades more slowly than all wider ones.
    matters = fading < np.minimum.accumulate(np.append(np.inf, fading[:-1]))
    width = 0.0 if jumps.any() else float(starts[0] / (drops / widths)[bunched > 0].max())
    return Combs(top, periods[matters], fading[matters], width)
