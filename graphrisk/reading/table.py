"""The one reader of tables: CSV, TSV and workbooks, with their titles, notes and totals set aside."""

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import chain, islice
from pathlib import Path
from typing import Annotated, Any, Literal

import numpy as np
from pydantic import BeforeValidator, model_validator

from graphrisk import limits
from graphrisk.errors import Place, Problem, raise_if_any, refusal, suggest
from graphrisk.files import read_bytes
from graphrisk.formatting import listed
from graphrisk.reading.amounts import is_amount
from graphrisk.reading.column import Column, text_of
from graphrisk.reading.dates import is_date
from graphrisk.reading.roles import Role, assign, header_key
from graphrisk.reading.rows import Row, Sheet, is_workbook, text_sheet, worksheets
from graphrisk.reading.schema import Name, Section, choice
from graphrisk.reading.text import decode

_HEAD = 60  # The header is looked for in this many filled rows.
_TOTAL = re.compile(
    r"(?:grand ?|sub-?|zwischen|gesamt|sous-|eind)?"
    r"(?:totals?|sum|summe|gesamt|gesamtergebnis|totale|totaal|suma|somme)\b"
    r"(?: g[eé]n[eé]rale?| complessivo| result)?(.*)",
    re.IGNORECASE,
)
_SUBTOTAL = re.compile(r"(.+) (?:(?:sub-?)?total|ergebnis|summe|totale|totaal):?$", re.IGNORECASE)
_UNIT = re.compile(r"[(\[].*[)\]]|(?:in )?(?:[A-Z]{3}|[$€£%])(?: ?(?:k|m|mn|mio|'?000))?|[dmyDMY./-]{8,10}|-")


class TableFile(Section):
    """A table and how to read it. A bare path will do where nothing needs saying."""

    file: Name
    sheet: Name | None = None
    """The sheet of a workbook, by name. By default the one whose headers fit."""
    encoding: Name | None = None
    """For text that is neither Unicode nor Western European, such as cp1250."""
    decimal: Literal[".", ","] | None = None
    """The decimal sign, where the amounts leave it open."""
    date_order: Annotated[Literal["dmy", "mdy"], BeforeValidator(choice)] | None = None
    """Whether the day or the month comes first, where the dates leave it open."""
    columns: dict[Name, Name] = {}
    """The header of a column by its role, such as `process: Unit`. `none` leaves a role without a column."""

    @model_validator(mode="before")
    @classmethod
    def _bare_path(cls, given: Any) -> Any:
        return {"file": given} if isinstance(given, str) else given


@dataclass(frozen=True)
class Table:
    """The data rows of a file, by column."""

    columns: list[Column]
    roles: dict[str, Column]
    header: Place
    skipped: list[tuple[int, str]]
    """The line of each row under the header that is no data, and what it is."""

    def require(self, *roles: Role) -> None:
        """Refuse the table unless each of `roles` has a column."""
        headers = listed((f'"{column.header}"' for column in self.columns), 12)
        raise_if_any(
            Problem(
                f"none of the columns ({headers}) is the {role.name}.",
                f'Give one the header "{role.name}", or pick one with {role.how_to_name()}.',
                self.header,
            )
            for role in roles
            if role.name not in self.roles
        )

    def texts(self, role: str) -> np.ndarray:
        """The names in a role's column; all are empty if it has none."""
        column = self.roles.get(role)
        return column.texts() if column else np.full(len(self.columns[0].lines), "", dtype=object)


