"""How well the normalised severity fits, and how far VaR moves under others that fit about as well."""

from collections.abc import Callable
from typing import Any

import numpy as np

from graphrisk.calibration.normalised import NEARLY_AS_LIKELY, NOT_REJECTED, Calibrated, Method, calibrate, rivals
from graphrisk.distributions.mapping import parameters_of
from graphrisk.distributions.severity import Severity
from graphrisk.engines.base import Figures
from graphrisk.errors import InputError

# The total's figures if all assessed risks had this normalised severity.
Pricing = Callable[[Severity], Figures]

_POINTS = 120


def review(shares: np.ndarray, fit: Calibrated, how: Method, price: Pricing, level: float) -> dict[str, Any]:
    """Both severity models side by side, the observed and fitted exceedance, and the rival fits."""
    fits: dict[str, Calibrated] = {how.model: fit}
    other = "lognormal" if how.model == "beta_gpd" else "beta_gpd"
    try:
        fits[other] = calibrate(shares, how.model_copy(update={"model": other}))
    except InputError:  # The stepwise recipe has no solution for some histories.
        fits[other] = calibrate(shares, Method(model="beta_gpd", tail=how.tail))

    def described(severity: Severity, log_likelihood: float) -> dict[str, Any]:
        return {
            "parameters": parameters_of(severity),
            "log_likelihood": log_likelihood,
            "fitted_exceedance": float(severity.sf(1.0)),
            "figures": price(severity).to_dict(),
        }

    models = {name: described(found.severity, found.log_likelihood) for name, found in fits.items()}
    near = [described(peak.severity, peak.log_likelihood) for peak in rivals(shares, fit, how)]
    values = [
        (fit.log_likelihood - e["log_likelihood"], e["figures"]["var"][level]) for e in (models[how.model], *near)
    ]
    close, wide = ([value for drop, value in values if drop <= most] for most in (NEARLY_AS_LIKELY, NOT_REJECTED))
    spread = {
        "low": min(close),
        "high": max(close),
        "lowest_not_rejected": min(wide),
        "highest_not_rejected": max(wide),
    }
    return {
        "likelihood_ratio": fit.likelihood_ratio,
        "models": models,
        "rival_fits": sorted(near, key=lambda entry: entry["figures"]["var"][level]),
        "var_spread": {"level": level, **spread} if near else None,
        "heavier_tail": described(fit.heavier.severity, fit.heavier.log_likelihood) if fit.heavier else None,
        "exceedance_curve": _exceedance(shares, {name: found.severity for name, found in fits.items()}),
    }


def _exceedance(shares: np.ndarray, severities: dict[str, Severity]) -> dict[str, Any]:
    ordered = np.sort(shares)[::-1]
    ranks = np.unique(np.geomspace(1, len(ordered), 3 * _POINTS).round().astype(int))
    grid = np.geomspace(np.median(shares) / 30, 2 * max(ordered[0], 1.0), _POINTS)
    return {
        "observed": {"shares": ordered[ranks - 1], "probabilities": (ranks - 0.5) / len(ordered)},
        "shares": grid,
        "fitted": {name: severity.sf(grid) for name, severity in severities.items()},
    }
