"""What every computation returns: JSON-like data, and the tables that show it."""

import html
import json
import re
from collections.abc import Callable, Iterable, Iterator, Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any, ClassVar

from graphrisk.errors import refusal, suggest
from graphrisk.formatting import jsonable
from graphrisk.tables.listing import TEXT, Data, Listing

if TYPE_CHECKING:
    import pandas as pd

# A maker returns no table, or one without rows, where the data have nothing for it.
Maker = Callable[[Data], Listing | None]


class Outcome(Mapping[str, Any]):
    """A read-only mapping with the keys of the command's ``--json`` output."""

    kind: ClassVar[str]
    makers: ClassVar[Mapping[str, Maker]]

    def __init__(self, data: Mapping[str, Any], inputs: Iterable[Path] = ()) -> None:
        self._data: dict[str, Any] = jsonable(data)
        self._inputs = [path.absolute() for path in inputs]
        self._made: dict[str, Listing | None] = {}

    def __getitem__(self, key: str) -> Any:
        return self._data[key]

    def __iter__(self) -> Iterator[str]:
        return iter(self._data)

    def __len__(self) -> int:
        return len(self._data)

    @property
    def warnings(self) -> list[str]:
        """What a reader must know before using the figures."""
        return list(self._data.get("warnings", ()))

    def to_json(self) -> str:
        """What ``--json`` prints."""
        from pydantic_core import PydanticSerializationError, to_json  # Five times as quick as the json module.

        try:
            text = to_json(self._data, indent=None if len(self._data.get("cells", ())) > 5000 else 1).decode()
        except PydanticSerializationError:  # A file's name need not be valid Unicode.
            return json.dumps(self._data, indent=1)
        # In ASCII it survives any console.
        return text if text.isascii() else re.sub(r"[^\x00-\x7f]+", lambda run: json.dumps(run[0])[1:-1], text)

    def table_names(self) -> list[str]:
        """The tables that these results have."""
        return [name for name in self.makers if listing(self, name)]

    def table(self, name: str | None = None) -> "pd.DataFrame":
        """One of `table_names` as a pandas table; by default the first."""
        name = name or next(iter(self.makers))
        if name not in self.makers or not (found := listing(self, name)):
            raise refusal(f'these results have no table "{name}".', suggest(name, self.table_names()))
        return found.frame()

    def __repr__(self) -> str:
        return f"<{type(self).__name__} with {', '.join(self)}>"

    def _repr_html_(self) -> str:
        parts = [f"<p><b>Warning:</b> {html.escape(warning)}</p>" for warning in self.warnings]
        for found in filter(None, (listing(self, name) for name in list(self.makers)[:2])):
            sides = ["left" if kind == TEXT else "right" for kind in found.columns.values()]
            parts.append(f"<table><caption>{html.escape(found.title)}</caption>")
            for tag, row in (("th", list(found.columns)), *(("td", row) for row in found.texts(12))):
                cells = zip(sides, map(html.escape, row), strict=True)
                parts += [
                    "<tr>",
                    *(f'<{tag} style="text-align:{side}">{text}</{tag}>' for side, text in cells),
                    "</tr>",
                ]
            parts.append("</table>")
        # The classes keep a notebook from reading dollar signs in names as mathematics.
        return f'<div class="tex2jax_ignore mathjax_ignore">{"".join(parts)}</div>'


def listing(outcome: Outcome, name: str) -> Listing | None:
    """A table of `outcome`, unless it would be empty."""
    if name not in outcome._made:
        found = outcome.makers[name](outcome)
        outcome._made[name] = found if found and found.rows else None
    return outcome._made[name]


def inputs_of(outcome: Outcome) -> list[Path]:
    """The files that `outcome` was computed from, which no output may replace."""
    return outcome._inputs
