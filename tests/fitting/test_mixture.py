import numpy as np
import pytest
from scipy import stats
from scipy.optimize import approx_fprime

from graphrisk.errors import InputError
from graphrisk.fitting.mixture import Likelihood, fit_stepwise, joint_peaks

CRITICAL_RATIO = stats.chi2.isf(0.05, 1)
TRUTH = {"a": 0.8, "b": 12.0, "xi": 0.0, "scale": 0.6, "tail_weight": 0.1}


def history(size, seed, a, b, xi, scale, tail_weight):
    rng = np.random.default_rng(seed)
    tail = stats.genpareto.rvs(xi, scale=scale, size=size, random_state=rng)
    return np.where(rng.random(size) < tail_weight, tail, rng.beta(a, b, size))


def log_likelihood(shares, a, b, xi, scale, tail_weight):
    body = np.where(shares < 1, stats.beta.pdf(shares, a, b), 0)
    return np.log((1 - tail_weight) * body + tail_weight * stats.genpareto.pdf(shares, xi, scale=scale)).sum()


@pytest.mark.parametrize("xi", [0.0, 0.4])
def test_joint_fit_recovers_known_parameters(xi):
    truth = TRUTH | {"xi": xi}
    shares = history(20_000, 1, **truth)
    peaks = joint_peaks(shares, free_xi=False)
    fitted = vars((joint_peaks(shares, True, peaks) if xi else peaks)[0].severity)

    # Four standard deviations of the fits to 16 such histories with xi = 0.4, which vary more than those with 0.
    margins = {"a": 0.023, "b": 0.72, "xi": 0.18, "scale": 0.24, "tail_weight": 0.02}
    assert fitted == {name: pytest.approx(value, abs=margins[name]) for name, value in truth.items()}
    # Wilks: the fit beats the truth, and twice its gain is chi-squared.
    gain = log_likelihood(shares, **fitted) - log_likelihood(shares, **truth)
    assert 0 <= 2 * gain < stats.chi2.isf(1e-4, 5 if xi else 4)


@pytest.mark.parametrize("seed", range(8))
def test_on_a_short_history_the_best_peak_is_at_least_as_likely_as_the_truth(seed):
    shares = history(285, seed, **TRUTH)
    peaks = joint_peaks(shares, free_xi=False)

    heights = [log_likelihood(shares, **vars(peak.severity)) for peak in peaks]
    assert [peak.log_likelihood for peak in peaks] == pytest.approx(sorted(heights, reverse=True))
    assert heights[0] >= log_likelihood(shares, **TRUTH)


@pytest.mark.parametrize(
    "shares",
    [np.minimum(history(200, 1, **TRUTH), 1.0), np.linspace(0.01, 0.3, 40), np.full(30, 0.2), np.linspace(1, 9, 30)],
    ids=["some at their maximum", "none near it", "all alike", "all above it"],
)
def test_awkward_history_gets_a_fit_within_the_bounds(shares):
    best = joint_peaks(shares, free_xi=False)[0]

    assert 0.05 <= best.severity.a <= 10
    assert 1 <= best.severity.b <= 10_000
    assert 0 < best.severity.tail_weight <= 0.5
    assert best.log_likelihood == pytest.approx(log_likelihood(shares, **vars(best.severity)))


@pytest.mark.parametrize("xi", [0.0, 0.5])
def test_gradient_agrees_with_finite_differences(xi):
    shares, point = history(100, 1, **TRUTH), np.append(np.log([1.3, 7, 0.4, 0.2]), xi)

    def loss(point):
        a, b, scale, weight = np.exp(point[:4])
        return -log_likelihood(shares, a, b, point[4], scale, weight)

    # Forward differences are good to about their step times the curvature.
    assert Likelihood(shares).loss_and_slope(point)[1] == pytest.approx(approx_fprime(point, loss, 1e-7), abs=1e-4)


def test_stepwise_fit_follows_the_recipe_of_ebnoether_2002():
    shares = history(2000, 1, **TRUTH)
    fitted = fit_stepwise(shares, "exponential", CRITICAL_RATIO).severity

    threshold = np.quantile(shares, 0.9)
    assert (fitted.xi, fitted.scale) == pytest.approx((0, np.mean(shares[shares > threshold] - threshold)))
    assert (fitted.a, fitted.b) == pytest.approx(stats.beta.fit(shares[shares < 1], floc=0, fscale=1)[:2])
    assert fitted.sf(1.0) == pytest.approx(np.mean(shares > 1))


def test_stepwise_fit_without_a_valid_weight_points_to_the_joint_fit():
    shares = np.concatenate([np.linspace(0.01, 0.5, 80), np.linspace(1.01, 1.1, 20)])

    with pytest.raises(InputError, match=r"(?s)no valid weight.*method: joint"):
        fit_stepwise(shares, "exponential", CRITICAL_RATIO)
