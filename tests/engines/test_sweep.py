"""A slice of benchmarks/sweep.py, and checks on the references that it rests on."""

import pytest
from scipy import stats

from graphrisk.distributions.assembled import Empirical
from graphrisk.distributions.classical import Gamma, Weibull
from graphrisk.distributions.derived import Counted
from graphrisk.distributions.families import GPD, BetaGPD, Lognormal
from graphrisk.distributions.frequency import Binomial, NegativeBinomial, Poisson
from graphrisk.portfolio import Cell, Portfolio
from tests.support.references import TRUSTED, by_gamma_mixture, by_inversion, by_whole_numbers
from tests.support.sweep import KINDS, Case, hard_case
from tests.support.verdicts import judge

COUNTS = [Poisson(0.02), Poisson(1e6), NegativeBinomial(40, 900), Binomial(30, 0.6)]


def portfolio(*cells):
    return Portfolio(Cell(str(number), *cell) for number, cell in enumerate(cells))


def assert_sound(case, tolerance=1e-4):
    verdicts, _ = judge(case, tolerance)

    assert verdicts
    assert [v for v in verdicts if not v.trusted or v.understated or not v.met or v.warned] == []


@pytest.mark.parametrize("number", range(10, 10 + 3 * len(KINDS)), ids=lambda n: f"{n} {KINDS[n % len(KINDS)]}")
def test_hard_case_meets_the_tolerance_within_its_stated_error(number):
    assert_sound(hard_case(1, number))


@pytest.mark.parametrize(
    "cells",
    [
        [(200, Empirical([5, 6, 11]))],
        [(20_000, Empirical([7]))],
        [(300, Gamma(1e5, 1e-5))],
        [(Binomial(40, 0.9), Empirical([3])), (0.7, Empirical([2, 9]))],
    ],
)
def test_teeth_of_a_comb_are_resolved_or_counted_in_the_error(cells):
    assert_sound(Case("comb", portfolio(*cells), (0.75, 0.999), ()))


@pytest.mark.parametrize("tolerance", [1e-2, 1e-3])
@pytest.mark.parametrize("rate", [5e4, 1.5e5, 1e6])
def test_distribution_narrower_than_a_step_keeps_within_its_stated_error(rate, tolerance):
    assert_sound(Case("narrow", portfolio((rate, Gamma(1.7, 1))), (0.9, 0.95), ()), tolerance)


@pytest.mark.parametrize("severity", [Gamma(0.5, 4000), Lognormal(10, 3), GPD(1.5, 1)])
def test_level_just_past_the_atom_at_zero(severity):
    level = 1 - 0.9999 * stats.poisson.sf(0, 0.01)

    assert_sound(Case("atom", portfolio((0.01, severity)), (level,), ()))


def test_rare_loss_whose_rate_equals_the_tail():
    assert_sound(Case("plateau", portfolio((50, Lognormal(5, 2)), (0.001, Lognormal(25, 0.5))), (0.999,), (0, 1)))


def test_level_too_close_to_the_atom_is_warned_of_and_the_error_still_holds():
    level = 1 - (1 - 1e-8) * stats.poisson.sf(0, 0.5)
    (var, _), _ = judge(Case("atom", portfolio((0.5, Gamma(1, 1))), (level,), ()))

    assert var.warned
    assert var.trusted
    assert var.error <= var.estimate


@pytest.mark.parametrize("count", COUNTS, ids=str)
def test_inversion_agrees_with_the_gamma_mixture(count):
    cell = Cell("a", count, Gamma(0.7, 300))

    assert by_inversion(Portfolio([cell]), 0.999)[:2] == pytest.approx(by_gamma_mixture(cell, 0.999)[:2], rel=TRUSTED)


@pytest.mark.parametrize(
    ("severity", "same"),
    [
        (Lognormal(0, 4), stats.lognorm(4)),
        (Counted(Lognormal(0, 2), 3), stats.lognorm(2)),
        (GPD(1.7, 2), stats.genpareto(1.7, scale=2)),
        (GPD(-0.3, 2), stats.genpareto(-0.3, scale=2)),
        (Weibull(0.3, 5), stats.weibull_min(0.3, scale=5)),
        (BetaGPD(0.7, 9, 0, 1, 0), stats.beta(0.7, 9)),
    ],
)
def test_inversion_of_one_certain_loss_gives_its_quantile(severity, same):
    assert by_inversion(portfolio((Binomial(1, 1), severity)), 0.99).var == pytest.approx(same.ppf(0.99), rel=TRUSTED)


def test_convolution_of_a_fixed_amount_gives_the_quantile_of_the_count():
    assert by_whole_numbers(portfolio((800, Empirical([7]))), 0.999).var == 7 * stats.poisson.ppf(0.999, 800)
