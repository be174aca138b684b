"""Writing a report's three files."""

import os
from pathlib import Path

from graphrisk.files import write_files
from graphrisk.parallel import report
from graphrisk.report.page import page
from graphrisk.report.workbook import workbook
from graphrisk.tables.outcome import Outcome, inputs_of


def write_report(results: Outcome, folder: str | os.PathLike[str]) -> Path:
    """Write the HTML report, the workbook and the JSON file, all or none, and return the report's path.

    A run's files are ``report.html``, ``results.xlsx`` and ``results.json``. Others are named after their command.
    """
    names = ("report", "results") if results.kind == "run" else (results.kind,) * 2
    path, stem = Path(folder) / f"{names[0]}.html", Path(folder) / names[1]
    report("Writing the report", 0, 2)
    html = page(results)
    report("Writing the report", 1, 2)
    contents: dict[Path, bytes | str] = {
        path: html,
        stem.with_suffix(".xlsx"): workbook(results),
        stem.with_suffix(".json"): results.to_json() + "\n",
    }
    write_files(contents, inputs_of(results))
    report("Writing the report", 2, 2)
    return path
