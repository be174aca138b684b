"""What each control is worth, and which improvements to buy."""

import math
from collections.abc import Callable, Mapping, Sequence
from typing import Annotated, Any, NamedTuple

import numpy as np
from pydantic import Field

from graphrisk.calibration.changes import Baseline, Change
from graphrisk.calibration.register import Entry
from graphrisk.parallel import report
from graphrisk.reading.schema import DISTINCT_IDS, ONE_OR_MORE, Name, NonNegative, Probability, Section

_SETS_TRIED = 4096


class Effects(NamedTuple):
    """By variant: how far the expected loss rises, and VaR at each level."""

    expected_loss: np.ndarray
    value_at_risk: np.ndarray


# The effects of some variants, each given by the risks that it changes.
Pricer = Callable[[Sequence[Mapping[str, Entry]]], Effects]


class Scenario(Section):
    """Changes that are made together."""

    id: Name
    name: str | None = None
    changes: Annotated[tuple[Change, ...], Field(min_length=1), ONE_OR_MORE]


class Improvement(Scenario):
    """Changes that could be bought."""

    cost: NonNegative
    """A year."""


class ControlSettings(Section):
    """How controls and improvements are valued."""

    cost_of_capital: Probability = 0.1
    """What one unit of capital costs a year."""
    improvements: Annotated[tuple[Improvement, ...], Field(max_length=200), ONE_OR_MORE, DISTINCT_IDS] = ()
    budget: NonNegative | None = None
    """The most that the improvements may cost a year."""


class Valuer(NamedTuple):
    """A saving is worth the expected loss that it spares, plus the cost of the capital (VaR - EL) that it frees."""

    baseline: Baseline
    price: Pricer
    levels: Sequence[float]
    level: float
    settings: ControlSettings

    def _worth(self, saved: float, var_saved: np.ndarray, cost: float | None) -> dict[str, Any]:
        by_level = dict(zip(self.levels, var_saved.tolist(), strict=True))
        value = saved + self.settings.cost_of_capital * (by_level[self.level] - saved)
        return {
            "expected_loss_saved": saved,
            "var_saved": by_level,
            "value": value,
            "cost": cost,
            "net_value": value - (cost or 0),
        }

    def _rank(self, worth: dict[str, Any]) -> tuple[float, float]:
        """An infinite mean leaves a control's value undefined. Those come first, by the VaR that they save."""
        return -np.nan_to_num(worth["net_value"], nan=np.inf), -worth["var_saved"][self.level]

    def controls(self) -> dict[str, Any]:
        """Each control against the same graph with that control catching nothing, the best net value first."""
        flows = self.baseline.flows
        found = [
            (p, n, node)
            for p, flow in flows.items()
            for n, node in flow.workflow.nodes.items()
            if node.kind == "control"
        ]
        variants = []
        for done, (process, id, node) in enumerate(found, start=1):
            blind = Change.model_construct(
                {"detects"}, process=process, node=id, detects=dict.fromkeys(node.detects, 0.0)
            )
            variants.append(self.baseline.changed([blind]))
            report("Controls", done, len(found))
        rises = self.price(variants)
        controls = {
            f"{process}.{id}": {"process": process, "node": id, "name": node.name or id}
            | self._worth(mean, np.maximum(var, 0), node.cost)
            for (process, id, node), mean, var in zip(
                found, rises.expected_loss.tolist(), rises.value_at_risk, strict=True
            )
        }
        return {
            "cost_of_capital": self.settings.cost_of_capital,
            "controls": dict(sorted(controls.items(), key=lambda pair: self._rank(pair[1]))),
            "idle_controls": [id for id, variant in zip(controls, variants, strict=False) if not variant],
            "uncontrolled_risks": [
                id
                for id, entry in self.baseline.entries.items()
                if entry.rate
                and entry.node
                and entry.process in flows
                and flows[entry.process].escape(entry.node, entry.factor) > 1 - 1e-12
            ],
        }

    def _of_sets(self, sets: Sequence[tuple[int, ...]]) -> list[dict[str, Any]]:
        chosen = [[self.settings.improvements[n] for n in members] for members in sets]
        rises = self.price([self.baseline.changed(c for item in items for c in item.changes) for items in chosen])
        return [
            {"ids": [item.id for item in items]} | self._worth(0.0 - mean, 0.0 - var, sum(item.cost for item in items))
            for items, mean, var in zip(chosen, rises.expected_loss.tolist(), rises.value_at_risk, strict=True)
        ]

    def improvements(self) -> dict[str, Any]:
        """Each alone, and the set within the budget that has the best net value.

        Their values overlap, so every set is priced as a whole. Up to twelve, all sets are tried. Beyond, only the
        best sets of each size grow further.
        """
        items, budget = self.settings.improvements, self.settings.budget
        width = _SETS_TRIED if 2 ** len(items) <= _SETS_TRIED else max(2 * _SETS_TRIED // len(items) ** 2, 1)
        alone, (best,), proven = self._of_sets([(n,) for n in range(len(items))]), self._of_sets([()]), True
        priceless = not all(math.isfinite(worth["value"]) for worth in alone)
        if priceless:
            self.baseline.warnings.append(
                "An improvement changes a risk whose mean loss is infinite, and so has no finite value. The best set "
                "is chosen by the cost of capital on the VaR saved, less the set's cost."
            )

        def merit(worth: dict[str, Any]) -> float:
            if priceless:
                return float(self.settings.cost_of_capital * worth["var_saved"][self.level] - worth["cost"])
            return float(worth["net_value"])

        kept: list[tuple[int, ...]] = [()]
        for size in range(1, len(items) + 1):
            grown = sorted({tuple(sorted((*old, n))) for old in kept for n in range(len(items)) if n not in old})
            sets = [s for s in grown if budget is None or sum(items[n].cost for n in s) <= budget * (1 + 1e-12)]
            ranked = sorted(zip(sets, self._of_sets(sets), strict=True), key=lambda pair: -merit(pair[1]))
            best = max([best, *(worth for _, worth in ranked[:1])], key=merit)
            kept, proven = [members for members, _ in ranked[:width]], proven and len(ranked) <= width
            report("Improvements", size, len(items))
        return {
            "improvements": {
                item.id: {"name": item.name or item.id} | worth for item, worth in zip(items, alone, strict=True)
            },
            "best_set": best | {"budget": budget, "all_sets_tried": proven},
        }
