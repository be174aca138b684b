"""Where the project's files are, and small helpers that many tests share."""

import os
from pathlib import Path

import pytest

from graphrisk.errors import InputError

ROOT = Path(__file__).parents[2]
EXAMPLES = ROOT / "examples"
AWKWARD_NAMES = ["<script>alert(1)</script>", "=1+1", "$x$", "a.b", "NA", "007", "Zahlungsverkehr Zürich", "_x \\N &"]

# Errors at `enter` meet `check`, and one case in ten is entered again.
TRANSFER = """\
format: 1
id: transfer
name: Money transfer
volume: 9000
nodes:
  begin: {kind: start}
  enter:
    name: Enter the order
    risks: [{factor: error, per_visit: 0.01, max_loss: 1000}]
  check: {kind: control, detects: {error: 0.8}}
  send:
    risks:
      - {factor: error, frequency: 2, max_loss: 6000}
      - {factor: fraud, frequency: 0.1, max_loss: 90000}
  done: {kind: end}
edges:
  - {from: begin, to: enter}
  - {from: enter, to: check}
  - {from: check, to: enter, probability: 0.1}
  - {from: check, to: send, probability: 0.9}
  - {from: send, to: done}
"""
# 9,000 / 0.9 visits, and an escape e with e = 0.2 (0.9 + 0.1 e).
ENTER_RATE = 10_000 * 0.01 * 0.18 / 0.98


def needs(present, program):
    """Skip a test whose outside program is missing, except in CI."""
    if not present:
        (pytest.fail if os.environ.get("GRAPHRISK_TEST_EVERYTHING") else pytest.skip)(f"{program} is not installed")


def refused(function, *arguments, **options):
    """The message with which a call is refused."""
    with pytest.raises(InputError) as error:
        function(*arguments, **options)
    return str(error.value)
