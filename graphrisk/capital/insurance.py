"""Insurance: what the bank keeps of its losses, and the relief that a supervisor allows for it."""

import math
from collections import defaultdict
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from itertools import pairwise
from typing import Any

import numpy as np

from graphrisk.distributions.derived import Layer, Retained
from graphrisk.distributions.severity import Severity
from graphrisk.engines.base import Figures, Group
from graphrisk.engines.empirical import empirical_figures
from graphrisk.engines.simulation import Simulation
from graphrisk.errors import refusal
from graphrisk.fields import Selection
from graphrisk.portfolio import Portfolio
from graphrisk.reading.schema import Name, NonNegative, Positive, Probability, Section

MOST_RELIEF = 0.2


class Policy(Section):
    """For each loss the insurer owes min(max(loss - deductible, 0), limit).

    The annual terms apply to the year's sum.
    """

    id: Name
    covers: Selection = {}
    """The tags of the risks that it covers; by default all."""
    deductible: NonNegative = 0.0
    limit: Positive | None = None
    annual_deductible: NonNegative = 0.0
    annual_limit: Positive | None = None
    haircut: Probability = 0.0
    """The share of what is owed that is not counted on."""

    @property
    def is_annual(self) -> bool:
        return bool(self.annual_deductible or self.annual_limit)

    def layer(self) -> Layer:
        """Under annual terms, the haircut comes only after them."""
        return Layer(self.deductible, self.limit or math.inf, 1.0 if self.is_annual else 1 - self.haircut)


def retained(portfolio: Portfolio, covered: Mapping[str, Group], policies: Sequence[Policy]) -> Portfolio:
    """The portfolio net of the policies' terms per event. Policies on one risk must be layers of one tower."""
    towers = defaultdict(list)
    for policy in sorted(policies, key=lambda policy: policy.deductible):
        for position in covered[policy.id]:
            towers[portfolio.cells[position].id].append(policy)
    for id, tower in towers.items():
        for lower, upper in pairwise(tower):
            if lower.deductible + (lower.limit or math.inf) > upper.deductible * (1 + 1e-12):
                raise refusal(
                    f'the policies "{lower.id}" and "{upper.id}" both pay for the same part of a loss of "{id}".',
                    "Narrow `covers`, or let the upper one's deductible start where the lower one ends.",
                )
    return portfolio.with_severities(
        lambda cell, loss: Retained(loss, tuple(p.layer() for p in towers[cell.id])) if cell.id in towers else loss
    )


def _expected_claims(portfolio: Portfolio, group: Group, policy: Policy) -> float:
    """What a year's losses are owed under the terms per event. A limit keeps it finite under any tail."""

    def owed(loss: Severity) -> float:
        top = float(loss.limited_mean(policy.deductible + policy.limit)) if policy.limit else loss.expected_value()
        return top - float(loss.limited_mean(policy.deductible))

    streams = map(portfolio.streams.__getitem__, portfolio.streams_of(group))
    return sum(stream.rate * owed(stream.severity) for stream in streams if stream.rate)


def _net_tail_index(portfolio: Portfolio, covered: Mapping[str, Group], policies: Sequence[Policy]) -> float:
    """Only a policy that pays in full, without an annual limit, can take a heavy tail away."""
    kept = retained(portfolio, covered, [p for p in policies if not (p.annual_limit or p.haircut)])
    return min((stream.severity.tail_index for stream in kept.streams if stream.rate), default=math.inf)


def _at_most(net: Figures, gross: Figures) -> Figures:
    """Chance can put a simulated net figure above the exact gross one, where the true figure cannot be."""

    def lesser(own: dict[float, float], most: dict[float, float]) -> dict[float, float]:
        return {at: min(value, most[at]) for at, value in own.items()}

    return replace(
        net,
        expected_loss=min(net.expected_loss, gross.expected_loss),
        value_at_risk=lesser(net.value_at_risk, gross.value_at_risk),
        conditional_value_at_risk=lesser(net.conditional_value_at_risk, gross.conditional_value_at_risk),
    )


def insured(
    portfolio: Portfolio,
    covered: Mapping[str, Group],
    policies: Sequence[Policy],
    gross: Figures,
    total_of: Callable[[Portfolio], Figures],
    simulation_of: Callable[[Portfolio], Simulation],
) -> dict[str, Any]:
    """`capital` is VaR less the relief, which is at most 20% of it. Annual terms need the simulation."""
    levels, before = list(gross.value_at_risk), gross
    annual = [policy for policy in policies if policy.is_annual]
    net_portfolio = retained(portfolio, covered, [policy for policy in policies if not policy.is_annual])
    # Gross less net expected loss would be undefined where both are infinite.
    paid = {p.id: _expected_claims(portfolio, covered[p.id], p) for p in policies}
    if annual:
        # The same seed gives each risk the same losses in every portfolio, so the years can be subtracted.
        whole = simulation_of(portfolio)
        losses, before = simulation_of(net_portfolio).totals.copy(), whole.total(levels)
        for policy in annual:
            kept = simulation_of(retained(portfolio, covered, [policy])).yearly_losses(covered[policy.id])
            owed = whole.yearly_losses(covered[policy.id]) - kept
            due = np.clip(owed - policy.annual_deductible, 0, policy.annual_limit)
            losses -= (1 - policy.haircut) * due
            if policy.annual_limit or math.isfinite(paid[policy.id]):
                paid[policy.id] = float(due.mean())
        tail = _net_tail_index(portfolio, covered, policies)
        net = _at_most(empirical_figures(np.sort(np.maximum(losses, 0.0)), whole.years, levels, tail), gross)
    else:
        net = total_of(net_portfolio)
    saved = {at: max(before.value_at_risk[at] - net.value_at_risk[at], 0.0) for at in levels}
    relief = {at: min(saved[at], MOST_RELIEF * gross.value_at_risk[at]) for at in levels}
    return {
        "net": net.to_dict(),
        "simulated": bool(annual),
        "expected_recovery": sum((1 - p.haircut) * paid[p.id] for p in policies if p.haircut < 1),
        "relief": relief,
        "capped": {at: relief[at] < saved[at] for at in levels},
        "capital": {at: gross.value_at_risk[at] - relief[at] for at in levels},
        "policies": {p.id: p.model_dump(exclude={"id"}) | {"risks": len(covered[p.id])} for p in policies},
    }
