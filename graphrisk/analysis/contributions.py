"""Stand-alone figures and contributions by tag, and the Risk Selection Curve (Ebnöther 2002, section 3)."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from graphrisk.engines.base import Breakdown, Engine, Group, headline_level
from graphrisk.formatting import level as level_text
from graphrisk.formatting import listed

RISC_SHARE = 0.01
CURVE_LEVELS = tuple(sorted({float(f"{1 - float(f'{t:.2g}'):.6f}") for t in np.geomspace(0.5, 0.001, 28)}))
_ALONG_THE_CURVE = ("process", "factor")


def relative(incremental: np.ndarray) -> np.ndarray:
    """Each column over its sum. Undefined where no group moves VaR."""
    total = incremental.sum(axis=0)
    return incremental / np.where(total > 0, total, np.nan)


def attribute(engine: Engine, tags: Sequence[str], levels: Sequence[float]) -> dict[str, Any]:
    """The parts of the results that split the total by each of `tags`."""
    by, contributions, shares = {}, {}, {}
    solved: dict[tuple[Group, ...], Breakdown] = {}
    for tag in tags:
        named = engine.portfolio.groups(tag)
        groups = tuple(named.values())
        if groups not in solved:  # Event types often split the cells just as factors do.
            solved[groups] = engine.breakdown(groups, levels, CURVE_LEVELS if tag in _ALONG_THE_CURVE else ())
        found = solved[groups]
        shares[tag] = relative(found.incremental)
        by[tag] = {name: figures.to_dict() for name, figures in zip(named, found.stand_alone, strict=True)}
        parts = (found.incremental, shares[tag], found.euler, found.incremental_error, found.euler_error)
        contributions[tag] = {
            level: {
                name: {"incremental": a, "relative": b, "euler_cvar": c, "error": {"incremental": d, "euler_cvar": e}}
                for name, a, b, c, d, e in zip(named, *(part[:, column].tolist() for part in parts), strict=True)
            }
            for column, level in enumerate(levels)
        }
    risc, split = (shares["process"] > RISC_SHARE).sum(axis=0).tolist(), len(levels)
    if idle := [level_text(at) for at, share in zip(levels, shares["process"][0], strict=False) if math.isnan(share)]:
        engine.warn(f"At {listed(idle)} no process moves VaR, so relative contributions are undefined there.")
    curves = {
        "levels": CURVE_LEVELS,
        "risc": risc[split:],
        "factor_shares": dict(zip(by["factor"], shares["factor"][:, split:].tolist(), strict=True)),
    }
    found_here = {"by": by, "contributions": contributions, "risc": dict(zip(levels, risc, strict=False))}
    return found_here | {"curves": curves, "findings": _findings(by, contributions, headline_level(levels))}


def _findings(by: dict[str, Any], contributions: dict[str, Any], level: float) -> dict[str, Any]:
    """Risk management is for processes that weigh more in VaR than in the mean; quality management for the rest."""

    def ranked(values: dict[str, float], least: float) -> list[str]:
        return sorted((name for name, value in values.items() if value > least), key=lambda name: -values[name])

    tail, mean = (
        {tag: {name: part[key] for name, part in source(tag).items()} for tag in _ALONG_THE_CURVE}
        for key, source in (("relative", lambda tag: contributions[tag][level]), ("expected_loss", by.__getitem__))
    )
    whole = sum(mean["process"].values())
    material, costly = ranked(tail["process"], RISC_SHARE), ranked(mean["process"], RISC_SHARE * whole)
    risky = [name for name in material if math.isinf(whole) or tail["process"][name] * whole >= mean["process"][name]]
    risky = risky or material
    return {
        "level": level,
        "risk_management": risky,
        "risk_management_share": sum(tail["process"][name] for name in risky),
        "quality_management": [name for name in costly if name not in risky],
        "leading_factor": next(iter(ranked(tail["factor"], 0)), None),
        "costliest_factor": next(iter(ranked(mean["factor"], 0)), None),
    }
