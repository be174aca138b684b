"""Finding the cells that a part of a study names, by id or by tags."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager

from graphrisk.calibration.register import find, finder
from graphrisk.engines.base import Group
from graphrisk.errors import InputError, Problem, raise_if_any, refusal, suggest
from graphrisk.portfolio import STANDARD_TAGS, Hit, Portfolio, Shock
from graphrisk.study.load import Study


class Selector:
    """A name that matches nothing is an error, since it would silently leave a risk out."""

    def __init__(self, study: Study, portfolio: Portfolio) -> None:
        self.study, self.portfolio, self.problems = study, portfolio, list[Problem]()
        self._tags = [*STANDARD_TAGS, "node", "cause", *sorted({tag for cell in portfolio.cells for tag in cell.tags})]
        self._groups: dict[str, dict[str, Group]] = {}

    @contextmanager
    def at(self, *path: str | int) -> Iterator[None]:
        """Problems in this block are kept, with the place of this key of the study."""
        try:
            yield
        except InputError as error:
            self.problems += error.placed(self.study.document.place(*path))

    def named(self, tag: str, labels: Sequence[str] = ()) -> dict[str, Group]:
        """The groups of a tag that have these labels, in their order; by default all."""
        if tag not in self._tags:
            raise refusal(f'no risk has the tag "{tag}".', suggest(tag, self._tags))
        groups = self._groups[tag] = self._groups.get(tag) or self.portfolio.groups(tag)
        names = [label if label in groups else self._spelt(tag, label) for label in labels]
        if len(set(names)) < len(names):
            raise refusal(f"one {tag} is named twice.", "Name each once.")
        return {name: groups[name] for name in names or groups}

    def _spelt(self, tag: str, label: str) -> str:
        workflows, groups = self.study.workflows if tag == "process" else {}, self._groups[tag]
        known = finder((name, workflows[name].name if name in workflows else None) for name in groups)
        if name := find(known, self.study.taxonomy.spelt(tag, label)):
            return name
        raise refusal(f'no risk has the {tag.replace("_", " ")} "{label}".', suggest(label, groups))

    def matching(self, selection: Mapping[str, Sequence[str]]) -> Group:
        """The cells that have one of the values of every tag. A value may match nothing while another does."""
        kept = set(range(len(self.portfolio.cells)))
        for tag, labels in selection.items():
            groups, fixed = self.named(tag), tag in ("event_type", "business_line", "factor", "cause")
            present = [
                label
                for label in labels
                if not fixed or label in groups or self.study.taxonomy.spelt(tag, label) in groups
            ]
            kept &= {position for group in self.named(tag, present or labels).values() for position in group}
        if not kept:
            raise refusal("no risk has all these tags at once.", "Loosen them.")
        return tuple(sorted(kept))

    def shocks(self, sizeless: set[str]) -> list[Shock]:
        """The study's shocks. The `sizeless` risks never occur, and so have no severity to draw from."""
        shocks = []
        for number, shock in enumerate(self.study.settings.shocks):
            hits = []
            for index, hit in enumerate(shock.hits):
                with self.at("shocks", number, "hits", index):
                    struck = self.matching(hit.tags | ({"cell": [hit.cell]} if hit.cell else {}))
                    ids = [self.portfolio.cells[position].id for position in struck]
                    if not (ids := [id for id in ids if hit.severity or id not in sizeless]):
                        raise refusal(
                            "the risk that is hit has no max_loss.", "Give it one, or give the hit a `severity`."
                        )
                    hits += [Hit(id, hit.probability, hit.severity) for id in ids]
            shocks.append(Shock(shock.id, shock.frequency, hits))
        raise_if_any(self.problems)
        return shocks
