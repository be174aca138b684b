"""The exact engine beside the peers, at equal accuracy."""

import math
from collections.abc import Iterator, Sequence
from functools import partial
from typing import Any

import numpy as np

import graphrisk as gr
from benchmarks.environment import ROOT, Peers
from benchmarks.timing import seconds
from graphrisk.distributions.comb import combs_of
from graphrisk.distributions.severity import table_of
from graphrisk.engines.exact import DEFAULT_TOLERANCE, Exact

LEVEL = 0.999
Numbers = tuple[float, float, float]  # Rate, mu and sigma.
_REFERENCE_POINTS = 2**21


def _portfolio(cells: Sequence[Numbers]) -> gr.Portfolio:
    for cache in (table_of, combs_of):
        cache.cache_clear()  # The peers keep nothing between runs either.
    return gr.Portfolio(gr.Cell(f"u{n}", rate, gr.Lognormal(*shape)) for n, (rate, *shape) in enumerate(cells))


def _log_transform(cell: Numbers, step: float, points: int) -> np.ndarray:
    """By plain rounding on a very fine grid, which shares no code with the engine."""
    from scipy.special import ndtr

    rate, mu, sigma = cell
    masses = -np.diff(ndtr((mu - np.log((np.arange(points) + 0.5) * step)) / sigma), prepend=1.0)
    return rate * (np.fft.rfft(masses * np.exp(-10 * np.arange(points) / points), 2 * points) - 1)


def _reference(log_transform: np.ndarray, step: float) -> tuple[float, float]:
    """VaR, and the mean of the yearly loss capped at VaR."""
    points = len(log_transform) - 1
    cdf = np.cumsum(np.fft.irfft(np.exp(log_transform))[:points] * np.exp(10 * np.arange(points) / points))
    edges = (np.arange(points) + 0.5) * step
    var = float(np.interp(LEVEL, cdf, edges))
    return var, float(np.interp(var, edges + step / 2, step * np.cumsum(1 - cdf)))


def _line(work: str, took: float, error: float, peers: dict[str, Any]) -> str:
    def against(name: str, found: dict[str, Any]) -> str:
        if found["seconds"] is None:
            return f"{name}: not accurate on up to {found['points']:,} points"
        time, ratio = 1000 * found["seconds"], found["seconds"] / took
        return f"{name}: {time:,.1f} ms on {found['points']:,} points, error {found['error']:.0e}, ratio {ratio:.1f}"

    rows = [f"graphrisk: {1000 * took:,.1f} ms, error {error:.0e}", *map(against, peers, peers.values())]
    return "\n  ".join([work, *rows])


def _measures(cell: Numbers) -> np.ndarray:
    found = gr.measure(_portfolio([cell]), levels=[LEVEL])
    return np.array([found.value_at_risk[LEVEL], found.conditional_value_at_risk[LEVEL]])


def one_cell(peers: Peers) -> Iterator[str]:
    bank = gr.run(ROOT / "examples" / "retail_bank", engine="exact")["cells"]
    for name in ("CPBP", "EPWS", "EDPM"):
        cell = rate, mu, sigma = bank[name]["rate"], bank[name]["severity"]["mu"], bank[name]["severity"]["sigma"]
        ours = _measures(cell)
        step = 1.2 * ours[0] / _REFERENCE_POINTS
        var, capped = _reference(_log_transform(cell, step, _REFERENCE_POINTS), step)
        truth = [var, var + (rate * math.exp(mu + sigma**2 / 2) - capped) / (1 - LEVEL)]
        job = {"cells": [cell], "level": LEVEL, "truth": truth, "reach": var, "tolerance": DEFAULT_TOLERANCE}
        theirs = peers.ask("one_cell", peers=["aggregate", "gemact", "lossmodels"], **job)
        took = seconds(partial(_measures, cell))
        yield _line(f"VaR and CVaR 99.9% of the cell {name}", took, np.abs(ours / truth - 1).max(), theirs)


def _without_each(cells: Sequence[Numbers]) -> np.ndarray:
    engine = Exact(_portfolio(cells))
    return engine.swapped(engine.everything, [((n,), ()) for n in engine.everything], [LEVEL])[:, 0]


def leave_one_out(peers: Peers) -> Iterator[str]:
    rng, points = np.random.default_rng(1), 2**18
    rates = np.exp(rng.uniform(math.log(0.05), math.log(20), 103))
    cells = [(float(rate), rng.uniform(7, 11), 1.5) for rate in rates]
    ours = _without_each(cells)
    step = 1.2 * ours.max() / points
    whole = np.sum([_log_transform(cell, step, points) for cell in cells], axis=0)
    truth = [_reference(whole - _log_transform(cell, step, points), step)[0] for cell in cells]
    job = {"cells": cells, "level": LEVEL, "truth": truth, "reach": max(truth), "tolerance": DEFAULT_TOLERANCE}
    theirs = peers.ask("leave_one_out", peers=["aggregate", "gemact"], **job)
    took = seconds(partial(_without_each, cells))
    yield _line("All 103 leave-one-out VaRs 99.9% of 103 units", took, np.abs(ours / truth - 1).max(), theirs)
