"""The risk register: every risk of the workflows and the assessments, merged, and the cells that it makes."""

import math
from collections import defaultdict
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace

from graphrisk.distributions.derived import Scaled
from graphrisk.distributions.frequency import Frequency, Poisson
from graphrisk.distributions.severity import Severity
from graphrisk.errors import NOWHERE, InputError, Place, Problem, refusal, suggest
from graphrisk.evidence.assessments import Assessment
from graphrisk.formatting import listed
from graphrisk.operations.episodes import outage_loss
from graphrisk.operations.line import line_of
from graphrisk.portfolio import Cell
from graphrisk.taxonomy import Taxonomy, risk_id, spelling_key
from graphrisk.workflow.flow import Flow
from graphrisk.workflow.model import Workflow

_POOL_WIDTH = 0.05


@dataclass(frozen=True, slots=True)
class Entry:
    """One risk. It has a `severity` of its own, or a `max_loss` that scales the shared one."""

    process: str
    node: str | None
    factor: str
    frequency: Frequency | None = None
    max_loss: float | None = None
    severity: Severity | None = None
    per_visit: float | None = None
    """Set only while the frequency follows from it."""
    event_type: str | None = None
    business_line: str | None = None
    tags: Mapping[str, str] = field(default_factory=dict)
    place: Place = NOWHERE
    given_id: str | None = None

    @classmethod
    def of(cls, cell: Cell) -> "Entry":
        """A cell that was given or fitted, so that what-ifs can change it too."""
        return cls(cell.process, None, cell.factor or "", cell.frequency, severity=cell.severity, given_id=cell.id)

    @property
    def id(self) -> str:
        return self.given_id or risk_id(self.process, self.node, self.factor)

    @property
    def rate(self) -> float:
        return self.frequency.mean if self.frequency else 0.0

    def cell(self, normalised: Severity, multiple: float = 1.0) -> Cell:
        """The cell, with the maximum taken `multiple` times."""
        return Cell(
            self.id,
            self.frequency or 0.0,
            self.severity or Scaled(normalised, multiple * (self.max_loss or 1.0)),
            process=self.process,
            node=self.node,
            factor=self.factor,
            event_type=self.event_type,
            business_line=self.business_line,
            tags=self.tags,
        )


@dataclass
class Register:
    """`changes` says what each assessment did to a workflow's risk. An entry that lacks a figure is `incomplete`."""

    entries: list[Entry]
    changes: list[dict[str, object]]
    problems: list[Problem]

    def incomplete(self) -> list[Problem]:
        problems = []
        for entry in self.entries:
            lacks = ["frequency"] * (entry.frequency is None)
            lacks += ["max_loss"] * (not (entry.max_loss or entry.severity) and bool(entry.rate or lacks))
            if lacks:
                where = "here or in a row of the assessments" if entry.node else "above zero"
                remedy = (
                    f"Give {'them' if lacks[1:] else 'it'} {where}. A risk that cannot occur has frequency `never`."
                )
                problems.append(Problem(f'the risk "{entry.id}" has no {" and no ".join(lacks)}.', remedy, entry.place))
        return problems


def finder(names: Iterable[tuple[str, str | None]]) -> dict[str, str]:
    """Ids by each spelling key, of an id or of its label, that belongs to only one. Ids also stand for themselves."""
    owners, ids = defaultdict(set), {}
    for id, label in names:
        ids[id] = id
        for spelling in filter(None, (id, label)):
            owners[spelling_key(spelling)].add(id)
    return {key: min(found) for key, found in owners.items() if len(found) == 1} | ids


def find(known: Mapping[str, str], name: str) -> str | None:
    """The id that `name` spells, among those of a `finder`."""
    return known.get(name) or known.get(spelling_key(name))


def entries_of(flow: Flow, taxonomy: Taxonomy) -> list[Entry]:
    """The risks that a workflow names."""
    workflow = flow.workflow
    return [
        Entry(
            workflow.id,
            node,
            risk.factor,
            flow.frequency(node, risk),
            risk.max_loss,
            outage_loss(line_of(flow), risk.outage) if risk.outage else risk.severity,
            risk.per_visit,
            risk.event_type or taxonomy.factors[risk.factor],
            risk.business_line or workflow.business_line,
            workflow.tags | fields.tags | risk.own_tags(),
            workflow.place("nodes", node, "risks", index),
        )
        for node, fields in workflow.nodes.items()
        for index, risk in enumerate(fields.risks)
    ]


