"""What a log's times say: the order of its events, its volume, and how long each activity takes."""

from collections import defaultdict
from typing import Any

import numpy as np

from graphrisk.formatting import counted, number
from graphrisk.importing.draft import Draft
from graphrisk.importing.logs.events import COMPLETE, START, Events

HOURS_A_YEAR = 8766
_DAY = 24 * 60
_SHORTEST_DAYS = 28  # A shorter log says too little about a year.
_FEWEST_FOR_A_DISTRIBUTION = 5


def in_order(events: Events, warnings: list[str]) -> np.ndarray:
    """The positions of the events, case by case and then by time. Ties keep the file's order."""
    times = np.where(np.isnan(events.times), events.starts, events.times)
    undated = np.unique(events.cases[np.isnan(times)])
    if np.isnan(times).all():
        warnings.append("the log has no timestamps, so its events are taken in the order of the file.")
    elif len(undated):
        warnings.append(f"a timestamp is missing in {counted(len(undated), 'case')}, where the file's order is kept.")
    return np.lexsort((np.where(np.isin(events.cases, undated), 0.0, times), events.cases))


def measure_volume(events: Events, draft: Draft) -> None:
    """Scale the cases to a year, if the log's span allows it."""
    moments = np.concatenate([events.times, events.starts])
    moments = moments[~np.isnan(moments)]
    days = float(np.ptp(moments)) / _DAY if len(moments) else 0.0
    if days * _DAY < 1:
        return
    draft.volume = float(f"{events.case_count * HOURS_A_YEAR / 24 / days:.6g}")
    draft.volume_assumed = days < _SHORTEST_DAYS
    draft.notes["volume"] = (
        f"Cases a year, from {counted(events.case_count, 'case')} in {number(days)} days. "
        + ("So short a log is a poor guide: check the figure, and remove `volume_assumed`. " * draft.volume_assumed)
        + "If the log is only a sample, scale it up."
    )


def durations(events: Events, order: np.ndarray, warnings: list[str]) -> dict[int, float | dict[str, Any]]:
    """The `minutes` of each activity whose start the log records. A COMPLETE closes the latest open START."""
    spans = events.times - events.starts
    if (events.stages == START).any():
        running: dict[tuple[int, int], list[float]] = defaultdict(list)
        columns = (order, *(part[order] for part in (events.cases, events.activities, events.stages, events.times)))
        for at, case, activity, stage, time in zip(*(column.tolist() for column in columns), strict=True):
            if stage == START:
                running[case, activity].append(time)
            elif stage == COMPLETE and running.get((case, activity)):
                spans[at] = time - running[case, activity].pop()
    spans[events.stages != COMPLETE] = np.nan
    if backwards := int((spans < 0).sum()):
        warnings.append(f"the end comes before the start in {counted(backwards, 'visit')}, left out of the durations.")
    activities, spans = events.activities[spans >= 0], spans[spans >= 0]
    counts = np.bincount(activities)
    means = np.bincount(activities, spans) / np.maximum(counts, 1)
    variances = np.bincount(activities, (spans - means[activities]) ** 2) / np.maximum(counts - 1, 1)
    return {at: _minutes(counts[at], means[at], variances[at]) for at in np.flatnonzero(means > 0).tolist()}


def _minutes(count: int, mean: float, variance: float) -> float | dict[str, Any]:
    """A gamma distribution keeps both the mean and the variance, which are what a queue depends on."""
    if count < _FEWEST_FOR_A_DISTRIBUTION or variance < (mean / 100) ** 2:
        return float(f"{mean:.6g}")
    return {"family": "gamma", "shape": float(f"{mean**2 / variance:.6g}"), "scale": float(f"{variance / mean:.6g}")}
