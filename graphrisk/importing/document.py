"""A draft as the text of a workflow file."""

import re
import unicodedata
from collections import Counter
from typing import Any

from graphrisk.importing.draft import Arc, Draft, Step, reading_order
from graphrisk.reading.writing import yaml_text

_LONGEST_ID = 40
_DIGITS = 12  # Of a probability: enough that long loops still give a log's own visits.
_NODES = "Add `risks` to the steps that can fail, and `kind: control` with `detects` to those that catch failures."
_ASSUMED = "Branches marked `assumed` are guesses. Put in the true shares, and remove the mark."
_RESOURCES = (
    "One for each lane. The capacities are placeholders: set them, and each step's `minutes`, to run `operate`."
)


class Ids:
    """Hands out short ids made from names, each only once."""

    def __init__(self, *reserved: str) -> None:
        self._taken, self._uses = set(reserved), Counter[str]()

    def new(self, name: str, otherwise: str) -> str:
        plain = re.sub("[\u0300-\u036f]", "", unicodedata.normalize("NFKD", name[:200])).casefold()
        stem = "_".join(re.findall(r"[^\W_]+", unicodedata.normalize("NFC", plain))) or otherwise
        if len(stem) > _LONGEST_ID:
            stem = stem[: _LONGEST_ID + 1].rsplit("_", 1)[0][:_LONGEST_ID]
        found = stem
        while found in self._taken:
            self._uses[stem] += 1
            found = f"{stem}_{self._uses[stem] + 1}"
        self._taken.add(found)
        return found


def workflow_text(draft: Draft, identifier: str, source: str) -> str:
    """The file for `draft`, which came from the file called `source`."""
    steps, node_ids, resource_ids = reading_order(draft.start), Ids(), Ids()
    # Tasks choose first, so that an event or a gateway of the same name is the one that gets a number.
    ids = {
        step: node_ids.new("" if step.kind == "start" else step.name, step.kind)
        for step in sorted(steps, key=lambda step: step.kind != "task")
    }
    lanes = {lane: resource_ids.new(lane, "lane") for lane in dict.fromkeys(s.resource for s in steps if s.resource)}
    edges = [_edge(step, arc, ids) for step in steps for arc in step.arcs]
    data = _given(
        format=1,
        id=identifier,
        name=draft.name,
        volume=draft.volume,
        volume_assumed=draft.volume_assumed,
        hours_per_year=draft.hours_per_year,
        resources={key: {"name": lane, "capacity": 1} for lane, key in lanes.items()},
        nodes={ids[step]: _node(step, lanes) for step in steps},
        edges=edges,
    )
    notes = {"volume": "Cases a year. This is a guess: put in the true figure, and remove `volume_assumed`."}
    notes |= {"resources": _RESOURCES, "nodes": _NODES}
    notes["edges"] = _ASSUMED if any("assumed" in edge for edge in edges) else "The ways from one step to the next."
    comments = [f"Imported from {source} by graphrisk import.", *(f"Note: {warning}" for warning in draft.warnings)]
    return yaml_text(data, comments, notes | draft.notes)


def _given(**fields: Any) -> dict[str, Any]:
    return {key: value for key, value in fields.items() if value}


def _node(step: Step, lanes: dict[str, str]) -> dict[str, Any]:
    kind = "" if step.kind == "task" else step.kind
    return _given(kind=kind, name=step.name, resource=lanes.get(step.resource), minutes=step.minutes)


def _edge(step: Step, arc: Arc, ids: dict[Step, str]) -> dict[str, Any]:
    edge: dict[str, Any] = {"from": ids[step], "to": ids[arc.target]}
    if len(step.arcs) == 1:
        return edge
    if arc.share is not None:
        edge["probability"] = float(f"{arc.share:.{_DIGITS}g}")
    return edge | _given(name=arc.name, assumed=arc.assumed)
