"""What-ifs: changes to workflows and risks, and the cells that follow from them."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Annotated, Any, Self

from pydantic import Field, model_validator

from graphrisk.calibration.register import Entry, find, finder
from graphrisk.distributions.derived import Scaled
from graphrisk.distributions.frequency import Poisson
from graphrisk.errors import InputError, Problem, refusal, suggest
from graphrisk.fields import FactorField, FrequencyField, Selection
from graphrisk.operations.episodes import OutageLoss, outage_loss
from graphrisk.operations.line import line_of
from graphrisk.operations.outages import lasting_longer
from graphrisk.reading.schema import Count, Name, NonNegative, Positive, Probability, Section
from graphrisk.workflow.flow import Flow, solve_flow
from graphrisk.workflow.load import problems_of
from graphrisk.workflow.model import Workflow

_OF_A_GRAPH = {"volume", "branches", "detects", "capacity"}
_OF_RISKS = {"per_visit", "frequency", "frequency_times", "max_loss", "loss_times", "outage_times"}


class Change(Section):
    """Says where (`process`, `node`, `factor`, `cell`, `tags`), and what changes there."""

    process: Name | None = None
    node: Name | None = None
    factor: FactorField | None = None
    cell: Name | None = None
    tags: Selection = {}
    volume: NonNegative | None = None
    """The process's cases a year."""
    volume_times: NonNegative | None = None
    """Multiplies the process's volume, and so its losses a year."""
    branches: dict[Name, Probability] = {}
    """The shares of the node's branches, by their targets. The others share the rest in proportion."""
    detects: dict[FactorField, Probability] = {}
    """What the node catches. A task becomes a control."""
    capacity: dict[Name, Annotated[Count, Field(ge=1)]] = {}
    """The units of the process's resources."""
    per_visit: Probability | None = None
    frequency: FrequencyField | None = None
    frequency_times: NonNegative | None = None
    max_loss: Positive | None = None
    loss_times: Positive | None = None
    """Multiplies every loss, as a larger maximum does."""
    outage_times: Positive | None = None
    """Multiplies the duration of outages."""

    @model_validator(mode="after")
    def _complete(self) -> Self:
        given = self.model_fields_set
        if not given & (_OF_A_GRAPH | _OF_RISKS | {"volume_times"}):
            raise refusal("this changes nothing.", f"Give one of: {', '.join(sorted(_OF_A_GRAPH | _OF_RISKS))}.")
        for keys, needed in ((_OF_A_GRAPH | {"volume_times"}, "process"), ({"branches", "detects"}, "node")):
            if given & keys and needed not in given:
                raise refusal(f"`{min(given & keys)}` needs a `{needed}`.", "Add it.")
        return self

    def selection(self) -> Mapping[str, Sequence[str]]:
        """The tags of the risks that are meant."""
        return self.tags | {
            tag: (name,) for tag in ("process", "node", "factor", "cell") if (name := getattr(self, tag))
        }


# The ids of the risks that have some tags.
Matcher = Callable[[Mapping[str, Sequence[str]]], Sequence[str]]


@dataclass(frozen=True)
class Baseline:
    """The workflows and risks that changes start from. `warnings` grows as changes are tried."""

    flows: Mapping[str, Flow]
    entries: Mapping[str, Entry]
    matching: Matcher
    warnings: list[str]
    _by_process: dict[str, list[Entry]] = field(default_factory=lambda: defaultdict(list))

    def __post_init__(self) -> None:
        for entry in self.entries.values():
            self._by_process[entry.process].append(entry)

    def changed(self, changes: Iterable[Change]) -> dict[str, Entry]:
        """The risks that differ once the changes are made, in their order."""
        flows, entries = dict[str, Flow](), dict[str, Entry]()
        for change in changes:
            if change.model_fields_set & (_OF_A_GRAPH | {"volume_times"}):
                self._change_process(change, flows, entries)
            if change.model_fields_set & _OF_RISKS:
                chosen = [entries.get(id) or self.entries[id] for id in self.matching(change.selection())]
                if change.outage_times and not any(isinstance(entry.severity, OutageLoss) for entry in chosen):
                    raise refusal("`outage_times` meets no risk with an `outage`.", "Name one.")
                for entry in chosen:
                    entries[entry.id] = _changed_risk(
                        entry, change, flows.get(entry.process) or self.flows.get(entry.process)
                    )
        return {id: entry for id, entry in entries.items() if entry != self.entries[id]}

    def _change_process(self, change: Change, flows: dict[str, Flow], entries: dict[str, Entry]) -> None:
        id, times = change.process or "", 1.0 if change.volume_times is None else change.volume_times
        if id not in self.flows:
            id = find(finder((name, flow.workflow.name) for name, flow in self.flows.items()), id) or id
        if id not in self.flows:
            if change.model_fields_set & _OF_A_GRAPH:
                raise refusal(f'"{id}" is no process with a graph.', suggest(id, self.flows))
            for key in self.matching({"process": [id]}):
                entries[key] = _more_often(entries.get(key) or self.entries[key], times)
            return
        before = flows.get(id) or self.flows[id]
        after = flows[id] = solve_flow(_changed_workflow(before.workflow, change))
        old, new = before.workflow.volume, after.workflow.volume
        for entry in (entries.get(entry.id, entry) for entry in self._by_process[id]):
            if isinstance(entry.severity, OutageLoss):  # More cases make an outage costlier, not likelier.
                entries[entry.id] = replace(entry, severity=_outage_after(entry.severity, before, after))
            elif entry.node:
                entries[entry.id] = _more_often(self._rerouted(entry, entry.node, before, after), 1.0 if old else times)
            else:
                entries[entry.id] = _more_often(entry, (new or 0) / old if old else times)

    def _rerouted(self, entry: Entry, node: str, before: Flow, after: Flow) -> Entry:
        old, new = before.exposure(node, entry.factor), after.exposure(node, entry.factor)
        if abs(new - old) <= 1e-12 * old:
            return entry
        if entry.per_visit is not None:
            return replace(entry, frequency=Poisson(entry.per_visit * new))
        if old:
            return _more_often(entry, new / old)
        if entry.rate:
            self.warnings.append(
                f'"{entry.id}" has a frequency, though by its workflow no failure can get out. What-ifs and control '
                "values leave it as it is."
            )
        elif self.entries[entry.id].rate and self.flows[entry.process].exposure(node, entry.factor):
            self.warnings.append(
                f'One change stops "{entry.id}" altogether and a later one lets it occur again, but its frequency '
                "stays at zero. Merge the two changes."
            )
        return entry


