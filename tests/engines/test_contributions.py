"""What the exact engine says each group adds to the total."""

import math

import numpy as np
import pytest
from scipy import optimize, stats

from graphrisk.distributions.families import GPD, Exponential, Lognormal
from graphrisk.engines.exact import Exact
from graphrisk.portfolio import Cell, Hit, Portfolio, Shock
from tests.support.oracles import SumOfExponentials, tail_means, yearly_sums

LEVELS = (0.9, 0.99, 0.999)
TOLERANCE = 1e-4  # What the engine promises by default.


def breakdown(portfolio, tag="cell", levels=LEVELS, curve=()):
    return Exact(portfolio).breakdown(list(portfolio.groups(tag).values()), levels, curve)


def values(by_level):
    return np.array(list(by_level.values()))


def rerun(portfolio, keep, levels=LEVELS):
    """The figures of a new portfolio that has only some cells, and the hits on them."""
    cells = [cell for cell in portfolio.cells if keep(cell)]
    ids = {cell.id for cell in cells}
    shocks = [Shock(s.id, s.frequency, [hit for hit in s.hits if hit.cell in ids]) for s in portfolio.shocks]
    return Exact(Portfolio(cells, shocks), tolerance=1e-6).total(levels)


def test_incremental_contributions_equal_the_closed_form_within_their_error():
    rates, curve = [0.01, 0.3, 2, 20], (0.5, 0.95)
    found = breakdown(Portfolio(Cell(str(rate), rate, Exponential(50)) for rate in rates), curve=curve)

    def var(rate):
        return np.array([SumOfExponentials(stats.poisson(rate), 50).value_at_risk(at) for at in LEVELS + curve])

    wanted = np.array([var(sum(rates)) - var(sum(rates) - rate) for rate in rates])
    assert np.all(abs(found.incremental - wanted) <= found.incremental_error)
    assert np.all(found.incremental_error <= 2 * TOLERANCE * var(sum(rates)))
    # A small contribution must be right in itself, and not only next to the total.
    assert found.incremental == pytest.approx(wanted, rel=0.01)


def test_incremental_contributions_equal_a_rerun_without_the_group(bank):
    found, total = breakdown(bank, "process"), values(rerun(bank, lambda cell: True).value_at_risk)

    for row, process in enumerate(bank.groups("process")):
        rest = values(rerun(bank, lambda cell, process=process: cell.process != process).value_at_risk)
        assert np.all(abs(found.incremental[row] - (total - rest)) <= found.incremental_error[row]), process
    assert np.all(found.incremental_error <= 2 * TOLERANCE * total)


def test_stand_alone_figures_equal_a_rerun_of_the_group_alone(bank):
    for process, found in zip(bank.groups("process"), breakdown(bank, "process").stand_alone, strict=True):
        alone = rerun(bank, lambda cell, process=process: cell.process == process)
        assert found.value_at_risk == pytest.approx(alone.value_at_risk, rel=TOLERANCE)
        assert found.conditional_value_at_risk == pytest.approx(alone.conditional_value_at_risk, rel=TOLERANCE)


def test_cells_that_differ_only_in_scale_keep_their_own_figures():
    means = (1, 1e3, 7e6)
    found = breakdown(Portfolio(Cell(str(mean), 2, Exponential(mean)) for mean in means))

    wanted = [SumOfExponentials(stats.poisson(2), mean).value_at_risk(0.99) for mean in means]
    assert [figures.value_at_risk[0.99] for figures in found.stand_alone] == pytest.approx(wanted, rel=TOLERANCE)


def test_hits_belong_to_the_cell_that_is_hit():
    cells = [Cell("a", 4, Exponential(10)), Cell("b", 2, Exponential(30))]
    found = breakdown(Portfolio(cells, [Shock("layoffs", 1.5, [Hit("a", 0.8), Hit("b", 0.5)])]))

    # Seen from one cell, the shock only adds to its Poisson rate.
    a, b = SumOfExponentials(stats.poisson(4 + 1.2), 10), SumOfExponentials(stats.poisson(2 + 0.75), 30)
    alone = [figures.value_at_risk[0.999] for figures in found.stand_alone]
    assert alone == pytest.approx([a.value_at_risk(0.999), b.value_at_risk(0.999)], rel=TOLERANCE)
    gap = found.incremental[1, -1] - found.incremental[0, -1]
    assert gap == pytest.approx(alone[1] - alone[0], abs=found.incremental_error[:, -1].sum())


