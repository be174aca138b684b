import math

import numpy as np
import pytest
from scipy import stats

from graphrisk.distributions.frequency import Binomial, NegativeBinomial, Poisson
from graphrisk.errors import InputError

COUNTS = np.arange(400)
ROUNDING = 1e-10  # Both sides are closed forms.
TWINS = {
    "poisson": (Poisson(5.33), stats.poisson(5.33)),
    "negative binomial": (NegativeBinomial(6, 24), stats.nbinom(2, 0.25)),
    "from successes": (NegativeBinomial.from_successes(0.7, 0.2), stats.nbinom(0.7, 0.2)),
    "binomial": (Binomial(12, 0.3), stats.binom(12, 0.3)),
}
twins = pytest.mark.parametrize(("frequency", "twin"), TWINS.values(), ids=TWINS)


@twins
def test_probabilities_and_moments_agree_with_scipy(frequency, twin):
    assert frequency.log_pmf(COUNTS) == pytest.approx(twin.logpmf(COUNTS), rel=ROUNDING)
    assert (frequency.mean, frequency.variance) == pytest.approx(twin.stats("mv"), rel=ROUNDING)


@twins
def test_generating_function_and_its_slope_are_the_power_series(frequency, twin):
    z = np.array([0.2, 0.9, 0.6 + 0.5j])
    terms = twin.pmf(COUNTS) * z[:, None] ** COUNTS

    assert np.exp(frequency.log_pgf(z - 1)) == pytest.approx(terms.sum(axis=1), rel=ROUNDING)
    assert frequency.log_pgf_slope(z - 1) == pytest.approx(terms @ COUNTS / z / terms.sum(axis=1), rel=ROUNDING)


@twins
def test_recursion_gives_each_probability_from_the_one_before(frequency, twin):
    a, b = frequency.recursion()
    counts = np.arange(1, 12)

    assert (a + b / counts) * twin.pmf(counts - 1) == pytest.approx(twin.pmf(counts), rel=ROUNDING)


@twins
def test_scaling_down_is_seeing_each_loss_by_chance(frequency, twin):
    seen = np.arange(10)
    thinned = stats.binom.pmf(seen[:, None], COUNTS, 0.4) @ twin.pmf(COUNTS)

    assert np.exp(frequency.scaled(0.4).log_pmf(seen)) == pytest.approx(thinned, rel=ROUNDING)


@twins
@pytest.mark.parametrize("factor", [0, 7.5])
def test_scaling_multiplies_the_mean(frequency, twin, factor):
    assert frequency.scaled(factor).mean == pytest.approx(factor * twin.mean(), rel=ROUNDING)


@pytest.mark.parametrize("bad", [math.nan, math.inf, -1, True])
@pytest.mark.parametrize(
    ("family", "parameters"),
    [
        (Poisson, {"rate": 1}),
        (NegativeBinomial, {"mean": 1, "variance": 2}),
        (NegativeBinomial.from_successes, {"successes": 1, "probability": 0.5}),
        (Binomial, {"trials": 3, "probability": 0.5}),
    ],
)
def test_bad_parameter_is_refused_by_name(family, parameters, bad):
    for name in parameters:
        with pytest.raises(InputError, match=f"^{name} is"):
            family(**parameters | {name: bad})


def test_negative_binomial_needs_more_variance_than_poisson():
    with pytest.raises(InputError, match="Use poisson"):
        NegativeBinomial(3, 3)


def test_trials_are_whole():
    with pytest.raises(InputError, match="whole number"):
        Binomial(2.5, 0.5)
