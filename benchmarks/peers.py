"""The peers' side of each race. It runs in their environment: a job comes in as JSON, and the times go out.

Each peer gets the answer in advance, and the quickest of many settings that reproduce it. The search is not timed.
"""

import json
import logging
import math
import sys
import time
import warnings
from collections.abc import Callable, Iterator
from functools import partial
from importlib.metadata import version
from typing import Any, NamedTuple

import aggregate
import gemact
import lossmodels
import numpy as np
import twiggy
from gemact.calculators import LossModelCalculator
from lossmodels.aggregate import CollectiveRiskModel, fft_aggregate_poisson

from benchmarks.timing import seconds

Cell = tuple[float, float, float]  # Rate, mu and sigma.
_PATIENCE = 200  # Seconds of searching. A peer that is not accurate by then is given up.


class Grid(NamedTuple):
    points: int
    step: float
    thorough: bool  # The peer's dearer way: padding against wrap-around, or a discretisation that keeps the mean.


def _aggregate(cell: Cell, grid: Grid) -> np.ndarray:
    rate, mu, sigma = cell
    model = aggregate.Aggregate(
        "cell", exp_en=rate, sev_name="lognorm", sev_a=sigma, sev_scale=math.exp(mu), freq_name="poisson"
    )
    model.update_work(grid.step * np.arange(grid.points), padding=int(grid.thorough), normalize=False)
    return np.asarray(model.agg_density)


def _gemact_parts(cell: Cell) -> tuple[Any, Any]:
    rate, mu, sigma = cell
    severity = gemact.Severity("lognormal", {"shape": sigma, "scale": math.exp(mu)})
    return severity, gemact.Frequency("poisson", {"mu": rate})


def _gemact(cell: Cell, grid: Grid) -> np.ndarray:
    """Its calculator is called directly: that is quicker than `LossModel`, which also refuses the busiest cell."""
    severity, frequency = _gemact_parts(cell)
    masses = severity.discretize("localmoments" if grid.thorough else "massdispersal", grid.points, grid.step, 0)
    found = LossModelCalculator.fast_fourier_transform(
        masses, frequency, grid.points, grid.step, True, 12 / grid.points
    )
    return np.diff(found["cdf"], prepend=0)


def _lossmodels(cell: Cell, grid: Grid) -> np.ndarray:
    rate, mu, sigma = cell
    # Its own discretisation loops in Python, so it gets a vectorised one.
    edges = (np.arange(grid.points) + 0.5) * grid.step
    severity = np.diff(lossmodels.Lognormal(mu, sigma).cdf(edges), prepend=0, append=1)
    size = grid.points * (4 if grid.thorough else 1)
    return fft_aggregate_poisson(lossmodels.Poisson(rate), severity, size - 1, on_mass_loss="ignore")[: grid.points]


PEERS = {"aggregate": _aggregate, "gemact": _gemact, "lossmodels": _lossmodels}
Peer = Callable[[Cell, Grid], np.ndarray]


def one_cell(peer: Peer, cells: list[Cell], level: float, grid: Grid) -> np.ndarray:
    """VaR and CVaR. CVaR comes from the exact mean, which spares the peer a grid that holds the whole tail."""
    ((rate, mu, sigma),) = cells
    cdf = np.cumsum(peer(cells[0], grid))
    below = int(np.argmax(cdf >= level))
    beyond = rate * math.exp(mu + sigma**2 / 2) - grid.step * (1 - cdf[:below]).sum()
    return np.array([below * grid.step, below * grid.step + beyond / (1 - level)])


def leave_one_out(peer: Peer, cells: list[Cell], level: float, grid: Grid) -> np.ndarray:
    """The peer gives each unit's yearly loss, and tilted transforms from both ends convolve all units but one."""
    tilt = np.exp(-15 * np.arange(grid.points) / grid.points)
    transforms = np.fft.rfft([peer(cell, grid) * tilt for cell in cells])
    ones = np.ones_like(transforms[:1])
    before = np.cumprod(np.vstack([ones, transforms[:-1]]), axis=0)
    after = np.cumprod(np.vstack([ones, transforms[:0:-1]]), axis=0)[::-1]
    return grid.step * np.argmax(np.cumsum(np.fft.irfft(before * after) / tilt, axis=1) >= level, axis=1)


def _grids(points: int, reach: float) -> Iterator[Grid]:
    for thorough in (True, False):
        for span in (1.1, 1.5, 3, 8):
            yield Grid(points, span * reach / points, thorough)


def _best(work: Callable[[Grid], np.ndarray], job: dict[str, Any]) -> dict[str, Any]:
    truth, tolerance = np.array(job["truth"]), job["tolerance"]

    def error(grid: Grid) -> float:
        return float(np.abs(work(grid) / truth - 1).max())

    def accurate(grid: Grid) -> bool:
        # A coarse grid can have a point near the answer by luck, so its neighbours must be accurate too.
        nudges = range(4 if len(job["cells"]) == 1 else 1)
        return all(error(grid._replace(step=grid.step * (1 + n / 97))) <= tolerance for n in nudges)

    start = time.perf_counter()
    for points in (2**power for power in range(13, 23)):
        grids = list(_grids(points, job["reach"]))
        # The first that is accurate will do among those that cost the same.
        good = [next(filter(accurate, (g for g in grids if g.thorough == way)), None) for way in (True, False)]
        if times := {grid: seconds(partial(work, grid)) for grid in good if grid}:
            grid = min(times, key=times.__getitem__)
            return {"seconds": times[grid], "error": error(grid), "points": points}
        if time.perf_counter() - start > _PATIENCE:
            break
    return {"seconds": None, "points": points}


def simulated(cell: Cell, years: int) -> dict[str, float]:
    """The time for `years` years of one cell, of the peers that simulate."""
    rate, mu, sigma = cell
    model = CollectiveRiskModel(lossmodels.Poisson(rate), lossmodels.Lognormal(mu, sigma))
    return {
        "gemact": seconds(lambda: gemact.LossModel(*_gemact_parts(cell), aggr_loss_dist_method="mc", n_sim=years)),
        "lossmodels": seconds(lambda: model.sample(years, rng=1)),
    }


def answer(job: dict[str, Any]) -> dict[str, Any]:
    if job["race"] == "versions":
        return {name: version(name) for name in PEERS}
    if job["race"] == "simulation":
        return simulated(job["cells"][0], job["years"])
    race = {"one_cell": one_cell, "leave_one_out": leave_one_out}[job["race"]]
    return {name: _best(partial(race, PEERS[name], job["cells"], job["level"]), job) for name in job["peers"]}


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    logging.disable()
    twiggy.emitters.clear()  # gemact's log.
    print(json.dumps(answer(json.load(sys.stdin))))
