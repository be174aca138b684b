"""Doing what assessors do: filling in forms, and following links."""

import csv
import re
import subprocess
import sys
from contextlib import contextmanager

import httpx
import openpyxl

from selfassessment.web.guard import seal

FIRST_ROW = 7
FREQUENCY, SMALLEST, LARGEST, COMMENT = "GHIJ"


def fill_in(form, *answers, to=None):
    """Types (frequency, smallest, largest, comment) into the rows from the top. None skips a row."""
    book = openpyxl.load_workbook(form)
    for row, answer in enumerate(answers, start=FIRST_ROW):
        for column, value in zip((FREQUENCY, SMALLEST, LARGEST, COMMENT), answer or (), strict=False):
            cell = book["Form"][f"{column}{row}"]
            cell.value = value
            if isinstance(value, str):
                cell.data_type = "s"
    to = to or form
    to.parent.mkdir(exist_ok=True)
    book.save(to)
    return to


def rows_of(path):
    with path.open(encoding="utf-8-sig", newline="") as stream:
        return list(csv.DictReader(stream))


def exported(campaign, folder):
    """(frequency, min_loss, max_loss) as the assessments table has them, by question."""
    campaign.export(folder / "exported.csv", replace=True)
    rows = rows_of(folder / "exported.csv")
    keys = [".".join(filter(None, (row["process"], row["node"], row["factor"]))) for row in rows]
    return {key: (row["frequency"], row["min_loss"], row["max_loss"]) for key, row in zip(keys, rows, strict=True)}


def links_of(campaign, folder, url):
    """New links by assessor, from the mail-merge table."""
    return {row["name"]: row["link"] for row in rows_of(campaign.invite(folder / "mail", url)[-1])}


def client():
    return httpx.Client(trust_env=False, timeout=120)


def post(http, link, number, fields, **options):
    """Sends a page's form as the page itself would."""
    sealed = {"seal": seal(link.rpartition("/")[2]), "action": "submit"}
    return http.post(f"{link}/{number}", data=sealed | fields, **options)


def question_ids(page):
    return re.findall(r'<section class="question" id="question-(\d+)"', page.text)


@contextmanager
def server_process(store):
    """`graphrisk campaign serve` on a free port: the process, its address and the coordinator's link."""
    arguments = [sys.executable, "-m", "graphrisk", "campaign", "serve", "--port", "0", "--store", str(store)]
    with subprocess.Popen(arguments, stdout=subprocess.PIPE, text=True) as process:
        try:
            review = process.stdout.readline().split()[-1]
            yield process, review.partition("/review")[0], review
        finally:
            process.kill()
