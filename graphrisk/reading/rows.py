"""The rows of a delimited text file or of a worksheet, each with its line."""

import csv
import io
import re
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import chain, islice
from typing import Any

from graphrisk import limits
from graphrisk.errors import Place, refusal
from graphrisk.reading.archive import Survey, check_unpacked_size, survey

Row = tuple[int, Sequence[Any]]

_DELIMITERS = "\t;|,"  # A comma comes last, because it also stands inside numbers.


@dataclass(frozen=True)
class Sheet:
    """Raw rows. A text file is one sheet without a name."""

    rows: Iterator[Row]
    name: str | None = None
    delimiter: str | None = None


def is_workbook(content: bytes) -> bool:
    """Whether the content is an Excel or OpenDocument file, whatever its name says."""
    return content.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0"))


def text_sheet(text: str, file: str) -> Sheet:
    """The rows of CSV or TSV text."""
    text = text.rstrip("\x1a")
    if max(text.count("\n"), text.count("\r")) > limits.TABLE_ROWS + 1:
        raise refusal(f"has more than {limits.TABLE_ROWS:,} rows.", "Split it.", Place(file))
    declared = re.match(r'"?sep=(.)"?[ \t,;]*(?=[\r\n])', text, re.IGNORECASE)
    text = text[declared.end() :] if declared else text
    delimiter = declared[1] if declared else _delimiter(text[:200_000])
    return Sheet(_text_rows(text, delimiter or "\x1f", file), delimiter=delimiter)


def _reader(pieces: Iterable[str], delimiter: str) -> Any:
    lines = chain.from_iterable(io.StringIO(piece, newline="") for piece in pieces)
    return csv.reader(lines, delimiter=delimiter, skipinitialspace=True)


def _pieces(text: str, file: str) -> Iterator[str]:
    """Runs of whole lines. A stream of the whole text would take four bytes for each character."""
    start, most = 0, limits.TABLE_LINE_CHARACTERS
    while len(text) - start > most:
        end = max(text.rfind(mark, start, start + most + 1) for mark in "\r\n") + 1
        if not end:
            place = Place(file, max(text.count(mark, 0, start) for mark in "\r\n") + 1)
            raise refusal(f"this line has more than {most:,} characters.", "Give each row its own line.", place)
        end += text.startswith("\r\n", end - 1)
        yield text[start:end]
        start = end
    yield text[start:] + "\n\n"  # The last line is a sentinel: a quote that is never closed swallows it.


def _delimiter(sample: str) -> str | None:
    """The sign that splits most rows evenly, a row of words among them. None for a single column."""
    best, best_share = None, 0.0
    for delimiter in _DELIMITERS:
        try:
            rows = [row for row in islice(_reader([sample], delimiter), 200) if any(cell.strip() for cell in row)]
        except csv.Error:
            continue
        widths = Counter(len(row) for row in rows if len(row) > 1)
        worded = [row for row in rows if re.search(r"[^\W\d]{4}|^\D+$", "".join(row))]
        if not widths or (worded and all(len(row) == 1 for row in worded)):
            continue
        width, count = widths.most_common(1)[0]
        share = (count + widths.total()) / len(rows) * (1 if any(len(row) >= width for row in worded) else 0.6)
        if share > 1.15 * best_share and share > 0.3:
            best, best_share = delimiter, share
    return best


def _text_rows(text: str, delimiter: str, file: str) -> Iterator[Row]:
    reader, line, row = _reader(_pieces(text, file), delimiter), 1, []
    start = 1
    try:
        for row in reader:
            start = line
            if row:
                yield line, row
            line = reader.line_num + 1
    except csv.Error as error:
        remedy = "Look for a quotation mark that is not closed."
        raise refusal(f"cannot be read as a table: {error}.", remedy, Place(file, line)) from None
    if row:
        raise refusal("a quotation mark opens here and is never closed.", "Close or remove it.", Place(file, start))


def worksheets(content: bytes, file: str) -> list[Sheet]:
    """The sheets of a workbook, visible ones first. Each is read only when its rows are asked for."""
    from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

    def rows(name: str) -> Iterator[Row]:
        try:
            found = survey(content, name) if content.startswith(b"PK") else Survey()
            found.check(name, file)
            cells = workbook.get_sheet_by_name(name).to_python(skip_empty_area=False)
        except BaseException as error:
            raise _damaged(error, file) from None
        for line, row in enumerate(cells, start=1):
            # The reader gives a failed formula as a blank, which would pass for an amount that nobody entered.
            errors = found.errors.get(line)
            yield line, [errors.get(at, cell) for at, cell in enumerate(row)] if errors else row

    try:
        if content.startswith(b"PK"):
            check_unpacked_size(content, file)
        workbook = CalamineWorkbook.from_filelike(io.BytesIO(content))
    except BaseException as error:
        raise _damaged(error, file) from None
    listed = [sheet for sheet in workbook.sheets_metadata if sheet.typ == SheetTypeEnum.WorkSheet]
    listed.sort(key=lambda sheet: sheet.visible != SheetVisibleEnum.Visible)
    return [Sheet(rows(sheet.name), sheet.name) for sheet in listed]


def _damaged(error: BaseException, file: str) -> BaseException:
    """The reader is compiled code, and its panics are not ordinary exceptions."""
    if isinstance(error, KeyboardInterrupt | SystemExit) or hasattr(error, "problems"):
        return error
    remedy = "Open it in Excel and save it again as .xlsx, without a password."
    return refusal(f"cannot be read as a workbook: {error}.", remedy, Place(file))


def cell_name(sheet: str, column: int, line: int) -> str:
    """``Losses!C7``, for a column counted from 0."""
    letters, column = "", column + 1
    while column:
        column, letter = divmod(column - 1, 26)
        letters = chr(65 + letter) + letters
    return f"{sheet}!{letters}{line}"
