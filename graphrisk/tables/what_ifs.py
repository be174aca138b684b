"""Tables of controls, scenarios and comparisons."""

from functools import partial

from graphrisk.formatting import counted, level
from graphrisk.tables import evidence
from graphrisk.tables.listing import AMOUNT, NUMBER, TEXT, Data, Listing, headline, name_of, risk_name
from graphrisk.tables.outcome import Maker
from graphrisk.tables.risk import side_by_side

INPUTS = {"frequency": "frequency", "max_loss": "maximum"}


def _worth(data: Data, title: str, heads: tuple[str, str], parts: list[tuple[str, str, Data]]) -> Listing:
    at = headline(data)
    rows = [
        (a, b, p["expected_loss_saved"], p["var_saved"][at], p["value"], p["cost"], p["net_value"]) for a, b, p in parts
    ]
    figures = ("EL saved", f"VaR {level(at)} saved", "Value", "Cost", "Net value")
    return Listing(title, dict.fromkeys(heads, TEXT) | dict.fromkeys(figures, AMOUNT), rows)


def controls(data: Data) -> Listing:
    parts = [(c["name"], name_of(data, "process", c["process"]), c) for c in data.get("controls", {}).values()]
    return _worth(data, "What each control is worth a year", ("Control", "Process"), parts)


def improvements(data: Data) -> Listing | None:
    if not (best := data.get("best_set")):
        return None
    parts = [(part["name"], "yes" if id in best["ids"] else "no", part) for id, part in data["improvements"].items()]
    parts.append(("The best set, together", "", best))
    return _worth(data, "Improvements, each on its own", ("Improvement", "In the best set"), parts)


def uncontrolled_risks(data: Data) -> Listing:
    cells = {id: data["cells"][id] for id in data.get("uncontrolled_risks", ())}
    rows = [(risk_name(data, id), cell["rate"], cell["max_loss"]) for id, cell in cells.items()]
    columns = {"Risk": TEXT, "Losses a year": NUMBER, "Maximum loss": AMOUNT}
    return Listing("Risks that no control meets", columns, sorted(rows, key=lambda row: -row[1] * (row[2] or 0)))


def idle_controls(data: Data) -> Listing:
    rows = [(id, data["controls"][id]["name"], data["controls"][id]["cost"]) for id in data.get("idle_controls", ())]
    return Listing("Controls that catch nothing", {"Control": TEXT, "Name": TEXT, "Cost": AMOUNT}, rows)


def scenarios(data: Data) -> Listing | None:
    if not (found := data.get("scenarios")):
        return None
    names = ["Today", *(scenario["name"] for scenario in found.values())]
    cases = {s["name"] + f" ({id})" * (names.count(s["name"]) > 1): s for id, s in found.items()}
    return side_by_side("Scenarios", "Scenario", {"Today": data["total"]} | cases, headline(data))


def tornado(data: Data) -> Listing:
    rows = [(bar["cell"], INPUTS[bar["input"]], bar["lower"], bar["higher"]) for bar in data.get("tornado", ())]
    columns = {"Risk": TEXT, "Assessment": TEXT, "If lower": AMOUNT, "If higher": AMOUNT}
    return Listing(f"Change in VaR {level(headline(data))} if one assessment is off", columns, rows)


def steps(data: Data, tag: str, most: int | None = None) -> list[tuple[str, float]]:
    """The steps of a comparison's waterfall, which add up to the change."""
    effects = [(name_of(data, tag, name), effect) for name, effect in data["by"][tag]["effects"].items()]
    if rest := effects[most:] if most else []:
        effects[most:] = [(counted(len(rest), f"other {tag}"), sum(effect for _, effect in rest))]
    general = [("Shared severity", data["shared_severity"]), ("Shocks and threshold", data["shocks_and_threshold"])]
    return [step for step in (*general, *effects, ("Interaction", data["by"][tag]["interaction"])) if step[1]]


def waterfall(data: Data, tag: str) -> Listing:
    at = headline(data)
    rows = [("Before", data["before"]["var"][at]), *steps(data, tag), ("After", data["after"]["var"][at])]
    return Listing(f"The change by {tag}", {"Step": TEXT, f"VaR {level(at)}": AMOUNT}, rows)


def totals(data: Data) -> Listing:
    return side_by_side("Before and after", "Side", {"Before": data["before"], "After": data["after"]}, headline(data))


OF_CONTROLS: dict[str, Maker] = {
    make.__name__: make for make in (controls, improvements, uncontrolled_risks, idle_controls)
}
CONTROLS: dict[str, Maker] = OF_CONTROLS | {"warnings": evidence.warnings}
COMPARISON: dict[str, Maker] = {
    "totals": totals,
    **{tag: partial(waterfall, tag=tag) for tag in ("process", "factor")},
    "warnings": evidence.warnings,
}
