"""Tables 1, 3, 5, 7 and 9 of Alvarez 2001, in millions of dollars."""

import contextlib
import io
import runpy

from page import EXAMPLES, Table, beside

import graphrisk as gr
from graphrisk.fitting.estimators import log_moments

SEVERITIES = {"A": gr.TALN(-3.5, 1.5, 3.15), "B": gr.TALN(-4.0, 1.8, 3.8)}
MOMENTS = {"A": (-2.43, 0.95, 4.06), "B": (-2.39, 1.10, 5.86)}
RATES = {"A": 72, "B": 95}
# The mean, VaR 95.5% and VaR 99.9%.
TABLE_3 = {"A": (5.18, 9.96, 31.83), "B": (11.77, 29.52, 425.07)}
TABLE_7 = {
    "A": {"binomial": (6.52, 12.06, 34.21), "Poisson": (6.52, 12.18, 34.28), "negative binomial": (6.52, 12.30, 34.36)},
    "B": {
        "binomial": (14.19, 34.56, 454.52),
        "Poisson": (14.19, 34.90, 455.45),
        "negative binomial": (14.19, 35.24, 456.51),
    },
}


def _row(name: str, printed: tuple[float, ...], cell: gr.Cell) -> list[str]:
    total = gr.run(cell, engine="exact", levels=[0.955, 0.999])["total"]
    ours = (total["expected_loss"], *total["var"].values())
    return [name, *(text for pair in zip(printed, ours, strict=True) for text in beside(*pair, 2))]


def _moments() -> Table:
    rows = []
    for name, severity in SEVERITIES.items():
        found = zip(("mean", "deviation", "kurtosis"), MOMENTS[name], log_moments(severity, 0.025), strict=True)
        rows += [
            [f"{name}: {what} of ln X above 0.025", f"{printed:.2f}", f"{ours:.3f}"] for what, printed, ours in found
        ]
        rows.append([f"{name}: losses a year, if 15 pass 0.1", str(RATES[name]), f"{15 / severity.sf(0.1):.1f}"])
    return Table(["Table 1 and section 4", "Printed", "Ours"], rows)


def _yearly_losses() -> Table:
    rows = []
    for name, severity in SEVERITIES.items():
        rows.append(_row(f"{name}: table 3", TABLE_3[name], gr.Cell(name, 15, gr.Above(severity, 0.1))))
        rate = RATES[name]
        counts = gr.Binomial(2 * rate, 0.5), gr.Poisson(rate), gr.NegativeBinomial(rate, 1.5 * rate)
        for (family, printed), frequency in zip(TABLE_7[name].items(), counts, strict=True):
            rows.append(_row(f"{name}: table 7, {family}", printed, gr.Cell(name, frequency, severity)))
    return Table(
        ["Case", *(text for head in ("Mean", "VaR 95.5%", "VaR 99.9%") for text in (head, "Ours", "Gap"))], rows
    )


def _experiments() -> Table:
    with contextlib.redirect_stdout(io.StringIO()):
        found = runpy.run_path(str(EXAMPLES / "alvarez" / "experiments.py"))

    def change(before: str, after: str) -> str:
        return f"{found[before]:,.0f} to {found[after]:,.0f}"

    rows = [
        ["VaR of A, once losses of B are booked under it (table 8)", "about threefold", change("clean", "mixed")],
        ["VaR of B, once large losses are split; by likelihood", "", change("whole", "split")],
        ["The same, by moments (table 9)", "461 to 166", change("whole_by_moments", "split_by_moments")],
        ["VaR of B, from a fitted TALN to a fitted Weibull (section 3)", "far lower", change("taln", "weibull")],
        ["Three-year histories of A whose mean is too high (table 5)", "97.9%", f"{found['share']:.1%}"],
    ]
    # Optimisers stop at slightly different points on different machines, and VaR magnifies that.
    return Table(["Experiment", "Printed", "Ours"], rows, 0.02)


def tables() -> dict[str, Table]:
    return {"alvarez-moments": _moments(), "alvarez-var": _yearly_losses(), "alvarez-experiments": _experiments()}