def test_euler_allocation_adds_up_to_cvar(bank):
    cvar = values(Exact(bank).total(LEVELS).conditional_value_at_risk)

    assert breakdown(bank, "process").euler.sum(axis=0) == pytest.approx(cvar, rel=1e-12)


def test_euler_allocation_among_like_losses_follows_their_rates():
    rates = np.array([0.01, 1, 9])
    found = breakdown(Portfolio(Cell(str(rate), rate, Exponential(50)) for rate in rates))

    cvar = [SumOfExponentials(stats.poisson(rates.sum()), 50).conditional_value_at_risk(level) for level in LEVELS]
    assert found.euler == pytest.approx(np.outer(rates / rates.sum(), cvar), rel=TOLERANCE)


def test_euler_allocation_matches_a_plain_simulation(bank):
    rng, years = np.random.default_rng(1), 400_000

    def shares(size):
        return np.where(rng.random(size) < 0.08, rng.exponential(0.4, size), rng.beta(0.7, 9, size))

    shocks = rng.poisson(1.5, years)
    losses = [
        yearly_sums(rng.poisson(4, years) + rng.binomial(shocks, 0.8), lambda size: rng.lognormal(11, 0.9, size)),
        4e5 * yearly_sums(rng.poisson(6, years), shares),
        yearly_sums(rng.negative_binomial(1, 1 / 3, years), lambda size: rng.lognormal(12, 0.7, size))
        + rng.gamma(rng.binomial(shocks, 0.5), 2e5),
        rng.gamma(rng.binomial(4, 0.2, years), 3e5),
        rng.gamma(rng.poisson(3, years), 2e3),
    ]

    found = breakdown(bank, levels=(0.9, 0.99))
    for column, level in enumerate((0.9, 0.99)):
        wanted, standard_error = tail_means(np.array(losses), level)
        assert np.all(abs(found.euler[:, column] - wanted) < 4 * standard_error)


def test_where_var_is_zero_each_cell_is_allocated_its_whole_mean():
    portfolio = Portfolio([Cell("a", 0.0002, Exponential(1e6)), Cell("b", 0.0003, Exponential(5e6))])
    found = breakdown(portfolio, levels=[0.999])

    assert found.incremental.tolist() == [[0], [0]]
    assert found.euler[:, 0] == pytest.approx([200 / 0.001, 1500 / 0.001])


def test_only_cell_contributes_everything():
    found = breakdown(Portfolio([Cell("a", 3, Lognormal(10, 1))]))

    assert found.incremental[0] == pytest.approx(values(found.stand_alone[0].value_at_risk))


def test_infinite_mean_is_allocated_to_its_own_cell_only():
    found = breakdown(Portfolio([Cell("wild", 3, GPD(1.2, 1000)), Cell("tame", 3, Exponential(1000))]))

    assert np.all(found.euler[0] == math.inf)
    assert np.all((found.euler[1] > 0) & (found.euler[1] < math.inf))
    assert np.all(np.isfinite(found.incremental))


def test_small_groups_of_a_large_portfolio_meet_their_closed_form():
    rates, counts = [0.01, 3, 90, 400, 20_000], np.arange(18_000, 23_000)

    def var(rate):
        return optimize.brentq(lambda x: stats.poisson.pmf(counts, rate) @ stats.gamma.sf(x, counts) - 0.001, 1e4, 3e4)

    engine = Exact(Portfolio(Cell(str(rate), rate, Exponential(1)) for rate in rates))
    found = engine.breakdown([(0,), (1,), (2,), (3,)], [0.999]).incremental[:, 0]
    assert found == pytest.approx([var(sum(rates)) - var(sum(rates) - rate) for rate in rates[:4]], rel=1e-4)
