"""Holds the exact engine against independent references on seeded hard cases, and exits with 1 on a failure.

A failure is a true error above the stated one, or a missed tolerance without a warning.
Run it from the repository's root: python -m benchmarks.sweep
"""

import argparse
import statistics
import sys
from collections.abc import Sequence

from graphrisk.engines.exact import DEFAULT_TOLERANCE
from tests.support.sweep import hard_case
from tests.support.verdicts import Verdict, judge


def show(title: str, verdicts: Sequence[Verdict]) -> None:
    print(f"{title}: {len(verdicts)}")
    for verdict in verdicts:
        print(
            f"  case {verdict.case}, {verdict.measure} at {verdict.level:.8g}: error {verdict.error:.1e}, "
            f"stated {verdict.estimate:.1e}, reference good to {verdict.doubt:.0e}"
        )


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--cases", type=int, default=400)
    parser.add_argument("--tolerance", type=float, default=DEFAULT_TOLERANCE)
    options = parser.parse_args()
    judge(hard_case(options.seed, 0))  # Loading the compiled kernels is no part of any case's time.
    judged = [judge(hard_case(options.seed, number), options.tolerance) for number in range(options.cases)]
    figures = [verdict for verdicts, _ in judged for verdict in verdicts]
    checked, times = [v for v in figures if v.trusted], [seconds for _, seconds in judged]
    met = [v for v in checked if v.met]
    understated, silent = [v for v in figures if v.understated], [v for v in figures if v.silent_miss]

    print(f"Cases: {len(judged)} (seed {options.seed}, tolerance {options.tolerance:g})")
    print(f"Figures: {len(figures)}, of which contributions: {sum('contribution' in v.measure for v in figures)}")
    show("Without a trusted reference", [v for v in figures if not v.trusted])
    print(f"Met the tolerance: {len(met)}")
    show("Missed it, with a warning", [v for v in checked if v.warned and not v.met])
    show("Missed it, without a warning", silent)
    show("True error above the stated error", understated)
    print(f"Worst true error: {max(v.error for v in checked):.1e}")
    print(f"Worst true error over stated error: {max(v.error / v.estimate for v in checked if v.estimate):.2f}")
    print(f"Time for a total: median {1e3 * statistics.median(times):.1f} ms, worst {1e3 * max(times):.0f} ms")
    return 1 if understated or silent else 0


if __name__ == "__main__":
    sys.exit(main())
