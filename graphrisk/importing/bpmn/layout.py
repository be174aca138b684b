"""A process as steps, with its sub-processes and calls laid in line. Forks and joins are left loose."""

from dataclasses import dataclass, field, replace

from graphrisk import limits
from graphrisk.errors import refusal
from graphrisk.importing.bpmn.model import Element, Flow, referred
from graphrisk.importing.bpmn.shares import EVEN, optional, split
from graphrisk.importing.draft import Step, waypoint
from graphrisk.importing.source import Source

_THROWN = ("error", "escalation", "cancel")
_INCLUSIVE = ("inclusiveGateway", "complexGateway")


@dataclass(frozen=True)
class _Scope:
    """Where a part of a process is being laid."""

    calls: tuple[Element, ...]
    """The processes and sub-processes around it, outermost first."""
    finish: Step
    """Where a path goes that ends."""
    entries: dict[Element, Step] = field(default_factory=dict)
    """The first step of each element. A process that is called twice has two sets."""
    catchers: tuple[tuple[Element, Step], ...] = ()
    """The interrupting boundary events around it, innermost first."""
    lane: str = ""

    def entry(self, element: Element) -> Step:
        if element not in self.entries:
            self.entries[element] = waypoint(origin=element.origin)
        return self.entries[element]


def called_by(call: Element, processes: dict[str, Element]) -> Element | None:
    """The process that a call activity starts, if the file holds it."""
    names = [tag.get("processId") for tag in call.tag.walk() if tag.name == "calledElement"]  # As Camunda 8 has it.
    found = (referred(processes, name) for name in (call.tag.get("calledElement"), *names))
    return next((process for process in found if process and process.parts), None)


