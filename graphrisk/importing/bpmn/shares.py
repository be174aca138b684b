"""Branch probabilities: those that a file carries, and even shares for the rest."""

import math
import re
from collections.abc import Sequence

from graphrisk.importing.markup import Tag

EVEN = 0.5  # Of a branch that is either taken or not.
RARE = 0.001  # Stands in for a probability of 0, which would leave tasks that no case reaches.
_ROUNDING = 0.011  # Three thirds, each written 0.33, still add up.
_PERCENT = r"(\d+(?:[.,]\d+)?) ?%"
_IN_LABEL = re.compile(rf"{_PERCENT}|.*\( ?{_PERCENT} ?\)")


def _probability(text: str) -> float | None:
    try:
        number = float(text.rstrip("% ").replace(",", "."))
    except ValueError:
        return None
    number /= 100 if text.endswith("%") or number > 1 else 1
    return number if 0 <= number <= 1 else None


def stated_shares(root: Tag) -> dict[str, float]:
    """By the id of a flow or a boundary event. Simulation settings outrank labels such as ``yes (80%)``."""
    simulated: list[tuple[str, str]] = []
    labelled: list[tuple[str, str]] = []
    for tag in root.walk():
        if tag.get("executionProbability"):  # BIMP and QBP
            simulated.append((tag.get("elementId"), tag.get("executionProbability")))
        elif tag.name == "ElementParameters":  # BPSim
            values = (value for part in tag.walk() if part.name == "Probability" for value in part.children)
            simulated += [(tag.get("elementRef").rpartition(":")[2], value.get("value")) for value in values]
        elif tag.name == "sequenceFlow":
            for part in tag.walk():
                signavio = part.get("metaValue") if part.get("metaKey").lower() == "probability" else ""
                if given := signavio or part.get("probability"):
                    simulated.append((tag.get("id"), given))
            if found := _IN_LABEL.fullmatch(" ".join(tag.get("name")[:200].split())):
                labelled.append((tag.get("id"), f"{found[1] or found[2]}%"))
    shares = ((key, _probability(text)) for key, text in reversed(simulated + labelled))  # The first scenario wins.
    return {key: share for key, share in shares if key and share is not None}


def split(stated: Sequence[float | None], origin: str, warnings: list[str]) -> list[tuple[float, bool]]:
    """For alternatives: shares above 0 that add up to 1, each with whether it is assumed."""
    total, missing = math.fsum(share or 0.0 for share in stated), stated.count(None)
    if not total and not missing:
        return [(1 / len(stated), True)] * len(stated)
    shares = [max(1 - total, 0.0) / missing if share is None else share for share in stated]
    scaled = abs(math.fsum(shares) - 1) > _ROUNDING
    if scaled:
        warnings.append(f"the probabilities leaving {origin} add up to {total:.4g}, and are scaled to 1.")
    if min(shares) < 1e-9:
        warnings.append(f"a branch leaving {origin} has the probability 0. It gets {RARE}, to keep its tasks in play.")
    # One missing share is not a guess: it is what the others leave.
    found = [
        (RARE, True) if share < 1e-9 else (share, scaled or (given is None and missing > 1))
        for share, given in zip(shares, stated, strict=True)
    ]
    total = math.fsum(share for share, _ in found)
    return [(share / total, assumed) for share, assumed in found]


def optional(stated: float | None) -> tuple[float, bool]:
    """For a branch that is taken or not whatever the others do: its share, and whether that is assumed."""
    if stated is None:
        return EVEN, True
    return (RARE, True) if stated < 1e-9 else (stated, False)
