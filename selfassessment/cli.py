"""``graphrisk campaign``. As with the other commands, the work is imported only when it is needed."""

import json
import sys
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from typer import Argument, Option, Typer

from graphrisk.cli.options import StudyPath
from graphrisk.cli.terminal import say, show, warn
from graphrisk.files import write_new_files
from graphrisk.formatting import counted, jsonable
from graphrisk.tables.listing import Listing

if TYPE_CHECKING:
    from selfassessment.campaign import Campaign

app = Typer(help="Collect and review the process owners' self-assessments.", no_args_is_help=True)

Store = Annotated[str, Option(metavar="FILE|URL", envvar="GRAPHRISK_STORE", help="A SQLite file, or a PostgreSQL URL.")]
Name = Annotated[str | None, Option("--name", metavar="NAME", help="The campaign; by default the store's latest.")]
Json = Annotated[bool, Option("--json", help="Print one JSON object.")]
Folder = Annotated[Path, Argument(metavar="DIR")]
Key = Annotated[str, Argument(metavar="QUESTION", help="Such as payroll.fraud, or payments.release.fraud.")]
Reason = Annotated[str, Option(metavar="TEXT", help="It stays on record.")]
Table = Annotated[Path, Argument(metavar="FILE", help="The assessments table to write: .csv or .xlsx.")]
Replace = Annotated[bool, Option("--replace", help="Replace the file if it exists.")]
_STORE = "campaign.db"


def _campaign(store: str, name: str | None) -> "Campaign":
    from selfassessment.campaign import Campaign

    return Campaign(store, name)


def _records(table: Listing) -> list[dict[str, Any]]:
    keys = [header.lower().replace(" ", "_") for header in table.columns]
    return [dict(zip(keys, jsonable(row), strict=True)) for row in table.rows]


@app.command("open")
def open_(
    study: StudyPath,
    roster: Annotated[
        Path | None, Option(metavar="FILE", help="A table of process, owner, email, second_assessor, second_email.")
    ] = None,
    owner: Annotated[str | None, Option(metavar="NAME", help="Who answers for processes without an owner.")] = None,
    due: Annotated[str | None, Option(metavar="DATE", help="Such as 2027-03-31.")] = None,
    factor: Annotated[
        list[str] | None,
        Option(metavar="NAME", help="What to ask of processes without a graph; by default all factors."),
    ] = None,
    wording: Annotated[Path | None, Option(metavar="FILE", help="Your own texts: see `campaign wording`.")] = None,
    pooling: Annotated[str, Option(metavar="mean|cautious", help="How two answers become one.")] = "mean",
    name: Annotated[
        str | None, Option("--name", metavar="NAME", help="By default the study's name and the year.")
    ] = None,
    store: Store = _STORE,
) -> None:
    """Start a round of questions about a study's risks."""
    from selfassessment.campaign import ledger_of, open_campaign

    campaign = open_campaign(
        study, store, name=name, due=due, roster=roster, owner=owner, factors=factor, wording=wording, pooling=pooling
    )
    ledger = ledger_of(campaign)
    questions, assessors = counted(len(ledger.questions), "question"), counted(len(ledger.assessors), "assessor")
    say(f'Opened "{campaign.name}": {questions} for {assessors}.')
    print("For Excel forms: graphrisk campaign forms DIR\nFor web forms:   graphrisk campaign invite DIR, then serve")
    warn(campaign.warnings)


@app.command("wording")
def wording_(file: Annotated[Path, Argument(metavar="FILE")]) -> None:
    """Write the texts of the questions, to edit or translate."""
    from selfassessment.wording import TEMPLATE

    write_new_files({file: TEMPLATE.read_bytes()})
    print(f'Wrote {file}. Edit it, then pass --wording "{file}" to `graphrisk campaign open`.')


@app.command()
def forms(folder: Folder, name: Name = None, store: Store = _STORE) -> None:
    """Write an Excel form for each assessor."""
    written = _campaign(store, name).write_forms(folder)
    print(f"Wrote {counted(len(written), 'form')} to {folder}. When they are back: graphrisk campaign collect DIR")


@app.command()
def collect(folder: Folder, name: Name = None, store: Store = _STORE, as_json: Json = False) -> None:
    """Read a folder of returned forms. Good answers are kept even if there are problems, which exit with 2."""
    found = _campaign(store, name).collect(folder)
    if as_json:
        print(
            json.dumps({"forms": found.forms, "added": found.added, "problems": [*map(str, found.problems)]}, indent=1)
        )
    else:
        print(f"Read {counted(found.forms, 'form')}; new answers and drafts: {found.added:,}.")
        print("Next: graphrisk campaign review")
    if found.problems:
        print(*found.problems, sep="\n\n", file=sys.stderr)
        raise SystemExit(2)


