"""Tables of a workflow's queues and outages."""

from graphrisk.tables import evidence
from graphrisk.tables.listing import AMOUNT, COUNT, ERROR, NUMBER, SHARE, TEXT, Data, Listing
from graphrisk.tables.outcome import Maker

_YEAR = {
    "cases": "Cases that arrive",
    "throughput": "Cases finished within the year",
    "mean_lead_minutes": "Minutes from start to end",
    "late_cases": "Late cases",
    "late_loss": "Loss from late cases",
    "loss": "All losses",
}


def year(data: Data) -> Listing:
    rows = [
        (name, data[key], data["error"][key])
        for key, name in _YEAR.items()
        if data["deadline_minutes"] or "late" not in key
    ]
    return Listing("An average year", {"Figure": TEXT, "Mean": NUMBER, "± of it": ERROR}, rows)


def resources(data: Data) -> Listing:
    rows = [
        (r["name"], r["capacity"], r["utilisation"], data["error"]["resources"][id]["utilisation"], r["longest_queue"])
        for id, r in data["resources"].items()
    ]
    columns = {
        "Resource": TEXT,
        "Units": COUNT,
        "Utilisation": SHARE,
        "± of it": SHARE,
        "A year's longest queue": COUNT,
    }
    return Listing("Resources", columns, rows)


def waits(data: Data) -> Listing:
    rows = [
        (
            node["name"],
            node["resource"],
            node["visits"],
            node["mean_wait_minutes"],
            data["error"]["nodes"][id]["mean_wait_minutes"],
        )
        for id, node in data["nodes"].items()
        if node["resource"]
    ]
    columns = {
        "Step": TEXT,
        "Resource": TEXT,
        "Visits per case": NUMBER,
        "Mean wait in minutes": NUMBER,
        "± of it": ERROR,
    }
    return Listing("Waits", columns, rows)


def losses(data: Data) -> Listing:
    rows = [
        (
            node["name"],
            factor,
            node.get("failures", {}).get(factor),
            rate,
            error["loss_rate"][factor],
            node["loss"][factor],
            error["loss"][factor],
        )
        for id, node in data["nodes"].items()
        for error in [data["error"]["nodes"][id]]
        for factor, rate in node.get("loss_rate", {}).items()
    ]
    columns = {"Step": TEXT, "Risk": TEXT, "Failures": NUMBER, "Losses": NUMBER, "± of losses": ERROR}
    return Listing("Losses a year, beside late cases", columns | {"Amount": AMOUNT, "± of amount": ERROR}, rows)


def outages(data: Data) -> Listing:
    keys = ("resource", "rate", "mean_minutes", "mean_loss", "mean_loss_error", "expected_loss")
    rows = [
        (id, *(o[key] for key in keys), o["bearable_minutes"] or "any tried")
        for id, o in data.get("outages", {}).items()
    ]
    columns = {"Risk": TEXT, "Resource": TEXT, "Times a year": NUMBER, "Mean minutes": COUNT, "Mean loss": AMOUNT}
    return Listing("Outages", columns | {"± of it": ERROR, "Loss a year": AMOUNT, "Bearable minutes": COUNT}, rows)


def remedies(data: Data) -> Listing:
    words = {"halve": "Halve the duration of", "add": "One more unit of"}
    rows = [(f"{words[r['remedy']]} {r['of']}", r["expected_loss_saved"], r["cost"]) for r in data["remedies"]]
    return Listing("Against outages", {"Remedy": TEXT, "Loss saved a year": AMOUNT, "Cost a year": AMOUNT}, rows)


TABLES: dict[str, Maker] = {
    make.__name__: make for make in (year, resources, waits, losses, outages, remedies, evidence.warnings)
}
