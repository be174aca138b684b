"""Hard cells and portfolios for the exact engine, drawn from a seed."""

import math
from typing import NamedTuple

import numpy as np

from graphrisk.distributions.assembled import Empirical
from graphrisk.distributions.classical import Gamma, Weibull
from graphrisk.distributions.derived import Counted, Scaled
from graphrisk.distributions.families import GPD, BetaGPD, Lognormal
from graphrisk.distributions.frequency import Binomial, NegativeBinomial, Poisson
from graphrisk.portfolio import Cell, Hit, Portfolio, Shock
from tests.support.laplace import chance_of_no_loss

LEVELS = (0.5, 0.75, 0.9, 0.95, 0.99, 0.995, 0.999, 0.9995, 0.9999)


class Case(NamedTuple):
    name: str
    portfolio: Portfolio
    levels: tuple[float, ...]
    left_out: tuple[int, ...]  # The cells whose contributions are checked.


class Draw:
    """The parts of a case. Each of `KINDS` is a method that gives a portfolio."""

    def __init__(self, rng):
        self.rng = rng

    def between(self, low, high):
        """Evenly on a logarithmic scale, with one draw in ten at an end of the range."""
        return low * (high / low) ** float(np.clip(self.rng.uniform(-0.055, 1.055), 0, 1))

    def amount(self):
        return self.between(1e-3, 1e12)

    def count(self, low=1e-4, high=1e6):
        mean, family = self.between(low, high), self.rng.random()
        if family < 0.6:
            return Poisson(mean)
        if family < 0.85:
            return NegativeBinomial(mean, mean * (1 + self.between(0.05, 200)))
        trials = math.ceil(mean / self.between(0.01, 1))
        return Binomial(trials, mean / trials)

    def lognormal(self, amount):
        return Lognormal(math.log(amount), self.rng.choice([self.rng.uniform(0.2, 4), 4], p=[0.9, 0.1]).item())

    def gpd(self, amount):
        return GPD(self.rng.uniform(0.05, 2), amount)

    def weibull(self, amount):
        return Weibull(self.between(0.2, 5), amount)

    def gamma(self, amount):
        return Gamma(self.between(0.05, 30), amount)

    def beta_gpd(self, amount):
        xi = self.rng.choice([0, self.rng.uniform(0.05, 1.3)]).item()
        body = self.between(0.1, 5), self.between(1, 40)
        return Scaled(BetaGPD(*body, xi, self.between(0.05, 2), self.between(0.005, 0.4)), amount)

    def bounded(self, amount):
        return GPD(-self.between(0.1, 1.5), amount)

    def thresholded(self, amount):
        sigma = self.rng.uniform(0.5, 3)
        return Counted(Lognormal(math.log(amount), sigma), amount * math.exp(sigma * self.rng.uniform(-1, 2.5)))

    def narrow(self, amount):
        spread = self.between(1e-3, 0.2)
        if self.rng.random() < 0.4 or spread < 0.005:  # Only gamma has a reference for the sharpest combs.
            return Gamma(spread**-2, amount * spread**2)
        return Lognormal(math.log(amount), spread)

    def severity(self, amount):
        families = [self.lognormal] * 3 + [self.gpd] * 2
        families += [self.weibull, self.gamma, self.beta_gpd, self.bounded, self.thresholded]
        return families[self.rng.integers(len(families))](amount)

    def any_cell(self):
        return _portfolio((self.count(), self.severity(self.amount())))

    def heavy_cell(self):
        family = self.lognormal if self.rng.random() < 0.5 else self.gpd
        return _portfolio((self.count(), family(self.amount())))

    def bounded_cell(self):
        return _portfolio((self.count(high=1e3), self.bounded(self.amount())))

    def nearly_constant(self):
        return _portfolio((self.count(1, 1e5), self.narrow(self.amount())))

    def round_amounts(self):
        losses = [self.rng.integers(1, 12, self.rng.integers(1, 5)) for _ in range(self.rng.integers(1, 3))]
        return _portfolio(*((self.count(0.01, 2e4), Empirical(some)) for some in losses))

    def near_the_atom(self):
        return _portfolio((self.count(2e-4, 0.6), self.severity(self.amount())))

    def tiny_beside_huge(self):
        amount = self.between(1e-3, 1e3)
        tiny = self.count(100, 1e6), self.severity(amount)
        family = self.narrow if self.rng.random() < 0.15 else self.severity
        return _portfolio(tiny, (self.count(1e-4, 0.3), family(amount * self.between(1e4, 1e9))))

    def mixed(self):
        amount, size = self.between(1e-3, 1e8), self.rng.integers(2, 7)
        return _portfolio(*((self.count(high=1e4), self.severity(amount * self.between(1, 1e4))) for _ in range(size)))

    def shocked(self):
        amount = self.between(1e-3, 1e10)
        cells = _portfolio(
            *((self.count(0.01, 100), self.severity(amount * self.between(1, 100))) for _ in "abc")
        ).cells
        hits = [Hit(cell.id, self.between(0.1, 1)) for cell in cells]
        return Portfolio(cells, [Shock("shock", self.count(1e-3, 30), hits)])

    def many_units(self):
        sigma, busiest = self.rng.uniform(0.5, 2.5), self.between(5, 2000)
        rates = [self.between(0.05, busiest) for _ in range(12)]
        return _portfolio(*((rate, Lognormal(self.rng.uniform(7, 11), sigma)) for rate in rates))


KINDS = (
    *("any_cell", "heavy_cell", "bounded_cell", "nearly_constant", "round_amounts", "near_the_atom"),
    *("tiny_beside_huge", "mixed", "shocked", "many_units"),
)


def _portfolio(*cells):
    return Portfolio(Cell(f"cell {number}", *cell) for number, cell in enumerate(cells))


def hard_case(seed, number):
    """The kinds take turns. A case does not depend on those before it, so one can be run alone."""
    rng, kind = np.random.default_rng([seed, number]), KINDS[number % len(KINDS)]
    draw = Draw(rng)
    portfolio = getattr(draw, kind)()
    levels = rng.choice(LEVELS, rng.integers(1, 4), replace=False).tolist()
    if kind == "near_the_atom":
        at_zero = chance_of_no_loss(portfolio)
        levels += [at_zero + (1 - at_zero) * draw.between(1e-4, 0.3), at_zero - (1 - at_zero) * 1e-4]
    cells = len(portfolio.cells)
    left_out = rng.choice(cells, 2, replace=False).tolist() if cells > 1 and rng.random() < 0.5 else []
    levels = sorted(level for level in levels if LEVELS[0] <= level <= LEVELS[-1])
    return Case(f"{number} ({kind})", portfolio, tuple(levels), tuple(left_out))
