"""A campaign, as programs and the command line use it."""

import datetime
import getpass
import os
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING
from urllib.parse import urlsplit

from graphrisk.errors import InputError, Place, Problem, refusal, suggest
from graphrisk.files import write_files, write_new_files
from graphrisk.study.load import as_draft
from selfassessment import export, opening, review
from selfassessment.answers import save
from selfassessment.collecting import Collected, collect
from selfassessment.flags import open_flags
from selfassessment.forms import file_stem, form_of
from selfassessment.mail import letters
from selfassessment.records import ACCEPT, OVERRIDE, POOLING_RULES, SEND_BACK
from selfassessment.store.database import Database
from selfassessment.store.ledger import Ledger, campaign_states, create

if TYPE_CHECKING:
    import pandas as pd

Where = str | os.PathLike[str]
DEFAULT_STORE = "campaign.db"
DEFAULT_URL = "http://127.0.0.1:8000"


def open_campaign(
    study: Where,
    store: Where = DEFAULT_STORE,
    *,
    name: str | None = None,
    due: datetime.date | str | None = None,
    roster: Where | None = None,
    owner: str | None = None,
    factors: Sequence[str] | None = None,
    wording: Where | None = None,
    pooling: str = "mean",
) -> "Campaign":
    """Start a round of questions about a study's risks. `store` is a SQLite file or a PostgreSQL URL.

    Assessors come from `roster`, then from the workflows, then from `owner`. Processes without a graph are asked
    about `factors`, by default all. Last round's figures come from the store's last closed round, or from the study.
    """
    if pooling not in POOLING_RULES:
        raise refusal(f'"{pooling}" is no pooling rule.', suggest(pooling, POOLING_RULES))
    try:
        day = datetime.date.fromisoformat(str(due)).isoformat() if due else None
    except ValueError:
        raise refusal(f'the due date "{due}" is not a date.', "Write it like 2027-03-31.") from None
    draft = as_draft(study)
    chosen = list(dict.fromkeys(map(draft.taxonomy.factor, factors or draft.taxonomy.factors)))
    asked, warnings = opening.questions_of(draft, opening.read_roster(Path(roster)) if roster else {}, owner, chosen)
    setting = opening.setting_of(draft, Path(wording) if wording else None, pooling)
    database = Database(store, create=True)
    name, rounds = name or f"{draft.settings.name} {(day or str(datetime.date.today()))[:4]}", campaign_states(database)
    if name in rounds:
        raise refusal(f'already holds a campaign called "{name}".', "Choose another with --name.", database.place)
    if closed := [earlier for earlier, is_closed in rounds.items() if is_closed]:
        before = Ledger(database, closed[-1])
        last = {
            before.questions[id].subject.key: s.figures(before.setting) for id, s in review.standings_of(before).items()
        }
        for position, (subject, assessors) in enumerate(asked):
            if figures := last.get(subject.key):
                if subject.own_severity:
                    figures = figures._replace(min_loss=None, max_loss=None)
                if before.setting.classes != setting.classes:
                    figures = figures._replace(frequency=repr(before.setting.rate(figures.frequency)))
                asked[position] = replace(subject, last=figures, in_workflow=False), assessors
    create(database, name, day, setting, asked)
    campaign = Campaign(store, name)
    campaign.warnings = warnings
    return campaign


