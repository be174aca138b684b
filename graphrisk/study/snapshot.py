"""The model as results keep it, so that a portfolio can be built again from saved results alone."""

from collections.abc import Mapping
from typing import Any

from graphrisk.distributions.derived import Scaled
from graphrisk.distributions.frequency import Poisson
from graphrisk.distributions.mapping import as_mapping, frequency_from, severity_from
from graphrisk.distributions.severity import Severity
from graphrisk.portfolio import Cell, Hit, Portfolio, Shock
from graphrisk.study.model import Model

_TAGS = ("process", "node", "factor", "event_type", "business_line")


def snapshot(model: Model) -> dict[str, Any]:
    """A cell has a `frequency` unless it is Poisson, and a `severity` unless its `max_loss` scales the shared one."""
    shared = {entry.id: entry.max_loss for entry in model.entries if not entry.severity}
    portfolio, cells = model.all_losses(), {}
    for cell in portfolio.cells:
        kept = cells[cell.id] = {tag: getattr(cell, tag) for tag in _TAGS}
        kept |= {"rate": cell.frequency.mean, "max_loss": shared.get(cell.id)}
        if not isinstance(cell.frequency, Poisson):
            kept["frequency"] = as_mapping(cell.frequency)
        if cell.id not in shared:
            kept["severity"] = as_mapping(cell.severity)
    shocks = {
        shock.id: {
            "rate": shock.frequency.mean,
            "frequency": as_mapping(shock.frequency),
            "hits": [
                {"cell": h.cell, "probability": h.probability, "severity": h.severity and as_mapping(h.severity)}
                for h in shock.hits
            ],
        }
        for shock in portfolio.shocks
    }
    return {"cells": cells, "shocks": shocks, "normalised_severity": as_mapping(model.normalised) if shared else None}


def normalised_of(data: Mapping[str, Any]) -> Severity | None:
    return severity_from(data["normalised_severity"]) if data["normalised_severity"] else None


def restored(data: Mapping[str, Any], normalised: Severity | None = None) -> Portfolio:
    """The portfolio before any threshold; by default with its own normalised severity."""
    shared: Any = normalised or normalised_of(data)
    cells = [
        Cell(
            id,
            frequency_from(cell["frequency"]) if cell.get("frequency") else cell["rate"],
            severity_from(cell["severity"]) if cell.get("severity") else Scaled(shared, cell["max_loss"] or 1.0),
            **{tag: cell[tag] for tag in _TAGS},
        )
        for id, cell in data["cells"].items()
    ]
    shocks = [
        Shock(
            id,
            frequency_from(shock["frequency"]),
            [Hit(h["cell"], h["probability"], h["severity"] and severity_from(h["severity"])) for h in shock["hits"]],
        )
        for id, shock in data["shocks"].items()
    ]
    return Portfolio(cells, shocks)
