import pytest

from graphrisk.distributions.derived import Scaled
from graphrisk.distributions.families import BetaGPD, Exponential, Lognormal
from graphrisk.distributions.frequency import Binomial, NegativeBinomial
from graphrisk.portfolio import Cell, Hit, Portfolio, Shock


@pytest.fixture(scope="session")
def bank():
    """Every kind of frequency, a process of two cells, a tiny cell, and a shock that has a severity of its own."""
    cells = [
        Cell("fraud", 4, Lognormal(11, 0.9), process="payments"),
        Cell("typo", 6, Scaled(BetaGPD(0.7, 9, 0, 0.4, 0.08), 4e5), process="payments"),
        Cell("staff", NegativeBinomial(2, 6), Lognormal(12, 0.7)),
        Cell("outage", Binomial(4, 0.2), Exponential(3e5)),
        Cell("petty", 3, Exponential(2e3)),
    ]
    return Portfolio(cells, [Shock("layoffs", 1.5, [Hit("fraud", 0.8), Hit("staff", 0.5, Exponential(2e5))])])
