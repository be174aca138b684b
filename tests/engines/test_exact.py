"""The exact engine's VaR and CVaR against closed forms, a plain fine grid and published figures."""

import math

import numpy as np
import pytest
from scipy import stats

from graphrisk.distributions.derived import Scaled
from graphrisk.distributions.families import GPD, BetaGPD, Exponential, Lognormal
from graphrisk.distributions.frequency import Binomial, NegativeBinomial, Poisson
from graphrisk.engines.base import checked_levels
from graphrisk.engines.exact import Exact
from graphrisk.errors import InputError
from graphrisk.portfolio import Cell, Hit, Portfolio, Shock
from tests.support.oracles import SumOfExponentials, fine_grid_measures

LEVELS = (0.5, 0.9, 0.99, 0.999, 0.9999)
TOLERANCE = 1e-4  # What the engine promises by default.


def exact(*cells, levels=LEVELS, **options):
    engine = Exact(Portfolio(Cell(f"cell {n}", *cell) for n, cell in enumerate(cells)), **options)
    return engine.total(levels), engine.warnings


def assert_within_stated_error(figures, truth, tolerance=TOLERANCE):
    assert figures.expected_loss == pytest.approx(truth.expected_loss, rel=1e-9)
    for measure in ("value_at_risk", "conditional_value_at_risk"):
        for level, value in getattr(figures, measure).items():
            error = getattr(figures, f"{measure}_error")[level]
            assert abs(value - getattr(truth, measure)(level)) <= error <= tolerance * value, (measure, level)


def assert_measures(figures, var, cvar):
    assert list(figures.value_at_risk.values()) == pytest.approx(var, rel=TOLERANCE)
    assert list(figures.conditional_value_at_risk.values()) == pytest.approx(cvar, rel=TOLERANCE)


COUNTS = {
    **{f"poisson {rate:g}": (Poisson(rate), stats.poisson(rate)) for rate in (0.0005, 0.0011, 0.2, 3, 150, 1e4, 1e6)},
    "negative binomial": (NegativeBinomial(6, 24), stats.nbinom(2, 0.25)),
    "wild negative binomial": (NegativeBinomial.from_successes(0.3, 0.01), stats.nbinom(0.3, 0.01)),
    "binomial": (Binomial(12, 0.3), stats.binom(12, 0.3)),
    "one certain loss": (Binomial(1, 1), stats.binom(1, 1)),
}


@pytest.mark.parametrize(("frequency", "count"), COUNTS.values(), ids=COUNTS)
def test_error_estimate_meets_the_tolerance_and_bounds_the_true_error(frequency, count):
    figures, warnings = exact((frequency, Exponential(25_000)))

    assert_within_stated_error(figures, SumOfExponentials(count, 25_000))
    assert not warnings


@pytest.mark.parametrize("tolerance", [1e-2, 1e-6])
def test_other_tolerances_are_met(tolerance):
    figures, _ = exact((3, Exponential(1)), tolerance=tolerance)

    assert_within_stated_error(figures, SumOfExponentials(stats.poisson(3), 1), tolerance)


@pytest.mark.parametrize("unit", [1e-6, 1, 1e12])
def test_geometric_sum_of_exponentials_has_an_exponential_tail_in_any_unit(unit):
    figures, _ = exact((NegativeBinomial.from_successes(1, 0.2), Exponential(unit)))

    var = 5 * unit * np.log(0.8 / (1 - np.array(LEVELS)))
    assert_measures(figures, var, var + 5 * unit)


def test_rare_cell_has_no_var_but_all_its_mean_in_cvar():
    figures, _ = exact((0.0005, Lognormal(14, 1)), levels=[0.999])

    mean = 0.0005 * math.exp(14.5)
    assert figures.value_at_risk == {0.999: 0}
    assert figures.conditional_value_at_risk[0.999] == pytest.approx(mean / 0.001)
    assert figures.unexpected_loss[0.999] == pytest.approx(-mean)


