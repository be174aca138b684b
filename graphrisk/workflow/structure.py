"""The rules that a workflow's graph must keep, and how its forks nest."""

import math
from collections import defaultdict, deque
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from graphrisk import limits
from graphrisk.errors import suggest
from graphrisk.formatting import listed

# The forks around a node, outermost first, each with the first node of the branch that the node is in.
Branches = tuple[tuple[str, str], ...]


class Link(NamedTuple):
    """An edge. Its probability is None if not given, and NaN if unreadable."""

    source: str
    target: str
    probability: float | None


class Fault(NamedTuple):
    """A broken rule. `path` leads to its place in the file."""

    path: tuple[str | int, ...]
    message: str
    remedy: str


@dataclass
class Nesting:
    """Where each node lies among the forks, and the join of each fork that has one."""

    branches: dict[str, Branches] = field(default_factory=dict)
    joins: dict[str, str] = field(default_factory=dict)
    faults: list[Fault] = field(default_factory=list)


def find_faults(kinds: Mapping[str, str], links: Sequence[Link]) -> list[Fault]:
    """Every broken rule of the graph whose nodes have these `kinds`."""
    unknown = list(_unknown_nodes(kinds, links))
    faults = unknown + list(_exits(kinds, links))
    starts = [node for node, kind in kinds.items() if kind == "start"]
    if not starts:
        return [*faults, Fault(("nodes",), "no node is the start.", "Give the first node `kind: start`.")]
    for extra in starts[1:]:
        remedy = "Keep one start, and let it branch to the ways in which a case can begin."
        faults.append(Fault(("nodes", extra), f'"{extra}" is a second start beside "{starts[0]}".', remedy))
    known = [link for link in links if link.source in kinds and link.target in kinds]
    loose = {link.source for link in links if link.target not in kinds}
    faults += [*_unreached(kinds, links, starts), *_endless(kinds, known, loose)]
    # With an edge or a start in doubt, complaints about forks would only be echoes.
    return faults if unknown or starts[1:] else faults + nest(kinds, known).faults


def _unknown_nodes(kinds: Mapping[str, str], links: Sequence[Link]) -> Iterator[Fault]:
    ends = ((i, key, node) for i, link in enumerate(links) for key, node in zip(("from", "to"), link, strict=False))
    for count, (index, key, node) in enumerate(end for end in ends if end[2] not in kinds):
        remedy = suggest(node, kinds) if count < 20 else "Add it under `nodes`."  # Suggesting is slow in a big graph.
        yield Fault(("edges", index, key), f'an edge leads {key} "{node}", which is no node.', remedy)


def _exits(kinds: Mapping[str, str], links: Sequence[Link]) -> Iterator[Fault]:
    leaving = defaultdict(list)
    for index, link in enumerate(links):
        leaving[link.source].append(index)
    for node, kind in kinds.items():
        shares = [links[index].probability for index in leaving[node]]
        if not shares:
            if kind != "end":
                yield Fault(("nodes", node), f'no edge leaves "{node}".', "Add one, or give it `kind: end`.")
            continue
        path = ("edges", leaving[node][0])
        if kind == "end":
            yield Fault(path, f'an edge leaves "{node}", which is an end.', "Remove it, or make the node a task.")
        elif kind == "fork":
            if any(share is not None and share < 1 for share in shares):
                remedy = "A fork takes all its edges. Remove the probabilities, or make it a decision."
                yield Fault(path, f'edges leaving the fork "{node}" have probabilities.', remedy)
        elif None in shares and len(shares) > 1:
            remedy = "Give each a `probability`, or give the node `kind: fork` if a case takes them all."
            yield Fault(
                path, f'{shares.count(None)} of the {len(shares)} branches leaving "{node}" have no share.', remedy
            )
        elif abs((total := math.fsum(1.0 if share is None else share for share in shares)) - 1) > 1e-6:
            remedy = f"Adjust them, or add a branch for the remaining {1 - total:.6g}." if total < 1 else "Lower them."
            yield Fault(path, f'branches leaving "{node}" add up to {total:.7g}, not 1.', remedy)


def _reached(starts: Iterable[str], ways: Sequence[tuple[str, str]]) -> set[str]:
    targets, seen = defaultdict(list), set(starts)
    for source, target in ways:
        targets[source].append(target)
    queue = list(seen)
    for node in queue:
        queue += (fresh := {*targets[node]} - seen)
        seen |= fresh
    return seen


