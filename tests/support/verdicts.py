"""Holding the exact engine's figures, and the errors that it states, against the references."""

import math
import time
from typing import NamedTuple

from graphrisk.engines.exact import DEFAULT_TOLERANCE, Exact
from graphrisk.portfolio import Portfolio, Shock
from tests.support.references import TRUSTED, reference


class Verdict(NamedTuple):
    """One figure. `error`, `estimate` and `doubt` are shares of the true figure; for a contribution, of total VaR."""

    case: str
    measure: str
    level: float
    error: float
    estimate: float
    doubt: float  # Of the reference.
    allowed: float
    warned: bool

    @property
    def trusted(self):
        return self.doubt <= TRUSTED

    @property
    def met(self):
        return max(self.error - self.doubt, self.estimate) <= self.allowed

    @property
    def understated(self):
        return self.trusted and not self.error <= self.estimate + self.doubt

    @property
    def silent_miss(self):
        return self.trusted and not (self.met or self.warned)


def without(portfolio, position):
    gone = portfolio.cells[position].id
    shocks = [Shock(s.id, s.frequency, [hit for hit in s.hits if hit.cell != gone]) for s in portfolio.shocks]
    return Portfolio([cell for cell in portfolio.cells if cell.id != gone], shocks)


def _shares(found, estimate, true, whole):
    """The error and its estimate as shares of `whole`. A figure of zero or infinity must be just that."""
    if whole == 0 or math.isinf(whole):
        return (0.0 if found == true else math.inf), 0.0
    return abs(found - true) / whole, estimate / whole


def judge(case, tolerance=DEFAULT_TOLERANCE):
    """The verdicts on a case, and the processor time that the engine took for its total."""
    started = time.process_time()
    engine = Exact(case.portfolio, tolerance)
    total = engine.total(case.levels)
    seconds, verdicts = time.process_time() - started, []

    def add(measure, level, shares, doubt, parts=1):
        warned = any("could not bring" in warning for warning in engine.warnings)
        # The engine takes its tolerance of the figure that it found, not of the true one.
        verdicts.append(Verdict(case.name, measure, level, *shares, doubt, parts * tolerance * (1 + tolerance), warned))

    truths = [reference(case.portfolio, level) for level in case.levels]
    for level, (var, cvar, doubt) in zip(case.levels, truths, strict=True):
        add("VaR", level, _shares(total.value_at_risk[level], total.value_at_risk_error[level], var, var), doubt)
        found = total.conditional_value_at_risk[level], total.conditional_value_at_risk_error[level]
        add("CVaR", level, _shares(*found, cvar, cvar), doubt)
    if case.left_out:
        parts = engine.breakdown([(position,) for position in case.left_out], case.levels)
        for row, position in enumerate(case.left_out):
            for column, (level, whole) in enumerate(zip(case.levels, truths, strict=True)):
                rest = reference(without(case.portfolio, position), level)
                found = parts.incremental[row, column], parts.incremental_error[row, column]
                shares = _shares(*found, whole.var - rest.var, whole.var)
                # A contribution is the difference of two VaRs, each of which has the tolerance.
                add(f"contribution of cell {position}", level, shares, max(whole.doubt, rest.doubt), parts=2)
    return verdicts, seconds
