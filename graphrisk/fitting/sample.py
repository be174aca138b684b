"""Recorded losses in a form that is quick to fit, and that does not depend on their unit."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

_BINS = 64


@dataclass(frozen=True, eq=False)
class Sample:
    """Amounts in ascending order, the collection threshold and the splice, all in multiples of `unit`."""

    amounts: np.ndarray
    threshold: float
    splice: float
    unit: float

    @classmethod
    def of(cls, amounts: np.ndarray, threshold: float = 0.0, splice: float = 0.0) -> "Sample":
        """Rounding to eleven digits hands the search the very same numbers in any unit."""
        unit = float(np.median(amounts))

        def scaled(values: np.ndarray) -> np.ndarray:
            with np.errstate(divide="ignore"):
                return np.exp(np.log(values / unit).round(11))

        low, cut = scaled(np.array([threshold, splice])).tolist()
        return cls(np.maximum(scaled(np.sort(amounts)), low), low, cut, unit)

    def with_amounts(self, amounts: np.ndarray) -> "Sample":
        return replace(self, amounts=amounts)

    @cached_property
    def condensed(self) -> tuple[np.ndarray, np.ndarray]:
        """A few amounts and weights with nearly the same likelihood."""
        return condense(self.amounts, self.splice)


def condense(ordered: np.ndarray, cut: float, bins: int = _BINS) -> tuple[np.ndarray, np.ndarray]:
    """For each narrow bin of log amounts, the two weighted points that keep its first three moments.

    No bin straddles `cut`, where a density may jump. The extremes stay themselves, since a support may end there.
    """
    if len(ordered) <= 2 * bins:
        return ordered, np.ones(len(ordered))
    logs = np.log(ordered[1:-1])
    bin = 2 * ((logs - logs[0]) * (bins / (logs[-1] - logs[0] + 1e-9))).astype(int) + (ordered[1:-1] > cut)
    starts = np.flatnonzero(np.diff(bin, prepend=-1))
    counts = np.diff(starts, append=len(logs))
    means = np.add.reduceat(logs, starts) / counts
    gaps = logs - np.repeat(means, counts)
    squares = gaps * gaps
    variance = np.add.reduceat(squares, starts) / counts + 1e-300
    lean = np.add.reduceat(squares * gaps, starts) / counts / (2 * variance)
    reach = np.sqrt(variance + lean**2)
    points = np.exp(np.concatenate([means + lean - reach, means + lean + reach]))
    points = np.clip(points, np.tile(ordered[1 + starts], 2), np.tile(ordered[starts + counts], 2))
    weights = np.concatenate([counts * (1 + lean / reach), counts * (1 - lean / reach)]) / 2
    return np.concatenate([points, ordered[[0, -1]]]), np.concatenate([weights, [1.0, 1.0]])
