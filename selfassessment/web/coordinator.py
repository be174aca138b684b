"""The coordinator's pages: progress, flags, and decisions."""

from collections.abc import Mapping

from fastapi import APIRouter, Depends, HTTPException, Request, Response
from fastapi.responses import RedirectResponse

from graphrisk.errors import InputError
from selfassessment import review
from selfassessment.flags import Flag, open_flags
from selfassessment.phrases import in_brief, money, years_text
from selfassessment.records import ACCEPT, OVERRIDE, SEND_BACK, Figures, Question
from selfassessment.standing import Standing
from selfassessment.web.guard import NO_SUCH_PAGE, Posted, coordinator_only, ledger_of
from selfassessment.web.pages import render

router = APIRouter(prefix="/review/{token}", dependencies=[Depends(coordinator_only)])
_MOST_ROWS = 100


def _flags(request: Request, standings: Mapping[int, Standing]) -> list[Flag]:
    """Ranking takes seconds on a large campaign, so it is kept until an answer or a decision changes."""
    state = [(standing.answers, standing.decision) for standing in standings.values()]
    kept = getattr(request.app.state, "flags", None)
    if not kept or kept[0] != state:
        kept = request.app.state.flags = state, open_flags(ledger_of(request), standings)
    return list(kept[1])


def _question(request: Request, number: str) -> Question:
    found = ledger_of(request).questions.get(int(number)) if number.isdecimal() and len(number) < 12 else None
    if found is None:
        raise HTTPException(404, NO_SUCH_PAGE)
    return found


@router.get("")
def overview(request: Request, search: str = "") -> Response:
    ledger = ledger_of(request)
    standings = review.standings_of(ledger)
    flags = _flags(request, standings)
    rows = [(q.id, q.subject.key, standings[q.id].status) for q in ledger.questions.values()]
    matching = [row for row in rows if search.casefold() in f"{row[1]} {row[2]}".casefold()]
    return render(
        request,
        "review.html",
        closed=ledger.closed_at(),
        progress=review.progress(ledger, standings),
        flags=review.flag_listing(ledger, flags),
        flagged=[flag.question.id for flag in flags],
        search=search,
        questions=[
            (*row, in_brief(standings[row[0]].figures(ledger.setting), ledger.setting)) for row in matching[:_MOST_ROWS]
        ],
        matching=len(matching),
        most=_MOST_ROWS,
    )


@router.get("/{number}")
def details(request: Request, number: str) -> Response:
    return _details(request, _question(request, number), {}, "")


@router.post("/{number}")
def receive(request: Request, fields: Posted, token: str, number: str) -> Response:
    ledger, question = ledger_of(request), _question(request, number)
    if ledger.closed_at():
        raise HTTPException(409, ledger.setting.wording["closed"])
    if (action := fields.get("action", "")) not in (ACCEPT, OVERRIDE, SEND_BACK):
        raise HTTPException(422, "Choose to accept, override or send back.")
    typed = {name: fields.get(name, "") for name in Figures._fields}
    try:
        review.decide(ledger, question.id, action, fields.get("reason", ""), fields.get("author", ""), "web", typed)
    except InputError as error:
        return _details(request, question, fields, str(error))
    return RedirectResponse(f"../{token}", 303)


def _details(request: Request, question: Question, typed: Mapping[str, str], error: str) -> Response:
    ledger = ledger_of(request)
    standings = review.standings_of(ledger)
    return render(
        request,
        "question.html",
        422 if error else 200,
        subject=question.subject,
        state=standings[question.id].status,
        current=in_brief(standings[question.id].figures(ledger.setting), ledger.setting),
        last=in_brief(question.subject.last, ledger.setting),
        flags=[flag for flag in _flags(request, standings) if flag.question is question],
        record=review.history(ledger, [question.id]).only(("When", "Who", "What", "Via", "Figures", "Comment")),
        loss_years=years_text(ledger.setting.loss_years) if ledger.setting.loss_years else "",
        largest_loss=money(question.subject.largest_loss, ledger.setting.currency),
        closed=ledger.closed_at(),
        typed=typed,
        error=error,
    )
