"""Commands on a loss file."""

import json
from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Option

from graphrisk.cli.options import Columns, DateOrder, Decimal, Encoding, Json, Sheet, pairs, reading
from graphrisk.cli.terminal import say, show, warn
from graphrisk.formatting import counted, jsonable, number

LossPath = Annotated[Path, Argument(metavar="FILE", help="Losses as CSV, TSV or a workbook.")]
Amount = Annotated[str | None, Option(metavar="COL", help="The column of the amounts.")]
Date = Annotated[str | None, Option(metavar="COL", help="The column of the dates, or `none`.")]
Net = Annotated[bool, Option("--net", help="Take recoveries off the amounts.")]
Rates = Annotated[list[str] | None, Option("--rate", metavar="CODE=RATE", help="An exchange rate. May be repeated.")]
PriceIndex = Annotated[Path | None, Option(metavar="FILE", help="A table of year and index, to adjust for inflation.")]
PriceYear = Annotated[int | None, Option(metavar="YEAR", help="The year of the prices; by default the index's last.")]


def _money_options(net: bool, rates: Rates, price_index: PriceIndex, price_year: PriceYear) -> dict[str, Any]:
    from graphrisk.evidence.conversion import read_price_index

    index = read_price_index(price_index) if price_index else None
    return {"net": net, "exchange_rates": pairs("--rate", rates), "price_index": index, "price_year": price_year}


def losses(
    path: LossPath,
    amount: Amount = None,
    date: Date = None,
    columns: Columns = None,
    sheet: Sheet = None,
    encoding: Encoding = None,
    decimal: Decimal = None,
    date_order: DateOrder = None,
    net: Net = False,
    rates: Rates = None,
    price_index: PriceIndex = None,
    price_year: PriceYear = None,
    as_json: Json = False,
) -> None:
    """Show what is read from a loss file, and what is left out and why."""
    from graphrisk.evidence.losses import read_losses
    from graphrisk.tables.evidence import left_out

    options = reading(sheet, encoding, decimal, date_order, columns) | _money_options(
        net, rates, price_index, price_year
    )
    found = jsonable(read_losses(path, amount=amount, date=date, **options).to_dict())
    if as_json:
        print(json.dumps(found, indent=1))
    else:
        how = found["read_as"]
        period = f", from {found['first_date']} to {found['last_date']}" if found["first_date"] else ", without dates"
        say(f"{counted(found['count'], 'loss')}{period}.")
        total, smallest, largest = (number(found[key], 5) for key in ("sum", "smallest", "largest"))
        say(f"Sum {total} {how['basis']}; smallest {smallest}, largest {largest}.")
        say("Columns: " + ", ".join(f'{role} is "{header}"' for role, header in how["columns"].items()) + ".", "  ")
        order = {"dmy": " The day comes first.", "mdy": " The month comes first.", None: ""}[how["date_order"]]
        say(f'The decimal sign is "{how["decimal"]}".{order}')
        if how["rows_merged"]:
            say(f"{counted(how['rows_merged'], 'row')} went into another loss with the same event id.")
        show(left_out(found))
    warn(found["warnings"])


COMMANDS: dict[str, Any] = {"losses": losses}
