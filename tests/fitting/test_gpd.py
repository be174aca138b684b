import math

import numpy as np
import pytest
from scipy import stats

from graphrisk.fitting.gpd import Tail, fit_gpd, fit_tail


def excesses(xi, scale, size, seed=1):
    return stats.genpareto.rvs(xi, scale=scale, size=size, random_state=np.random.default_rng(seed))


@pytest.mark.parametrize("scale", [1e-3, 1e7])
@pytest.mark.parametrize("xi", [-0.3, 0, 0.4, 1.2, 2.5])
def test_fit_recovers_known_parameters(xi, scale):
    fitted = fit_gpd(excesses(xi, scale, 10_000))

    # Four asymptotic standard errors.
    assert fitted.xi == pytest.approx(xi, abs=4 * (1 + xi) / 100)
    assert fitted.scale == pytest.approx(scale, rel=4 * math.sqrt(2 * (1 + xi)) / 100)


@pytest.mark.parametrize("xi", [-0.3, 0, 0.8])
def test_fit_is_at_least_as_likely_as_scipys(xi):
    sample = excesses(xi, 2, 80)
    fitted, theirs = fit_gpd(sample), stats.genpareto.fit(sample, floc=0)

    ours = stats.genpareto.logpdf(sample, fitted.xi, 0, fitted.scale).sum()
    assert ours >= stats.genpareto.logpdf(sample, *theirs).sum() - 1e-9


def test_a_bounded_sample_gets_an_exponential_where_xi_may_not_be_negative():
    sample = excesses(-0.4, 2, 500)
    fitted = fit_gpd(sample, least_xi=0.0)

    assert (fitted.xi, fitted.scale) == pytest.approx((0, sample.mean()))


def test_tail_measures_are_those_of_the_shifted_gpd():
    tail, twin = Tail(1000, 50, 1000, 0.3, 200), stats.genpareto(0.3, loc=1000, scale=200)

    var = twin.isf(0.001 / 0.05)
    assert tail.quantile(0.999)[0] == pytest.approx(var)
    assert tail.shortfall(0.999)[0] == pytest.approx(twin.expect(lb=var, conditional=True))


def test_shortfall_is_infinite_where_the_mean_is():
    assert Tail(1000, 50, 1000, 1.1, 200).shortfall(0.999)[0] == math.inf


def test_standard_errors_match_the_spread_of_repeated_fits():
    threshold, samples = stats.genpareto.isf(0.2, 0.2), [excesses(0.2, 1, 4000, seed) for seed in range(200)]
    tails = [fit_tail(sample[sample > threshold], threshold, 4000) for sample in samples]

    for measure in (Tail.quantile, Tail.shortfall):
        values, errors = np.array([measure(tail, 0.995) for tail in tails]).T
        assert errors.mean() == pytest.approx(values.std(), rel=0.2)  # The spread of 200 fits is good to 5%.
