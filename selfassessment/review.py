"""The coordinator's work: following progress, and deciding on answers."""

from collections.abc import Iterator, Mapping, Sequence

from graphrisk.errors import InputError, Problem, refusal
from graphrisk.formatting import level
from graphrisk.reading.schema import read_number
from graphrisk.tables.listing import AMOUNT, COUNT, TEXT, Listing
from selfassessment.answers import LONGEST_COMMENT, Typed, as_typed, cleaned, read_answer, situation
from selfassessment.flags import Flag
from selfassessment.phrases import in_brief
from selfassessment.records import ACCEPT, OVERRIDE, Entry, Figures
from selfassessment.standing import Standing
from selfassessment.store.ledger import Ledger


def standings_of(ledger: Ledger) -> dict[int, Standing]:
    record = ledger.record()
    return {id: Standing.of(record[id]) for id in ledger.questions}


def open_counts(ledger: Ledger, standings: Mapping[int, Standing]) -> dict[int, int]:
    """How many questions still wait for each assessor."""
    return {
        assessor: sum(assessor not in standings[q.id].answers and not standings[q.id].decision for q in questions)
        for assessor, questions in ledger.assigned.items()
    }


def progress(ledger: Ledger, standings: Mapping[int, Standing]) -> Listing:
    rows = [
        (ledger.assessors[id].name, len(ledger.assigned[id]), len(ledger.assigned[id]) - count, count)
        for id, count in open_counts(ledger, standings).items()
    ]
    columns = {"Assessor": TEXT, "Questions": COUNT, "Done": COUNT, "Open": COUNT}
    return Listing("Progress", columns, sorted(rows, key=lambda row: -row[-1]))


def flag_listing(ledger: Ledger, flags: Sequence[Flag]) -> Listing:
    columns = {"Question": TEXT, "Flag": TEXT, "Effect on VaR": AMOUNT, "Why": TEXT}
    rows = [(flag.question.subject.key, flag.kind, flag.effect, flag.message) for flag in flags]
    return Listing(f"Open flags, by their effect on VaR {level(ledger.setting.level)}", columns, rows)


def history(ledger: Ledger, questions: Sequence[int] | None = None) -> Listing:
    """Who saved what, and when."""
    record = ledger.record(questions)
    rows = []
    for id in questions or ledger.questions:
        for entry in record[id]:
            *fields, comment = as_typed(entry).values() if entry.typed else [entry.comment]
            figures = in_brief(entry.figures, ledger.setting) or "; ".join(filter(None, fields))
            origin = (
                entry.recorded_at.replace("T", " ").replace("+00:00", " UTC"),
                entry.author,
                entry.action,
                entry.source,
            )
            rows.append((ledger.questions[id].subject.key, *origin, figures, comment))
    return Listing(
        "The record", dict.fromkeys(("Question", "When", "Who", "What", "Via", "Figures", "Comment"), TEXT), rows
    )


def decide(ledger: Ledger, question: int, action: str, reason: str, author: str, source: str, typed: Typed) -> None:
    """Accept, override or send back. An override keeps the pooled figure of any field that `typed` leaves blank."""
    reason = cleaned(reason)
    if (action != ACCEPT and not reason) or len(reason) > LONGEST_COMMENT:
        raise refusal(
            "the decision needs a reason.", f"Give one of up to {LONGEST_COMMENT:,} characters: it stays on record."
        )

    def additions(record: Mapping[int, list[Entry]]) -> Iterator[Entry]:
        standing = Standing.of(record[question])
        if action == ACCEPT and not standing.answers:
            key = ledger.questions[question].subject.key
            raise refusal(f'"{key}" has no answer to accept.', "Remind its assessors, or override it.")
        figures = _overriding(ledger, question, standing, typed) if action == OVERRIDE else None
        yield Entry(
            question, action, None, figures, reason, author=cleaned(author)[:200] or "coordinator", source=source
        )

    ledger.append([question], additions)


def _overriding(ledger: Ledger, question: int, standing: Standing, typed: Typed) -> Figures:
    setting, before = ledger.setting, standing.figures(ledger.setting)
    fields = {name: value for name, value in (before._asdict() if before else {}).items() if value is not None}
    fields |= {name: value for name, value in typed.items() if value is not None and cleaned(value)}
    frequency = cleaned(fields.get("frequency", ""))
    rate = None
    if frequency[:1].isdigit() and not situation(frequency, setting):  # The coordinator may give a number too.
        rate = read_number(frequency)
        fields["frequency"] = min(setting.classes, key=lambda name: bool(setting.rate(name)) != bool(rate))
    figures, faults = read_answer(fields, ledger.questions[question].subject, setting)
    if figures is None or (rate or 0) > 1e12:
        faults = faults or {"frequency": "Give fewer losses a year."}
        hint = f"The classes are {', '.join(setting.classes)}; a number of losses a year works too."
        raise InputError(*(Problem(f"{name}: {text}", hint * (name == "frequency")) for name, text in faults.items()))
    return figures if rate is None else figures._replace(frequency=repr(rate))
