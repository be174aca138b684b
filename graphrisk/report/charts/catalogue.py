"""Every chart, by the kind of results that it shows."""

from collections.abc import Callable, Mapping

from matplotlib.figure import Figure

from graphrisk.errors import refusal, suggest
from graphrisk.report.charts import risk
from graphrisk.report.charts.canvas import styled
from graphrisk.tables.listing import Data
from graphrisk.tables.outcome import Outcome

# A chart is None where the results have nothing for it.
_CHARTS: dict[str, Mapping[str, Callable[[Data], Figure | None]]] = {
    "run": risk.CHARTS,
}


def chart(outcome: Outcome, name: str) -> Figure | None:
    """The chart of this name, if the results have what it needs."""
    charts = _CHARTS[outcome.kind]
    if name not in charts:
        raise refusal(f'there is no chart "{name}".', suggest(name, charts))
    with styled():
        return charts[name](outcome)


def plot(results: Outcome, name: str) -> Figure:
    """One of the report's charts as a matplotlib figure, such as ``risc`` or ``exceedance``."""
    figure = chart(results, name)
    if figure is None:
        raise refusal(f'these results have nothing for the chart "{name}".', "It is left out of their report too.")
    return figure
