"""Which assessments matter most if they are one class, or a factor of two, off."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import pairwise
from typing import Any

from graphrisk.analysis.controls import Pricer
from graphrisk.calibration.register import Entry
from graphrisk.taxonomy import Taxonomy

_TRIED, _SHOWN = 12, 12


def class_steps(rate: float, taxonomy: Taxonomy) -> tuple[float, float]:
    """The factors from the nearest class to the next lower and higher one. The outermost steps repeat."""
    rates = sorted(filter(None, map(taxonomy.rate, taxonomy.frequency_classes)))
    steps = [higher / lower for lower, higher in pairwise(rates)] or [2.0]
    nearest = min(range(len(rates)), key=lambda n: abs(math.log(rates[n] / rate)), default=0)
    return 1 / steps[max(nearest - 1, 0)], steps[min(nearest, len(steps) - 1)]


def tornado(
    entries: Sequence[Entry], weights: Mapping[str, float], taxonomy: Taxonomy, price: Pricer, column: int
) -> list[dict[str, Any]]:
    """The change in VaR, widest first. Only the risks that lead by `weights`, mean or maximum are tried."""
    assessed = [entry for entry in entries if entry.max_loss and entry.rate]
    orders = (lambda e: weights[e.id], lambda e: e.rate * e.max_loss, lambda e: e.max_loss)
    tried = {e.id: e for order in orders for e in sorted(assessed, key=order, reverse=True)[:_TRIED]}
    variants = []
    for id, entry in tried.items():
        variants += [
            {id: replace(entry, frequency=entry.frequency and entry.frequency.scaled(step))}
            for step in class_steps(entry.rate, taxonomy)
        ]
        variants += [{id: replace(entry, max_loss=(entry.max_loss or 0) * times)} for times in (0.5, 2)]
    moves = price(variants).value_at_risk[:, column].reshape(-1, 2).tolist()
    inputs = [(id, name) for id in tried for name in ("frequency", "max_loss")]
    bars = [
        {"cell": id, "input": name, "lower": low, "higher": high}
        for (id, name), (low, high) in zip(inputs, moves, strict=True)
    ]
    return sorted(bars, key=lambda bar: bar["lower"] - bar["higher"])[:_SHOWN]
