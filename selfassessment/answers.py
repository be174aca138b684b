"""From what an assessor typed to entries of the record. Excel forms and web forms both come through here."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Any

from graphrisk.errors import InputError
from graphrisk.reading.amounts import parse_amount
from graphrisk.reading.column import text_of
from graphrisk.taxonomy import spelling_key
from selfassessment.records import ANSWER, DRAFT, Entry, Figures, Setting, Subject
from selfassessment.standing import Standing
from selfassessment.store.ledger import Ledger
from selfassessment.wording import fill

FIELDS = ("frequency", "min_loss", "max_loss", "comment")
LONGEST_COMMENT = 4000

Typed = Mapping[str, Any]


def cleaned(value: Any) -> str:
    """Text that every database and every file format can hold."""
    text = value.strip() if isinstance(value, str) else text_of(value)
    return "".join(c for c in text.replace("\r\n", "\n") if c >= " " or c in "\n\t").encode(errors="replace").decode()


def situation(text: str, setting: Setting) -> str | None:
    """The class that `text` stands for: its situation, or its name."""
    situations = setting.wording["situations"]
    found = (name for name in situations if spelling_key(text) in (spelling_key(name), spelling_key(situations[name])))
    return next(found, None)


def _amount(cell: Any, currency: str) -> float | None:
    """None for a blank, and NaN for what is no amount."""
    if type(cell) in (int, float):
        return float(cell)
    try:
        return parse_amount(text, currency) if (text := cleaned(cell)) else None
    except InputError:
        return math.nan


def read_answer(typed: Typed, subject: Subject, setting: Setting) -> tuple[Figures | None, dict[str, str]]:
    """The figures of a complete and sound answer; or else what is wrong, by field, in the campaign's wording."""
    words, faults = setting.wording, {}
    amounts: dict[str, float | None] = {}
    for name in ("min_loss", "max_loss"):
        cell = typed.get(name, "")
        amounts[name] = _amount(cell, setting.currency)
        if subject.own_severity and amounts[name] is not None:
            faults[name] = words["no_amounts"]
        elif not 0 <= (amounts[name] or 0) < 1e50:
            faults[name] = fill(words["needs_amount"], value=cleaned(cell)[:60], currency=setting.currency or "money")
    frequency = situation(cleaned(typed.get("frequency", "")), setting)
    if not (faults or amounts["max_loss"] or subject.own_severity) and (frequency is None or setting.rate(frequency)):
        faults["max_loss"] = words["needs_maximum"]
    if not faults and (amounts["min_loss"] or 0) > (amounts["max_loss"] or 0):
        faults["min_loss"] = words["needs_order"]
    if len(cleaned(typed.get("comment", ""))) > LONGEST_COMMENT:
        faults["comment"] = fill(words["needs_shorter_comment"], most=f"{LONGEST_COMMENT:,}")
    if frequency is None:
        return None, faults | {"frequency": words["needs_situation"]}
    return None if faults else Figures(frequency, **amounts), faults


def is_blank(typed: Typed) -> bool:
    return not any(cleaned(typed.get(name, "")) for name in FIELDS)


def as_typed(entry: Entry | None) -> dict[str, str]:
    """An entry as a form would show it."""
    if entry and entry.figures:
        frequency, *amounts = entry.figures
        # 1.234 would be read back as doubtful, and 1.2340 is not.
        texts = ["" if value is None else f"{value:.15g}" for value in amounts]
        texts = [text + "0" * (len(text.partition(".")[2]) == 3 and "e" not in text) for text in texts]
        return dict(zip(FIELDS, (frequency, *texts, entry.comment), strict=True))
    return dict.fromkeys(FIELDS, "") | (entry.typed or {} if entry else {})


def save(
    ledger: Ledger,
    assessor: int,
    forms: Mapping[int, Typed],
    source: str,
    *,
    submit: bool,
    file_hash: str | None = None,
) -> tuple[int, dict[int, dict[str, str]]]:
    """Record what is new, by question: sound answers if `submit`, and all else as drafts. Returns count and faults."""
    entries, faults = [], {}
    for question, typed in forms.items():
        entry = Entry(question, DRAFT, assessor, author=ledger.assessors[assessor].name, source=source)
        subject = ledger.questions[question].subject
        figures, wrong = read_answer(typed, subject, ledger.setting) if submit and not is_blank(typed) else (None, {})
        if wrong:
            faults[question] = wrong
        if figures:
            entries.append(replace(entry, action=ANSWER, figures=figures, comment=cleaned(typed.get("comment", ""))))
        else:
            texts = {name: cleaned(typed.get(name, "")) for name in FIELDS}
            texts["frequency"] = situation(texts["frequency"], ledger.setting) or texts["frequency"]
            if subject.own_severity:  # No form offers these fields, so nobody could clear them.
                texts |= {"min_loss": "", "max_loss": ""}
            entries.append(replace(entry, typed=texts))

    def additions(record: Mapping[int, list[Entry]]) -> Iterator[Entry]:
        for entry in entries:
            standing = Standing.of(record[entry.question_id])
            latest = standing.latest.get(assessor)
            counts = entry.action == DRAFT or (latest is not None and latest is standing.answers.get(assessor))
            if not counts or as_typed(entry) != as_typed(latest):
                yield entry

    return ledger.append(list(forms), additions, file_hash), faults
