"""The exact engine: Fourier transforms on grids of its own choosing, with an estimate of the error."""

from collections.abc import Hashable, Sequence
from functools import partial

import numpy as np

from graphrisk.distributions.parameters import require
from graphrisk.engines.base import Breakdown, Engine, Figures, Group
from graphrisk.engines.lattice import lattice, read
from graphrisk.engines.layers import rough_quantile
from graphrisk.engines.refinement import POINTS_AT_ONCE, Grid, Refinement, Solution
from graphrisk.engines.transform import Terms, Transforms
from graphrisk.formatting import counted
from graphrisk.parallel import on_threads
from graphrisk.portfolio import Portfolio

DEFAULT_TOLERANCE = 1e-4
_MEAN_ERROR = 1e-9
# Leaving out a group that moves VaR by more than this share changes the problem too much to trust the total's grid.
_SMALL_CHANGE = 0.05


class Exact(Engine):
    """Refines its grids until VaR and CVaR meet the relative `tolerance`, and warns where it cannot."""

    name = "exact"
    largest_grid = 2**22

    def __init__(self, portfolio: Portfolio, tolerance: float = DEFAULT_TOLERANCE) -> None:
        super().__init__(portfolio)
        require("tolerance", tolerance, 1e-6, 0.1)
        self.tolerance = tolerance
        self.transforms = Transforms(portfolio)

    def figures(self, groups: Sequence[Group], levels: Sequence[float]) -> list[Figures]:
        rows = [self.transforms.members(group) for group in groups]
        # Groups that differ only in scale, as cells of one frequency class do, are solved once.
        scales = [float(self.transforms.packed.scales[row[0]]) if len(row) else 1.0 for row in rows]
        keys = [self._likeness(row) for row in rows]
        models = {key: number for number, key in enumerate(keys)}
        solution = self._solve([rows[number] for number in models.values()], levels, "Stand-alone figures")
        solved = dict(zip(models, solution.measures, strict=True))
        means = [self.transforms.expected[row].sum() for row in rows]
        return [
            Figures.of(levels, mean, _MEAN_ERROR * mean, solved[key] * (scale / scales[models[key]]))
            for key, scale, mean in zip(keys, scales, means, strict=True)
        ]

    def _likeness(self, members: np.ndarray) -> Hashable:
        if len(members) != 1:
            return members.tobytes()
        stream = self.portfolio.streams[members[0]]
        return stream.frequency, stream.probability, self.transforms.packed.first[members[0]]

    def _survivals(self, rows: Sequence[np.ndarray], steps: np.ndarray, size: int) -> list[np.ndarray]:
        terms = self.transforms.terms(rows, steps, size, grids=3)
        return [lattice(size >> n).survival(self.transforms.stand_alone(part)) for n, part in enumerate(terms)]

    def _solve(self, rows: Sequence[np.ndarray], levels: Sequence[float], label: str = "") -> Solution:
        transforms, order = self.transforms, np.argsort(levels)
        refinement = Refinement(
            lambda some, steps, size: self._survivals([rows[row] for row in some], steps, size),
            np.array([transforms.expected[row].sum() for row in rows]),
            np.array([transforms.chance_of_no_loss(row) for row in rows]),
            [levels[position] for position in order],
            self.tolerance,
        )
        guess = partial(rough_quantile, transforms.packed, rates=transforms.rates, tail=1 - max(levels))
        found = refinement.solve(lambda row: guess(rows[row]), self.largest_grid, label)
        missed = found.relative_error > self.tolerance
        if missed.any():
            self.warn(
                f"The {self.name} engine could not bring {counted(int(missed.sum()), 'figure')} within the tolerance "
                f"of {self.tolerance:g}: the largest relative error is {found.relative_error.max():.1e}. Each figure's "
                "own error stands beside it."
            )
        back = np.argsort(order)
        return Solution(*(part[..., back] for part in vars(found).values()))

    def breakdown(self, groups: Sequence[Group], levels: Sequence[float], curve: Sequence[float] = ()) -> Breakdown:
        transforms, all_levels = self.transforms, np.array([*levels, *curve])
        everything, rows = transforms.members(self.everything), [transforms.members(group) for group in groups]
        total = self._solve([everything], all_levels.tolist())
        var, cvar, var_error, cvar_error = total.measures[0]
        without = np.zeros((len(rows), len(all_levels)))
        # Where VaR is zero, every year with a loss belongs to the tail.
        tail_means = np.repeat(transforms.expected[:, None], len(levels), axis=1)
        grids = [Grid(*pair) for pair in zip(total.spans[0], total.sizes[0].tolist(), strict=True)]
        for grid in {grid for grid in grids if grid.size}:
            columns = np.array(
                sorted((c for c, other in enumerate(grids) if other == grid), key=all_levels.__getitem__)
            )
            (whole,) = transforms.terms([everything], np.array([grid.step]), grid.size)
            found = read(lattice(grid.size).survival(transforms.stand_alone(whole)), 1 - all_levels[columns])
            # Taking the difference on one grid cancels that grid's error.
            left = self._quantiles_without(whole, rows, grid, 1 - all_levels[columns])
            without[:, columns] = var[columns] + (left - found.quantile) * grid.step
            if (asked := columns < len(levels)).any():
                share = partial(
                    transforms.tail_means, whole, step=grid.step, grid=lattice(grid.size), points=found.point[0, asked]
                )
                parts = on_threads(share, _batches(everything, grid.size), "Euler's allocation")
                tail_means[np.ix_(everything, columns[asked])] = np.concatenate(list(parts))
        self._solve_large_changes(without, var, everything, rows, all_levels.tolist())

        shares = np.maximum(tail_means, 0) / (1 - np.array(levels))
        allocated = shares.sum(axis=0)
        usable = np.isfinite(allocated) & (allocated > 0)
        shares[:, usable] *= cvar[: len(levels)][usable] / allocated[usable]
        euler = np.array([shares[row].sum(axis=0) for row in rows])
        incremental = np.maximum(var - without, 0.0)
        euler_error = np.fmin(cvar_error[: len(levels)] + self.tolerance * euler, euler)
        error = np.minimum(var_error + self.tolerance * without, np.where(incremental > 0, np.inf, var_error))
        return Breakdown(self.figures(groups, levels), incremental, error, euler, euler_error)

    def _quantiles_without(self, whole: Terms, rows: Sequence[np.ndarray], grid: Grid, tails: np.ndarray) -> np.ndarray:
        def work(batch: Sequence[np.ndarray]) -> np.ndarray:
            (terms,) = self.transforms.terms(batch, np.full(len(batch), grid.step), grid.size)
            found = read(lattice(grid.size).survival(self.transforms.without(whole, terms)), tails)
            return np.where(found.doubt <= self.tolerance * found.quantile, found.quantile, np.nan)

        return np.concatenate(list(on_threads(work, _batches(rows, grid.size), "Contributions")))

    def _solve_large_changes(
        self,
        without: np.ndarray,
        var: np.ndarray,
        everything: np.ndarray,
        rows: Sequence[np.ndarray],
        levels: list[float],
    ) -> None:
        unsure = ~(abs(var - without) <= _SMALL_CHANGE * var)
        again = np.flatnonzero(unsure.any(axis=1))
        for start in range(0, len(again), 256):
            some = again[start : start + 256]
            rest = [everything[~np.isin(everything, rows[row])] for row in some]
            without[some] = np.where(unsure[some], self._solve(rest, levels).measures[:, 0], without[some])


def _batches(items: Sequence[np.ndarray] | np.ndarray, size: int) -> list:
    count = max(1, POINTS_AT_ONCE // size)
    return [items[start : start + count] for start in range(0, len(items), count)]
