"""Times each step of a large campaign on made-up data.

Every process is asked about all six factors, by its owner and by a second assessor, who answer on Excel forms.
The answers scatter widely around last round's, so that there are thousands of flags to rank.
"""

import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import numpy as np
import openpyxl

from graphrisk.taxonomy import FACTORS
from selfassessment import open_campaign

CLASSES = ("very_high", "high", "medium", "low", "very_low")
PROCESSES_PER_OWNER = 5
Risks = dict[str, tuple[int, int]]


@contextmanager
def timed(step: str, steps: list[str]) -> Iterator[None]:
    start = time.perf_counter()
    yield
    steps.append(f"{step} {time.perf_counter() - start:.1f} s")


def write_study(folder: Path, processes: int, rng: np.random.Generator) -> Risks:
    """Returns the position of each process's class, and its maximum."""
    risks = {f"P{n}": (int(rng.integers(1, 5)), round(rng.lognormal(11, 1))) for n in range(processes)}
    rows = [f"{name},{factor},{CLASSES[at]},{most}" for name, (at, most) in risks.items() for factor in FACTORS]
    (folder / "assessments.csv").write_text("\n".join(["process,factor,frequency,max_loss", *rows]))
    teams = [f"P{n},Team {n // PROCESSES_PER_OWNER},Audit {n // (4 * PROCESSES_PER_OWNER)}" for n in range(processes)]
    (folder / "roster.csv").write_text("\n".join(["process,owner,second_assessor", *teams]))
    (folder / "study.yaml").write_text("format: 1\ncurrency: CHF\nassessments: assessments.csv\n")
    return risks


def fill_in(form: Path, risks: Risks, rng: np.random.Generator) -> None:
    book = openpyxl.load_workbook(form)
    for row in book["Form"].iter_rows(min_row=7):
        at, most = risks[row[1].value]
        row[6].value = CLASSES[int(np.clip(at + rng.integers(-1, 2), 0, 4))]
        row[8].value = round(most * rng.lognormal(0, 0.6))
    book.save(form)


def measure(processes: int = 1000) -> Iterator[str]:
    rng, steps = np.random.default_rng(1), list[str]()
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        risks = write_study(folder, processes, rng)
        with timed("open", steps):
            campaign = open_campaign(folder, folder / "campaign.db", roster=folder / "roster.csv")
        with timed("forms", steps):
            forms = campaign.write_forms(folder / "forms")
        for form in forms:
            fill_in(form, risks, rng)
        with timed("collect", steps):
            collected = campaign.collect(folder / "forms")
        with timed("review", steps):
            flags = campaign.flags()
        with timed("close", steps):
            campaign.close(folder / "new.csv")
    yield f"Campaign of {processes:,} processes, {collected.forms:,} forms, {collected.added:,} answers"
    yield f"  and {len(flags):,} flags: {', '.join(steps)}"
