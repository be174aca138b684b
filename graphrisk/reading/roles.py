"""Finding the column that plays a role, under whatever header it has."""

import re
import unicodedata
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from graphrisk.errors import Place, refusal, suggest
from graphrisk.formatting import listed
from graphrisk.reading.column import NO_VALUE, Column, text_of
from graphrisk.taxonomy import spelling_key


def header_key(header: str) -> str:
    """A header without its accents and without a unit in brackets."""
    plain = re.sub(r"\(.*?\)|\[.*?\]", "", unicodedata.normalize("NFKD", header[:200]))
    return spelling_key(re.sub("[\u0300-\u036f]", "", plain))


def _words(header: str) -> set[str]:
    return set(re.findall(r"[^\W_]+", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", header).lower()))


@dataclass(frozen=True)
class Role:
    """What a column is for. The lists are separated by commas.

    The role's own name wins. Next come the `aliases`; then headers that hold one of the `parts` and none of the words
    in `unless`; then, for a role with `looks`, any column whose cells look right.
    """

    name: str
    aliases: str = ""
    parts: str = ""
    unless: str = ""
    looks: Callable[[Any], bool] | None = None
    holds: Callable[[Any], bool] | None = None
    """What the cells of a column whose header matches only in part must be like."""
    option: str = ""
    in_study: bool = True
    """Whether a study can name the file that has this column."""

    @cached_property
    def keys(self) -> frozenset[str]:
        return frozenset(header_key(name) for name in (self.name, *self.aliases.split(",")) if name)

    def matches_in_part(self, header: str) -> bool:
        key = spelling_key(header[:200])
        return self._allows(header) and any(header_key(part) in key for part in self.parts.split(",") if part)

    def _allows(self, header: str) -> bool:
        return not _words(header) & set(self.unless.split(","))

    def how_to_name(self) -> str:
        """The options that pick this role's column."""
        option = self.option or f"--column {self.name}=HEADER"
        return f"{option} (`columns: {{{self.name}: HEADER}}` in a study)" if self.in_study else option

    def candidates(self, columns: Sequence[Column], by_looks: bool) -> list[Column]:
        """The best matches: by full header, or with `by_looks` by part of it or by content."""
        if not by_looks:
            own = [column for column in columns if header_key(column.header) == header_key(self.name)]
            return own or [column for column in columns if header_key(column.header) in self.keys]
        partial = [c for c in columns if self.matches_in_part(c.header) and (not self.holds or _mostly(c, self.holds))]
        return partial or [c for c in columns if self.looks and self._allows(c.header) and _mostly(c, self.looks)]


def _mostly(column: Column, test: Callable[[Any], bool]) -> bool:
    cells = [cell for cell in column.values[:200] if text_of(cell).lower() not in NO_VALUE]
    return bool(cells) and sum(map(test, cells)) >= 0.6 * len(cells)


def column_named(columns: Sequence[Column], header: str, place: Place) -> Column:
    """The column that the user names, in any letter case."""
    spellings: tuple[Callable[[str], str], ...] = (text_of, spelling_key, header_key)
    for spell in spellings:
        found = [column for column in columns if spell(column.header) == spell(header)]
        if len(found) == 1:
            return found[0]
        if found:
            raise refusal(f'{len(found)} columns are called "{header}".', "Rename all but one.", place)
    raise refusal(f'there is no column "{header}".', suggest(header, [column.header for column in columns]), place)


def assign(columns: Sequence[Column], roles: Sequence[Role], named: dict[str, str], place: Place) -> dict[str, Column]:
    """The column of each role that has one. `named` holds the user's own choices; ``none`` there means no column."""
    names = [role.name for role in roles]
    if unknown := [name for name in named if name not in names]:
        raise refusal(f'"{unknown[0]}" is no column that is read from this file.', suggest(unknown[0], names), place)
    found = {name: column_named(columns, header, place) for name, header in named.items() if header != "none"}
    for by_looks in (False, True):
        for role in roles:
            if role.name in found or role.name in named:
                continue
            candidates = role.candidates([column for column in columns if column not in found.values()], by_looks)
            if len(candidates) > 1:
                headers = listed((f'"{column.header}"' for column in candidates), 10)
                message = f"the columns {headers} could each be the {role.name.replace('_', ' ')}."
                raise refusal(message, f"Pick one with {role.how_to_name()}.", place)
            found.update((role.name, column) for column in candidates)
    return found
