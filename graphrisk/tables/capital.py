"""Tables of capital."""

from graphrisk.formatting import level, listed
from graphrisk.tables.listing import (
    AMOUNT,
    COUNT,
    DECIMAL,
    ERROR,
    LEVEL,
    NUMBER,
    SHARE,
    TEXT,
    Data,
    Listing,
    headline,
    name_of,
    ratio,
)
from graphrisk.tables.outcome import Maker
from graphrisk.tables.risk import side_by_side
from graphrisk.taxonomy import BUSINESS_LINES, EVENT_TYPES, UNASSIGNED, label_of

_TOTALS = {"gross": "Gross (summed)", "diversified": "Diversified"}


def _matrix_cells(data: Data) -> list[tuple[str, str, Data]]:
    matrix = data["lda"]["matrix"]
    return [
        (line, kind, matrix[line][kind])
        for line in (*BUSINESS_LINES, UNASSIGNED)
        for kind in (*EVENT_TYPES, UNASSIGNED)
        if kind in matrix.get(line, ())
    ]


def matrix(data: Data) -> Listing | None:
    at, cells = headline(data), {(line, kind): figures for line, kind, figures in _matrix_cells(data)}
    lines = list(dict.fromkeys(line for line, _ in cells))
    kinds = [kind for kind in (*EVENT_TYPES, UNASSIGNED) if any(kind == other for _, other in cells)]
    rows = [
        (label_of("business_line", line), *(cells[line, k]["var"][at] if (line, k) in cells else "" for k in kinds))
        for line in lines
    ]
    columns = {"Business line": TEXT} | dict.fromkeys(kinds, AMOUNT)
    return Listing(f"VaR {level(at)} by business line and event type", columns, rows) if len(lines) > 1 else None


def lda(data: Data, only: str | None = None) -> Listing:
    """At all levels, or at `only` that one."""
    parts = [(label_of("business_line", line), kind, figures) for line, kind, figures in _matrix_cells(data)]
    parts = [(label, "all", data["lda"][key]) for key, label in _TOTALS.items()] + parts
    keys = ("unexpected_loss", "var", "cvar", "expected_share", "unexpected_share")
    rows = [
        (line, kind, float(at), figures["expected_loss"], *(figures[key][at] for key in keys))
        for at in ([only] if only else reversed(data["total"]["var"]))
        for line, kind, figures in parts
    ]
    columns = {"Business line": TEXT, "Event type": TEXT, "Level": LEVEL} | dict.fromkeys(
        ("EL", "UL", "VaR", "CVaR"), AMOUNT
    )
    return Listing("The loss distribution approach", columns | {"EL / VaR": SHARE, "UL / VaR": SHARE}, rows)


def capital(data: Data) -> Listing:
    found = data["lda"]
    names = ("Gross", "Gross, EL provisioned", "Diversified", "Diversified, EL provisioned", "Diversification")
    rows = [
        (
            float(at),
            *(found[key][measure][at] for key in _TOTALS for measure in ("var", "unexpected_loss")),
            saved,
            found["diversification_share"][at],
        )
        for at, saved in found["diversification"].items()
    ]
    return Listing("Capital", {"Level": LEVEL} | dict.fromkeys(names, AMOUNT) | {"Of gross": SHARE}, rows)


def _people(data: Data, title: str, parts: Data, kind: str) -> Listing:
    keys, at, types = list(data["total"]["var"]), headline(data), data["people"]["event_types"]
    columns = {"People risk": TEXT, "EL": kind} | {f"VaR {level(key)}": kind for key in keys}
    rows = [
        (
            _TOTALS.get(name, name),
            p["expected_loss"],
            *p["var"].values(),
            p["car"][at],
            types[name]["share"][at] if name in types else "",
        )
        for name, p in parts.items()
    ]
    return Listing(title, columns | {f"CaR {level(at)}": kind, "Share of gross VaR": SHARE}, rows)


def people(data: Data) -> Listing | None:
    found = data.get("people")
    return (
        _people(data, "People-VaR", found["event_types"] | {key: found[key] for key in _TOTALS}, AMOUNT)
        if found
        else None
    )


def people_rescaled(data: Data) -> Listing | None:
    title = f"People-VaR, with the gross VaR {level(headline(data))} as 100"
    return _people(data, title, data["people"]["rescaled"], DECIMAL) if "people" in data else None


def required_revenue(data: Data) -> Listing | None:
    found = data.get("people", {})
    rows = [
        (label, float(hurdle), *by_level.values())
        for key, label in _TOTALS.items()
        for hurdle, by_level in found.get(key, {}).get("required_revenue", {}).items()
    ]
    columns = {"Capital": TEXT, "Hurdle": LEVEL} | {f"At {level(at)}": AMOUNT for at in data["total"]["var"]}
    return Listing("The people revenue that each hurdle asks for", columns, rows)


def people_raroc(data: Data) -> Listing:
    found = data.get("people", {})
    rows = [
        (
            label,
            float(at),
            found[key]["car"][at],
            value,
            listed([level(h) for h, met in found[key]["meets_hurdle"].items() if met[at]], 8) or "none",
        )
        for key, label in _TOTALS.items()
        for at, value in found.get(key, {}).get("raroc", {}).items()
        if value is not None
    ]
    return Listing(
        "RAROC of people risk",
        {"Capital": TEXT, "Level": LEVEL, "CaR": AMOUNT, "RAROC": SHARE, "Hurdles met": TEXT},
        rows,
    )


