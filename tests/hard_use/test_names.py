"""A name stays itself in every output, and two things never share an id unnoticed."""

import csv
import html
import io
import json
import re
import sys
import xml.etree.ElementTree as ET
from itertools import pairwise

import openpyxl
import pytest

import graphrisk
from graphrisk.cli import main, terminal
from graphrisk.parallel import report
from graphrisk.tables.listing import COUNT, TEXT, Listing
from tests.support.setting import TRANSFER, refused

NAMES = ["<script>", "=1+1", "$x$", "a.b", "NA", "007", "Zahlungsverkehr Zürich", "[red]", "支付结算"]
EXPONENTIAL = {"family": "exponential", "mean": 900}


def csv_bytes(*rows):
    csv.writer(text := io.StringIO()).writerows(rows)
    return text.getvalue().encode()


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    """Each name is a control and a resource of one workflow, a cell and its process, a scenario, and an activity."""
    folder = tmp_path_factory.mktemp("names") / "Zürich & 支付 unit"
    folder.mkdir()
    risk = {"factor": "error", "per_visit": 0.1, "severity": EXPONENTIAL}
    controls = {name: {"kind": "control", "detects": {"error": 0.1}, "resource": name, "minutes": 5} for name in NAMES}
    nodes = {"start": {"kind": "start"}, "work": {"risks": risk}, **controls, "end": {"kind": "end"}}
    workflow = {"format": 1, "id": "w", "volume": 20, "resources": {name: {"capacity": 1} for name in NAMES}}
    workflow |= {"nodes": nodes, "edges": [{"from": a, "to": b} for a, b in pairwise(nodes)]}
    study = {"format": 1, "workflows": "w.yaml", "levels": 0.99, "tolerance": 0.05, "years": 100}

    def cells(rate):
        return {"cells": [{"id": name, "frequency": rate, "severity": EXPONENTIAL} for name in NAMES]}

    scenarios = [{"id": name, "changes": {"cell": name, "loss_times": 2}} for name in NAMES]
    files = {"w": workflow, "study": study | cells(1) | {"scenarios": scenarios}, "later": study | cells(2)}
    for stem, data in files.items():
        (folder / f"{stem}.yaml").write_bytes(json.dumps(data, ensure_ascii=False).encode())
    losses = [(name, round(1.4**n + at, 2)) for at, name in enumerate(NAMES) for n in range(12)]
    (folder / "losses.csv").write_bytes(csv_bytes(("process", "amount"), *losses))
    events = [(case, name, f"2024-01-{10 + day}") for case in (1, 2) for day, name in enumerate(NAMES)]
    (folder / "log.csv").write_bytes(csv_bytes(("case", "activity", "timestamp"), *events))
    return folder


def missing(texts):
    return [name for name in NAMES if not any(name in text for text in texts)]


def texts_in(data):
    if isinstance(data, dict):
        return [*data, *texts_in(list(data.values()))]
    return [text for item in data for text in texts_in(item)] if isinstance(data, list) else [str(data)]


@pytest.mark.parametrize(
    "line",
    [
        "run study.yaml --engine exact",
        "controls study.yaml",
        "compare study.yaml later.yaml",
        "operate w.yaml --years 2",
        "fit losses.csv --by process --family exponential --bootstrap 0",
    ],
)
def test_names_stay_themselves_in_reports(command, folder, tmp_path, monkeypatch, line):
    monkeypatch.chdir(folder)

    printed = command(*line.split(), "--out", tmp_path).out

    (page,), (book,), (saved,) = (tmp_path.glob(f"*.{suffix}") for suffix in ("html", "xlsx", "json"))
    text = page.read_text(encoding="utf-8")
    cells = [cell for sheet in openpyxl.load_workbook(book) for row in sheet for cell in row]
    assert "<script" not in text and missing([*map(html.unescape, re.findall(r"<td[^>]*>([^<]*)", text))]) == []
    assert missing([cell.value for cell in cells if cell.data_type == "s"]) == []
    assert not any(cell.data_type == "f" for cell in cells)
    assert missing(texts_in(json.loads(saved.read_bytes()))) == []
    if line.startswith(("run", "compare")):
        assert missing([*map(html.unescape, re.findall(r"<text[^>]*>([^<]*)", text))]) == []
    if not line.startswith("run"):  # A run's summary names only the leading processes.
        assert missing([printed]) == []


