"""Simulated events a second, beside plain numpy and the peers."""

import os
from collections.abc import Callable, Iterator
from unittest import mock

import numpy as np

import graphrisk as gr
from benchmarks.environment import Peers
from benchmarks.studies import NORMALISED, assessments
from benchmarks.timing import seconds
from graphrisk.distributions.derived import Scaled
from graphrisk.engines.simulation import Simulation
from graphrisk.parallel import worker_count

_NUMPY_EVENTS = 200_000  # In one vectorised step. It is quickest while its arrays fit in the cache.


def _on_one_thread(work: Callable[[], object]) -> float:
    with mock.patch.dict(os.environ, GRAPHRISK_THREADS="1"):
        return seconds(work)


def _lines(work: str, events: float, ours: Callable[[], object], others: dict[str, float]) -> str:
    """`others` are events a second."""
    one, every = events / _on_one_thread(ours), events / seconds(ours)
    rows = [f"graphrisk: {every / 1e6:,.0f} million a second on {worker_count()} threads, {one / 1e6:,.0f} on one"]
    rows += [
        f"{name}: {rate / 1e6:,.1f} million, ratio {every / rate:.1f}, and {one / rate:.1f} on one thread"
        for name, rate in others.items()
    ]
    return "\n  ".join([work, *rows])


def production_unit(_: Peers) -> Iterator[str]:
    table, years, rng = assessments(103), 200_000, np.random.default_rng(1)
    rates, maxima = table["frequency"].to_numpy(), table["max_loss"].to_numpy()
    process = table["process"].factorize()[0]
    shape = gr.BetaGPD(**NORMALISED)
    portfolio = gr.Portfolio(
        gr.Cell(f"{row.process}.{row.factor}", row.frequency, Scaled(shape, row.max_loss), process=row.process)
        for row in table.itertuples()
    )

    def ours() -> None:
        engine = Simulation(portfolio, years)
        total = np.zeros(years)
        for losses in engine.for_each(list(portfolio.groups("process").values()), lambda _, losses: losses):
            total += losses

    def plain(years: int) -> np.ndarray:
        counts = rng.poisson(rates, (years, len(rates))).ravel()
        year, cell = np.divmod(np.repeat(np.arange(len(counts)), counts), len(rates))
        in_tail = rng.random(len(cell)) < shape.tail_weight
        sizes = np.empty(len(cell))
        sizes[in_tail] = rng.exponential(shape.scale, in_tail.sum())
        sizes[~in_tail] = rng.beta(shape.a, shape.b, len(cell) - in_tail.sum())
        return np.bincount(year * 103 + process[cell], sizes * maxima[cell], years * 103)

    few = int(_NUMPY_EVENTS / rates.sum())
    numpy = {"numpy": few * rates.sum() / seconds(lambda: plain(few))}
    yield _lines("Events of a Beta-GPD unit of 103 processes, with totals by process", years * rates.sum(), ours, numpy)


def lognormal_cell(peers: Peers) -> Iterator[str]:
    cell = rate, mu, sigma = 487.33, 4.426, 1.338
    years, few, rng = 500_000, int(_NUMPY_EVENTS / rate), np.random.default_rng(1)
    portfolio = gr.Portfolio([gr.Cell("cell", rate, gr.Lognormal(mu, sigma))])

    def plain() -> np.ndarray:
        ends = np.cumsum(rng.poisson(rate, few))
        sizes = np.exp(mu + sigma * rng.standard_normal(ends[-1]))
        return np.add.reduceat(sizes, np.append(0, ends[:-1]))

    others = {"numpy": few * rate / seconds(plain)}
    others |= {name: 10_000 * rate / took for name, took in peers.ask("simulation", cells=[cell], years=10_000).items()}
    yield _lines("Events of one lognormal cell", years * rate, lambda: Simulation(portfolio, years).totals, others)
