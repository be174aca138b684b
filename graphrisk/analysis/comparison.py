"""Why VaR differs between two portfolios."""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from graphrisk.analysis.variants import changes_in_var
from graphrisk.portfolio import Cell, Portfolio


def padded(portfolio: Portfolio, other: Portfolio) -> list[Cell]:
    """The cells of `portfolio`, and at a rate of zero those that only `other` has."""
    missing = (cell for cell in other.cells if cell.id not in portfolio.positions)
    return [*portfolio.cells, *(replace(cell, frequency=cell.frequency.scaled(0)) for cell in missing)]


def effects_by(tag: str, before: Portfolio, after: Portfolio, level: float) -> tuple[dict[str, float], list[str]]:
    """For each group that changed, the mean of its effect when it changes first and when it changes last.

    Both portfolios have the same ids. Groups that are unchanged have no effect, and are left out.
    """
    changed = defaultdict(list)
    for new in after.cells:
        old = before.cells[before.positions[new.id]]
        if (old.frequency, old.severity) != (new.frequency, new.severity):
            changed[new.tag(tag)].append((old, new))
    first, doubts = changes_in_var(before, [[new for _, new in pairs] for pairs in changed.values()], [level])
    last, more = changes_in_var(after, [[old for old, _ in pairs] for pairs in changed.values()], [level])
    effects = zip(changed, ((first - last)[:, 0] / 2).tolist(), strict=True)
    return dict(sorted(effects, key=lambda pair: -abs(pair[1]))), doubts + more


def with_interaction(effects: Mapping[str, float], whole: float) -> dict[str, Any]:
    """`interaction` is what the groups' own effects leave unexplained."""
    return {"effects": effects, "interaction": whole - sum(effects.values())}
