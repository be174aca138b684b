"""Tables of what went into a run."""

from graphrisk.formatting import level
from graphrisk.tables.listing import AMOUNT, COUNT, NUMBER, SHARE, TEXT, Data, Listing, headline, parameters_text

MODEL_NAMES = {"beta_gpd": "Beta-GPD", "lognormal": "Lognormal"}


def _fits(title: str, data: Data, fits: list[tuple[str, Data]]) -> Listing:
    at = headline(data)
    columns = {"Model": TEXT, "Parameters": TEXT, "Log likelihood": NUMBER, "Losses above their maximum": SHARE}
    rows = [
        (
            name,
            parameters_text(fit["parameters"]),
            fit["log_likelihood"],
            fit["fitted_exceedance"],
            fit["figures"]["expected_loss"],
            fit["figures"]["var"][at],
        )
        for name, fit in fits
    ]
    return Listing(title, columns | {"Expected loss": AMOUNT, f"VaR {level(at)}": AMOUNT}, rows)


def severity_models(data: Data) -> Listing:
    calibration = data.get("calibration", {})
    fits = [
        (MODEL_NAMES[name] + " (used)" * (name == calibration["model"]), fit)
        for name, fit in calibration.get("models", {}).items()
    ]
    if calibration.get("heavier_tail"):
        fits.append(("Beta-GPD, xi free", calibration["heavier_tail"]))
    return _fits("Models of the normalised severity, priced to about 0.1%", data, fits)


def rival_fits(data: Data) -> Listing:
    fits = [("Beta-GPD", fit) for fit in data.get("calibration", {}).get("rival_fits", ())]
    return _fits("Rival fits that the data do not reject", data, fits)


def unallocated(data: Data) -> Listing:
    columns = {"Line": COUNT, "Amount": AMOUNT, "Process": TEXT, "Factor": TEXT, "Reason": TEXT}
    losses = data.get("calibration", {}).get("unallocated", ())
    return Listing(
        "Losses that match no assessed maximum", columns, [[row[c.lower()] for c in columns] for row in losses]
    )


def left_out(losses: Data) -> Listing:
    """For the part of some results that describes a loss file."""
    rows = [
        (reason.replace("_", " "), part["count"], part["sum"], ", ".join(lines[:8] + ["..."] * (part["count"] > 8)))
        for reason, part in losses.get("left_out", {}).items()
        for lines in [[str(line) for line in part["lines"][:8]]]
    ]
    return Listing(
        "Rows of the loss file left out", {"Reason": TEXT, "Rows": COUNT, "Sum": AMOUNT, "Lines": TEXT}, rows
    )


def assessment_changes(data: Data) -> Listing:
    columns = {"Risk": TEXT, "The assessment": TEXT, "In the workflow": NUMBER, "Assessed": NUMBER}
    rows = [(c["cell"], f"{c['action']} {c['field']}", c["was"], c["now"]) for c in data["assessment_changes"]]
    return Listing("What the assessments change in the workflows", columns, rows)


def register(data: Data) -> Listing:
    columns = dict.fromkeys(("Cell", "Process", "Node", "Factor", "Event type", "Business line"), TEXT)
    keys = ("process", "node", "factor", "event_type", "business_line", "rate", "max_loss")
    rows = [(id, *(cell[key] for key in keys)) for id, cell in data["cells"].items()]
    return Listing("Every risk as modelled", columns | {"Losses a year": NUMBER, "Maximum loss": AMOUNT}, rows)


def flow(data: Data) -> Listing:
    """For the flow of one workflow."""
    columns = {"Node": TEXT, "Name": TEXT, "Kind": TEXT, "Visits per case": NUMBER, "Risk": TEXT, "Escape": SHARE}
    rows = [
        (
            id,
            node["name"],
            node["kind"],
            node["visits"],
            factor,
            node["escape"].get(factor, 1.0) if factor else "",
            rate,
        )
        for id, node in data["nodes"].items()
        for factor, rate in (node["loss_rate"] or {"": ""}).items()
    ]
    return Listing(data["name"] or data["id"], columns | {"Losses a year": NUMBER}, rows)


def flows(data: Data) -> Listing | None:
    parts = {id: flow(workflow) for id, workflow in data["workflows"].items()}
    rows = [(id, *row) for id, part in parts.items() for row in part.rows]
    return (
        Listing("Flow through the workflows", {"Workflow": TEXT, **next(iter(parts.values())).columns}, rows)
        if parts
        else None
    )


def provenance(data: Data) -> Listing:
    record = data["provenance"]
    rows = [("graphrisk", record["version"]), ("Computed", record["created"]), ("Seed", str(record["seed"]))]
    rows += [(name.capitalize(), _setting(value)) for name, value in record["settings"].items() if value]
    rows += [("Libraries", _setting(record["libraries"]))]
    rows += [(f"SHA-256 of {file}", digest) for file, digest in record["inputs"].items()]
    return Listing("Provenance", {"Item": TEXT, "Value": TEXT}, rows)


def _setting(value: object) -> str:
    if isinstance(value, dict):
        return ", ".join(f"{key} {item}" for key, item in value.items())
    return ", ".join(map(str, value)) if isinstance(value, list) else str(value)


def warnings(data: Data) -> Listing:
    return Listing("Warnings", {"Warning": TEXT}, [(warning,) for warning in data["warnings"]])