class Campaign:
    """The campaign called `name` in a store, or else the latest. A question is named by its risk's id in the study."""

    def __init__(self, store: Where = DEFAULT_STORE, name: str | None = None) -> None:
        self._ledger = Ledger(Database(store), name)
        self._keys = {question.subject.key: id for id, question in self._ledger.questions.items()}
        self.name: str = self._ledger.name
        self.warnings: list[str] = []

    def _question(self, key: str) -> int:
        if key not in self._keys:
            raise refusal(f'"{key}" is no question of this campaign.', suggest(key, self._keys))
        return self._keys[key]

    def _assessor(self, name: str) -> int:
        people = self._ledger.assessors.values()
        found = [
            person.id
            for person in people
            if name and name.casefold() in (person.name.casefold(), person.email.casefold())
        ]
        if not found:
            raise refusal(
                f'"{name}" is no assessor of this campaign.', suggest(name, [person.name for person in people])
            )
        return found[0]

    def write_forms(self, folder: Where) -> list[Path]:
        """An Excel form for each assessor. A file that is already there may hold answers, and is never replaced."""
        ledger, record = self._ledger, self._ledger.record()
        forms = {Path(folder) / f"{file_stem(a)}.xlsx": form_of(ledger, a, record) for a in ledger.assessors.values()}
        write_new_files(forms)
        return list(forms)

    def collect(self, folder: Where) -> Collected:
        """Read returned forms. Good answers are kept, whatever the `problems`; a second run adds nothing."""
        return collect(self._ledger, Path(folder))

    def invite(
        self, folder: Where, url: str = DEFAULT_URL, *, remind: bool = False, assessor: str | None = None
    ) -> list[Path]:
        """Write mail drafts with new private links: for all, for one `assessor`, or to `remind` those who are late."""
        if not url.startswith(("http://", "https://")) or not urlsplit(url).netloc:
            raise refusal(
                f'"{url}" is no web address.', f"Give the one at which assessors reach the server, like {DEFAULT_URL}."
            )
        self._ledger.require_open()
        only = self._assessor(assessor) if assessor else None
        counts = review.open_counts(self._ledger, review.standings_of(self._ledger))
        counts = {id: count for id, count in counts.items() if only in (None, id) and (count or not remind)}
        files = letters(self._ledger, counts, url, "reminder" if remind else "invitation", Path(folder))
        write_files(files)
        return list(files)

    def revoke(self, assessor: str) -> int:
        """End all links of an assessor, and count them. Their answers stay."""
        return self._ledger.revoke(self._assessor(assessor))

    def answer(
        self,
        question: str,
        assessor: str,
        frequency: str,
        max_loss: float | None = None,
        *,
        min_loss: float | None = None,
        comment: str = "",
    ) -> None:
        """Record an answer that was given in another way, such as in an interview."""
        id, person = self._question(question), self._assessor(assessor)
        if person not in self._ledger.questions[id].assessors:
            raise refusal(f'"{question}" is not put to {assessor}.', "Name one of its assessors, or override it.")
        typed = {"frequency": frequency, "min_loss": min_loss or "", "max_loss": max_loss or "", "comment": comment}
        if faults := save(self._ledger, person, {id: typed}, f"entered by {_user()}", submit=True)[1]:
            raise InputError(*(Problem(f"{name}: {text}") for name, text in faults[id].items()))

    def progress(self) -> "pd.DataFrame":
        """Questions done and open, by assessor."""
        return review.progress(self._ledger, review.standings_of(self._ledger)).frame()

    def flags(self) -> "pd.DataFrame":
        """Doubts about answers that are not yet decided, the largest effect on VaR first."""
        return review.flag_listing(self._ledger, open_flags(self._ledger, review.standings_of(self._ledger))).frame()

    def history(self, question: str | None = None) -> "pd.DataFrame":
        """Every draft, answer and decision: who, when and what."""
        return review.history(self._ledger, [self._question(question)] if question else None).frame()

    def accept(self, question: str, reason: str = "") -> None:
        """Let the answers stand, and clear their flags."""
        review.decide(self._ledger, self._question(question), ACCEPT, reason, _user(), "command", {})

    def override(
        self,
        question: str,
        reason: str,
        *,
        frequency: str | float | None = None,
        min_loss: float | str | None = None,
        max_loss: float | str | None = None,
    ) -> None:
        """Put the coordinator's figures in place of the answers. Those not given keep their pooled values."""
        typed = {"frequency": frequency, "min_loss": min_loss, "max_loss": max_loss}
        review.decide(self._ledger, self._question(question), OVERRIDE, reason, _user(), "command", typed)

    def send_back(self, question: str, reason: str) -> None:
        """Ask the assessors again. Their earlier answers no longer count."""
        review.decide(self._ledger, self._question(question), SEND_BACK, reason, _user(), "command", {})

    def export(self, path: Where, *, replace: bool = False) -> list[str]:
        """Write the assessments table as ``.csv`` or ``.xlsx``, and return the questions without an answer."""
        path, standings = Path(path), review.standings_of(self._ledger)
        content = export.table_file(export.assessments(self._ledger, standings), path.suffix)
        if path.is_file() and not replace and path.read_bytes() != content:
            raise refusal("exists already.", "Choose a new name, or pass --replace.", Place(str(path)))
        write_files({path: content}, filter(None, [self._ledger.database.file]))
        return [key for key, id in self._keys.items() if not standings[id].figures(self._ledger.setting)]

    def close(self, path: Where, *, replace: bool = False) -> list[str]:
        """Freeze the campaign for good, and `export` it."""
        self._ledger.require_open()
        self.export(path, replace=replace)  # A path that cannot be written must not leave the campaign closed.
        self._ledger.close()
        return self.export(path, replace=True)


def ledger_of(campaign: Campaign) -> Ledger:
    """For this package's own commands and pages."""
    return campaign._ledger


def _user() -> str:
    try:
        return getpass.getuser()
    except (KeyError, OSError):
        return "coordinator"
