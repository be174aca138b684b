"""An assessor's questions as an Excel form."""

import io
import re
from collections.abc import Mapping

from xlsxwriter import Workbook

from selfassessment.answers import as_typed, described
from selfassessment.records import Assessor, Entry, Question
from selfassessment.standing import Standing
from selfassessment.store.ledger import Ledger
from selfassessment.wording import HEADINGS, fill

ID_HEADING = "graphrisk id"
_HEADER_ROW = 5
_WIDTHS = (22, 22, 18, 44, 30, 44, 17, 17, 36, 30)
_EDITABLE = ("frequency", "min_loss", "max_loss", "comment")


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
    setting, words, content = ledger.setting, ledger.setting.wording, io.BytesIO()
    with Workbook(content, {"in_memory": True}) as book:
        sheet, lists = book.add_worksheet("Form"), book.add_worksheet("Lists")
        for row, text in enumerate(words["situations"].values()):
            lists.write_string(row, 0, text)
        lists.hide()
        cell = {"text_wrap": True, "valign": "top", "border": 1, "border_color": "#d1d5db"}
        label, heading = book.add_format(cell), book.add_format(cell | {"bold": True, "bg_color": "#e8eef4"})
        entry = cell | {"locked": False, "bg_color": "#fff9db"}
        text_entry, amount_entry = (book.add_format(entry | {"num_format": code}) for code in ("@", "#,##0.00"))

        title = f"{fill(words['title'], campaign=ledger.name)} – {assessor.name}"
        sheet.write_string(0, 1, title, book.add_format({"bold": True, "font_size": 14}))
        paragraph = book.add_format({"text_wrap": True, "valign": "top"})
        help_text = fill(words["form_help"], currency=setting.currency or "money")
        for row, text in enumerate((f"{words['introduction']} {due_text(ledger)}", help_text, words["why"]), start=1):
            sheet.merge_range(row, 1, row, 6, "", paragraph)
            sheet.write_string(row, 1, text, paragraph)
            sheet.set_row(row, 15 * (1 + len(text) // 160) + 3)
        sheet.set_column(0, 0, 20, None, {"hidden": True})
        sheet.write_string(_HEADER_ROW, 0, ID_HEADING, heading)
        for column, (key, width) in enumerate(zip(HEADINGS, _WIDTHS, strict=True), start=1):
            sheet.set_column(column, column, width)
            sheet.write_string(_HEADER_ROW, column, words[key], heading)

        for row, question in enumerate(ledger.assigned[assessor.id], start=_HEADER_ROW + 1):
            standing = Standing.of(record[question.id])
            latest = standing.latest.get(assessor.id)
            typed = as_typed(latest)
            typed["frequency"] = words["situations"].get(typed["frequency"], typed["frequency"])
            texts = (
                *labels_of(question, ledger),
                covers(question, ledger),
                described(question.subject.last, setting),
                *typed.values(),
                "" if assessor.id in standing.answers else standing.sent_back,
            )
            sheet.write_string(row, 0, f"{ledger.code}-{assessor.code}-{question.id}", label)
            for column, (key, text) in enumerate(zip(HEADINGS, texts, strict=True), start=1):
                look = amount_entry if key.endswith("_loss") else text_entry if key in _EDITABLE else label
                if not text:
                    sheet.write_blank(row, column, None, look)
                elif look is amount_entry and latest and latest.figures:
                    sheet.write_number(row, column, float(text), look)
                else:
                    sheet.write_string(row, column, text, look)
        column = 1 + HEADINGS.index("frequency")
        choices = {"validate": "list", "source": f"=Lists!$A$1:$A${len(words['situations'])}"}
        sheet.data_validation(
            _HEADER_ROW + 1, column, row, column, choices | {"error_message": words["needs_situation"][:250]}
        )
        sheet.freeze_panes(_HEADER_ROW + 1, 4)
        sheet.set_landscape()
        sheet.fit_to_pages(1, 0)
        sheet.protect(options={"format_columns": True, "format_rows": True, "sort": True})
    return content.getvalue()
