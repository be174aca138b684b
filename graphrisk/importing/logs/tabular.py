"""An event log as CSV or a workbook: one row for each event."""

import re
from functools import partial

import numpy as np

from graphrisk import limits
from graphrisk.errors import refusal
from graphrisk.formatting import counted, listed
from graphrisk.importing.draft import label
from graphrisk.importing.logs.events import Events, coded, minutes_in, stages_in
from graphrisk.importing.source import Source
from graphrisk.reading.column import Column, text_of
from graphrisk.reading.dates import is_date
from graphrisk.reading.roles import Role
from graphrisk.reading.table import TableFile, read_table

_role = partial(Role, in_study=False)
_CASE = _role(
    "case",
    "case id,case:concept:name,case key,case number,case no,case name,trace,trace id,process instance,"
    "process instance id,fall,fall id,fallnummer",
    "case,trace,instance,ticket,incident,order id,application id",
    "activity,date,time,type,variant,index,amount",
)
_ACTIVITY = _role(
    "activity",
    "concept:name,activity name,aktivität,activité,activiteit,actividad",
    "activit,task,event,action,step,operation,tätigkeit",
    "date,time,timestamp,start,end,instance,index,origin,duration,cost",
    holds=lambda cell: not is_date(cell),
)
_LIFECYCLE = _role("lifecycle", "lifecycle:transition,transition", "lifecycle")
_START = _role(
    "start",
    "start time,start timestamp,start date,time:start,started,started at,begin,beginn,startzeit",
    "start,begin",
    "case,planned,scheduled",
    holds=is_date,
)
_TIMESTAMP = _role(
    "timestamp",
    "time:timestamp,complete timestamp,complete time,completion time,completed at,time:complete,end,end time,"
    "end timestamp,end date,event time,zeitstempel,ende,endzeit",
    "time,complete,zeit",
    "case,due,enable,enabled,planned,scheduled",
    looks=is_date,
)
_STANDARD = {"case": "case:concept:name", "timestamp": "time:timestamp", "lifecycle": "lifecycle:transition"}
_EPOCH = re.compile(r"[0-9]{9,10}(?:\.[0-9]*)?|[0-9]{12,13}")


def read_log_table(source: Source, options: TableFile) -> Events:
    """The events in a table."""
    content = b"".join(source.chunks(limits.TABLE_BYTES))
    options = options.model_copy(update={"columns": _standard_columns(content) | options.columns})
    table = read_table(source.path, options, (_CASE, _ACTIVITY, _LIFECYCLE, _START, _TIMESTAMP), content)
    table.require(_CASE, _ACTIVITY)
    if not (count := len(table.roles["case"].lines)):
        raise refusal("has a header, but no events.", "Give one row for each event.", table.header)
    cases, case_names = coded(table.roles["case"], "case")
    activities, names = coded(table.roles["activity"], "activity")
    warnings = []
    if table.skipped:
        rows = listed(f"line {line} ({kind})" for line, kind in table.skipped)
        warnings.append(f"{counted(len(table.skipped), 'row')} held no event: {rows}.")
    stages = stages_in(table.roles.get("lifecycle"), count, warnings)
    times, starts = (_minutes(table.roles.get(role), count, options.date_order) for role in ("timestamp", "start"))
    title = label(source.title)
    return Events(title, source.place(), len(case_names), cases, activities, names, stages, times, starts, warnings)


def _standard_columns(content: bytes) -> dict[str, str]:
    """Mining tools add these beside a log's own columns, which would otherwise be their rivals."""
    headers = re.split(r'[,;|\t\r"]', content[:100_000].partition(b"\n")[0].decode("utf-8-sig", errors="replace"))
    return {role: header for role, header in _STANDARD.items() if header in headers}


def _minutes(column: Column | None, count: int, date_order: str | None) -> np.ndarray:
    """Systems also log seconds or milliseconds since 1970."""
    if column is not None and all(_EPOCH.fullmatch(text) for cell in column.values if (text := text_of(cell))):
        numbers = column.each(lambda cell: float(text_of(cell) or "nan"), float)
        return np.where(numbers < 1e11, numbers, numbers / 1000) / 60
    return minutes_in(column, count, date_order)
