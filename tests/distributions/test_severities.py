import math

import numpy as np
import pytest
from scipy import stats
from scipy.integrate import quad

from graphrisk.distributions.derived import Above, Counted, Scaled
from graphrisk.distributions.families import GPD, BetaGPD, Exponential, Lognormal
from graphrisk.errors import InputError

LEVELS = np.array([0.001, 0.1, 0.5, 0.9, 0.999, 0.999999])
MIXTURE = BetaGPD(0.7, 9.0, 0.2, 0.4, 0.08)
LOGNORMAL = stats.lognorm(1.6, scale=math.exp(8))
TWINS = {
    "lognormal": (Lognormal(8, 1.6), LOGNORMAL),
    "wide lognormal": (Lognormal(-3, 3.5), stats.lognorm(3.5, scale=math.exp(-3))),
    "exponential": (Exponential(2500), stats.expon(scale=2500)),
    "heavy gpd": (GPD(0.8, 1000), stats.genpareto(0.8, scale=1000)),
    "infinite-mean gpd": (GPD(1.2, 1000), stats.genpareto(1.2, scale=1000)),
    "gpd at zero": (GPD(0, 30), stats.expon(scale=30)),
    "bounded gpd": (GPD(-0.4, 30), stats.genpareto(-0.4, scale=30)),
    "beta alone": (BetaGPD(0.7, 9, 2, 1, 0), stats.beta(0.7, 9)),
    "tail alone": (BetaGPD(0.7, 9, 0.2, 0.4, 1), stats.genpareto(0.2, scale=0.4)),
    "scaled": (Scaled(Lognormal(0, 1.6), math.exp(8)), LOGNORMAL),
    "exponential above": (Above(Exponential(100), 5000), stats.expon(loc=5000, scale=100)),
    "gpd above": (Above(GPD(0.5, 100), 1000), stats.genpareto(0.5, loc=1000, scale=600)),
}
twins = pytest.mark.parametrize(("severity", "twin"), TWINS.values(), ids=TWINS)

# Tables follow the survival function to 1e-7 at worst, and closed forms should agree to rounding.
TABLE, ROUNDING = 1e-6, 1e-9


@twins
def test_distribution_and_density_agree_with_scipy(severity, twin):
    losses = twin.ppf(LEVELS)

    assert severity.sf(losses) == pytest.approx(twin.sf(losses), rel=ROUNDING, abs=0)
    assert severity.log_pdf(losses) == pytest.approx(twin.logpdf(losses), abs=ROUNDING)
    assert severity.quantile(LEVELS[1:]) == pytest.approx(losses[1:], rel=TABLE)


@twins
def test_mean_agrees_with_scipy(severity, twin):
    assert severity.expected_value() == pytest.approx(twin.mean(), rel=ROUNDING)


@twins
def test_limited_mean_is_the_integral_of_the_survival_function(severity, twin):
    limits = twin.ppf([0.1, 0.5, 0.99])
    least = twin.support()[0]
    wanted = [least + quad(twin.sf, least, limit, epsabs=0, epsrel=1e-8)[0] for limit in limits]

    assert severity.limited_mean(limits) == pytest.approx(wanted, rel=TABLE)


@pytest.mark.parametrize("severity", [MIXTURE, Scaled(MIXTURE, 2e6), Above(MIXTURE, 0.9), Above(MIXTURE, 500)], ids=str)
def test_quantile_inverts_cdf_without_a_closed_form(severity):
    assert severity.sf(severity.quantile(LEVELS)) == pytest.approx(1 - LEVELS, rel=TABLE)


def test_mixture_weighs_its_two_parts():
    shares = np.array([1e-9, 0.01, 0.5, 0.999, 1.0, 7.0])
    body, tail = stats.beta(0.7, 9), stats.genpareto(0.2, scale=0.4)

    assert MIXTURE.sf(shares) == pytest.approx(0.92 * body.sf(shares) + 0.08 * tail.sf(shares), rel=ROUNDING)
    assert np.exp(MIXTURE.log_pdf(shares)) == pytest.approx(0.92 * body.pdf(shares) + 0.08 * tail.pdf(shares))
    assert MIXTURE.expected_value() == pytest.approx(0.92 * body.mean() + 0.08 * tail.mean(), rel=ROUNDING)


def test_far_tail_keeps_its_digits():
    assert Lognormal(0, 1).sf(math.exp(20)) == pytest.approx(stats.norm.sf(20), rel=ROUNDING, abs=0)


def test_threshold_counts_a_loss_in_full_or_not_at_all():
    counted = Counted(Exponential(100), 200)

    assert counted.expected_value() == pytest.approx(300 * math.exp(-2), rel=ROUNDING)
    assert counted.quantile([0.5, 0.86, 0.99]) == pytest.approx([0, 0, 100 * math.log(100)], rel=TABLE)


def test_samples_follow_the_distribution():
    losses = Lognormal(8, 1.6).sample(5000, np.random.default_rng(1))

    assert stats.kstest(losses, LOGNORMAL.cdf).pvalue > 0.001


@pytest.mark.parametrize("bad", [math.nan, math.inf, -math.inf, -1e3, True, "1"])
@pytest.mark.parametrize(
    ("family", "parameters"),
    [
        (Lognormal, {"mu": 1, "sigma": 1}),
        (Exponential, {"mean": 1}),
        (GPD, {"xi": 0.1, "scale": 1}),
        (BetaGPD, {"a": 1, "b": 2, "xi": 0, "scale": 1, "tail_weight": 0.1}),
    ],
)
def test_bad_parameter_is_refused_by_name(family, parameters, bad):
    for name in parameters:
        with pytest.raises(InputError, match=f"^{name} is"):
            family(**parameters | {name: bad})


def test_threshold_beyond_all_losses_is_refused():
    with pytest.raises(InputError, match="no losses above 100"):
        Above(GPD(-0.5, 10), 100)


@pytest.mark.parametrize("threshold", [1e-9, 0.3, 1, 7.7, 300, 1e4])
def test_a_threshold_keeps_the_limited_means_of_a_scaled_exponential(threshold):
    counted, limits = Counted(Scaled(Exponential(2), 50), threshold), np.geomspace(0.01, 1e5, 60)
    share, beyond = np.exp(-threshold / 100), np.maximum(limits - threshold, 0)
    truth = share * (np.minimum(limits, threshold) - 100 * np.expm1(-beyond / 100))
    assert counted.limited_mean(limits) == pytest.approx(truth, rel=1e-7, abs=0)
    assert counted.expected_value() == pytest.approx(share * (threshold + 100), rel=1e-9, abs=0)


@pytest.mark.parametrize("xi", [0.95, 0.99, 0.999])
def test_a_severity_that_spans_more_than_300_powers_of_ten_keeps_its_mean(xi):
    spike_and_tail = BetaGPD(0.1, 40, xi, 2, 0.04)

    assert spike_and_tail.expected_value() == pytest.approx(0.96 * 0.1 / 40.1 + 0.04 * 2 / (1 - xi), rel=TABLE)
