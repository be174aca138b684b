"""What an .xlsx file holds, found by streaming through it before any sheet is unpacked."""

import io
import re
import zipfile
from dataclasses import dataclass, field
from html import unescape
from typing import IO

from graphrisk import limits
from graphrisk.errors import Place, refusal

# A cell that is formatted but empty closes at once, and takes no room.
_FILLED_CELL = re.compile(rb'<(?:\w+:)?c [^<>]*?r="([A-Z]{1,3})(\d{1,9})"[^<>/]*>(?!</)')
_ERROR_CELL = re.compile(
    rb'<(?:\w+:)?c r="([A-Z]{1,3})(\d{1,9})"[^<>]* t="e"[^<>]*>(?:<[^<>]*>[^<>]*){0,2}?<(?:\w+:)?v>(#[^<]{1,30})<'
)
_LONGEST_CELL = 10_000  # Bytes, with its formula.


@dataclass
class Survey:
    """One worksheet. `errors` holds such values as ``#DIV/0!`` by row from 1 and column from 0."""

    width: int = 0
    height: int = 0
    filled: int = 0
    errors: dict[int, dict[int, str]] = field(default_factory=dict)

    def check(self, sheet: str, file: str) -> None:
        """A sheet is unpacked into a full rectangle, so one far-off cell can cost gigabytes."""
        most = limits.TABLE_CELLS if self.filled * 50 >= self.width * self.height else limits.SPARSE_SHEET_CELLS
        if self.width * self.height > most:
            raise refusal(
                f'the sheet "{sheet}" spans {self.height:,} rows by {self.width:,} columns with {self.filled:,} '
                f"filled cells, past the limit of {most:,} cells.",
                "Clear stray cells far from the table (Ctrl+End finds them), or pick another sheet with --sheet.",
                Place(file),
            )


def check_unpacked_size(content: bytes, file: str) -> None:
    """Refuse a workbook that unpacks to too much."""
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        if sum(part.file_size for part in archive.infolist()) > limits.WORKBOOK_UNPACKED_BYTES:
            message = f"unpacks to more than {limits.WORKBOOK_UNPACKED_BYTES // limits.MEGABYTE:,} MB."
            raise refusal(message, "Save the sheet that you need as CSV.", Place(file))


def survey(content: bytes, sheet: str) -> Survey:
    """Empty for a workbook that is not .xlsx."""
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        if (part := _part_of(archive, sheet)) is None:
            return Survey()
        with archive.open(part) as stream:
            return _surveyed(stream)


def _part_of(archive: zipfile.ZipFile, sheet: str) -> str | None:
    parts = {name.lower().replace("\\", "/"): name for name in archive.namelist()}

    def elements(part: str, tag: str) -> list[dict[str, str]]:
        text = archive.read(parts[part]).decode(errors="replace") if part in parts else ""
        return [
            {key.lower(): unescape(value) for key, _, value in re.findall(r"""\b(\w+)=(["'])(.*?)\2""", attributes)}
            for attributes in re.findall(rf"<(?:\w+:)?{tag}\s([^<]*)", text)
        ]

    ids = [found.get("id") for found in elements("xl/workbook.xml", "sheet") if found.get("name") == sheet]
    for link in elements("xl/_rels/workbook.xml.rels", "Relationship"):
        if link.get("id") in ids:
            return parts.get("xl/" + link.get("target", "").lower().lstrip("/").removeprefix("xl/"))
    return None


def _surveyed(stream: IO[bytes]) -> Survey:
    found, carried = Survey(), b""
    while chunk := stream.read(4 * limits.MEGABYTE):
        cells = _FILLED_CELL.findall(text := carried + chunk)
        found.width = max([found.width, *(_column_number(letters) for letters in {cell[0] for cell in cells})])
        found.height = max([found.height, *(int(row) for row in {cell[1] for cell in cells})])
        found.filled += len(cells) - len(_FILLED_CELL.findall(carried))
        for letters, row, value in _ERROR_CELL.findall(text) if b't="e"' in text else ():
            found.errors.setdefault(int(row), {})[_column_number(letters) - 1] = value.decode(errors="replace")
        carried = text[-_LONGEST_CELL:]
    return found


def _column_number(letters: bytes) -> int:
    return sum((letter - 64) * 26**power for power, letter in enumerate(reversed(letters)))
