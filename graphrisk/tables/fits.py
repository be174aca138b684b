"""Tables of distributions fitted to losses."""

from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

from graphrisk.formatting import level
from graphrisk.tables import evidence
from graphrisk.tables.listing import (
    AMOUNT,
    COUNT,
    DECIMAL,
    NUMBER,
    SHARE,
    TEXT,
    Data,
    Listing,
    headline,
    parameters_text,
)
from graphrisk.tables.outcome import Maker

ALL = "All losses"
_TESTS = {
    "kolmogorov_smirnov": "KS",
    "anderson_darling": "AD",
    "anderson_darling_upper": "AD upper",
    "chi_square": "Chi-square",
}


def fits_in(data: Data) -> dict[str, Data]:
    """By name, the fits in the results of `fit` or of a run."""
    return data.get("fitted", {}) if "total" in data else {ALL: data, **data["by"]}


def _var(entry: Data, at: str) -> float | None:
    return entry["figures"] and entry["figures"]["var"][at]


def ranking(fit: Data, at: str, title: str = "Severities, the best AIC first") -> Listing:
    """For one fit."""
    columns = {"Family": TEXT, "AIC": DECIMAL, "BIC": DECIMAL} | {f"p {name}": DECIMAL for name in _TESTS.values()}
    rows = [
        (
            family + " (chosen)" * (family == fit["chosen"]),
            entry["aic"],
            entry["bic"],
            *(entry.get("tests", {}).get(test, {}).get("p_value") for test in _TESTS),
            entry["share_below_threshold"],
            _var(entry, at),
            "; ".join(entry["flags"]),
        )
        for family, entry in fit["severity"].items()
    ]
    return Listing(title, columns | {"Unseen": SHARE, f"VaR {level(at)}": AMOUNT, "Flags": TEXT}, rows)


def parameters(fit: Data, at: str) -> Listing:
    """For one fit."""
    columns = {"Family": TEXT, "Parameters": TEXT, "Log likelihood": DECIMAL} | dict.fromkeys(_TESTS.values(), NUMBER)
    rows = [
        (family, parameters_text(e["parameters"]), e["log_likelihood"], *(t["statistic"] for t in e["tests"].values()))
        for family, e in fit["severity"].items()
        if "tests" in e
    ]
    rows += [(family, f"Not fitted: it {reason}.", *[""] * 5) for family, reason in fit["not_fitted"].items()]
    return Listing("Parameters and test statistics", columns, rows)


def _stacked(make: Callable[[Data, str], Listing], data: Data) -> Listing | None:
    parts = {name: make(fit, headline(data)) for name, fit in fits_in(data).items()}
    rows = [(name, *row) for name, part in parts.items() for row in part.rows]
    return next((Listing(part.title, {"Cell": TEXT, **part.columns}, rows) for part in parts.values()), None)


def chosen(data: Data) -> Listing:
    at = headline(data)

    def row(fit: Data) -> Iterator[Any]:
        entry, interval = fit["severity"].get(fit["chosen"], {}), fit.get("uncertainty", {}).get("var", {}).get(at, {})
        yield from (fit["description"]["count"], (fit["frequency"] or {}).get("family"), entry.get("rate"))
        yield from (fit["chosen"] or "not fitted", entry.get("modelled_from"), _var(entry, at) if entry else None)
        yield from (interval.get("low"), interval.get("high"))

    columns = {"Cell": TEXT, "Losses": COUNT, "Frequency": TEXT, "Modelled a year": NUMBER, "Severity": TEXT}
    columns |= {"From": AMOUNT, f"VaR {level(at)}": AMOUNT, "90% interval from": AMOUNT, "to": AMOUNT}
    return Listing("The chosen fits", columns, [(name, *row(fit)) for name, fit in fits_in(data).items()])


def description(data: Data) -> Listing:
    amounts = {"Mean": "mean", "Median": "median", "Deviation": "standard_deviation", "Largest": "largest"}
    columns = {"Cell": TEXT, "Losses": COUNT} | dict.fromkeys((*amounts, "25%", "75%", "95%", "99%"), AMOUNT)
    rows = [
        (
            name,
            part["count"],
            *(part[key] for key in amounts.values()),
            *(part["percentiles"][at] for at in ("0.25", "0.75", "0.95", "0.99")),
            part["skewness"],
            part["kurtosis"],
        )
        for name, fit in fits_in(data).items()
        for part in [fit["description"]]
    ]
    return Listing("The recorded losses", columns | {"Skewness": DECIMAL, "Kurtosis": DECIMAL}, rows)


def frequency(data: Data) -> Listing:
    columns = {"Cell": TEXT, "Recorded a year": NUMBER, "Variance to mean": DECIMAL, "p Poisson": DECIMAL}
    rows = [
        (name, f["mean"], f["variance_to_mean"], f["p_value"], f["family"], parameters_text(f["parameters"]))
        for name, fit in fits_in(data).items()
        if (f := fit["frequency"])
    ]
    return Listing("Frequency", columns | {"Family": TEXT, "Parameters": TEXT}, rows)


def yearly_counts(data: Data) -> Listing:
    rows = [
        (name, year, count)
        for name, fit in fits_in(data).items()
        for year, count in (fit["frequency"] or {}).get("yearly_counts", {}).items()
    ]
    return Listing("Losses in each whole year", {"Cell": TEXT, "Year": TEXT, "Losses": COUNT}, rows)


def pot(data: Data) -> Listing:
    at = headline(data)
    columns = {"Cell": TEXT, "Threshold": AMOUNT, "Losses above": COUNT, "xi": DECIMAL, "± of xi": DECIMAL}
    columns |= {"Scale": AMOUNT, "± of scale": AMOUNT, f"One loss at {level(at)}": AMOUNT, "± of it": AMOUNT}
    keys = ("threshold", "exceedances", "xi", "xi_standard_error", "scale", "scale_standard_error")
    rows = [
        (name, *(tail[key] for key in keys), tail["loss_quantile"][at], tail["loss_quantile_standard_error"][at])
        for name, fit in fits_in(data).items()
        if (tail := fit["pot"])
    ]
    return Listing("Peaks over threshold, with standard errors", columns, rows)


OF_FITS: dict[str, Maker] = {
    "chosen_fits": chosen,
    "ranked_fits": partial(_stacked, ranking),
    "fit_parameters": partial(_stacked, parameters),
    "description": description,
    "frequency": frequency,
    "yearly_counts": yearly_counts,
    "pot": pot,
}
TABLES: dict[str, Maker] = OF_FITS | {
    "left_out": lambda data: evidence.left_out(data["losses"]),
    "warnings": evidence.warnings,
}