class Layout:
    """Lays out the processes of one file, one after another."""

    def __init__(self, source: Source, processes: dict[str, Element], stated: dict[str, float]) -> None:
        self.source, self.processes, self.stated = source, processes, stated
        self.laid: set[Element] = set()
        self.warnings: list[str] = []
        self.homes: dict[Step, Step] = {}
        """For the first step of each element, the fork that opens its scope. Outer ones come first."""
        self._caught: set[Step] = set()
        self._count = 0

    def lay(self, process: Element, warnings: list[str]) -> Step:
        """The start of a workflow for `process`."""
        self.warnings, self.homes = warnings, {}
        names = [part.name for part in process.parts if part.type == "startEvent"]
        start = Step("start", names[0] if len(names) == 1 else "")
        start.lead(self._scope(process, _Scope((process,), Step("end"))))
        return start

    def _scope(self, holder: Element, scope: _Scope) -> Step:
        self.laid.add(holder)
        self._count += len(holder.parts)
        if self._count > limits.BPMN_STEPS or len(scope.calls) > limits.BPMN_NESTING:
            raise refusal(
                f"with {holder.origin} laid in line, the model has more than {limits.BPMN_STEPS:,} elements or "
                f"nests more than {limits.BPMN_NESTING} deep.",
                "Export its processes to separate files.",
                self.source.place(holder.tag.line),
            )
        opening = Step("fork", origin=holder.origin, loose=True)
        parts = [part for part in holder.parts if part.is_activity or part.entries or part.flows]
        self.homes |= {scope.entry(part): opening for part in parts}
        if scope.finish.kind == "join":
            self.homes[scope.finish] = opening
        self._open(holder, parts, opening, scope)
        for part in parts:
            self._element(part, scope)
        return opening

    def _open(self, holder: Element, parts: list[Element], opening: Step, scope: _Scope) -> None:
        aside = [p for p in parts if not p.entries and (p.flag("triggeredByEvent") or p.flag("isForCompensation"))]
        usual = [part for part in parts if part not in aside and part.type != "boundaryEvent"]
        if starts := [part for part in usual if part.type == "startEvent"]:
            choice = opening.lead(waypoint())
            for start in starts:
                choice.lead(scope.entry(start), 1 / len(starts), True, start.name if starts[1:] else "")
        else:  # BPMN then starts all that no flow leads to.
            for first in [scope.entry(p) for p in [p for p in usual if not p.entries] or usual[:1]] or [scope.finish]:
                opening.lead(first)
        if holder.type == "adHocSubProcess":
            self.warnings.append(f"{holder.origin} leaves open which of its tasks run. Here each runs once.")
        for part in aside:
            name = part.name or next((inner.name for inner in part.parts if inner.type == "startEvent"), "")
            opening.lead(scope.entry(part), *optional(self.stated.get(part.tag.get("id"))), name)
            self.warnings.append(
                f"{part.origin} can start at any time. Here it is an optional branch that interrupts nothing."
            )

    def _element(self, element: Element, scope: _Scope) -> None:
        last = scope.entry(element)
        if element.is_activity:
            last = self._repeat(element, last, self._activity(element, last, scope))
        elif element.type.endswith("Gateway"):
            if element.entries > 1 and element.type in ("parallelGateway", *_INCLUSIVE):
                lenient = element.type in _INCLUSIVE
                last = last.lead(Step("join", element.name, element.origin, loose=True, lenient=lenient))
        elif element.type.startswith("intermediate") and element.name and element.trigger[0] != "link":
            last = last.lead(Step("task", element.name, element.origin))
        last = self._boundary(element, last, scope)
        if element.flows:
            self._leave(element, last, scope)
        else:
            ending = self._ending(element, scope)
            last.lead(ending, name=element.name if element.type == "endEvent" and ending.kind != "end" else "")

    def _activity(self, element: Element, entry: Step, scope: _Scope) -> Step:
        lane, holder, entries = element.lane or scope.lane, element, scope.entries
        if element.type == "callActivity":
            called = called_by(element, self.processes)
            if called is None:
                self.warnings.append(f"{element.origin} calls no process that the file holds, and becomes one task.")
            elif called in scope.calls:
                self.warnings.append(f"{element.origin} calls a process that it is part of, and becomes one task.")
            else:
                holder, entries = called, {}
        if not holder.parts:
            return entry.lead(Step("task", element.name, element.origin, resource=lane))
        finish = Step("join", origin=f"the end of {element.origin}", loose=True, lenient=True)
        catchers = (*((e, scope.entry(e)) for e in element.boundary if e.interrupts), *scope.catchers)
        inner = replace(scope, calls=(*scope.calls, holder), finish=finish, entries=entries, catchers=catchers)
        heading = entry.lead(Step("task", element.name, element.origin, passing=not element.name))
        heading.lead(self._scope(holder, replace(inner, lane=lane)))
        return finish

    def _repeat(self, element: Element, first: Step, last: Step) -> Step:
        markers = element.tag.named("standardLoopCharacteristics", "multiInstanceLoopCharacteristics")
        if not markers:
            return last
        count = "".join(tag.text for tag in markers[0].named("loopCardinality")).strip().strip("=${} ")
        known = count.isascii() and count.isdigit() and 0 < float(count) <= 1e6
        times = float(count) if known else 1 / EVEN
        if times == 1:
            return last
        self.warnings.append(
            f"{element.origin} repeats. Here it is a loop with {'' if known else 'an assumed '}{times:g} passes on "
            "average, one after another."
        )
        choice = last.lead(waypoint())
        after = choice.lead(waypoint(), 1 / times, not known)
        choice.lead(first, 1 - 1 / times, not known, "again")
        return after

    def _boundary(self, element: Element, last: Step, scope: _Scope) -> Step:
        """Events that no end inside the activity throws are ways to leave it."""
        events = [event for event in element.boundary if scope.entry(event) not in self._caught]
        for event in (event for event in events if not event.interrupts):
            fork = last.lead(Step("fork", origin=event.origin, loose=True))
            last = fork.lead(waypoint())
            fork.lead(scope.entry(event), *optional(self.stated.get(event.tag.get("id"))), event.name)
            self.warnings.append(f"{event.origin} becomes an optional branch after {element.origin}.")
        if ways := [event for event in events if event.interrupts]:
            stated = [None, *(self.stated.get(event.tag.get("id")) for event in ways)]
            usual, *shares = split(stated, element.origin, self.warnings)
            choice = last.lead(waypoint())
            last = choice.lead(waypoint(), *usual)
            for event, share in zip(ways, shares, strict=True):
                choice.lead(scope.entry(event), *share, event.name or event.trigger[0])
                self.warnings.append(f"{event.origin} interrupts {element.origin}. Here it is a branch after it.")
        return last

    def _ending(self, element: Element, scope: _Scope) -> Step:
        if element.type != "endEvent":
            return scope.finish
        kind, which = element.trigger
        for event, step in scope.catchers if kind in _THROWN else ():
            if event.trigger[0] == kind and (event.trigger[1] == which or not (which and event.trigger[1])):
                self._caught.add(step)
                return step
        if kind == "terminate":
            self.warnings.append(f"{element.origin} ends only its own path here: parallel branches run on.")
        if len(scope.calls) > 1 and kind != "error":
            return scope.finish
        return Step("end", element.name, element.origin)

    def _leave(self, element: Element, last: Step, scope: _Scope) -> None:
        flows, gateway = element.flows, element.type.endswith("Gateway")
        name = element.name if gateway else ""
        if len(flows) == 1:
            last.lead(scope.entry(flows[0].target), name=flows[0].name)
            return
        if element.type in _INCLUSIVE:
            fork = last.lead(Step("fork", name, element.origin, loose=True))
            for flow in flows:
                fork.lead(scope.entry(flow.target), *optional(self.stated.get(flow.tag.get("id"))), flow.name)
            return
        if gateway:
            parallel = element.type == "parallelGateway" or element.tag.get("eventGatewayType") == "Parallel"
            chosen = [] if parallel else flows
        else:
            chosen = [flow for flow in flows if flow.conditional or flow.default or flow.tag.get("id") in self.stated]
            if len(chosen) == 1 and chosen[0].default:  # A default makes sense only against conditions.
                chosen = flows
        if len(chosen) < len(flows):
            last = last.lead(Step("fork", name, element.origin, loose=True))
            for flow in (flow for flow in flows if flow not in chosen):
                last.lead(scope.entry(flow.target), name=flow.name)
        if len(chosen) == 1:
            last.lead(
                scope.entry(chosen[0].target), *optional(self.stated.get(chosen[0].tag.get("id"))), chosen[0].name
            )
        elif chosen:
            self._choose(element, chosen, last.lead(Step("decision", name, passing=not gateway)), scope)

    def _choose(self, element: Element, flows: list[Flow], choice: Step, scope: _Scope) -> None:
        shares = split([self.stated.get(flow.tag.get("id")) for flow in flows], element.origin, self.warnings)
        for flow, share in zip(flows, shares, strict=True):
            choice.lead(scope.entry(flow.target), *share, flow.name)
        if not element.type.endswith("Gateway") and sum(flow.conditional for flow in flows) > 1:
            self.warnings.append(f"several conditions leaving {element.origin} could hold. Here exactly one does.")