def read_table(path: Path, options: TableFile, roles: Sequence[Role], content: bytes | None = None) -> Table:
    """Read the table at `path`, or its `content`, and find the columns of `roles`."""
    file = str(path)
    content = read_bytes(path, limits.TABLE_BYTES) if content is None else content
    if is_workbook(content):
        sheets = worksheets(content, file)
    else:
        sheets = [text_sheet(decode(content, Place(file), options.encoding), file)]
    known = frozenset(chain(map(header_key, options.columns.values()), *(role.keys for role in roles)))
    sheet, head, at = _choose(sheets, options.sheet, known, file)
    headers = [text_of(cell) for cell in head[at][1]] if at >= 0 else [""] * max(len(row) for _, row in head)
    place = Place(file, head[max(at, 0)][0])
    if len(headers) > limits.TABLE_COLUMNS:
        raise refusal(f"has more than {limits.TABLE_COLUMNS:,} columns.", "Keep only those that you need.", place)
    columns = _columns(chain(head[at + 1 :], sheet.rows), headers, sheet, file)
    kept, skipped = _data_rows(columns, headers)
    columns = [column if kept.all() else column.rows(kept) for column in columns]
    columns = [c for c in columns if headers[c.position] or any(map(text_of, c.values))] or columns
    return Table(columns, assign(columns, roles, options.columns, place), place, skipped)


def _choose(sheets: list[Sheet], name: str | None, known: frozenset[str], file: str) -> tuple[Sheet, list[Row], int]:
    """The sheet to read, its first rows, and which of them is the header."""
    if name and sheets and sheets[0].name:
        names = [sheet.name or "" for sheet in sheets]
        sheets = [sheet for sheet in sheets if (sheet.name or "").strip().casefold() == name.casefold()]
        if not sheets:
            raise refusal(f'there is no sheet "{name}".', suggest(name, names), Place(file))
    found = []
    for sheet in sheets:
        if head := list(islice((row for row in sheet.rows if any(map(text_of, row[1]))), _HEAD)):
            at, matches = _header_row(head, known)
            has_data = any(is_amount(cell) for _, row in head[at + 1 :] for cell in row)
            found.append(((matches, has_data), sheet, head, at))
    if not found:
        raise refusal("is empty.", "Give a table with a header row.", Place(file))
    best = [entry for entry in found if entry[0] == max(fit for fit, *_ in found)]
    if len(best) > 1:
        names_shown = listed(f'"{entry[1].name}"' for entry in best)
        remedy = "Pick one with --sheet (`sheet` in a study)."
        raise refusal(f"the sheets {names_shown} could each be meant.", remedy, Place(file))
    return best[0][1:]


def _header_row(head: list[Row], known: frozenset[str]) -> tuple[int, int]:
    """Its position, or -1 if there is none, and the number of its headers that are known."""
    filled = [[cell for cell in row if text_of(cell)] for _, row in head]
    width = Counter(map(len, reversed(filled))).most_common(1)[0][0]
    best, best_score = -1, (-1, False, 0)
    for at, cells in enumerate(filled):
        matches = len({header_key(text_of(cell)) for cell in cells} & known)
        is_data = any(is_amount(cell) or is_date(cell) for cell in cells)
        if is_data and matches < 2:
            continue
        # Among equals, a header precedes rows of names but follows the title of a single column.
        score = (matches if len(cells) > 1 or width == 1 else 0, len(cells) >= 0.7 * width, at if width == 1 else -at)
        above_data = not any(any(map(is_amount, row)) and len(row) >= width for row in filled[:at])
        if score > best_score and (above_data or matches):
            best, best_score = at, score
    return best, max(best_score[0], 0)


