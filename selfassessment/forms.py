"""An assessor's questions as an Excel form."""

import io
import re
import textwrap
from collections.abc import Mapping
from typing import Any

from xlsxwriter import Workbook
from xlsxwriter.worksheet import Worksheet

from selfassessment.answers import as_typed
from selfassessment.phrases import described
from selfassessment.records import Assessor, Entry, Question
from selfassessment.standing import Standing
from selfassessment.store.ledger import Ledger
from selfassessment.wording import HEADINGS, fill

ID_HEADING = "graphrisk id"
_HEADER_ROW = 5
_WIDTHS = dict(zip(HEADINGS, (17, 17, 15, 34, 26, 44, 16, 16, 28, 26), strict=True))
_LINE = 15
_CELL = {"text_wrap": True, "valign": "top", "border": 1, "border_color": "#d1d5db"}


def file_stem(assessor: Assessor) -> str:
    """A file name that is safe on every system, and that no other assessor has."""
    return f"{re.sub(r'[^0-9A-Za-zÀ-ž]+', '-', assessor.name)[:50].strip('-') or 'assessor'}-{assessor.id}"


def labels_of(question: Question, ledger: Ledger) -> tuple[str, str, str]:
    """The process, the step and the factor, as a form shows them."""
    subject = question.subject
    return subject.process_name, subject.node_name, ledger.setting.wording["factor_names"][subject.factor]


def covers(question: Question, ledger: Ledger) -> str:
    """What a question includes."""
    return question.subject.description or ledger.setting.wording["factor_explanations"][question.subject.factor]


def due_text(ledger: Ledger) -> str:
    return fill(ledger.setting.wording["due"], due=ledger.due) if ledger.due else ""


def form_of(ledger: Ledger, assessor: Assessor, record: Mapping[int, list[Entry]]) -> bytes:
    """Each row carries a hidden id, and the answers so far. Only the answers can be edited."""
    words, content = ledger.setting.wording, io.BytesIO()
    questions = ledger.assigned[assessor.id]
    rows = [_row(ledger, assessor, question, Standing.of(record[question.id])) for question in questions]
    with Workbook(content, {"in_memory": True}) as book:
        sheet = book.add_worksheet("Form")
        label, heading = book.add_format(_CELL), book.add_format(_CELL | {"bold": True, "bg_color": "#e8eef4"})
        entry = _CELL | {"locked": False, "bg_color": "#fff9db"}
        text_entry, amount_entry = (book.add_format(entry | {"num_format": code}) for code in ("@", "#,##0"))
        looks = {"frequency": text_entry, "min_loss": amount_entry, "max_loss": amount_entry, "comment": text_entry}

        _write_introduction(book, sheet, ledger, assessor)
        sheet.set_column(0, 0, 20, None, {"hidden": True})
        sheet.write_string(_HEADER_ROW, 0, ID_HEADING, heading)
        sheet.set_row(_HEADER_ROW, _height({key: words[key] for key in HEADINGS}))
        for column, key in enumerate(HEADINGS, start=1):
            unused = key not in looks and not any(row[key] for row in rows)
            sheet.set_column(column, column, _WIDTHS[key], None, {"hidden": unused})
            sheet.write_string(_HEADER_ROW, column, words[key], heading)

        for line, (question, row) in enumerate(zip(questions, rows, strict=True), start=_HEADER_ROW + 1):
            sheet.set_row(line, _height(row))
            sheet.write_string(line, 0, f"{ledger.code}-{assessor.code}-{question.id}", label)
            for column, key in enumerate(HEADINGS, start=1):
                look = label if question.subject.own_severity and key.endswith("_loss") else looks.get(key, label)
                if isinstance(value := row[key], float):
                    sheet.write_number(line, column, value, look)
                elif value:
                    sheet.write_string(line, column, value, look)
                else:
                    sheet.write_blank(line, column, None, look)

        _add_drop_down(book, sheet, words, len(rows))
        sheet.freeze_panes(_HEADER_ROW + 1, 0)
        sheet.repeat_rows(_HEADER_ROW)
        sheet.hide_gridlines(2)
        sheet.set_landscape()
        sheet.fit_to_pages(1, 0)
        sheet.protect(options={"format_columns": True, "format_rows": True, "sort": True})
    return content.getvalue()


def _row(ledger: Ledger, assessor: Assessor, question: Question, standing: Standing) -> dict[str, Any]:
    """By heading. An assessor sees no answer but their own."""
    setting, latest = ledger.setting, standing.latest.get(assessor.id)
    row: dict[str, Any] = dict(zip(("process", "step", "factor"), labels_of(question, ledger), strict=True))
    row |= as_typed(latest) | (latest.figures._asdict() if latest and latest.figures else {})
    return row | {
        "covers": f"{covers(question, ledger)} {setting.wording['no_amounts']}"
        if question.subject.own_severity
        else covers(question, ledger),
        "last_round": described(question.subject.last, setting),
        "frequency": setting.wording["situations"].get(row["frequency"], row["frequency"]),
        "sent_back": "" if assessor.id in standing.answers else standing.sent_back,
    }


def _height(row: Mapping[str, Any]) -> float:
    """In points. Not every program fits a row to its wrapped text, and the longest situation takes two lines."""
    lines = max(len(textwrap.wrap(str(row[key] or ""), width - 2)) for key, width in _WIDTHS.items())
    return _LINE * min(max(lines, 2), 20) + 4


def _write_introduction(book: Workbook, sheet: Worksheet, ledger: Ledger, assessor: Assessor) -> None:
    words = ledger.setting.wording
    title = f"{fill(words['title'], campaign=ledger.name)} – {assessor.name}"
    sheet.write_string(0, 1, title, book.add_format({"bold": True, "font_size": 14}))
    sheet.set_row(0, 22)
    paragraph = book.add_format({"text_wrap": True, "valign": "top"})
    help_text = fill(words["form_help"], currency=ledger.setting.currency or "money")
    for line, text in enumerate((f"{words['introduction']} {due_text(ledger)}", help_text, words["why"]), start=1):
        sheet.merge_range(line, 1, line, 1 + HEADINGS.index("comment"), "", paragraph)
        sheet.write_string(line, 1, text, paragraph)
        sheet.set_row(line, _LINE * (1 + len(text) // 170) + 3)
    sheet.set_row(_HEADER_ROW - 1, 6)


def _add_drop_down(book: Workbook, sheet: Worksheet, words: Mapping[str, Any], rows: int) -> None:
    lists = book.add_worksheet("Lists")
    for line, text in enumerate(words["situations"].values()):
        lists.write_string(line, 0, text)
    lists.hide()
    column = 1 + HEADINGS.index("frequency")
    choices = {"validate": "list", "source": f"=Lists!$A$1:$A${len(words['situations'])}"}
    choices["error_message"] = words["needs_situation"][:250]
    sheet.data_validation(_HEADER_ROW + 1, column, _HEADER_ROW + rows, column, choices)
