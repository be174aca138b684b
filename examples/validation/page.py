"""Markdown tables between markers: writing them, and telling whether a page still holds them."""

import re
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

EXAMPLES = Path(__file__).resolve().parents[1]
_NUMBER = re.compile(r"([-+]?\d+(?:,\d{3})*(?:\.\d+)?)")


class Table(NamedTuple):
    """A number on the page is current within the relative `tolerance`, or within one unit of its last digit."""

    heads: Sequence[str]
    rows: Sequence[Sequence[str]]
    tolerance: float = 5e-4

    def text(self) -> str:
        rule = ["---", *["---:"] * (len(self.heads) - 1)]
        return "".join(f"| {' | '.join(row)} |\n" for row in (self.heads, rule, *self.rows))

    def matches(self, written: str) -> bool:
        old, new = _NUMBER.split(written), _NUMBER.split(self.text())
        return old[::2] == new[::2] and all(map(self._close, old[1::2], new[1::2]))

    def _close(self, old: str, new: str) -> bool:
        first, second = (float(text.replace(",", "")) for text in (old, new))
        last_digit = 10.0 ** -len(new.partition(".")[2])
        return abs(first - second) <= max(self.tolerance * abs(second), 1.01 * last_digit)


def beside(printed: float, ours: float, decimals: int = 0) -> list[str]:
    """The printed figure, ours, and how far the printed one is from ours."""
    return [f"{printed:,.{decimals}f}", f"{ours:,.{decimals}f}", f"{printed / ours - 1:+z.1%}"]


def refreshed(page: str, tables: dict[str, Table]) -> tuple[str, list[str]]:
    """The page with its stale tables rewritten, and their names."""
    stale = []
    for name, table in tables.items():
        found = re.search(rf"<!-- table: {name} -->\n(.*?)<!-- end -->", page, re.DOTALL)
        if not found:
            raise SystemExit(f"The page lacks the lines <!-- table: {name} --> and <!-- end -->.")
        if not table.matches(found[1]):
            stale.append(name)
            page = page[: found.start(1)] + table.text() + page[found.end(1) :]
    return page, stale