def test_cell_that_never_fails_costs_nothing_whatever_its_tail():
    figures, warnings = exact((0, GPD(2, 1000)))

    assert {figures.expected_loss, *figures.value_at_risk.values(), *figures.conditional_value_at_risk.values()} == {0}
    assert not warnings


def test_infinite_mean_leaves_var_valid():
    levels = (0.99, 0.999)
    figures, warnings = exact((3, GPD(1.2, 1000)), levels=levels)

    var, _ = fine_grid_measures([(3, stats.genpareto(1.2, scale=1000).sf)], 2e7, levels)
    assert_measures(figures, var, [math.inf, math.inf])
    assert figures.expected_loss == math.inf
    assert math.isnan(figures.unexpected_loss[0.999])
    assert '"cell 0" is infinite' in warnings[0]


def test_threshold_counts_large_losses_at_their_full_amount():
    portfolio = Portfolio([Cell("a", 40, Lognormal(8, 1.6))]).above(10_000)

    loss = stats.lognorm(1.6, scale=math.exp(8))
    mean = 40 * loss.mean() * stats.norm.sf((math.log(10_000) - 8) / 1.6 - 1.6)
    wanted = fine_grid_measures([(40, lambda x: loss.sf(np.maximum(x, 10_000)))], 1e7, LEVELS[:4], mean)
    assert_measures(Exact(portfolio).total(LEVELS[:4]), *wanted)


def test_assessed_risks_share_one_normalised_severity():
    shape, risks = BetaGPD(0.7, 9, 0, 0.4, 0.08), [(25, 1e5), (0.5, 3e6)]
    figures, _ = exact(*[(rate, Scaled(shape, most)) for rate, most in risks], levels=LEVELS[:4])

    def part(rate, most):
        return rate, lambda x: 0.92 * stats.beta.sf(x / most, 0.7, 9) + 0.08 * np.exp(-x / most / 0.4)

    mean = (0.92 * 0.7 / 9.7 + 0.08 * 0.4) * sum(rate * most for rate, most in risks)
    assert_measures(figures, *fine_grid_measures([part(*risk) for risk in risks], 8e6, LEVELS[:4], mean))


def test_many_small_losses_beside_a_rare_huge_one():
    figures, warnings = exact((2000, Lognormal(5, 1)), (0.01, Lognormal(17, 1.5)), levels=(0.5, 0.95, 0.999))

    small, large = stats.lognorm(1, scale=math.exp(5)), stats.lognorm(1.5, scale=math.exp(17))
    mean = 2000 * small.mean() + 0.01 * large.mean()
    var, cvar = fine_grid_measures([(2000, small.sf), (0.01, large.sf)], 1e6, (0.5, 0.95), mean)
    # Far out the small losses act as their mean: their deviation of 18,000 moves a VaR of 166 million by about 2.
    far_var, far_cvar = fine_grid_measures([(0.01, large.sf)], 3e8, [0.999], 0.01 * large.mean())
    assert_measures(figures, [*var, *far_var + 2000 * small.mean()], [*cvar, *far_cvar + 2000 * small.mean()])
    assert not warnings


def test_a_million_lognormal_losses_follow_the_normal_power_approximation():
    figures, _ = exact((1e6, Lognormal(3, 0.8)))

    # With a skewness of 0.003, the terms that the approximation leaves out are below 1e-7 of VaR.
    first, second, third = (1e6 * math.exp(3 * k + 0.32 * k**2) for k in (1, 2, 3))
    z = stats.norm.ppf(LEVELS)
    var = first + math.sqrt(second) * z + third / second * (z**2 - 1) / 6
    assert list(figures.value_at_risk.values()) == pytest.approx(var, rel=TOLERANCE)


