"""An event log as XES (IEEE 1849), read as a stream: only a few attributes of each event are kept."""

from array import array

import numpy as np

from graphrisk import limits
from graphrisk.errors import refusal
from graphrisk.importing.draft import label
from graphrisk.importing.logs.events import Events, coded, minutes_in, stages_in
from graphrisk.importing.markup import stream
from graphrisk.importing.source import Source
from graphrisk.reading.column import Column

_ACTIVITY, _STAGE, _TIME, _START = "concept:name", "lifecycle:transition", "time:timestamp", "start_timestamp"


class _Reader:
    """Collects a column for each attribute. Only an event's own attributes count, not those nested in them."""

    def __init__(self, source: Source) -> None:
        self.source, self.title, self.traces = source, "", 0
        self.cases, self.lines = array("q"), array("q")
        self.codes = {key: array("i") for key in (_ACTIVITY, _STAGE, _TIME, _START)}
        self.values = {key: {"": 0} for key in self.codes}
        self.in_trace = self.in_event = False

    def opened(self, name: str, attributes: dict[str, str], line: int, depth: int) -> None:
        if depth == 3:
            if self.in_event and (key := attributes.get("key")) in self.codes:
                values = self.values[key]
                self.codes[key][-1] = values.setdefault(attributes.get("value", ""), len(values))
        elif depth == 2:
            self.in_event = self.in_trace and name == "event"
            if self.in_event:
                self._add(line)
        elif depth == 1:
            self.in_trace = name == "trace"
            self.traces += self.in_trace
            if attributes.get("key") == "concept:name":
                self.title = label(attributes.get("value", ""))

    def _add(self, line: int) -> None:
        if len(self.lines) >= limits.TABLE_ROWS:
            message = f"has more than {limits.TABLE_ROWS:,} events."
            raise refusal(message, "Export a shorter period, or a sample of whole cases.", self.source.place(line))
        self.cases.append(self.traces - 1)
        self.lines.append(line)
        for codes in self.codes.values():
            codes.append(0)

    def column(self, key: str) -> Column:
        codes, lines = np.asarray(self.codes[key]), np.asarray(self.lines)
        column = Column(key, 0, codes, list(self.values[key]), lines, str(self.source.path))
        return column.rows(np.ones(len(codes), dtype=bool))  # Drops the blank value if no event has it.


def read_xes(source: Source) -> Events:
    """The events of a log. Each trace is a case."""
    reader = _Reader(source)
    stream(source, limits.XES_BYTES, reader.opened)
    if not (count := len(reader.lines)):
        raise refusal("holds no trace with an event in it.", "Export the log again, with its cases.", source.place())
    activities, names = coded(reader.column(_ACTIVITY), "activity")
    warnings: list[str] = []
    stages = stages_in(reader.column(_STAGE), count, warnings)
    times, starts = (minutes_in(reader.column(key), count) for key in (_TIME, _START))
    title, cases = reader.title or label(source.title), np.asarray(reader.cases)
    return Events(title, source.place(), reader.traces, cases, activities, names, stages, times, starts, warnings)
