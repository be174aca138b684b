"""Whole commands, from start to exit: the demo, a whole bank, and ten million years."""

import tempfile
from collections.abc import Iterator
from pathlib import Path

from benchmarks.studies import write_study
from benchmarks.timing import Cost, command_cost


def _text(cost: Cost) -> str:
    return f"{cost.seconds:.1f} s, {cost.megabytes:,.0f} MB"


def demo() -> Iterator[str]:
    with tempfile.TemporaryDirectory() as folder:
        yield f"graphrisk demo: {_text(min(command_cost('demo', Path(folder) / str(n)) for n in range(4)))}"


def whole_bank() -> Iterator[str]:
    with tempfile.TemporaryDirectory() as name:
        small, large = (write_study(Path(name) / str(size), size) for size in (1000, 10_000))
        few = min(command_cost("run", small, "--engine", "exact", "--json") for _ in range(2))
        yield f"Exact run of 1,000 processes: {_text(few)}"
        many = command_cost("run", large, "--engine", "exact", "--json")
        yield f"Exact run of 10,000 processes: {_text(many)}, {many.seconds / few.seconds:.1f} times as long"
        cost = command_cost("run", large, "--engine", "exact")
        size = (large / "results" / "report.html").stat().st_size / 1e6
        yield f"The same with its workbook and a report of {size:.1f} MB: {_text(cost)}"
        cost = command_cost("run", large, "--engine", "simulate", "--years", 10_000, "--json")
        yield f"Simulated run of 10,000 processes, 10,000 years: {_text(cost)}"
        cost = command_cost(
            "run", write_study(Path(name) / "10", 10), "--engine", "simulate", "--years", 10_000_000, "--json"
        )
        yield f"Ten million years of 10 processes: {_text(cost)}"
