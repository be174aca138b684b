"""Invitations and reminders as files. Nothing is sent."""

from collections.abc import Mapping
from email.headerregistry import Address
from email.message import EmailMessage
from email.policy import SMTP
from pathlib import Path

from graphrisk.formatting import listed
from graphrisk.tables.listing import TEXT, Listing
from selfassessment.export import table_file
from selfassessment.forms import due_text, file_stem, form_of
from selfassessment.store.ledger import Ledger
from selfassessment.wording import fill

_XLSX = "vnd.openxmlformats-officedocument.spreadsheetml.sheet"


def letters(ledger: Ledger, open_counts: Mapping[int, int], url: str, kind: str, folder: Path) -> dict[Path, bytes]:
    """An ``.eml`` draft for each assessor, with a new link and the Excel form; and a table for a mail merge."""
    words, record, files, rows = ledger.setting.wording, ledger.record(), {}, []
    subject = " ".join(fill(words[f"{kind}_subject"], campaign=ledger.name).split())
    for (id, count), token in zip(open_counts.items(), ledger.new_links(list(open_counts)), strict=True):
        assessor, link = ledger.assessors[id], f"{url.rstrip('/')}/answer/{token}"
        processes = listed(dict.fromkeys(question.subject.process_name for question in ledger.assigned[id]), 12)
        body = fill(
            words[kind], assessor=assessor.name, processes=processes, due=due_text(ledger), link=link, open=count
        )
        message = EmailMessage(SMTP)
        if assessor.email:
            message["To"] = Address(assessor.name, *assessor.email.split("@"))
        message["Subject"], message["X-Unsent"] = subject, "1"  # Outlook opens it as a draft.
        message.set_content(body)
        form, stem = form_of(ledger, assessor, record), file_stem(assessor)
        message.add_attachment(form, maintype="application", subtype=_XLSX, filename=f"{stem}.xlsx")
        files[folder / f"{kind}-{stem}.eml"] = message.as_bytes()
        rows.append((assessor.name, assessor.email, subject, link, str(count), body))
    merge = Listing("", dict.fromkeys(("name", "email", "subject", "link", "open_questions", "body"), TEXT), rows)
    return files | {folder / f"{kind}s.csv": table_file(merge, ".csv")}
