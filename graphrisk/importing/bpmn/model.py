"""What a BPMN file says about its processes, without the drawing."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field

from graphrisk.importing.draft import label
from graphrisk.importing.markup import Tag

_SUB_PROCESSES = ("subProcess", "adHocSubProcess", "transaction")
_FLOW_NODE = re.compile(rf"task|.+(?:Task|Event|Gateway)|callActivity|{'|'.join(_SUB_PROCESSES)}")


@dataclass(eq=False)
class Flow:
    """A sequence flow, or the jump between two link events."""

    target: "Element"
    tag: Tag
    name: str = ""
    conditional: bool = False
    default: bool = False


@dataclass(eq=False)
class Element:
    """A process, or an activity, event or gateway in one."""

    tag: Tag
    name: str
    lane: str = ""
    parts: list["Element"] = field(default_factory=list, repr=False)
    flows: list[Flow] = field(default_factory=list, repr=False)
    boundary: list["Element"] = field(default_factory=list, repr=False)
    entries: int = 0
    """How many flows lead here. For a boundary event, its activity counts."""

    @property
    def type(self) -> str:
        return self.tag.name

    @property
    def is_activity(self) -> bool:
        return not self.type.endswith(("Event", "Gateway"))

    @property
    def origin(self) -> str:
        """How a warning names it."""
        words = re.sub(r"(?=[A-Z])", " ", self.type).lower().replace("sub ", "sub-")
        return f'the {words} "{self.name[:80] or self.tag.get("id")[:80]}" (line {self.tag.line})'

    @property
    def trigger(self) -> tuple[str, str]:
        """For an event: its kind, such as ``error``, and which error, escalation or link it means."""
        for child in self.tag.children:
            if child.name.endswith("EventDefinition"):
                kind = child.name.removesuffix("EventDefinition")
                return kind, (label(child.get("name")) or self.name) if kind == "link" else child.get(f"{kind}Ref")
        return "", ""

    @property
    def interrupts(self) -> bool:
        """For a boundary event: whether it ends its activity."""
        return self.tag.get("cancelActivity").lower() not in ("false", "0") and self.trigger[0] != "compensate"

    def flag(self, attribute: str) -> bool:
        return self.tag.get(attribute).lower() in ("true", "1")

    def walk(self) -> Iterator["Element"]:
        """All that it holds, however deep."""
        for part in self.parts:
            yield part
            yield from part.walk()


def referred(known: dict[str, Element], reference: str) -> Element | None:
    """What a reference means, with or without a namespace prefix."""
    return known.get(reference) or known.get(reference.rpartition(":")[2]) if reference else None


def read_process(tag: Tag, warnings: list[str]) -> Element:
    """A process with its parts, and these with their flows, boundary events and lanes."""
    process = _element(tag)
    elements = list(process.walk())
    known = {element.tag.get("id"): element for element in reversed(elements)}
    inner = list(tag.walk())
    for lane in (lane for lane in inner if lane.name == "lane" and label(lane.get("name"))):  # The innermost is last.
        for reference in lane.named("flowNodeRef"):
            if member := referred(known, reference.text.strip()):
                member.lane = label(lane.get("name"))
    for event in elements:
        if event.type == "boundaryEvent" and (host := referred(known, event.tag.get("attachedToRef"))):
            host.boundary.append(event)
            event.entries += 1
    _connect(inner, elements, known, warnings)
    _link(process, _link_catches(elements))
    return process


def _element(tag: Tag) -> Element:
    holds = tag.name in ("process", *_SUB_PROCESSES)
    parts = [_element(child) for child in tag.children if holds and _FLOW_NODE.fullmatch(child.name)]
    return Element(tag, label(tag.get("name")), parts=parts)


def _connect(tags: list[Tag], elements: list[Element], known: dict[str, Element], warnings: list[str]) -> None:
    listed = {(end.name, end.text.strip()): e for e in elements for end in e.tag.named("incoming", "outgoing")}
    for tag in tags:
        source, target = referred(known, tag.get("sourceRef")), referred(known, tag.get("targetRef"))
        if tag.name == "sequenceFlow" and (tag.get("id") or source or target):
            source = source or listed.get(("outgoing", tag.get("id")))
            target = target or listed.get(("incoming", tag.get("id")))
            if not (source and target):
                warnings.append(f'the flow "{tag.get("id")[:80]}" (line {tag.line}) has a loose end, and is left out.')
                continue
            default = bool(tag.get("id")) and source.tag.get("default") == tag.get("id")
            conditions = tag.named("conditionExpression")
            # Some tools give every flow an empty condition; others leave it empty and put the words in the name.
            conditional = not default and any(c.text.strip() or c.children or tag.get("name") for c in conditions)
            _add(source, Flow(target, tag, label(tag.get("name")), conditional, default))
        elif tag.name == "association" and source and target:
            event, handler = (source, target) if source.type == "boundaryEvent" else (target, source)
            if event.type == "boundaryEvent" and event.trigger[0] == "compensate" and handler.is_activity:
                _add(event, Flow(handler, tag))


def _link(scope: Element, outer: dict[tuple[str, str], Element]) -> None:
    """Sub-processes may reuse a link's name, so the catch in the same scope comes first."""
    catches = outer | _link_catches(scope.parts)
    for part in scope.parts:
        if part.parts:
            _link(part, catches)
        elif part.type == "intermediateThrowEvent" and not part.flows and part.trigger in catches:
            _add(part, Flow(catches[part.trigger], part.tag))


def _link_catches(elements: list[Element]) -> dict[tuple[str, str], Element]:
    return {e.trigger: e for e in elements if e.type == "intermediateCatchEvent" and e.trigger[0] == "link"}


def _add(source: Element, flow: Flow) -> None:
    source.flows.append(flow)
    flow.target.entries += 1