def _columns(rows: Iterator[Row], headers: list[str], sheet: Sheet, file: str) -> list[Column]:
    width, lines, problems = len(headers), [], []
    seen: list[dict[Any, int]] = [{} for _ in headers]
    codes: list[list[np.ndarray]] = [[np.zeros(0, dtype=np.int32)] for _ in headers]
    while batch := list(islice(rows, 500)):
        for index, (line, row) in enumerate(batch):
            if len(row) != width:
                if any(map(text_of, row[width:])) and not text_of(row[0]).startswith("#"):
                    message = f'this row has {len(row)} cells, but the header has {width}: "{row[-1][:40]}" is extra.'
                    remedy = f"Put quotes around any text or amount that holds the separator {sheet.delimiter!r}."
                    problems.append(Problem(message, remedy, Place(file, line)))
                batch[index] = line, [*row, *[""] * (width - len(row))][:width]
        lines += [line for line, _ in batch]
        for known, parts, cells in zip(seen, codes, zip(*(row for _, row in batch), strict=True), strict=True):
            if sheet.name:  # As keys, True and 1 would be one value.
                cells = tuple(str(cell).upper() if isinstance(cell, bool) else cell for cell in cells)
            parts.append(np.array([known.setdefault(cell, len(known)) for cell in cells], dtype=np.int32))
        if len(lines) > limits.TABLE_ROWS or len(lines) * width > limits.TABLE_CELLS:
            message = f"has more than {limits.TABLE_ROWS:,} rows or {limits.TABLE_CELLS:,} cells."
            raise refusal(message, "Split it, or leave out columns that are not needed.", Place(file))
        if len(problems) > 200:
            break
    raise_if_any(problems)
    where = np.array(lines, dtype=np.int64), file, sheet.name, sheet.delimiter
    return [
        Column(header or f"column {at + 1}", at, np.concatenate(codes[at]), list(seen[at]), *where)
        for at, header in enumerate(headers)
    ]


def _data_rows(columns: list[Column], headers: list[str]) -> tuple[np.ndarray, list[tuple[int, str]]]:
    """Which rows are data, and what the others are, blank ones aside."""
    filled = np.array([c.each(lambda cell: not isinstance(cell, str) or bool(cell.strip()), bool) for c in columns])
    counts, first = filled.sum(axis=0), filled.argmax(axis=0)
    kept, skipped = counts > 0, []
    if not kept.any():
        return kept, []
    usual = int(np.median(counts[kept]))
    if _is_units(columns, top := int(np.argmax(kept))):
        kept[top] = False
        skipped.append((int(columns[0].lines[top]), "row of units"))
    last_full = np.flatnonzero(counts >= max(usual, 2)).max(initial=-1)
    for column in columns:
        leading = kept & (first == column.position)
        if not leading.any():
            continue
        special = column.each(
            lambda cell, header=column.header: (
                isinstance(cell, str)  # type: ignore[misc]
                and (cell == header or cell.startswith("#") or _summed(cell.strip()) is not None)
            ),
            bool,
        )
        groups = set(map(text_of, column.values)) if special.any() else set()
        for row in np.flatnonzero(leading & (special | ((counts == 1) & (usual > 1)))).tolist():
            cells = [text_of(other.values[other.codes[row]]) for other in columns]
            if kind := _kind_of_row(cells, headers, groups, usual, after_data=0 <= last_full < row):
                kept[row] = False
                skipped.append((int(column.lines[row]), kind))
    return kept, sorted(skipped)


def _is_units(columns: list[Column], row: int) -> bool:
    """Whether a row holds only such things as ``EUR`` or ``[m]``."""
    cells = [text for column in columns if (text := text_of(column.values[column.codes[row]]))]
    return all(_UNIT.fullmatch(cell) and not is_amount(cell) for cell in cells) and len(columns[0].lines) > row + 1


def _summed(label: str) -> str | None:
    """What a label such as ``Total 2024`` or ``Payments Total`` sums up. None if it names no total."""
    found = _TOTAL.match(label) or _SUBTOTAL.match(label)
    return found[1].strip() if found else None


def _kind_of_row(cells: list[str], headers: list[str], groups: set[str], usual: int, after_data: bool) -> str | None:
    filled = [cell for cell in cells if cell]
    if cells == headers:
        return "repeated header"
    if (summed := _summed(filled[0])) is not None:
        # A process may be called "Total return swaps". So a longer label counts only in a row of figures, and only
        # if the row has gaps or the label names one of the column's `groups`.
        bare = (len(filled) < usual or summed in groups) and all(map(is_amount, filled[1:]))
        if bare or not re.search(r"[^\W\d]", summed):
            return "total row"
    comment = filled[0].startswith("# ") or (len(filled) == 1 and re.fullmatch(r"#[^A-Z]*|[-=_ +]{3,}", filled[0]))
    return "note" if comment or (len(filled) == 1 and after_data and not is_amount(filled[0])) else None