@app.command()
def invite(
    folder: Folder,
    url: Annotated[
        str, Option("--url", metavar="URL", help="Where assessors reach the server.")
    ] = "http://127.0.0.1:8000",
    remind: Annotated[bool, Option("--remind", help="Write reminders, to those with open questions.")] = False,
    assessor: Annotated[str | None, Option(metavar="NAME", help="Only for this assessor.")] = None,
    name: Name = None,
    store: Store = _STORE,
) -> None:
    """Write mail drafts and a mail-merge table with private links. No mail is sent."""
    written = _campaign(store, name).invite(folder, url, remind=remind, assessor=assessor)
    print(
        f"Wrote {counted(len(written) - 1, 'draft')} and {written[-1]}. They hold private links: delete them once sent."
    )


@app.command()
def revoke(assessor: Annotated[str, Argument(metavar="ASSESSOR")], name: Name = None, store: Store = _STORE) -> None:
    """End an assessor's links. `invite --assessor` makes a new one."""
    print(f"Revoked {counted(_campaign(store, name).revoke(assessor), 'link')}.")


@app.command()
def serve(
    host: Annotated[
        str, Option(metavar="ADDRESS", help="Beyond loopback, put a proxy with TLS in front.")
    ] = "127.0.0.1",
    port: Annotated[int, Option(metavar="N", help="0 picks a free one.")] = 8000,
    name: Name = None,
    store: Store = _STORE,
) -> None:
    """Serve the web forms, and print the coordinator's link."""
    from selfassessment.campaign import ledger_of
    from selfassessment.web.server import serve as start

    start(ledger_of(_campaign(store, name)), host, port)


@app.command()
def review(name: Name = None, store: Store = _STORE, as_json: Json = False) -> None:
    """Show progress, and doubtful answers by their effect on VaR."""
    from selfassessment import review as work
    from selfassessment.campaign import ledger_of
    from selfassessment.flags import open_flags

    ledger = ledger_of(_campaign(store, name))
    standings = work.standings_of(ledger)
    progress, flags = work.progress(ledger, standings), work.flag_listing(ledger, open_flags(ledger, standings))
    state = {"name": ledger.name, "due": ledger.due, "closed_at": ledger.closed_at()}
    if as_json:
        print(json.dumps(state | {"progress": _records(progress), "flags": _records(flags)}, indent=1))
        return
    say(f"{ledger.name}: {'closed' if state['closed_at'] else 'open'}, {counted(len(flags.rows), 'open flag')}.")
    show(progress, 30)
    show(flags, 30, ledger.setting.currency)
    if not state["closed_at"]:
        print("\nDecide with `graphrisk campaign accept`, `override` or `send-back`; finish with `close`.")


@app.command()
def accept(question: Key, reason: Reason = "", name: Name = None, store: Store = _STORE) -> None:
    """Let a question's answers stand."""
    _campaign(store, name).accept(question, reason)
    say(f"Accepted {question}.")


@app.command()
def override(
    question: Key,
    reason: Reason,
    frequency: Annotated[str | None, Option(metavar="CLASS|RATE")] = None,
    min_loss: Annotated[str | None, Option(metavar="AMOUNT")] = None,
    max_loss: Annotated[str | None, Option(metavar="AMOUNT")] = None,
    name: Name = None,
    store: Store = _STORE,
) -> None:
    """Put your own figures in place of the answers."""
    _campaign(store, name).override(question, reason, frequency=frequency, min_loss=min_loss, max_loss=max_loss)
    say(f"Overrode {question}.")


@app.command()
def send_back(question: Key, reason: Reason, name: Name = None, store: Store = _STORE) -> None:
    """Ask a question's assessors again."""
    _campaign(store, name).send_back(question, reason)
    say(f"Sent {question} back. Tell its assessors with: graphrisk campaign invite DIR --remind")


@app.command()
def history(
    question: Annotated[str | None, Argument(metavar="[QUESTION]")] = None,
    name: Name = None,
    store: Store = _STORE,
    as_json: Json = False,
) -> None:
    """Show who saved what, and when."""
    frame = _campaign(store, name).history(question).reset_index()
    table = Listing("The record", dict.fromkeys(frame.columns, "text"), frame.to_numpy().tolist())
    if as_json:
        print(json.dumps({"entries": _records(table)}, indent=1))
    else:
        show(table) if table.rows else print("Nothing is on record yet.")


def _exported(file: Path, unanswered: list[str]) -> None:
    print(f"Wrote {file}. Name it under `assessments` in the study, then: graphrisk run STUDY")
    if unanswered:
        warn(
            [
                f"{counted(len(unanswered), 'question')} had no answer. Earlier figures stand in where there are any; "
                "the other rows are blank, and a study refuses to run until they are filled in."
            ]
        )
        warn(f"no answer to {key}" for key in unanswered)


@app.command()
def close(file: Table, replace: Replace = False, name: Name = None, store: Store = _STORE) -> None:
    """Freeze the campaign for good, and write its assessments table."""
    _exported(file, _campaign(store, name).close(file, replace=replace))


@app.command()
def export(file: Table, replace: Replace = False, name: Name = None, store: Store = _STORE) -> None:
    """Write the assessments table as it stands."""
    _exported(file, _campaign(store, name).export(file, replace=replace))