def _unreached(kinds: Mapping[str, str], links: Sequence[Link], starts: list[str]) -> Iterator[Fault]:
    """One fault for each part that is cut off, unless a misspelt edge may be all that cuts it off."""
    entries = [*starts, *(link.source for link in links if link.source not in kinds)]
    reached = _reached(entries, [link[:2] for link in links])
    misspelt = any(link.source in reached and link.target not in kinds for link in links)
    targets, entered = defaultdict(list), {link.target for link in links}
    for link in links:
        targets[link.source].append(link.target)
    for node in sorted(kinds, key=entered.__contains__):
        if node in reached or (misspelt and node in entered):
            continue
        part = [node]
        reached.add(node)
        for member in part:
            part += (fresh := [t for t in dict.fromkeys(targets[member]) if t in kinds and t not in reached])
            reached.update(fresh)
        behind = listed(f'"{member}"' for member in part[1:]) if part[1:] else ""
        message = f'"{node}" cannot be reached from the start.' + (behind and f" Nor can {behind} after it.")
        yield Fault(("nodes", node), message, "Add an edge to it, or remove it.")


def _endless(kinds: Mapping[str, str], links: Sequence[Link], loose: set[str]) -> Iterator[Fault]:
    ways = [link[:2] for link in links if link.probability is None or not link.probability < 1e-12]
    if len(_reached(kinds.keys() - {source for source, _ in ways}, [way[::-1] for way in ways])) == len(kinds):
        return
    import networkx as nx  # Slow to import, and a sound workflow does not get here.

    taken = nx.DiGraph(ways)
    order = {node: position for position, node in enumerate(kinds)}
    for members in nx.attracting_components(taken):
        loop = sorted(members, key=order.__getitem__)
        if taken.out_degree(loop[0]) and not members & loose:
            names = listed((f'"{node}"' for node in loop), 8)
            remedy = "Add a branch that leaves the loop, with a probability above 0."
            yield Fault(("nodes", loop[0]), f"the loop through {names} has no way out.", remedy)


def nest(kinds: Mapping[str, str], links: Sequence[Link]) -> Nesting:
    """Walk the graph from its start, entering a branch at each fork and leaving it at a join."""
    targets = defaultdict(list)
    for link in links:
        targets[link.source].append(link.target)
    start = next(node for node, kind in kinds.items() if kind == "start")
    nesting, queue = Nesting({start: ()}), deque([start])
    arrivals: dict[str, set[str]] = defaultdict(set)  # The joins that each fork's branches arrive at.
    endings: dict[str, str] = {}  # For each fork, an end that lies inside it.
    while queue:
        node = queue.popleft()
        forking = kinds[node] == "fork"
        if forking and len(nesting.branches[node]) >= limits.FORK_NESTING:
            message = f'"{node}" lies inside more than {limits.FORK_NESTING} forks.'
            return Nesting(faults=[Fault(("nodes", node), message, "Join branches before forking again.")])
        if forking and (twice := [t for t in targets[node] if kinds[t] != "join" and targets[node].count(t) > 1]):
            nesting.faults.append(Fault(("nodes", node), f'"{node}" forks to "{twice[0]}" twice.', "Remove one edge."))
        for target in targets[node]:
            inside = (*nesting.branches[node], (node, target)) if forking else nesting.branches[node]
            if kinds[target] == "join" and inside:
                arrivals[inside[-1][0]].add(target)
                inside = inside[:-1]
            elif kinds[target] == "join":
                message = f'the join "{target}" is reached from "{node}" with no fork before it.'
                remedy = "Where alternatives meet, use a plain task. A join only closes a fork."
                nesting.faults.append(Fault(("nodes", target), message, remedy))
            elif kinds[target] == "end":
                endings.update(dict.fromkeys((fork for fork, _ in inside), target))
                inside = ()
            if target not in nesting.branches:
                nesting.branches[target] = inside
                queue.append(target)
            elif nesting.branches[target] != inside:
                nesting.faults.append(_crossing(target, nesting.branches[target], inside))
    _match(nesting, arrivals, endings)
    return nesting


def _crossing(node: str, first: Branches, second: Branches) -> Fault:
    fork = next(step[0] for step in (*first, *second) if step not in first or step not in second)
    both = all(fork in dict(branches) for branches in (first, second))
    if both:
        message = f'two branches of the fork "{fork}" meet at "{node}", which is not its join.'
        return Fault(("nodes", node), message, "Let them meet at a node with `kind: join`, or run each to an end.")
    message = f'"{node}" is reached both from inside and from outside a branch of the fork "{fork}".'
    return Fault(("nodes", node), message, "Enter a branch only at its fork, and leave it only by the fork's join.")


def _match(nesting: Nesting, arrivals: Mapping[str, set[str]], endings: Mapping[str, str]) -> None:
    closes: dict[str, str] = {}
    for fork, joins in arrivals.items():
        join = nesting.joins[fork] = min(joins)
        remedy = "Lead all branches of each fork to one join of its own, or each to an end."
        if len(joins) > 1:
            message = f'the branches of the fork "{fork}" arrive at different joins: {listed(sorted(joins))}.'
        elif fork in endings:
            message = f'the join "{join}" waits for all branches of "{fork}", but one can stop at "{endings[fork]}".'
        elif closes.setdefault(join, fork) != fork:
            message = f'the forks "{closes[join]}" and "{fork}" share the join "{join}".'
        else:
            continue
        nesting.faults.append(Fault(("nodes", fork), message, remedy))
