"""A user's own distribution as a severity."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from graphrisk.distributions.severity import Severity, log_of
from graphrisk.errors import refusal


@dataclass(frozen=True)
class Foreign(Severity):
    """A continuous distribution of scipy.stats, frozen with its parameters."""

    family = "scipy"
    distribution: Any

    def __post_init__(self) -> None:
        lowest = float(self.distribution.support()[0])
        if not lowest >= 0:
            message = "allows losses below zero" if lowest < 0 else "has invalid parameters"
            raise refusal(f"the distribution {message}.", "Use one whose support starts at zero or above.")

    def sf(self, loss: ArrayLike) -> np.ndarray:
        above = getattr(self.distribution, "sf", None) or self.distribution.ccdf
        with np.errstate(all="ignore"):
            return np.nan_to_num(above(np.asarray(loss, dtype=float)))

    def log_pdf(self, loss: ArrayLike) -> np.ndarray:
        return np.asarray(self.distribution.logpdf(loss))

    @cached_property
    def tail_index(self) -> float:
        """The slope of the log survival function far out, if it has settled there as a power law's does."""
        losses = float(self.distribution.median()) * np.exp2(np.arange(0.0, 400, 2))
        logs = log_of(self.sf(losses))
        logs = logs[logs > -200]
        if len(logs) < 6:
            return math.inf
        slopes = -np.diff(logs) / math.log(4)
        return round(float(slopes[-1]), 6) if slopes[-1] < 1.1 * slopes[len(slopes) // 2] else math.inf

    def breaks(self) -> tuple[float, ...]:
        return tuple(float(end) for end in self.distribution.support() if math.isfinite(end))


def as_severity(given: object) -> Severity:
    """One of ours as it is, and one of scipy's wrapped."""
    if isinstance(given, Severity):
        return given
    if (
        all(hasattr(given, name) for name in ("support", "logpdf"))
        and not hasattr(given, "freeze")
        and not hasattr(getattr(given, "dist", None), "pmf")
    ):
        return Foreign(given)
    remedy = "Give one such as Lognormal(mu=10, sigma=1.5), or a continuous scipy distribution with its parameters."
    raise refusal(f"{given!r} is no severity.", remedy)
