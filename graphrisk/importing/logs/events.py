"""The events of a log, whatever file they came from."""

from dataclasses import dataclass, field

import numpy as np

from graphrisk.errors import Place, raise_if_any, refusal
from graphrisk.importing.draft import label
from graphrisk.reading.column import Column
from graphrisk.reading.dates import read_dates

COMPLETE, START, OTHER = 0, 1, 2
# An event that names no stage is a whole visit.
_STAGES = dict.fromkeys(("", "complete", "completed", "end", "ended", "finish", "finished", "done"), COMPLETE)
_STAGES |= dict.fromkeys(("start", "started", "begin"), START)


@dataclass
class Events:
    """One entry for each event, in the file's order. Times are in minutes, and NaN where there is none."""

    title: str
    place: Place
    case_count: int
    """Cases without any event count too."""
    cases: np.ndarray
    activities: np.ndarray
    """Positions in `names`."""
    names: list[str]
    stages: np.ndarray
    times: np.ndarray
    starts: np.ndarray
    """When the work began, in a log that has one row for a whole visit."""
    warnings: list[str] = field(default_factory=list)


def coded(column: Column, what: str) -> tuple[np.ndarray, list[str]]:
    """A number for each row, and the names that the numbers stand for. No row may be blank."""
    names, numbers = list(map(label, column.values)), dict[str, int]()
    blank = refusal(f"this event has no {what}.", "Fill it in, or remove the event.")
    raise_if_any(column.problems({code: blank for code, name in enumerate(names) if not name}))
    codes = np.array([numbers.setdefault(name, len(numbers)) for name in names], dtype=np.int64)
    return codes[column.codes], list(numbers)


def stages_in(column: Column | None, count: int) -> np.ndarray:
    """`COMPLETE`, `START` or `OTHER` for each of `count` events."""
    if column is None:
        return np.full(count, COMPLETE)
    return column.each(lambda cell: _STAGES.get(label(cell).lower(), OTHER), int)


def minutes_in(column: Column | None, count: int, date_order: str | None = None) -> np.ndarray:
    """The moment of each of `count` events, in minutes since 1970 UTC."""
    if column is None:
        return np.full(count, np.nan)
    dates = read_dates(column, date_order, with_time=True)
    raise_if_any(dates.problems)
    return (dates.values - np.datetime64("1970-01-01", "us")) / np.timedelta64(1, "m")
