"""Results on standard output; progress and warnings on standard error."""

import sys
import textwrap
import unicodedata
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from graphrisk.parallel import reporting_to
from graphrisk.tables.listing import AMOUNT, TEXT, Listing, unit_of
from graphrisk.tables.outcome import Outcome, listing

_WIDTH = 110


def say(text: str = "", indent: str = "") -> None:
    """A paragraph. Control characters in users' names never reach the terminal."""
    wrapped = textwrap.fill(
        _plain(text), _WIDTH, subsequent_indent=indent, break_long_words=False, break_on_hyphens=False
    )
    print(wrapped)


def _plain(text: str) -> str:
    return "".join(character if character.isprintable() else " " for character in text)


def _width(text: str) -> int:
    """In a terminal, a Chinese character takes two columns and a combining accent none."""
    if text.isascii():
        return len(text)
    return sum(2 if unicodedata.east_asian_width(c) in "WF" else not unicodedata.combining(c) for c in text)


def _padded(text: str, width: int, kind: str) -> str:
    gap = " " * (width - _width(text))
    return text + gap if kind == TEXT else gap + text


def complain(text: str) -> None:
    """An error, which may quote anything that stands in an input."""
    print("\n".join(map(_plain, text.split("\n"))), file=sys.stderr)


def warn(warnings: Iterable[str]) -> None:
    for warning in warnings:
        print(f"Warning: {_plain(warning)}", file=sys.stderr)


def show(table: Listing | None, most: int | None = None, unit: str = "") -> None:
    """A table in plain columns, which no terminal's width cuts short."""
    if not table or not table.rows:
        return
    rows = [[_plain(text) for text in row] for row in (list(table.columns), *table.texts(most))]
    widths = [max(map(_width, column)) for column in zip(*rows, strict=True)]
    print(f"\n{_plain(table.title)}{f' ({_plain(unit)})' if unit and AMOUNT in table.columns.values() else ''}")
    for row in (rows[0], ["-" * width for width in widths], *rows[1:]):
        print("  ".join(map(_padded, row, widths, table.columns.values())).rstrip())
    if len(rows) <= len(table.rows):
        print(f"... and {len(table.rows) - len(rows) + 1:,} more")


def deliver(
    outcome: Outcome, as_json: bool, out: Path | None, tables: Iterable[str], lines: Iterable[str] = (), most: int = 30
) -> None:
    """Write the report if there is a folder for it, and print the JSON or else the `lines` and `tables`."""
    path = None
    if out:
        from graphrisk.report.output import write_report

        path = write_report(outcome, out)
    if as_json:
        print(outcome.to_json())
    else:
        for line in lines:
            say(line, "  ")
        for name in tables:
            show(listing(outcome, name), most, unit_of(outcome))
        sys.stdout.flush()
    warn(outcome.warnings)
    if path:
        print(f"\nReport: {path}", file=sys.stderr if as_json else sys.stdout)


@contextmanager
def showing_progress() -> Iterator[None]:
    """A bar for work that takes a while, if someone is watching. Notices are always printed."""
    bars: list[Any] = []

    def stop() -> None:
        while bars:
            bars.pop().stop()

    def listen(label: str, done: int, total: int) -> None:
        if done >= total:
            stop()
            if not total:
                print(label, file=sys.stderr)
        elif sys.stderr.isatty():
            if not bars:
                from rich.console import Console
                from rich.progress import Progress, TextColumn

                # A label may hold a user's name, such as "[red]", which is no markup.
                columns = TextColumn("{task.description}", markup=False), *Progress.get_default_columns()[1:]
                bars.append(Progress(*columns, console=Console(stderr=True), transient=True, redirect_stdout=False))
                bars[0].add_task(label)
                bars[0].start()
            bars[0].update(bars[0].task_ids[0], description=label, completed=done, total=total)

    try:
        with reporting_to(listen):
            yield
    finally:
        stop()
