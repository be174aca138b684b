"""A study's scenarios, control values and sensitivities."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import cached_property
from typing import Any

import numpy as np

from graphrisk.analysis.controls import Effects, Valuer
from graphrisk.analysis.tornado import tornado
from graphrisk.analysis.variants import changes_in_var
from graphrisk.calibration.changes import Baseline
from graphrisk.calibration.register import Entry, pooled
from graphrisk.engines.base import headline_level
from graphrisk.errors import raise_if_any
from graphrisk.formatting import listed
from graphrisk.operations.episodes import OutageLoss
from graphrisk.operations.outages import described
from graphrisk.portfolio import Cell, Portfolio
from graphrisk.study.engines import Engines
from graphrisk.study.model import Model
from graphrisk.study.selection import Selector

_MOST_UNPOOLED = 2000


class WhatIfs:
    """Building one tries every change, so that a bad one is named before any long work.

    A what-if changes the bank, not the assessors' view of it, so the severity is not calibrated anew.
    """

    def __init__(self, model: Model) -> None:
        self.model, self.settings = model, model.settings
        self.level, selector = headline_level(self.settings.levels), Selector(model.study, model.portfolio)
        self._given = {cell.id: cell for cell in model.cells}
        entries = {entry.id: entry for entry in (*model.entries, *map(Entry.of, model.cells))}
        ids = [cell.id for cell in model.portfolio.cells]
        self.baseline = Baseline(
            model.study.flows, entries, lambda tags: [ids[n] for n in selector.matching(tags)], model.warnings
        )
        self.scenarios: dict[str, dict[str, Entry]] = {}
        for number, scenario in enumerate(self.settings.scenarios):
            with selector.at("scenarios", number):
                self.scenarios[scenario.id] = self.baseline.changed(scenario.changes)
        for number, improvement in enumerate(self.settings.controls.improvements):
            with selector.at("controls", "improvements", number):
                self.baseline.changed(improvement.changes)
        raise_if_any(selector.problems)

    def _cell(self, entry: Entry) -> Cell:
        if entry.max_loss and not (self.model.assessed or self.settings.normalised_severity):
            self.model.warnings.append(
                f'A what-if gives "{entry.id}" a max_loss, which replaces its severity by a default shape. Use '
                "`loss_times`, or choose a `normalised_severity`."
            )
        cell = entry.cell(self.model.normalised)
        given = self._given.get(entry.id)
        cell = replace(given, frequency=cell.frequency, severity=cell.severity) if given else cell
        return Portfolio([cell]).above(self.settings.threshold).cells[0] if self.settings.threshold else cell

    def _price(self, variants: Sequence[Mapping[str, Entry]], rough: bool = False) -> Effects:
        model, cells = self.model, [[self._cell(entry) for entry in variant.values()] for variant in variants]
        base, levels = model.portfolio, [self.level] if rough else self.settings.levels
        if rough or len(model.entries) > _MOST_UNPOOLED:
            keep = {id for variant in variants for id in variant} | {h.cell for s in base.shocks for h in s.hits}
            base = model.portfolio_with(pooled(model.entries, keep))
        rises, doubts = changes_in_var(base, cells, levels, 1e-3 if rough else self.settings.tolerance)
        model.warnings += doubts
        return Effects(np.array([sum(map(self._rise_of_mean, variant)) for variant in cells], dtype=float), rises)

    @cached_property
    def _shared_hits(self) -> dict[str, float]:
        """By cell: how often a year shocks hit it with a loss from the cell's own severity."""
        rates: dict[str, float] = defaultdict(float)
        for shock in self.model.portfolio.shocks:
            for hit in shock.hits:
                rates[hit.cell] += 0.0 if hit.severity else shock.frequency.mean * hit.probability
        return rates

    def _rise_of_mean(self, cell: Cell) -> float:
        def mean(rate: float, of: Cell) -> float:
            return rate * of.severity.expected_value() if rate else 0.0

        portfolio, hits = self.model.portfolio, self._shared_hits.get(cell.id, 0.0)
        old = portfolio.cells[portfolio.positions[cell.id]]
        if cell.severity == old.severity:
            return mean(cell.frequency.mean - old.frequency.mean, cell)
        return mean(cell.frequency.mean + hits, cell) - mean(old.frequency.mean + hits, old)

    def controls(self) -> dict[str, Any]:
        valuer = Valuer(self.baseline, self._price, self.settings.levels, self.level, self.settings.controls)
        found = valuer.controls() | (valuer.improvements() if self.settings.controls.improvements else {})
        if not found.get("best_set", {}).get("all_sets_tried", True):
            self.model.warnings.append("There are too many sets of improvements to try all: a better one may exist.")
        return found

    def results(self, engines: Engines, data: Mapping[str, Any]) -> dict[str, Any]:
        """`data` holds the run's contributions."""
        model, found = (
            self.model,
            self.controls() if self.model.study.flows or self.settings.controls.improvements else {},
        )
        scenarios = {}
        for scenario in self.settings.scenarios:
            changed = {id: self._cell(entry) for id, entry in self.scenarios[scenario.id].items()}
            portfolio = Portfolio(
                (changed.get(cell.id, cell) for cell in model.portfolio.cells), model.portfolio.shocks
            )
            scenarios[scenario.id] = engines.total(portfolio).to_dict() | {
                "name": scenario.name or scenario.id,
                "risks_changed": len(changed),
            }
        weights = {id: part["euler_cvar"] or 0.0 for id, part in data["contributions"]["cell"][self.level].items()}
        further: dict[str, Any] = {
            "scenarios": scenarios,
            "tornado": tornado(model.entries, weights, model.study.taxonomy, lambda v: self._price(v, rough=True), 0),
            "outages": {
                e.id: described(e.severity, e.rate) for e in model.entries if isinstance(e.severity, OutageLoss)
            },
        }
        if rough := [f'"{id}"' for id, o in further["outages"].items() if o["mean_loss_error"] > 0.25 * o["mean_loss"]]:
            model.warnings.append(
                f"The simulated loss of {listed(rough)} is uncertain by over 25%. Raise the outage's `runs`."
            )
        return found | {key: part for key, part in further.items() if part}
