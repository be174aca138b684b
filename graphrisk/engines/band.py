"""Leaving small groups out of a large portfolio, with few frequencies.

The sum of very many losses is smooth, so its transform vanishes beyond a narrow band of low frequencies. Taking out
a group with a rate of r raises the transform's logarithm by at most 2 r, so the rest has the same band. Neither the
group nor the rest then needs a transform of the grid's full length.
"""

from collections.abc import Sequence
from functools import cached_property

import numpy as np

from graphrisk.engines.lattice import PAD, lattice, read
from graphrisk.engines.layers import WINDOW, sharpened
from graphrisk.engines.refinement import SMALLEST_GRID, Grid
from graphrisk.engines.transform import Terms, Transforms

_HIGHEST_RATE, _NEGLIGIBLE = 100.0, -40.0
_POINTS_A_FREQUENCY = 6
_WIDTH = 4 * WINDOW


class Band:
    """The low frequencies of a total, on its grid."""

    def __init__(self, transforms: Transforms, whole: Terms, grid: Grid) -> None:
        self.transforms, self.grid = transforms, grid
        log_transform = transforms.stand_alone(whole)[0]
        self.count = 1 + int(np.flatnonzero(log_transform.real > _NEGLIGIBLE - 2 * _HIGHEST_RATE).max())
        self.whole = log_transform[: self.count]
        self.size = max(2 ** int(np.ceil(np.log2(_POINTS_A_FREQUENCY * self.count))), SMALLEST_GRID)

    def takes(self, members: np.ndarray) -> bool:
        """Whether these streams can be left out within the band."""
        transforms = self.transforms
        return (
            self.size < self.grid.size
            and transforms.merges[members].all()
            and transforms.rates[members].sum() <= _HIGHEST_RATE
        )

    @cached_property
    def _short_transform(self) -> np.ndarray:
        """From the layers of losses that end within a few steps, as pairs of real and imaginary parts."""
        full, points = lattice(self.grid.size), np.append(np.arange(_WIDTH - 1), -1)
        return (np.exp(np.outer(points, full.log_z[: self.count])) * full.z_less_one[: self.count]).view(float)

    @cached_property
    def _reach(self) -> np.ndarray:
        """For each stream, the amount beyond which lies less than 1e-11 of its mean."""
        packed = self.transforms.packed
        _, examples, shapes = np.unique(packed.first, return_index=True, return_inverse=True)
        ends = []
        for stream in examples:
            own = slice(packed.first[stream], packed.last[stream])
            enough = packed.panels[own, 0] * packed.scales[stream] >= packed.means[stream] * (1 - 1e-11)
            ends.append(packed.edges[own, 0][enough].min(initial=np.inf))
        return np.array(ends)[shapes] * packed.scales

    def _own(self, rows: Sequence[np.ndarray]) -> np.ndarray:
        transforms, step = self.transforms, self.grid.step
        own = np.empty((len(rows), self.count), dtype=complex)
        short = np.array([self._reach[row].max(initial=0) < (_WIDTH - 3) * step for row in rows])
        if some := [row for row, fits in zip(rows, short, strict=True) if fits]:
            layers = sharpened(*transforms.merged_layers(some, np.full(len(some), step), _WIDTH), WINDOW)
            own[short] = (layers @ self._short_transform).view(complex)
        for position in np.flatnonzero(~short).tolist():
            own[position] = transforms.terms([rows[position]], np.array([step]), self.grid.size)[0].own[0, : self.count]
        return own

    def falls(self, tails: np.ndarray, tolerance: float, rows: Sequence[np.ndarray]) -> np.ndarray:
        """By row and tail: how many steps the quantile falls without the row; NaN where that is in doubt."""
        full, stride = lattice(self.grid.size), self.grid.size // self.size
        rest = np.exp(self.whole - self._own(rows)) - np.exp(self.whole)
        change = np.fft.irfft(rest * full.to_tail[: self.count], self.size) / stride
        before, after = (
            read(self._survival[None], tails),
            read(self._survival - lattice(self.size).untilted(change), tails),
        )
        return np.where(after.doubt <= tolerance * after.quantile, stride * (before.quantile - after.quantile), np.nan)

    @cached_property
    def _survival(self) -> np.ndarray:
        padded = np.pad(self.whole, (0, self.grid.size // 2 + 1 - self.count), constant_values=-np.inf)
        survival = lattice(self.grid.size).survival(padded[None])[0]
        return np.concatenate([np.ones(PAD), survival[PAD :: self.grid.size // self.size]])
