"""A campaign's outcome as the assessments table that a study reads."""

import csv
import io
from collections.abc import Mapping

from graphrisk.errors import refusal
from graphrisk.report.workbook import workbook_of
from graphrisk.tables.listing import AMOUNT, TEXT, Listing
from selfassessment.records import Figures, Subject
from selfassessment.standing import Standing
from selfassessment.store.ledger import Ledger

# The status leads, so that no reader takes the row of a process such as "Total return swaps" for a total.
_COLUMNS = {
    **dict.fromkeys(("status", "process", "node", "factor", "frequency"), TEXT),
    **dict.fromkeys(("min_loss", "max_loss"), AMOUNT),
    **dict.fromkeys(("event_type", "business_line", "comment"), TEXT),
}


def carried(subject: Subject) -> Figures | None:
    """What an unanswered question's row holds. Blanks leave a workflow's own figures in force, or else stop the run."""
    return None if subject.in_workflow else subject.last


def assessments(ledger: Ledger, standings: Mapping[int, Standing]) -> Listing:
    """One row for each question, with amounts in the study's unit."""
    rows = []
    for id, question in ledger.questions.items():
        subject, standing = question.subject, standings[id]
        frequency, *amounts = standing.figures(ledger.setting) or carried(subject) or ("", None, None)
        voices = [*standing.answers.values(), *filter(None, [standing.decision])]
        rows.append(
            (
                standing.status,
                subject.process,
                subject.node,
                subject.factor,
                frequency if not frequency or frequency in ledger.setting.classes else float(frequency),
                *(value / ledger.setting.unit if value and not subject.own_severity else None for value in amounts),
                subject.event_type,
                subject.business_line,
                " | ".join(entry.comment for entry in voices if entry.comment),
            )
        )
    return Listing(f"Assessments of {ledger.name}", _COLUMNS, rows)


def table_file(table: Listing, suffix: str) -> bytes:
    """A table as ``.xlsx``, or as ``.csv`` in which no text can be taken for a formula."""
    if suffix.lower() == ".xlsx":
        return workbook_of({"Table": table})
    if suffix.lower() != ".csv":
        raise refusal(f'a table cannot be written as "{suffix}".', "End the file's name in .csv or .xlsx.")
    text = io.StringIO()
    csv.writer(text).writerows([table.columns, *([_for_csv(value) for value in row] for row in table.rows)])
    return text.getvalue().encode("utf-8-sig")


def _for_csv(value: object) -> object:
    if isinstance(value, float):  # Three decimals could be read as a group of thousands.
        text = repr(value).removesuffix(".0")
        return text + "0" * (len(text.partition(".")[2]) == 3 and "e" not in text)
    return f"'{value}" if isinstance(value, str) and value.startswith(("=", "+", "-", "@")) else value