def raroc(data: Data) -> Listing:
    at = headline(data)
    rows = [
        (name_of(data, tag, name), tag.replace("_", " "), *part.values())
        for tag, by_level in data.get("raroc", {}).items()
        for name, part in by_level[at].items()
    ]
    columns = {"Name": TEXT, "Kind": TEXT, "Revenue": AMOUNT, "EL": AMOUNT, "Euler capital": AMOUNT, "RAROC": SHARE}
    return Listing(f"RAROC on Euler capital at {level(at)}", columns, rows)


def insurance(data: Data) -> Listing | None:
    if not (found := data.get("insurance")):
        return None
    net = found["net"]
    rows = [
        (
            float(at),
            gross,
            net["var"][at],
            net["error"]["var"][at],
            found["relief"][at],
            found["capital"][at],
            "yes" if found["capped"][at] else "no",
        )
        for at, gross in data["total"]["var"].items()
    ]
    columns = {"Level": LEVEL, "Gross VaR": AMOUNT, "Net VaR": AMOUNT, "± of net": ERROR, "Relief": AMOUNT}
    return Listing("Insurance", columns | {"Capital after relief": AMOUNT, "Capped at 20%": TEXT}, rows)


def policies(data: Data) -> Listing:
    keys = ("deductible", "limit", "annual_deductible", "annual_limit")
    rows = [
        (id, p["risks"], *(p[key] or "none" for key in keys), p["haircut"])
        for id, p in data.get("insurance", {}).get("policies", {}).items()
    ]
    columns = {"Policy": TEXT, "Risks": COUNT} | {key.replace("_", " ").capitalize(): AMOUNT for key in keys}
    return Listing("Policies", columns | {"Haircut": SHARE}, rows)


def basel(data: Data) -> Listing | None:
    if not (found := data.get("basel")):
        return None
    names = {
        "lda": "LDA: gross VaR 99.9%",
        "bia": "Basel II basic indicator approach (BIA)",
        "tsa": "Basel II standardised approach (TSA)",
        "lda_with_floor": "LDA, but at least 75% of the TSA",
    }
    values = {name: found[key] for key, name in names.items() if key in found}
    values |= {"Basel III standardised approach": found["sa"]["capital"]} if "sa" in found else {}
    rows = [(name, value, ratio(found["lda"], value)) for name, value in values.items()]
    return Listing("Regulatory capital", {"Approach": TEXT, "Capital": AMOUNT, "LDA as a share of it": SHARE}, rows)


def basel_iii(data: Data) -> Listing:
    names = {
        "ildc": "Interest, leases and dividends (ILDC)",
        "sc": "Services (SC)",
        "fc": "Financial (FC)",
        "bi": "Business indicator (BI)",
        "bic": "Business indicator component (BIC)",
        "lc": "Loss component (LC)",
        "ilm": "Internal loss multiplier (ILM)",
        "capital": "Capital",
        "rwa": "Risk-weighted assets",
    }
    found = data.get("basel", {}).get("sa", {})
    rows = [(name, found[key]) for key, name in names.items() if key in found]
    return Listing("The Basel III standardised approach", {"Item": TEXT, "Value": NUMBER}, rows)


def shocks(data: Data) -> Listing:
    rows = [(id, shock["rate"], len(shock["hits"])) for id, shock in data.get("shocks", {}).items()]
    return Listing("Common shocks", {"Shock": TEXT, "Times a year": NUMBER, "Risks that it can hit": COUNT}, rows)


def copula(data: Data) -> Listing | None:
    if "copula" not in data:
        return None
    cases = {"Without a copula": data["total"], f"With the {data['copula']['family']} copula": data["copula"]["total"]}
    return side_by_side("Dependence by a copula", "Total", cases, headline(data))


def joint(data: Data) -> Listing | None:
    if not (found := data.get("joint")):
        return None
    rows = [
        (listed(entry["groups"]), *(entry[key] for key in ("probability", "error", "if_independent", "conditional")))
        for entry in found["exceedance"]
    ]
    columns = {"Groups": TEXT, "Chance that all do": NUMBER, "± of it": ERROR, "If independent": NUMBER}
    return Listing(
        f"Passing their own VaR {level(found['level'])} in one year", columns | {"Given that one does": SHARE}, rows
    )


def backtest(data: Data) -> Listing:
    def verdict(year: Data) -> str:
        return listed(name for name in ("count", "total") if year[f"{name}_in_band"] is False)

    rows = [
        (name, y["count"], y["total"], y["total_percentile"], verdict(y))
        for name, y in data.get("backtest", {}).get("years", {}).items()
    ]
    columns = {
        "Year": TEXT,
        "Losses": COUNT,
        "Total": AMOUNT,
        "Percentile in the model": SHARE,
        "Outside the 95% range": TEXT,
    }
    return Listing("The recorded years", columns, rows)


_ALL = (capital, matrix, lda, people, people_rescaled, people_raroc, required_revenue, raroc, insurance, policies)
TABLES: dict[str, Maker] = {make.__name__: make for make in (*_ALL, basel, basel_iii, shocks, copula, joint, backtest)}
