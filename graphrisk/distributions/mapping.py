"""Distributions to and from the ``{family: ..., parameters}`` form that files use."""

import inspect
from collections.abc import Callable, Mapping
from dataclasses import fields
from functools import cache
from typing import Any, TypeVar

from graphrisk.distributions.assembled import Empirical, Spliced, Tabulated
from graphrisk.distributions.classical import Burr, Gamma, Gumbel, LogGamma, LogLogistic, Pareto, Weibull
from graphrisk.distributions.derived import Above
from graphrisk.distributions.families import GPD, BetaGPD, Exponential, Lognormal
from graphrisk.distributions.frequency import Binomial, Frequency, NegativeBinomial, Poisson
from graphrisk.distributions.g_and_h import GAndH
from graphrisk.distributions.severity import Severity
from graphrisk.distributions.taln import TALN
from graphrisk.errors import InputError, Problem, refusal, suggest
from graphrisk.formatting import listed
from graphrisk.taxonomy import spelling_key

T = TypeVar("T")
Forms = Mapping[str, tuple[Callable[..., T], ...]]

# Each family with the ways in which its parameters may be given.
FREQUENCIES: Forms[Frequency] = {
    "poisson": (Poisson,),
    "negative_binomial": (NegativeBinomial, NegativeBinomial.from_successes),
    "binomial": (Binomial,),
}
_KINDS = (Lognormal, TALN, Weibull, Gamma, Exponential, Gumbel, Pareto, GPD, Burr, LogLogistic, LogGamma, GAndH)
SEVERITIES: Forms[Severity] = {kind.family: (kind,) for kind in (*_KINDS, BetaGPD, Empirical, Tabulated, Spliced)}


@cache
def parameter_names(form: Callable[..., Any]) -> tuple[str, ...]:
    """The parameters of one way to give a family."""
    return tuple(inspect.signature(form).parameters)


def family_named(label: object, families: Mapping[str, Any]) -> str:
    """The family that `label` spells."""
    for family in families:
        if label == family or spelling_key(str(label)) == spelling_key(family):
            return family
    raise refusal(f'"{label}" is no family that fits here.', suggest(label, families))


def _build(given: Any, families: Forms[T], number: Callable[[Any], float], optional: tuple[str, ...] = ()) -> T:
    if not isinstance(given, Mapping) or "family" not in given:
        raise refusal("a distribution needs a family and its parameters.", f"Give `family`: {', '.join(families)}.")
    family = family_named(given["family"], families)
    keys = [key for key in given if key not in ("family", *optional)]
    form = max(families[family], key=lambda form: len(set(parameter_names(form)) & set(keys)))
    names = parameter_names(form)
    problems = [
        Problem(f'{family} has no parameter "{key}".', suggest(key, (*names, *optional)))
        for key in keys
        if key not in names
    ]
    if missing := [name for name in names if name not in keys]:
        ways = "; or ".join(listed(parameter_names(way)) for way in families[family])
        problems.append(Problem(f"{family} lacks {listed(missing)}.", f"Give {ways}."))
    if problems:
        raise InputError(*problems)
    return form(**{name: _parameter(name, given[name], number) for name in names})


def _parameter(name: str, value: Any, number: Callable[[Any], float]) -> Any:
    try:
        if name == "body":
            return severity_from(value, number)
        if name in ("losses", "exceedances"):
            return [number(loss) for loss in (value if isinstance(value, list | tuple) else [value])]
        return number(value)
    except InputError as error:
        raise InputError(*(Problem(f"{name}: {p.message}", p.remedy) for p in error.problems)) from None


def frequency_from(given: Any, number: Callable[[Any], float] = float) -> Frequency:
    """The frequency that a mapping describes; `number` reads each parameter."""
    return _build(given, FREQUENCIES, number)


def severity_from(given: Any, number: Callable[[Any], float] = float) -> Severity:
    """The severity that a mapping describes; `number` reads each parameter."""
    severity = _build(given, SEVERITIES, number, optional=("above",))
    return Above(severity, _parameter("above", given["above"], number)) if "above" in given else severity


def parameters_of(distribution: Any) -> dict[str, Any]:
    """The parameters of a frequency or severity, by name."""
    if isinstance(distribution, Above):
        return parameters_of(distribution.base) | {"above": distribution.threshold}
    values = {field.name: getattr(distribution, field.name) for field in fields(distribution)}
    return {name: as_mapping(value) if isinstance(value, Severity) else value for name, value in values.items()}


def as_mapping(distribution: Any) -> dict[str, Any]:
    """The form in which a file would give `distribution`. One that no file can name becomes a table."""
    named = distribution.base if isinstance(distribution, Above) else distribution
    if getattr(named, "family", None) not in (*FREQUENCIES, *SEVERITIES):
        shape, scale = distribution.standard()
        return as_mapping(shape if isinstance(shape, Tabulated) and scale == 1 else Tabulated.of(distribution))
    return {"family": named.family, **parameters_of(distribution)}
