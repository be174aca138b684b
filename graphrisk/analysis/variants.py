"""VaR under many small changes to a portfolio, each on its own, for little more than the cost of one."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from graphrisk.engines.exact import DEFAULT_TOLERANCE, Exact
from graphrisk.portfolio import Cell, Portfolio, Shock


def changes_in_var(
    portfolio: Portfolio,
    variants: Sequence[Sequence[Cell]],
    levels: Sequence[float],
    tolerance: float = DEFAULT_TOLERANCE,
) -> tuple[np.ndarray, list[str]]:
    """By variant and level: how far VaR rises if the variant's cells replace those with the same ids. And warnings."""
    if not variants:
        return np.zeros((0, len(levels))), []
    cells, copies = list(portfolio.cells), dict[str, list[str]]()
    swaps: list[tuple[tuple[int, ...], tuple[int, ...]]] = [((), ())]
    for variant in variants:
        first = len(cells)
        for cell in variant:
            cells.append(replace(cell, id=f"\0{len(cells)}"))
            copies.setdefault(cell.id, []).append(cells[-1].id)
        removed = sorted(portfolio.positions[cell.id] for cell in variant if cell.id in portfolio.positions)
        swaps.append((tuple(removed), tuple(range(first, len(cells)))))
    shocks = [
        Shock(
            s.id, s.frequency, [replace(hit, cell=id) for hit in s.hits for id in (hit.cell, *copies.get(hit.cell, ()))]
        )
        for s in portfolio.shocks
    ]
    engine = Exact(Portfolio(cells, shocks), tolerance)
    engine.warnings.clear()  # Those so far would name the copies.
    after = engine.swapped(tuple(range(len(portfolio.cells))), swaps, levels)
    return after[1:] - after[0], engine.warnings
