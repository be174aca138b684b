"""Setting each recorded loss against the assessed maximum of its process and factor."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from graphrisk.calibration.register import Entry, find, finder
from graphrisk.evidence.losses import LossHistory
from graphrisk.workflow.model import Workflow

OWN_SEVERITY = "its risk has a severity of its own"
_TAGS = ["process", "node", "factor", "event_type"]


@dataclass(frozen=True, eq=False)
class Batch:
    """The losses that carry the same tags, by their positions in the history, and the risks that they may be from."""

    rows: np.ndarray
    entries: list[Entry]
    reason: str = ""
    """Why there is no such risk."""

    def shares(self) -> list[float]:
        """How the losses divide among the risks: by rate."""
        total = sum(entry.rate for entry in self.entries)
        return [entry.rate / total if total else 1 / len(self.entries) for entry in self.entries]


def batches_of(history: LossHistory, entries: Sequence[Entry], workflows: Mapping[str, Workflow]) -> list[Batch]:
    """Names match in any letter case, by id or by label. A loss without a factor is matched by its event type."""
    by_process = defaultdict(list)
    for entry in entries:
        by_process[entry.process].append(entry)
    processes = finder((id, workflows[id].name if id in workflows else None) for id in by_process)
    batches = []
    for (name, node, factor, event_type), rows in history.losses.groupby(_TAGS, sort=False).indices.items():
        process = find(processes, name) or ""
        found = [
            entry
            for entry in by_process.get(process, ())
            if (entry.factor == factor if factor else entry.event_type == event_type)
        ]
        reason = f'"{name}" is no assessed process' if name else "it names no process"
        if process:
            what = factor or event_type
            reason = f'"{process}" has no {what} risk' if what else "it names no factor or event type"
        if node and any(entry.node for entry in found):
            label = workflows[process].label if process in workflows else str
            meant = find(finder((entry.node, label(entry.node)) for entry in found if entry.node), node)
            found, reason = [entry for entry in found if entry.node == meant], f'{reason} at "{node}"'
        batches.append(Batch(rows, found, "" if found else reason))
    return batches


@dataclass(frozen=True, eq=False)
class Allocation:
    """`shares` are the usable losses over their maxima. `unallocated` lists each of the others with the reason."""

    shares: np.ndarray
    unallocated: list[dict[str, Any]]


def allocate(history: LossHistory, entries: Sequence[Entry], workflows: Mapping[str, Workflow]) -> Allocation:
    """Where several nodes could have caused a loss, it is divided by their rate-weighted mean maximum."""
    losses = history.losses
    maxima, reasons = np.full(len(losses), np.nan), np.full(len(losses), "", dtype=object)
    for batch in batches_of(history, entries, workflows):
        assessed = Batch(batch.rows, [entry for entry in batch.entries if entry.max_loss])
        if assessed.entries:
            maxima[batch.rows] = np.dot(assessed.shares(), [entry.max_loss or 0 for entry in assessed.entries])
        else:
            reasons[batch.rows] = batch.reason or (
                OWN_SEVERITY if batch.entries[0].severity else "its risk has no max_loss"
            )
    used = ~np.isnan(maxima)
    left = losses.loc[~used, ["line", "amount", "process", "factor"]].assign(reason=reasons[~used])
    return Allocation(losses["amount"].to_numpy()[used] / maxima[used], left.to_dict("records"))
