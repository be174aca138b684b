"""People-VaR (Feria 2014 and 2016), and the return on capital."""

from collections.abc import Mapping, Sequence
from typing import Annotated, Any, Literal, Self

from pydantic import Field, model_validator

from graphrisk.capital.lda import share
from graphrisk.engines.base import Engine, Figures, headline_level
from graphrisk.errors import refusal
from graphrisk.fields import EventTypeField
from graphrisk.reading.schema import ONE_OR_MORE, Name, Number, Positive, Probability, Section


class People(Section):
    """What counts as people risk."""

    event_types: Annotated[tuple[EventTypeField, ...], ONE_OR_MORE] = ("IF", "EPWS", "CPBP", "EDPM")


class Raroc(Section):
    """RAROC = (revenue - expected loss) / capital at risk."""

    people_revenue: Number | None = None
    """The yearly revenue that is due to people risk."""
    total_revenue: Positive | None = None
    """With `operating_costs`, in place of `people_revenue`: that is then revenue x expected loss / costs."""
    operating_costs: Positive | None = None
    hurdles: Annotated[tuple[Probability, ...], Field(min_length=1), ONE_OR_MORE] = (0.1, 0.15, 0.2, 0.3)
    """Required returns, such as 0.15."""
    revenues: dict[Literal["process", "business_line"], dict[Name, Number]] = {}
    """Yearly revenues, net of all costs but operational losses, by process or by business line."""

    @model_validator(mode="after")
    def _one_revenue(self) -> Self:
        if (self.total_revenue is None) != (self.operating_costs is None):
            raise refusal("`total_revenue` and `operating_costs` go together.", "Give both, or `people_revenue`.")
        if self.total_revenue and self.people_revenue is not None:
            raise refusal("`people_revenue` and `total_revenue` are both given.", "Keep one of the two.")
        return self

    def revenue(self, expected_loss: float) -> float | None:
        if self.total_revenue and self.operating_costs:
            return self.total_revenue * expected_loss / self.operating_costs
        return self.people_revenue


def returns(expected_loss: float, capital: Mapping[float, float], raroc: Raroc) -> dict[str, Any]:
    """By level: the revenue that each hurdle asks for, and where the revenue is known its RAROC."""
    required = {h: {level: expected_loss + h * car for level, car in capital.items()} for h in raroc.hurdles}
    if (revenue := raroc.revenue(expected_loss)) is None:
        return {"required_revenue": required}
    return {
        "raroc": {level: share(revenue - expected_loss, car) for level, car in capital.items()},
        "required_revenue": required,
        "meets_hurdle": {h: {at: revenue >= least for at, least in row.items()} for h, row in required.items()},
    }


def people_risk(engine: Engine, people: People, raroc: Raroc | None, levels: Sequence[float]) -> dict[str, Any] | None:
    """Gross figures sum the event types' own.

    `rescaled` counts in hundredths of the gross VaR at the headline level.
    """
    by_type = engine.portfolio.groups("event_type")
    groups = {name: by_type[name] for name in people.event_types if name in by_type}
    if not groups:
        return None
    together = tuple(sorted(position for group in groups.values() for position in group))
    *parts, diversified = engine.figures([*groups.values(), together], levels)
    gross = Figures.summed(parts)
    scale = share(100, gross.value_at_risk[headline_level(levels)])

    def measures(figures: Figures, factor: float = 1.0) -> dict[str, Any]:
        rows = {"var": figures.value_at_risk, "car": figures.unexpected_loss}
        scaled = {name: {level: factor * value for level, value in row.items()} for name, row in rows.items()}
        return {"expected_loss": factor * figures.expected_loss, **scaled}

    totals, types = {"gross": gross, "diversified": diversified}, dict(zip(groups, parts, strict=True))
    result: dict[str, Any] = {"expected_loss": gross.expected_loss}
    for name, figures in totals.items():
        result[name] = measures(figures) | {"error": {"var": figures.value_at_risk_error}}
        result[name] |= returns(figures.expected_loss, figures.unexpected_loss, raroc) if raroc else {}
    result["event_types"] = {
        name: measures(f) | {"share": {at: share(v, gross.value_at_risk[at]) for at, v in f.value_at_risk.items()}}
        for name, f in types.items()
    }
    result["rescaled"] = {name: measures(figures, scale) for name, figures in (types | totals).items()}
    if raroc:
        result |= {"revenue": raroc.revenue(gross.expected_loss), "revenue_approximated": bool(raroc.total_revenue)}
    return result


def euler_returns(
    revenues: Mapping[str, float], means: Mapping[str, float], euler: Mapping[str, float], total: Figures, level: float
) -> dict[str, Any]:
    """A group's capital is its part of CVaR beyond the mean, scaled so that all parts add up to the unexpected loss."""
    scale = share(total.unexpected_loss[level], total.conditional_value_at_risk[level] - total.expected_loss)
    return {
        name: {
            "revenue": revenue,
            "expected_loss": means[name],
            "capital": capital,
            "raroc": share(revenue - means[name], capital),
        }
        for name, revenue in revenues.items()
        for capital in [scale * (euler[name] - means[name])]
    }