def test_shock_that_hits_two_cells_brings_losses_in_pairs():
    cells = [Cell(name, 0, Exponential(100)) for name in "ab"]
    portfolio = Portfolio(cells, [Shock("flood", 1.5, [Hit("a"), Hit("b")])])

    pairs = stats.rv_discrete(values=(2 * np.arange(30), stats.poisson.pmf(np.arange(30), 1.5)))
    assert_within_stated_error(Exact(portfolio).total(LEVELS), SumOfExponentials(pairs, 100))


def test_a_tolerance_out_of_reach_is_said_and_the_error_still_holds():
    engine = Exact(Portfolio([Cell("a", 1e4, Exponential(1))]), tolerance=1e-6)
    engine.largest_grid = 2048

    assert_within_stated_error(engine.total(LEVELS), SumOfExponentials(stats.poisson(1e4), 1), tolerance=1)
    assert "could not bring" in engine.warnings[0]


def test_levels_may_come_in_any_order():
    shuffled, _ = exact((3, Exponential(1)), levels=(0.999, 0.5, 0.9))

    assert_within_stated_error(shuffled, SumOfExponentials(stats.poisson(3), 1))


@pytest.mark.parametrize("levels", [[], [0], [1], [99.9], [math.nan]])
def test_impossible_levels_are_refused(levels):
    with pytest.raises(InputError, match="confidence level"):
        checked_levels(levels)


# Jimenez 2009, table 13: rate, mu, sigma and the printed VaR 99.9%. Then VaR and CVaR 99.9% as recomputed from those
# parameters outside this package.
RETAIL_BANK = {
    "EF": (487.33, 4.426, 1.338, 148_562, 148_041.99, 160_783.48),
    "EPWS": (12.33, 7.174, 1.908, 1_872_927, 1_850_042.7, 3_206_086.6),
    "CPBP": (5.33, 6.952, 2.259, 3_294_608, 3_299_290.6, 7_016_897.4),
    "DPA": (596.67, 5.077, 1.222, 268_319, 268_446.82, 280_659.5),
    "BDSF": (242, 3.609, 1.158, 26_221, 26_241.579, 27_930.611),
    "EDPM": (4634.67, 3.763, 1.396, 604_115, 603_706.57, 617_085.69),
}


@pytest.mark.parametrize(("rate", "mu", "sigma", "printed", "var", "cvar"), RETAIL_BANK.values(), ids=RETAIL_BANK)
def test_retail_bank_cell_agrees_with_jimenez_2009_table_13(rate, mu, sigma, printed, var, cvar):
    figures, _ = exact((rate, Lognormal(mu, sigma)), levels=[0.999])

    # The paper simulated, so its own figures are good to about 2%.
    assert figures.value_at_risk[0.999] == pytest.approx(printed, rel=0.013)
    assert_measures(figures, [var], [cvar])


def test_retail_bank_total_agrees_with_the_recomputed_figures():
    cells = [(rate, Lognormal(mu, sigma)) for rate, mu, sigma, *_ in RETAIL_BANK.values()]
    figures, _ = exact(*cells, levels=(0.9, 0.95, 0.99, 0.999))

    assert figures.expected_loss == pytest.approx(1_018_770.2, abs=0.05)
    assert_measures(
        figures,
        [1_175_037.5, 1_326_474.5, 1_980_042.7, 4_693_885.7],
        [1_550_458.8, 1_863_078.3, 3_210_936.4, 8_504_071.4],
    )


def test_a_steep_tail_above_a_threshold_needs_no_huge_grid():
    counts = np.arange(1, 30)
    chances = stats.poisson.pmf(counts, 200 * math.exp(-6))  # Each counted loss is 6 plus an exponential.
    engine = Exact(Portfolio([Cell("a", Poisson(200), Exponential(1.0))]).above(6.0))
    engine.largest_grid = 2**15
    found = engine.total([0.9, 0.999])
    assert not engine.warnings
    for level, var in found.value_at_risk.items():
        margins = var + np.array([[-1], [1]]) * found.value_at_risk_error[level]
        high, low = stats.gamma.sf(margins - 6 * counts, counts) @ chances
        assert low <= 1 - level <= high
