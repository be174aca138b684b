"""The multivariate FFT: the joint distribution of the yearly losses of a few groups (Feria 2016, section 3)."""

import math
from collections.abc import Sequence
from functools import reduce
from itertools import combinations

import numpy as np

from graphrisk import limits
from graphrisk.engines.base import Group
from graphrisk.engines.lattice import PAD, USABLE, lattice
from graphrisk.engines.transform import Transforms
from graphrisk.errors import refusal

_TILT = 8.0  # Milder than in one dimension, since undoing it amplifies rounding along every axis.
_FINE_POINTS = 2**16
_ARRAYS = 6


def require_room(points: int, dimensions: int) -> None:
    """Refuse a grid that would not fit in memory."""
    if (needed := _ARRAYS * 8 * points**dimensions) > limits.JOINT_BYTES:
        most = math.floor((limits.JOINT_BYTES / _ARRAYS / 8) ** (1 / dimensions))
        raise refusal(
            f"a grid of {points:,} points for each of {dimensions} groups needs {needed / 1e9:,.1f} GB, and the limit "
            f"is {limits.JOINT_BYTES / 1e9:.1f}.",
            f"Give at most {most:,} `points`, or fewer groups.",
        )


class Joint:
    """Group g lies on `points` multiples of steps[g]. Beyond the first half of an axis, rounding takes over."""

    def __init__(self, transforms: Transforms, groups: Sequence[Group], steps: Sequence[float], points: int) -> None:
        require_room(points, len(groups))
        self.transforms, self.points, self.axes = transforms, points, range(len(groups))
        self.tilt = np.exp(-_TILT / points * np.arange(points))
        self.z = [self._transform(np.eye(1, points, 1)[0], axis) for axis in self.axes]
        self.own: list[np.ndarray] = []
        self.hits: dict[int, dict[int, np.ndarray]] = {}  # By shock and axis: of what one occurrence costs.
        for axis, (group, step) in enumerate(zip(groups, steps, strict=True)):
            members = transforms.members(group)
            own = members < len(transforms.portfolio.cells)
            self.own.append(1 + self._shift(self._year_layers(members[own], step), axis))
            for batch, layers, _ in transforms.single_layers(members[~own], step, points):
                for index, one in zip(batch, layers, strict=True):
                    stream = transforms.streams[index]
                    hits = self.hits.setdefault(stream.shock, {})
                    hits[axis] = hits.get(axis, 1) * (1 + stream.probability * self._shift(one, axis))

    def _transform(self, values: np.ndarray, axis: int) -> np.ndarray:
        transform = (np.fft.rfft if axis == self.axes[-1] else np.fft.fft)(values * self.tilt)
        return transform.reshape([-1 if other == axis else 1 for other in self.axes])

    def _shift(self, layers: np.ndarray, axis: int) -> np.ndarray:
        return (self.z[axis] - 1) * self._transform(layers, axis)

    def _year_layers(self, members: np.ndarray, step: float) -> np.ndarray:
        """A year of a group's own events is summed on a fine grid first, so that it is rounded once, not loss
        by loss."""
        parts = int(USABLE * _FINE_POINTS) // self.points
        (terms,) = self.transforms.terms([members], np.array([step / parts]), _FINE_POINTS)
        survival = lattice(_FINE_POINTS).survival(terms.own)[0]
        survival[PAD] += survival[:PAD].sum() - PAD  # The ripples below zero are part of the mean.
        return survival[PAD : PAD + parts * self.points].reshape(self.points, parts).mean(axis=1)

    def _of(self, axes: Sequence[int]) -> np.ndarray:
        """The transform of the groups on these axes: Feria's equation 16."""
        result = reduce(np.multiply, (self.own[axis] for axis in axes), np.ones(1))
        for shock, hits in self.hits.items():
            if struck := [hits[axis] for axis in axes if axis in hits]:
                frequency = self.transforms.portfolio.shocks[shock].frequency
                result = result * np.exp(frequency.log_pgf(reduce(np.multiply, struck) - 1))
        return result

    def _inverse(self, transform: np.ndarray) -> np.ndarray:
        half = self.points // 2 + 1
        values = np.fft.irfftn(transform, [self.points] * len(self.axes), self.axes)[(slice(half),) * len(self.axes)]
        return values / reduce(np.multiply.outer, [self.tilt[:half]] * len(self.axes))

    def masses(self) -> np.ndarray:
        """The probability of each grid point."""
        return self._inverse(self._of(self.axes))

    def survival(self) -> np.ndarray:
        """The probability that every group lies beyond its grid point. It is inverted itself, to keep its digits."""
        total = self._of(self.axes) * (-1) ** len(self.axes)
        for size in range(len(self.axes)):
            for axes in combinations(self.axes, size):
                total += (-1) ** size * self._of(axes)
        for z in self.z:
            total /= 1 - z
        return self._inverse(total)
