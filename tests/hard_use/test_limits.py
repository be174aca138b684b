"""Past a limit the refusal is clear, and comes before the work that the limit bounds."""

import io
import json
import re
import subprocess
import sys
import zipfile

import openpyxl
import pytest

import graphrisk
from graphrisk import limits
from graphrisk.reading import schema
from tests.support.setting import ROOT, TRANSFER, refused

# Reads each file with room for only 500 MB more than the libraries take.
CAPPED = """
import json, resource, sys
from graphrisk import InputError, load_study, load_losses
size = int(open("/proc/self/statm").read().split()[0]) * resource.getpagesize() + 500 * 2**20
resource.setrlimit(resource.RLIMIT_AS, (size, size))
for path in sys.argv[1:]:
    try:
        (load_study if path.endswith(".yaml") else load_losses)(path)
    except InputError as error:
        print(json.dumps(str(error)))
"""


def workbook(**strays):
    """A sheet of one loss, and for each of `strays` a sheet with that far-off cell."""
    book, content = openpyxl.Workbook(), io.BytesIO()
    book.active["A1"], book.active["A2"] = "amount", 5
    for name, cell in strays.items():
        book.create_sheet(name)[cell] = 1
    book.save(content)
    return content.getvalue()


def swollen_workbook():
    with zipfile.ZipFile(content := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/sharedStrings.xml", b" ")
        archive.filelist[0].file_size = 2000 * limits.MEGABYTE  # The directory's word is all that may be read.
    return content.getvalue()


@pytest.mark.skipif(sys.platform != "linux", reason="caps the address space")
def test_small_files_that_would_fill_the_memory_are_refused_under_a_cap(write):
    doubling = "".join(f"k{n + 1}: &k{n + 1} [*k{n}, *k{n}]\n" for n in range(60))
    cases = {
        "aliases.yaml": (f"k0: &k0 [x]\n{doubling}", "with every alias written out"),
        "text.yaml": (f"name: &a {'é' * 500_000}\ngroup_by: [{'*a,' * 40_000}]", "with every alias written out"),
        "deep.yaml": ("[" * 1_000_000, "nest more than 50 deep"),
        "large.yaml": ("#" * (limits.YAML_BYTES + 1), "limit of 20 MB"),
        "line.csv": ("amount,date\n" + "ab," * 10_000_000, "line.csv:2: this line has more than 1,000,000"),
        "rows.csv": ("amount\n" + "1\n" * (limits.TABLE_ROWS + 1), "more than 5,000,000 rows"),
        "wide.csv": ("amount" + ",x" * 5000 + "\n1" + ",1" * 5000, "more than 1,000 columns"),
        "corner.xlsx": (workbook(far="XFD1048576"), '"far" spans 1,048,576 rows by 16,384 columns'),
        "foot.xlsx": (workbook(far="AZ1048576"), "Clear stray cells"),
        "swollen.xlsx": (swollen_workbook(), "unpacks to more than 1,000 MB"),
    }
    files = [write(name, text if isinstance(text, bytes) else text.encode()) for name, (text, _) in cases.items()]

    done = subprocess.run([sys.executable, "-c", CAPPED, *files], capture_output=True, text=True, timeout=300)

    assert done.returncode == 0, done.stderr
    for (name, (_, words)), line in zip(cases.items(), done.stdout.splitlines(), strict=True):
        assert name in json.loads(line) and words in json.loads(line)


def test_a_stray_cell_on_another_sheet_does_not_bar_the_named_one(write):
    path = write("l.xlsx", workbook(**{"R&D notes": "XFD1048576"}))

    assert "--sheet" in refused(graphrisk.load_losses, path)
    assert graphrisk.load_losses(path, sheet="Sheet").losses["amount"].tolist() == [5]


@pytest.mark.parametrize("end", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize("most", [15, 16, 17])
def test_rows_keep_their_lines_wherever_the_text_is_cut(write, monkeypatch, end, most):
    monkeypatch.setattr(limits, "TABLE_LINE_CHARACTERS", most)
    rows = [f'{10**n},"a{end}b"' for n in range(8)]

    losses = graphrisk.load_losses(write("l.csv", end.join(["amount,process", *rows]).encode())).losses

    assert losses[["line", "amount", "process"]].values.tolist() == [[2 + 2 * n, 10**n, f"a{end}b"] for n in range(8)]


def test_too_many_nodes_are_refused(write):
    nodes = "".join(f"  n{n}:\n" for n in range(limits.WORKFLOW_NODES))

    message = refused(graphrisk.load_workflow, write("w.yaml", TRANSFER.replace("nodes:\n", f"nodes:\n{nodes}")))

    assert "w.yaml:5: nodes" in message and f"at most {limits.WORKFLOW_NODES}" in message


def test_a_flood_of_problems_is_counted_and_not_listed(write, monkeypatch):
    monkeypatch.setattr(schema, "_MOST_FAULTS", 10)

    assert "11 of its values are wrong" in refused(graphrisk.check, write("s.yaml", f"format: 1\ncells: [{'a,' * 11}]"))


def test_the_page_states_every_limit():
    page = (ROOT / "docs" / "limits.md").read_text(encoding="utf-8")
    stated = {
        name: int(number.replace(",", "")) * (limits.MEGABYTE if unit else 1)
        for number, unit, name in re.findall(r"\| ([\d,]+)( MB)? \| `(\w+)` \|", page)
    }

    assert stated == {name: value for name, value in vars(limits).items() if name.isupper() and name != "MEGABYTE"}
