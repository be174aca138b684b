"""Tables of the total and of what drives it."""

from typing import Any

from graphrisk.formatting import level
from graphrisk.tables.listing import (
    AMOUNT,
    COUNT,
    ERROR,
    LEVEL,
    NUMBER,
    SHARE,
    TEXT,
    Data,
    Listing,
    change,
    headline,
    name_of,
    ratio,
)

_MOST_CELLS_BY_LEVEL = 5000
STANDARD_HEADINGS = {
    "process": "Process",
    "factor": "Factor",
    "event_type": "Event type",
    "business_line": "Business line",
    "cell": "Cell",
}


def figures_listing(title: str, figures: Data | None) -> Listing | None:
    """One set of figures, by level."""
    if not figures:
        return None
    columns = {"Level": LEVEL, "VaR": AMOUNT, "VaR error": ERROR, "CVaR": AMOUNT, "CVaR error": ERROR}
    error, mean = figures["error"], figures["expected_loss"]
    rows = [
        (float(at), var, error["var"][at], figures["cvar"][at], error["cvar"][at], mean, figures["unexpected_loss"][at])
        for at, var in figures["var"].items()
    ]
    return Listing(title, columns | {"Expected loss": AMOUNT, "Unexpected loss": AMOUNT}, rows)


def side_by_side(title: str, heading: str, cases: dict[str, Data], at: str) -> Listing:
    """Several sets of figures, each against the first."""
    base = next(iter(cases.values()))
    columns = {heading: TEXT, "Expected loss": AMOUNT} | {f"VaR {level(key)}": AMOUNT for key in base["var"]}
    columns |= {f"CVaR {level(at)}": AMOUNT, f"Change in VaR {level(at)}": SHARE}
    rows = [
        (name, f["expected_loss"], *f["var"].values(), f["cvar"][at], change(f["var"][at], base["var"][at]))
        for name, f in cases.items()
    ]
    return Listing(title, columns, rows)


def total(data: Data) -> Listing | None:
    return figures_listing("Loss in one year", data["total"])


def uncertainty(data: Data) -> Listing | None:
    if not (found := data.get("uncertainty")):
        return None
    rows = [("Expected loss", data["total"]["expected_loss"], *found["expected_loss"].values())]
    rows += [(f"VaR {level(at)}", data["total"]["var"][at], *ends.values()) for at, ends in found["var"].items()]
    columns = {"Figure": TEXT, "Estimate": AMOUNT, "From": AMOUNT, "To": AMOUNT}
    return Listing(f"{level(found['confidence'])} intervals from the bootstrap", columns, rows)


def all_losses(data: Data) -> Listing | None:
    return figures_listing("All losses, those under the threshold too", data.get("all_losses"))


def _ranked(data: Data, tag: str) -> list[tuple[Any, ...]]:
    at, whole = headline(data), data["total"]
    rows = [
        (
            name_of(data, tag, name),
            own["expected_loss"],
            own["var"][at],
            part["incremental"],
            part["relative"],
            part["euler_cvar"],
            ratio(part["euler_cvar"], whole["cvar"][at]),
        )
        for name, own in data["by"][tag].items()
        for part in [data["contributions"][tag][at][name]]
    ]
    return sorted(rows, key=lambda row: (-(row[3] or 0), -(row[5] or 0)))


_RANKED = {
    "Expected loss": AMOUNT,
    "Stand-alone VaR": AMOUNT,
    "Incremental VaR": AMOUNT,
    "Relative": SHARE,
    "Euler CVaR": AMOUNT,
    "Share of CVaR": SHARE,
}


def ranking(data: Data, tag: str) -> Listing:
    """The groups of one tag, the largest contribution first."""
    heading = STANDARD_HEADINGS[tag]
    return Listing(f"By {heading.lower()}, at {level(headline(data))}", {heading: TEXT} | _RANKED, _ranked(data, tag))


def other_tags(data: Data) -> Listing:
    tags = [tag for tag in data["by"] if tag not in STANDARD_HEADINGS]
    rows = [(tag, *row) for tag in tags for row in _ranked(data, tag)]
    return Listing(f"By further tags, at {level(headline(data))}", {"Tag": TEXT, "Name": TEXT} | _RANKED, rows)


def contributions(data: Data) -> Listing:
    columns = {"Tag": TEXT, "Name": TEXT, "Level": LEVEL, "Expected loss": AMOUNT, "Stand-alone VaR": AMOUNT}
    columns |= {"Stand-alone CVaR": AMOUNT, "Incremental VaR": AMOUNT, "Incremental error": ERROR, "Relative": SHARE}
    # Writing every cell of a whole bank at every level would take longer than computing it.
    skipped = "cell" if len(data["cells"]) > _MOST_CELLS_BY_LEVEL else None
    rows = [
        (tag, name, float(at), own["expected_loss"], own["var"][at], own["cvar"][at], *figures)
        for tag, by_level in data["contributions"].items()
        if tag != skipped
        for at, parts in by_level.items()
        for name, part in parts.items()
        for own in [data["by"][tag][name]]
        for figures in [(part["incremental"], part["error"]["incremental"], part["relative"], part["euler_cvar"])]
    ]
    title = "Every group at every level" + "; single cells are in the JSON file" * bool(skipped)
    return Listing(title, columns | {"Euler CVaR": AMOUNT}, rows)


def risc(data: Data) -> Listing:
    curves = data["curves"]
    shares = {f"Share of {name}": values for name, values in curves["factor_shares"].items()}
    rows = list(zip(curves["levels"], curves["risc"], *shares.values(), strict=True))
    columns = {"Level": LEVEL, "Processes above 1%": COUNT} | dict.fromkeys(shares, SHARE)
    return Listing("Risk Selection Curve and factor shares", columns, rows)


def engines(data: Data) -> Listing | None:
    """Laid out like table 1 of Ebnöther 2002."""
    if "simulation" not in data:
        return None
    simulation, keys = data["simulation"], list(data["total"]["var"])
    methods = {data["engine"].capitalize(): data["total"]} if data["engine"] != "simulate" else {}
    methods["Simulated"] = simulation["empirical"]
    methods |= {f"POT from {level(start)}": figures for start, figures in simulation["pot"].items()}
    columns: dict[str, str] = {"Measure": TEXT, "Method": TEXT}
    for key in keys:
        columns |= {level(key): AMOUNT, f"± at {level(key)}": ERROR}
    rows = [
        (label, method, *(part[measure].get(key) for key in keys for part in (figures, figures["error"])))
        for measure, label in (("var", "VaR"), ("cvar", "CVaR"))
        for method, figures in methods.items()
    ]
    return Listing("The engines side by side", columns, rows)


def stress(data: Data) -> Listing | None:
    if not data.get("stress"):
        return None
    cases = {"As assessed": data["total"]} | {f"× {multiple}": figures for multiple, figures in data["stress"].items()}
    return side_by_side("Stress of the assessed maxima", "Maxima", cases, headline(data))


def exceedance(data: Data) -> Listing:
    shape = data["distribution"]
    rows = list(zip(shape["levels"], shape["quantiles"], strict=True))
    return Listing("Quantiles of the yearly loss, for charts", {"Level": NUMBER, "Loss": AMOUNT}, rows)