def _outage_after(loss: OutageLoss, before: Flow, after: Flow) -> OutageLoss:
    """Controls change no queue, so they need no new episodes."""
    old, new = before.workflow, after.workflow
    same = (old.volume, old.edges, old.resources) == (new.volume, new.edges, new.resources)
    return loss if same else outage_loss(line_of(after), loss.outage)


def _more_often(entry: Entry, times: float) -> Entry:
    return replace(entry, frequency=entry.frequency.scaled(times)) if entry.frequency and times != 1 else entry


def _changed_risk(entry: Entry, change: Change, flow: Flow | None) -> Entry:
    if change.per_visit is not None:
        if not (flow and entry.node and flow.workflow.volume is not None):
            raise refusal(
                f'"{entry.id}" is on no graph with a volume, so it has no per_visit.', "Change its `frequency`."
            )
        entry = replace(
            entry,
            per_visit=change.per_visit,
            frequency=Poisson(change.per_visit * flow.exposure(entry.node, entry.factor)),
        )
    if change.frequency:
        entry = replace(entry, frequency=change.frequency, per_visit=None)
    if change.frequency_times is not None:
        entry = replace(
            _more_often(entry, change.frequency_times),
            per_visit=entry.per_visit and entry.per_visit * change.frequency_times,
        )
    if change.outage_times and isinstance(loss := entry.severity, OutageLoss):
        entry = replace(entry, severity=outage_loss(loss.line, lasting_longer(loss.outage, change.outage_times)))
    if change.max_loss:
        entry = replace(entry, max_loss=change.max_loss, severity=None)
    if change.loss_times and entry.severity:
        entry = replace(entry, severity=Scaled(entry.severity, change.loss_times))
    elif change.loss_times and entry.max_loss:
        entry = replace(entry, max_loss=entry.max_loss * change.loss_times)
    if entry.rate and not (entry.max_loss or entry.severity):
        raise refusal(f'"{entry.id}" would occur, but has no max_loss.', "Give it one in this change.")
    return entry


def _changed_workflow(workflow: Workflow, change: Change) -> Workflow:
    update: dict[str, Any] = {}
    if change.volume is not None and not workflow.volume:
        raise refusal(f'"{workflow.id}" has no volume to compare with.', "Use `volume_times`.")
    if workflow.volume:
        update["volume"] = workflow.volume if change.volume is None else change.volume
        update["volume"] *= 1.0 if change.volume_times is None else change.volume_times
    if unknown := [id for id in change.capacity if id not in workflow.resources]:
        raise refusal(f'"{workflow.id}" has no resource "{unknown[0]}".', suggest(unknown[0], workflow.resources))
    sized = {id: workflow.resources[id].model_copy(update={"capacity": units}) for id, units in change.capacity.items()}
    update["resources"] = workflow.resources | sized
    node = change.node
    if node and node not in workflow.nodes:
        node = find(finder((id, fields.name) for id, fields in workflow.nodes.items()), node) or node
    if node and node not in workflow.nodes:
        raise refusal(f'"{workflow.id}" has no node "{node}".', suggest(node, workflow.nodes))
    if node and change.detects:
        fields = workflow.nodes[node]
        if fields.kind not in ("task", "decision", "control"):
            raise refusal(f'"{node}" is a {fields.kind}, which cannot be a control.', "Name a task or a control.")
        update["nodes"] = workflow.nodes | {
            node: fields.model_copy(update={"kind": "control", "detects": fields.detects | change.detects})
        }
    if not (node and change.branches):
        return workflow.model_copy(update=update)
    changed = workflow.model_copy(update=update | {"edges": _rebranched(workflow, node, change.branches)})
    if problems := problems_of(changed):
        raise InputError(*(Problem(f"after this change, {p.message}", p.remedy) for p in problems))
    return changed


def _rebranched(workflow: Workflow, node: str, shares: Mapping[str, float]) -> tuple:
    now: dict[str, float] = defaultdict(float)
    for edge in workflow.edges:
        if edge.source == node:
            now[edge.target] += 1.0 if edge.probability is None else edge.probability
    if unknown := [target for target in shares if target not in now]:
        raise refusal(f'no edge leads from "{node}" to "{unknown[0]}".', suggest(unknown[0], now))
    others = sum(share for target, share in now.items() if target not in shares)
    rest = max(1 - sum(shares.values()), 0.0) / others if others else 0.0

    def share_of(target: str, old: float) -> float:
        return old * rest if target not in shares else shares[target] * (old / now[target] if now[target] else 1.0)

    return tuple(
        e.model_copy(update={"probability": share_of(e.target, 1.0 if e.probability is None else e.probability)})
        if e.source == node
        else e
        for e in workflow.edges
    )
