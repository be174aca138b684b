"""What the loss history says of each risk, and its weight against the assessment."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

from graphrisk.calibration.allocation import batches_of
from graphrisk.calibration.register import Entry
from graphrisk.distributions.frequency import Poisson
from graphrisk.evidence.losses import LossHistory
from graphrisk.formatting import number
from graphrisk.workflow.model import Workflow


@dataclass
class Experience:
    """A loss that could be from several risks is counted in parts, and as the largest only of the widest risk."""

    count: float = 0.0
    largest: float = 0.0


def experience(
    history: LossHistory, entries: Sequence[Entry], workflows: Mapping[str, Workflow]
) -> dict[str, Experience]:
    """By the id of each risk."""
    found: dict[str, Experience] = defaultdict(Experience)
    amounts = history.losses["amount"].to_numpy()
    for batch in batches_of(history, entries, workflows):
        for entry, share in zip(batch.entries, batch.shares(), strict=True):
            found[entry.id].count += share * len(batch.rows)
        if len(batch.entries) == 1 or any(entry.max_loss for entry in batch.entries):
            widest = found[max(batch.entries, key=lambda entry: entry.max_loss or 0).id]
            widest.largest = max(widest.largest, float(amounts[batch.rows].max()))
    return {entry.id: found[entry.id] for entry in entries}


def blended(
    entries: Sequence[Entry], history: LossHistory, workflows: Mapping[str, Workflow], prior_years: float
) -> list[Entry]:
    """Poisson-Gamma credibility: (prior_years x assessed rate + count) / (prior_years + years observed)."""
    seen, years = experience(history, entries, workflows), history.period.years if history.period else 0.0

    def blend(entry: Entry) -> Entry:
        if not isinstance(entry.frequency, Poisson) or not (entry.max_loss or entry.severity):
            return entry
        rate = (prior_years * entry.rate + seen[entry.id].count) / (prior_years + years)
        return replace(entry, frequency=Poisson(rate), per_visit=None)

    return [blend(entry) for entry in entries]


def truncation_doubts(history: LossHistory, calibrated: bool, credibility: bool) -> list[str]:
    """The calibration and the blend take the history as complete, which under a collection threshold it is not."""
    if not history.collection_threshold or not (calibrated or credibility):
        return []
    effects = ["the shared severity lacks the small losses"] * calibrated
    effects += ["credibility counts too few losses"] * credibility
    return [
        f"Losses were recorded only from {number(history.collection_threshold)} up, so {' and '.join(effects)}. "
        "The figures are biased unless the assessed frequencies leave out the smaller losses too: ask the assessors "
        "to count only losses of that size."
    ]