def merge(flows: Mapping[str, Flow], assessments: Sequence[Assessment], taxonomy: Taxonomy) -> Register:
    """An assessment fills in or overrides the workflow's risk with its process, node and factor, or adds a risk."""
    entries = {(e.process, e.node, e.factor): e for flow in flows.values() for e in entries_of(flow, taxonomy)}
    graphed = finder((id, flow.workflow.name) for id, flow in flows.items())
    register, assessed = Register([], [], []), dict[tuple[str, str | None, str], Place]()
    for row in assessments:
        process = find(graphed, row.process)
        workflow = flows[process].workflow if process else None
        try:
            key = process or row.process, _node_meant(row, workflow) if workflow else row.node, row.factor
            if key in assessed:
                message = f'"{row.process}" is assessed for {row.factor} twice: here and at {assessed[key]}.'
                raise refusal(message, "Keep one row, or give each its own node.")
        except InputError as error:
            register.problems += error.placed(row.place)
            continue
        assessed[key] = row.place
        if (before := entries.get(key)) is None:
            line, tags = (workflow.business_line, workflow.tags) if workflow else (None, {})
            tags = tags | workflow.nodes[key[1]].tags if workflow and key[1] else tags
            before = Entry(*key, None, None, None, None, taxonomy.factors[row.factor], line, tags, row.place)
        entries[key] = _assessed(before, row)
        if workflow:
            register.changes += _changes(before, row)
    register.entries = list(entries.values())
    return register


def _node_meant(row: Assessment, workflow: Workflow) -> str | None:
    if row.node in workflow.nodes:
        return row.node
    if row.node:
        if node := find(finder((id, fields.name) for id, fields in workflow.nodes.items()), row.node):
            return node
        raise refusal(f'the workflow "{workflow.id}" has no node "{row.node}".', suggest(row.node, workflow.nodes))
    nodes = [id for id, fields in workflow.nodes.items() if any(risk.factor == row.factor for risk in fields.risks)]
    if len(nodes) > 1:
        message = f'"{workflow.id}" has a {row.factor} risk at {listed(nodes)}, and this row names no node.'
        raise refusal(message, "Say which in a column `node`.")
    return nodes[0] if nodes else None


def _assessed(entry: Entry, row: Assessment) -> Entry:
    if row.rate is not None:
        entry = replace(entry, frequency=Poisson(row.rate), per_visit=None)
    if row.max_loss:
        entry = replace(entry, max_loss=row.max_loss, severity=None)
    if row.event_type or row.business_line:
        line = row.business_line or entry.business_line
        entry = replace(entry, event_type=row.event_type or entry.event_type, business_line=line)
    return entry


def _changes(before: Entry, row: Assessment) -> list[dict[str, object]]:
    pairs = (
        ("frequency", before.frequency and before.rate, row.rate, before.frequency),
        ("max_loss", before.max_loss, row.max_loss or None, before.max_loss or before.severity),
    )
    return [
        {"cell": before.id, "field": name, "action": "overrides" if had else "fills in", "was": old, "now": new}
        for name, old, new, had in pairs
        if new is not None
    ]


def pooled(entries: Sequence[Entry], keep: Collection[str]) -> list[Entry]:
    """Poisson risks whose maxima are within 5% of each other as one risk, with the same expected loss.

    The total's VaR moves by about 1e-4, so hundreds of trial severities can be priced on a large register.
    The entries whose ids are in `keep` stay as they are.
    """
    pools, kept = defaultdict(list), []
    for entry in entries:
        if entry.max_loss and isinstance(entry.frequency, Poisson) and entry.id not in keep:
            if entry.rate:
                pools[math.floor(math.log(entry.max_loss) / _POOL_WIDTH)].append((entry.rate, entry.max_loss))
        else:
            kept.append(entry)
    for number, members in pools.items():
        rate = sum(rate for rate, _ in members)
        maximum = sum(rate * maximum for rate, maximum in members) / rate
        kept.append(Entry("\0pool", str(number), "", Poisson(rate), maximum))
    return kept or list(entries)
