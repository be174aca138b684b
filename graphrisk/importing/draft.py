"""A workflow in the making: steps that point at one another, and have no ids yet."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from typing import Any

from graphrisk.reading.column import text_of

ASSUMED_VOLUME = 1000


@dataclass(eq=False)
class Arc:
    """A way to the next step. On a fork, a `share` makes the branch optional: only that share of cases takes it."""

    target: "Step"
    share: float | None = None
    assumed: bool = False
    name: str = ""


@dataclass(eq=False)
class Step:
    """A node, with the arcs that leave it."""

    kind: str = "task"
    name: str = ""
    origin: str = ""
    """How a warning names the element that it stands for."""
    arcs: list[Arc] = field(default_factory=list, repr=False)
    resource: str = ""
    minutes: float | dict[str, Any] | None = None
    passing: bool = False
    """It does no work, and is left out unless it branches."""
    loose: bool = False
    """A fork or a join that has not been paired yet."""
    lenient: bool = False
    """A join that waits only for the branches that are running, and so may also be a plain merge."""

    def lead(self, target: "Step", share: float | None = None, assumed: bool = False, name: str = "") -> "Step":
        """Add an arc to `target`, and return `target`."""
        self.arcs.append(Arc(target, share, assumed, name))
        return target

    def dissolve(self) -> None:
        """Turn a fork or a join into a mere waypoint."""
        self.kind, self.name, self.passing, self.loose = "decision", "", True, False


@dataclass
class Draft:
    """All that can be reached from `start` is part of it."""

    name: str
    start: Step
    volume: float = ASSUMED_VOLUME
    volume_assumed: bool = True
    hours_per_year: float | None = None
    notes: dict[str, str] = field(default_factory=dict)
    """Comments for the file, by the key that they explain."""
    warnings: list[str] = field(default_factory=list)


def waypoint(name: str = "", origin: str = "") -> Step:
    """A step that only routes."""
    return Step("decision", name, origin, passing=True)


def label(text: Any) -> str:
    """A name on one line."""
    return " ".join(text_of(text).split())


def reach(firsts: Iterable[Step], stop: Callable[[Step], bool] = lambda step: False) -> list[Step]:
    """The steps from `firsts` on, nearest first, short of those at which to `stop`."""
    found = [step for step in dict.fromkeys(firsts) if not stop(step)]
    seen = set(found)
    for step in found:
        for arc in step.arcs:
            if arc.target not in seen and not stop(arc.target):
                seen.add(arc.target)
                found.append(arc.target)
    return found


def reading_order(start: Step) -> list[Step]:
    """Every step before those that it leads to, loops aside."""
    finished, seen, path = [], {start}, [(start, reversed(start.arcs))]
    while path:
        target = next((arc.target for arc in path[-1][1] if arc.target not in seen), None)
        if target is None:
            finished.append(path.pop()[0])
        else:
            seen.add(target)
            path.append((target, reversed(target.arcs)))
    return finished[::-1]