def test_names_stay_themselves_from_a_log_to_a_drawing(command, folder, tmp_path):
    command("import", folder / "log.csv", "--out", tmp_path)

    for workflow in (tmp_path / "log.yaml", folder / "w.yaml"):
        assert missing(texts_in(command("flow", workflow, "--json", "--draw", tmp_path / "w.svg"))) == []
        assert set(NAMES) <= {text.text for text in ET.parse(tmp_path / "w.svg").iterfind(".//{*}text")}
    assert missing([command("flow", folder / "w.yaml").out]) == []


@pytest.mark.parametrize("encoding", ["ascii", "cp1252"])
@pytest.mark.parametrize(("line", "code"), [("flow w.yaml", 0), ("check .", 0), ("flow 支付.yaml", 2), ("--help", 0)])
def test_a_legacy_terminal_shows_what_it_can(folder, monkeypatch, encoding, line, code):
    stream = io.TextIOWrapper(io.BytesIO(), encoding, write_through=True)
    monkeypatch.chdir(folder)
    monkeypatch.setattr(sys, "stdout", stream)
    monkeypatch.setattr(sys, "stderr", stream)

    with pytest.raises(SystemExit) as stop:
        main(line.split())

    assert (stop.value.code or 0) == code
    assert (rb"\u652f\u4ed8" in stream.buffer.getvalue()) == line.startswith("flow")


def test_chinese_names_keep_the_columns_straight(capsys):
    terminal.show(Listing("Losses", {"Name": TEXT, "Count": COUNT}, [("支付结算", 1), ("mail", 2)]))

    assert capsys.readouterr().out.splitlines()[-2:] == ["支付结算      1", "mail          2"]


def test_the_progress_bar_takes_no_name_for_markup(capsys, monkeypatch):
    monkeypatch.setenv("FORCE_COLOR", "1")
    monkeypatch.setenv("TERM", "xterm")
    monkeypatch.setattr(sys.stderr, "isatty", lambda: True)

    with terminal.showing_progress():
        report("[/red]", 0, 2)

    assert "[/red]" in capsys.readouterr().err


def test_control_characters_in_an_error_never_reach_the_terminal(command, write):
    printed = command("losses", write("l.csv", "amount\n5\n6\n\x1b[2Jx\n"), exits=2).err

    assert "l.csv:4" in printed and "\x1b" not in printed


@pytest.mark.parametrize(("node", "what"), [("enter", "risk"), ("check", "control")])
def test_dotted_ids_that_meet_are_refused(write, node, what):
    write("one.yaml", TRANSFER.replace("id: transfer", "id: a.b"))
    write("two.yaml", TRANSFER.replace("id: transfer", "id: a").replace(node, f"b.{node}"))

    message = refused(graphrisk.check, write("study.yaml", "format: 1\nworkflows: [one.yaml, two.yaml]"))

    assert f'"a.b.{node}' in message and f"also that of the {what} at" in message


def test_dotted_labels_that_meet_in_a_fit_are_refused(write):
    rows = [(*labels, n) for labels in (("a.b", "c"), ("a", "b.c")) for n in range(1, 13)]
    path = write("l.csv", csv_bytes(("process", "node", "amount"), *rows))
    study = write("study.yaml", "format: 1\nlosses: {file: l.csv, period_years: 1}\nfit: {by: [process, node]}")

    assert 'both be the cell "a.b.c"' in refused(graphrisk.fit, path, by=["process", "node"])
    assert 'both be the cell "a.b.c"' in refused(graphrisk.check, study)
