"""Output is whole or absent, and never takes the place of an input."""

import errno
import os
import subprocess
import sys
from pathlib import Path
from unittest.mock import Mock

import pytest

import graphrisk
from graphrisk.files import write_files, write_new_files
from graphrisk.report import output
from tests.support.setting import TRANSFER, refused

LOSSES = "amount\n" + "".join(f"{1.3**n:.2f}\n" for n in range(20))
LOG = "case,activity,timestamp\n1,a,2024-01-01\n1,b,2024-01-02\n2,a,2024-01-03\n2,b,2024-01-04\n"
FIT = "--family lognormal --bootstrap 0 --period-years 2"
# Ends without any cleaning up, as a kill does, when the second file has been written.
KILLED = """
import os, pathlib, sys
from graphrisk.files import write_files
calls = iter([False, True])
os.fsync = lambda descriptor: next(calls) and os._exit(9)
write_files({pathlib.Path(name): "new" for name in sys.argv[1:]})
"""


def contents(folder):
    return {path.relative_to(folder).as_posix(): path.read_bytes() for path in folder.rglob("*") if path.is_file()}


@pytest.fixture
def quick_reports(monkeypatch):
    """Drawing takes most of the time, and has no part in where the files go."""
    monkeypatch.setattr(output, "page", lambda results: "<p>new</p>")


def test_a_full_disk_leaves_the_last_report(command, small, monkeypatch, quick_reports):
    command("run", small)
    before = contents(small)
    monkeypatch.setattr(os, "fsync", Mock(side_effect=[None, None, OSError(errno.ENOSPC, "No space left on device")]))

    assert "No space left" in command("run", small, "--seed", 2, exits=2).err
    assert contents(small) == before


def test_a_kill_leaves_the_last_report(write):
    files = [write(name, "old") for name in ("report.html", "results.xlsx", "results.json")]

    assert subprocess.run([sys.executable, "-c", KILLED, *files]).returncode == 9
    assert [file.read_bytes() for file in files] == [b"old"] * 3


def test_a_workbook_that_is_open_in_excel_leaves_all_files_as_they_were(write, tmp_path, monkeypatch):
    files, opened = [write(name, "old") for name in ("report.html", "results.xlsx")], Path.open

    def locked(path, mode="r", *arguments, **options):
        if path.suffix == ".xlsx" and mode != "rb":
            raise PermissionError(errno.EACCES, "Permission denied")
        return opened(path, mode, *arguments, **options)

    monkeypatch.setattr(Path, "open", locked)

    assert "results.xlsx: cannot be written" in refused(write_files, dict.fromkeys(files, "new"))
    assert contents(tmp_path) == {"report.html": b"old", "results.xlsx": b"old"}


@pytest.mark.parametrize("writer", [write_files, write_new_files])
def test_a_name_that_no_disk_takes_is_refused(tmp_path, writer):
    assert "cannot be written" in refused(writer, {tmp_path / ("x" * 300) / "a": "new"})


@pytest.mark.parametrize(
    ("line", "name", "content"),
    [
        ("run with_table.yaml --out .", "results.xlsx", "table"),
        ("run study.yaml --out transfer.yaml", "transfer.yaml", "workflow"),
        ("controls with_table.yaml --out .", "controls.xlsx", "table"),
        ("compare with_table.yaml study.yaml --out .", "compare.xlsx", "table"),
        ("operate transfer.yaml --years 1 --study with_table.yaml --out .", "operate.xlsx", "table"),
        ("operate operate.json --years 1 --out new/..", "operate.json", "workflow"),
        (f"fit fit.xlsx {FIT} --out .", "fit.xlsx", "losses"),
        (f"fit l.csv {FIT} --cells l.csv", "l.csv", "losses"),
        ("flow w.dot --draw w.dot", "w.dot", "workflow"),
        ("flow transfer.yaml --draw transfer.yaml", "transfer.yaml", "workflow"),
        ("import transfer.csv --out .", "transfer.csv", "log"),
        ("init .", "losses.csv", "losses"),
        ("demo .", "losses.csv", "losses"),
    ],
)
def test_no_command_overwrites_an_input(command, small, monkeypatch, quick_reports, line, name, content):
    texts = {
        "table": "process,factor,frequency,max_loss\nmail,error,1,500\n",
        "workflow": TRANSFER.replace("9000\n", "90\n"),
        "losses": LOSSES,
        "log": LOG,
    }
    monkeypatch.chdir(small)
    Path("transfer.yaml").write_bytes(texts["workflow"].encode())
    Path("with_table.yaml").write_bytes(Path("study.yaml").read_bytes() + f"assessments: {name}".encode())
    Path(name).write_bytes(texts[content].encode())
    before = contents(small)

    printed = command(*line.split(), exits=2).err

    assert any(words in printed for words in ("would be overwritten", "cannot be written", "is no picture"))
    assert contents(small) == before


def test_a_report_may_stand_beside_its_inputs(command, small, quick_reports):
    before = contents(small)

    command("run", small, "--out", small)
    command("compare", small / "results.json", small, "--out", small)

    assert before.items() < contents(small).items()


@pytest.mark.parametrize(
    ("failure", "words"), [(MemoryError(), "not enough memory"), (OSError(errno.EIO, "I/O error"), "I/O error")]
)
def test_a_failing_machine_gets_a_message(command, small, monkeypatch, failure, words):
    monkeypatch.setattr(graphrisk.Results, "to_json", Mock(side_effect=failure))

    assert words in command("run", small, "--json", exits=1).err
