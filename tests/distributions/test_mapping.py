import pytest

from graphrisk.distributions.derived import Above
from graphrisk.distributions.families import GPD, BetaGPD, Exponential, Lognormal
from graphrisk.distributions.frequency import Binomial, NegativeBinomial, Poisson
from graphrisk.distributions.mapping import as_mapping, frequency_from, severity_from
from graphrisk.errors import InputError


@pytest.mark.parametrize(
    "severity", [Lognormal(8, 1), Exponential(3), BetaGPD(1, 9, 0, 0.4, 0.1), Above(GPD(0.3, 10), 50)], ids=str
)
def test_severity_survives_being_written_and_read(severity):
    assert severity_from(as_mapping(severity)) == severity


@pytest.mark.parametrize("frequency", [Poisson(2), NegativeBinomial(2, 5), Binomial(4, 0.5)], ids=str)
def test_frequency_survives_being_written_and_read(frequency):
    assert frequency_from(as_mapping(frequency)) == frequency


def test_negative_binomial_may_be_given_by_successes():
    given = {"family": "Negative Binomial", "successes": 2, "probability": 0.25}

    assert frequency_from(given) == NegativeBinomial(6, 24)


def test_misspelt_family_gets_a_suggestion():
    with pytest.raises(InputError, match='Did you mean "lognormal"'):
        severity_from({"family": "lognromal", "mu": 1, "sigma": 1})


def test_unknown_and_missing_parameters_are_reported_together():
    with pytest.raises(InputError) as caught:
        severity_from({"family": "lognormal", "mu": 1, "sigm": 1})

    unknown, missing = caught.value.problems
    assert '"sigm"' in unknown.message
    assert "lacks sigma" in missing.message
