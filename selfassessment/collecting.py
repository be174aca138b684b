"""Reading returned Excel forms, whatever has been done to them."""

import hashlib
import re
from collections import Counter, defaultdict
from dataclasses import dataclass, field
from pathlib import Path

from graphrisk import limits
from graphrisk.errors import InputError, Place, Problem, refusal
from graphrisk.files import read_bytes
from graphrisk.reading.roles import Role
from graphrisk.reading.table import Table, TableFile, read_table
from graphrisk.taxonomy import spelling_key
from selfassessment.answers import FIELDS, Typed, is_blank, read_answer, save
from selfassessment.forms import ID_HEADING, labels_of
from selfassessment.records import Assessor
from selfassessment.store.ledger import Ledger

_SUFFIXES = (".xlsx", ".xlsm", ".xlsb", ".xls", ".ods", ".csv", ".tsv")
_LABELS = ("process", "step", "factor")
_ID = re.compile(r"([0-9a-f]{12})-([0-9a-f]{12})-([0-9]{1,10})")


@dataclass
class Collected:
    """`added` counts the answers and drafts that were new."""

    forms: int = 0
    added: int = 0
    problems: list[Problem] = field(default_factory=list)


@dataclass
class _Form:
    path: Path
    digest: str
    assessor: Assessor
    table: Table
    rows: dict[int, int] = field(default_factory=dict)
    answers: dict[int, Typed] = field(default_factory=dict)


def collect(ledger: Ledger, source: Path) -> Collected:
    """Keep every good answer of the forms in a folder. Where two files differ, the one saved later counts."""
    result, earlier = Collected(), dict[tuple[int, int], tuple[_Form, object]]()
    for path in _files(source, result.problems):
        try:
            form = _read(ledger, path, result.problems)
        except InputError as error:
            result.problems += error.problems
            continue
        added, faults = save(ledger, form.assessor.id, form.answers, path.name, submit=True, file_hash=form.digest)
        result.forms, result.added = result.forms + 1, result.added + added
        for question, typed in form.answers.items():
            for name, fault in faults.get(question, {}).items():
                remedy = "The row is kept as a draft, and does not count yet."
                result.problems.append(Problem(fault, remedy, form.table.roles[name].place(form.rows[question])))
            if figures := read_answer(typed, ledger.questions[question].subject, ledger.setting)[0]:
                other, before = earlier.get((form.assessor.id, question), (form, figures))
                if before != figures:
                    message = f"this answer differs from the one in {other.path.name}, which is older."
                    remedy = "The file that was collected last counts; `graphrisk campaign history` shows both."
                    result.problems.append(
                        Problem(message, remedy, form.table.roles["frequency"].place(form.rows[question]))
                    )
                earlier[form.assessor.id, question] = form, figures
    return result


def _files(source: Path, problems: list[Problem]) -> list[Path]:
    if not source.is_dir():
        read_bytes(source, limits.TABLE_BYTES)
        return [source]
    files = [f for f in sorted(source.rglob("*")) if f.is_file() and not f.name.startswith((".", "~$", "Thumbs.db"))]
    problems += [
        Problem(
            "is no spreadsheet, and was not read.", "If it holds a form, save that into the folder.", Place(str(file))
        )
        for file in files
        if file.suffix.lower() not in _SUFFIXES
    ]
    return sorted((file for file in files if file.suffix.lower() in _SUFFIXES), key=lambda file: file.stat().st_mtime)


def _read(ledger: Ledger, path: Path, problems: list[Problem]) -> _Form:
    content, words = read_bytes(path, limits.TABLE_BYTES), ledger.setting.wording
    headings = {"id": ID_HEADING} | {key: words[key] for key in (*_LABELS, *FIELDS)}
    try:
        table = read_table(path, TableFile(file=str(path), columns=headings), [*map(Role, headings)], content)
    except InputError as error:
        remedy = "Copy its answers into a fresh form from `graphrisk campaign forms`."
        raise refusal(f"is no form of this campaign: {error.problems[0].message}", remedy, Place(str(path))) from None
    ids = [_ID.fullmatch(text) for text in table.texts("id")]
    codes = Counter(id[2] for id in ids if id and id[1] == ledger.code)
    assessor = next((a for code, _ in codes.most_common(1) for a in ledger.assessors.values() if a.code == code), None)
    if assessor is None:
        remedy = "It may be last year's. Ask for the answers on this round's form."
        raise refusal(f'is not a form of the campaign "{ledger.name}", and was not read.', remedy, Place(str(path)))

    form = _Form(path, hashlib.sha256(content).hexdigest(), assessor, table)
    by_labels = defaultdict(list)
    for question in ledger.assigned[assessor.id]:
        by_labels[tuple(map(spelling_key, labels_of(question, ledger)))].append(question.id)
    own = {question.id for question in ledger.assigned[assessor.id]}
    cells = {name: table.roles[name].each(lambda cell: cell) for name in FIELDS}
    for row, labels in enumerate(zip(*map(table.texts, _LABELS), strict=True)):
        typed, id = {name: cells[name][row] for name in FIELDS}, ids[row]
        if is_blank(typed):
            continue
        # The labels outrank the id: sorting may leave the hidden column behind, and a copied row carries its id along.
        found = by_labels.get(tuple(map(spelling_key, labels)), [])
        by_id = int(id[3]) if id and id[1] == ledger.code and int(id[3]) in own else None
        meant = found[0] if len(found) == 1 else by_id if by_id in found else None
        place = table.roles["process"].place(row)
        if meant is None:
            message = f'"{" / ".join(filter(None, labels))}" is none of the questions put to {assessor.name}.'
            problems.append(Problem(message, "Restore its labels; or add a new risk to the study.", place))
        elif form.answers.setdefault(meant, typed) != typed:
            message = (
                f"this question is also answered at {table.roles['process'].place(form.rows[meant])}, which counts."
            )
            problems.append(Problem(message, "Delete the wrong row, and collect again.", place))
        else:
            form.rows.setdefault(meant, row)
    problems += [
        Problem(
            f"this {kind} belongs to no question, and was not kept.", "Read it in the file.", Place(str(path), line)
        )
        for line, kind in table.skipped
    ]
    return form
