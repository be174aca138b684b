import math

import numpy as np
import pytest
from scipy import integrate, stats

import graphrisk as gr
from graphrisk.distributions.mapping import as_mapping, severity_from
from graphrisk.engines.exact import Exact
from graphrisk.engines.panjer import Panjer
from graphrisk.engines.simulation import Simulation
from tests.support.setting import refused

IN_SCIPY = [
    (gr.Weibull(0.6, 40), stats.weibull_min(0.6, scale=40)),
    (gr.Gamma(0.4, 90), stats.gamma(0.4, scale=90)),
    (gr.Gumbel(500, 20), stats.gumbel_r(500, 20)),
    (gr.Pareto(2.5, 10), stats.pareto(2.5, scale=10)),
    (gr.Burr(1.7, 1.4, 30), stats.burr12(1.7, 1.4, scale=30)),
    (gr.LogLogistic(2.2, 30), stats.fisk(2.2, scale=30)),
    (gr.TALN(3, 1.2, 3), stats.lognorm(1.2, scale=math.exp(3))),
]
WITH_DENSITY = [
    *(ours for ours, _ in IN_SCIPY),
    gr.Gumbel(5, 20),
    gr.LogGamma(3, 2.5, 7),
    gr.TALN(3, 1.2, 3.05),
    gr.TALN(3, 0.8, 4.5),
    gr.GAndH(20, 15, 1.5, 0.1),
    gr.GAndH(20, 15, 1.5, 0),
    gr.GAndH(20, 15, 0, 0.2),
    gr.Spliced(gr.Above(gr.Lognormal(3, 1), 5), 80, 0.1, 0.3, 50),
]
ALL = [*WITH_DENSITY, gr.Empirical(np.random.default_rng(1).lognormal(3, 1, 500))]
TAILS = np.array([0.999, 0.9, 0.5, 0.05, 1e-4, 1e-9])


@pytest.mark.parametrize(("ours", "theirs"), IN_SCIPY, ids=lambda item: getattr(item, "family", ""))
def test_families_agree_with_scipy(ours, theirs):
    losses = theirs.isf(TAILS)
    assert ours.sf(losses) == pytest.approx(TAILS, rel=1e-6)
    assert ours.log_pdf(losses) == pytest.approx(theirs.logpdf(losses), abs=1e-6)
    assert ours.expected_value() == pytest.approx(theirs.mean(), rel=1e-7)


@pytest.mark.parametrize("severity", WITH_DENSITY, ids=repr)
def test_quantile_density_and_survival_belong_together(severity):
    losses = severity.isf(TAILS)
    assert severity.sf(losses) == pytest.approx(TAILS, rel=1e-5)
    slope = (severity.sf(losses * (1 - 1e-5)) - severity.sf(losses * (1 + 1e-5))) / (2e-5 * losses)
    assert np.exp(severity.log_pdf(losses)) == pytest.approx(slope, rel=1e-3)


@pytest.mark.parametrize("kurtosis", [3.001, 3.15, 3.8, 6, 20])
def test_taln_is_the_gamma_mixture_of_lognormals(kurtosis):
    mixing = stats.gamma(3 / (kurtosis - 3), scale=(kurtosis - 3) / 3)
    for score in (-2, 0.01, 1, 5):
        expected, _ = integrate.quad(
            lambda u, z=score: stats.norm.sf(z / math.sqrt(mixing.isf(u))), 0, 1, epsabs=1e-15, limit=300
        )
        assert gr.TALN(0, 1, kurtosis).sf(math.exp(score)) == pytest.approx(expected, rel=1e-5)
    k = 3 / (kurtosis - 3)
    assert gr.TALN(0, 0.4, kurtosis).expected_value() == pytest.approx((1 - 0.08 / k) ** -k, rel=1e-7)


def test_taln_rates_from_zero_are_those_of_alvarez_2001():
    rates = [15 / gr.TALN(*given).sf(0.1) for given in ((-3.5, 1.5, 3.15), (-4, 1.8, 3.8))]
    assert rates == pytest.approx([72, 95], abs=0.5)


@pytest.mark.parametrize("severity", ALL, ids=lambda severity: severity.family)
def test_each_family_works_in_every_engine_and_in_files(severity):
    portfolio, levels = gr.Portfolio([gr.Cell("a", 6, severity)]), [0.9, 0.99]
    exact, simulated = Exact(portfolio).total(levels), Simulation(portfolio, 100_000).total(levels)
    assert Panjer(portfolio, 1e-3).total(levels).value_at_risk == pytest.approx(exact.value_at_risk, rel=1e-3)
    for level in levels:
        assert (
            abs(simulated.value_at_risk[level] - exact.value_at_risk[level]) < 2 * simulated.value_at_risk_error[level]
        )
    assert severity_from(as_mapping(severity)) == severity


@pytest.mark.parametrize(
    ("theirs", "ours"),
    [
        *((theirs, ours) for ours, theirs in IN_SCIPY if ours.family != "gumbel"),
        (stats.genpareto(1.2, scale=5), gr.GPD(1.2, 5)),
    ],
)
def test_a_scipy_distribution_is_a_severity(theirs, ours):
    given, own = (Exact(gr.Portfolio([gr.Cell("a", 3, severity)])).total([0.99]) for severity in (theirs, ours))
    assert given.value_at_risk == pytest.approx(own.value_at_risk, rel=2e-4)
    assert given.expected_loss == pytest.approx(own.expected_loss, rel=1e-5)


def test_unfit_distributions_are_refused():
    assert "below zero" in refused(gr.Cell, "a", 1, stats.norm(5, 1))
    assert "no severity" in refused(gr.Cell, "a", 1, stats.lognorm)
    assert "no severity" in refused(gr.Cell, "a", 1, stats.poisson(3))
    assert "lognormal" in refused(gr.TALN, 0, 1, 2.9)
    assert "nan" in refused(gr.Empirical, [1, math.nan])
