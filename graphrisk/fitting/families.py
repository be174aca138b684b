"""Each family as a search space: a point of a box stands for a severity."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from math import exp, log

import numpy as np

from graphrisk.distributions.assembled import Spliced
from graphrisk.distributions.classical import Burr, Gamma, Gumbel, LogGamma, LogLogistic, Pareto, Weibull
from graphrisk.distributions.derived import Above
from graphrisk.distributions.families import GPD, Exponential, Lognormal
from graphrisk.distributions.g_and_h import GAndH
from graphrisk.distributions.severity import Severity
from graphrisk.distributions.taln import TALN
from graphrisk.fitting.sample import Sample

Point = Sequence[float] | np.ndarray


@dataclass(frozen=True)
class Space:
    """`build(point, unit)` gives the severity in `unit`. `fixed` counts parameters that are read off the data."""

    build: Callable[[Point, float], Severity]
    bounds: Sequence[tuple[float, float]]
    starts: Sequence[Point]
    fixed: int = 0

    @property
    def parameters(self) -> int:
        return len(self.bounds) + self.fixed


_MU, _LOG_SIGMA, _LOG_SCALE, _XI = (-60.0, 30.0), (-12.0, log(12)), (-60.0, 40.0), (-0.9, 5.0)


def spaces(sample: Sample) -> dict[str, Space]:
    """The families that have a likelihood, with starting points from the sample."""
    amounts, logs = sample.amounts, np.log(sample.amounts)
    centre, spread, mean = float(logs.mean()), float(logs.std()), float(amounts.mean())
    wide, lowest, cut = log(spread), sample.threshold or float(amounts[0]), sample.splice
    excess, above = log(mean - sample.threshold), max(float(np.mean(amounts > cut)), 1e-9)

    def spliced(p: Point, unit: float) -> Severity:
        body = Lognormal(p[0] + log(unit), exp(p[1]))
        recorded = Above(body, sample.threshold * unit) if sample.threshold else body
        return Spliced(recorded, cut * unit, exp(p[2]), p[3], unit * exp(p[4]))

    return {
        "lognormal": Space(lambda p, u: Lognormal(p[0] + log(u), exp(p[1])), [_MU, _LOG_SIGMA], [(centre, wide)]),
        "taln": Space(
            lambda p, u: TALN(p[0] + log(u), exp(p[1]), 3 + p[2]),
            [_MU, _LOG_SIGMA, (0.0, 3.0)],  # Beyond, the density has a spike that can sit on any one loss.
            [(centre, wide, 0.5), (centre - 2 * spread, wide + 0.5, 0.3)],
        ),
        "weibull": Space(
            lambda p, u: Weibull(exp(p[0]), u * exp(p[1] / exp(p[0]))),
            [(log(0.04), 12.0), (-6.0, 20.0)],
            [(0.25 - wide, 0.5), (-1.0 - wide, -1.0)],
        ),
        "gamma": Space(
            lambda p, u: Gamma(exp(p[0]), u * exp(p[1] - p[0])),
            [(log(1e-3), 16.0), _LOG_SCALE],
            [(0.0, log(mean)), (-2 * wide, log(mean))],
        ),
        "exponential": Space(lambda p, u: Exponential(u * exp(p[0])), [_LOG_SCALE], [(excess,)]),
        "gumbel": Space(
            lambda p, u: Gumbel(u * p[0] * exp(p[1]), u * exp(p[1])),
            [(-10.0, 1e6), _LOG_SCALE],
            [(0.0, log(mean)), (1 / amounts.std(), log(amounts.std()))],
        ),
        "pareto": Space(
            lambda p, u: Pareto(exp(p[0]), u * lowest),
            [(-3.0, 12.0)],
            [(-log(centre - log(lowest)),)],
            fixed=not sample.threshold,
        ),
        "gpd": Space(lambda p, u: GPD(p[0], u * exp(p[1])), [_XI, (-15.0, 40.0)], [(0.1, excess), (0.8, -1.0)]),
        "burr": Space(
            lambda p, u: Burr(exp(p[0]), exp(p[1]), u * exp(p[2])),
            [(log(0.05), 6.0), (-4.0, 5.0), _LOG_SCALE],
            [(0.6 - wide, 0.0, centre), (-wide, 1.5, centre + spread), (1.2 - wide, -1.0, centre - spread)],
        ),
        "log_logistic": Space(
            lambda p, u: LogLogistic(exp(p[0]), u * exp(p[1])), [(-3.0, 12.0), (-15.0, 40.0)], [(0.6 - wide, centre)]
        ),
        "log_gamma": Space(
            lambda p, u: LogGamma(exp(p[0]), exp(p[0] - p[1]), u * float(amounts[0]) * exp(-exp(p[2]))),
            [(0.0, 7.0), (-8.0, 5.0), (-6.0, 4.0)],
            [
                (2 * log(gap / spread), log(gap), log(gap - centre + logs[0]))
                for gap in centre - logs[0] + np.array([0.1, 2.0])
            ],
        ),
        "g_and_h": Space(
            lambda p, u: GAndH(u * exp(p[0]), u * exp(p[1]), p[2], p[3]),
            [(-15.0, 10.0), (-15.0, 10.0), (0.0, 6.0), (0.0, 1.5)],
            [(0.0, wide, spread, 0.02), (-1.0, wide - 0.5, spread, 0.2)],
        ),
        "spliced": Space(
            spliced,
            [(-20.0, 20.0), (-8.0, log(6)), (-20.0, -1e-9), _XI, _LOG_SCALE],
            [(centre, wide, log(above), 0.4, log(cut or 1))],
        ),
    }


FAMILIES = (*spaces(Sample.of(np.array([1.0, 2.0]))), "empirical")
