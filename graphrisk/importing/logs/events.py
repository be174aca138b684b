"""The events of a log, whatever file they came from."""

from dataclasses import dataclass

import numpy as np

from graphrisk.errors import Place, raise_if_any, refusal
from graphrisk.formatting import listed
from graphrisk.importing.draft import label
from graphrisk.reading.column import Column
from graphrisk.reading.dates import read_dates
from graphrisk.taxonomy import spelling_key

COMPLETE, START, OTHER = 0, 1, 2
# An event that names no stage is a whole visit.
_STAGES = dict.fromkeys(("", "complete", "completed", "end", "ended", "finish", "finished", "done"), COMPLETE)
_STAGES |= dict.fromkeys(("start", "started", "begin"), START)
# The rest of the standard lifecycle of XES.
_STAGES |= dict.fromkeys(("schedule", "assign", "reassign", "suspend", "resume", "withdraw", "unknown"), OTHER)
_STAGES |= dict.fromkeys(("autoskip", "manualskip", "ateabort", "piabort"), OTHER)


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
    warnings: list[str]


def coded(column: Column, what: str) -> tuple[np.ndarray, list[str]]:
    """A number for each row, and the names that the numbers stand for. No row may be blank."""
    names, numbers = list(map(label, column.values)), dict[str, int]()
    blank = refusal(f"this event has no {what}.", "Fill it in, or remove the event.")
    raise_if_any(column.problems({code: blank for code, name in enumerate(names) if not name}))
    codes = np.array([numbers.setdefault(name, len(numbers)) for name in names], dtype=np.int64)
    return codes[column.codes], list(numbers)


def stages_in(column: Column | None, count: int, warnings: list[str]) -> np.ndarray:
    """`COMPLETE`, `START` or `OTHER` for each of `count` events."""
    if column is None:
        return np.full(count, COMPLETE)
    stages = [_STAGES.get(spelling_key(label(cell))) for cell in column.values]
    unknown = [f'"{label(cell)[:40]}"' for cell, stage in zip(column.values, stages, strict=True) if stage is None]
    if unknown and COMPLETE in stages:
        warnings.append(
            f"events with an unknown lifecycle are no visits: {listed(unknown)}. If they are, change it to COMPLETE."
        )
    return np.array([OTHER if stage is None else stage for stage in stages])[column.codes]


def minutes_in(column: Column | None, count: int, date_order: str | None = None) -> np.ndarray:
    """The moment of each of `count` events, in minutes since 1970 UTC."""
    if column is None:
        return np.full(count, np.nan)
    dates = read_dates(column, date_order, with_time=True)
    raise_if_any(dates.problems)
    return (dates.values - np.datetime64("1970-01-01", "us")) / np.timedelta64(1, "m")
