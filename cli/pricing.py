"""These commands set and test prices."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import click

from cli.options import FILE, arguments, command

if TYPE_CHECKING:
    from ledger import Ledger


def _parse_name_value_pairs(
    context: click.Context, option: click.Parameter, given: tuple[str, ...]
) -> list[tuple[str, str]]:
    if not all("=" in text for text in given):
        what = "the rate's name and the hours" if option.name == "labour" else "each"
        raise click.BadParameter(f"write {what} as {option.metavar}.")
    return [(name, value) for name, _, value in (text.rpartition("=") for text in given)]


@command(
    "propose",
    "unders propose 'Banksia Energy' 2027-28 -o prices.xlsx \\\n    --hold N70 --tilt 'High "
    "voltage=2%'",
    query=True,
)
@arguments("dist", "year")
@click.option(
    "-o",
    "--output",
    type=FILE,
    metavar="FILE",
    help="A .csv, one component a row, or an .xlsx, one tariff a row. Import reads both.",
)
@click.option(
    "--decimals",
    type=click.IntRange(0, 12),
    default=4,
    metavar="N",
    help="The decimals billed. By default 4.",
)
@click.option("--hold", metavar="TARIFF", multiple=True, help="Keep this tariff's starting prices.")
@click.option(
    "--tilt",
    metavar="CLASS=RATE",
    multiple=True,
    callback=_parse_name_value_pairs,
    help="Move this class's prices against the others', as by 2% or -1.5%.",
)
@click.option("--option", metavar="NAME", help="Follow this option of the policy.")
@click.option(
    "--compare", is_flag=True, help="Set every option side by side. -o takes .xlsx or .html."
)
@click.option("--to", metavar="YEAR", help="Add indicative prices for each year up to this one.")
@click.option("--cpi", metavar="RATE", help="With --to, the CPI change in each year that has none.")
@click.option("--real-wacc", metavar="RATE", help="With --to, the real WACC where there is none.")
def propose(ledger: Ledger, dist: str, year: str, **options: Any) -> object:
    """Prices that meet the caps, side constraints and your policy.

    It scales the year's recorded prices, or else last year's, on the year's forecast quantities,
    and moves them as little as the policy needs. Nothing is recorded until you import its file.
    """
    return ledger.propose(dist, year, **options)


@command("tariffs", "unders tariffs 'Wattle Networks' 2025-26", query=True)
@arguments("dist", "year")
def tariffs(ledger: Ledger, dist: str, year: str, **options: Any) -> object:
    """Tariff revenue against the caps and the side constraints.

    Exits with 1 on a breach, and where the price list or a figure in doubt leaves no verdict.
    """
    return ledger.tariffs(dist, year, **options)


@command("bills", "unders bills 'Banksia Energy' 2027-28 --with prices.xlsx", query=True)
@arguments("dist", "year")
@click.option(
    "--customers",
    type=FILE,
    metavar="FILE",
    help="Typical customers, with the columns customer, tariff, component and quantity.",
)
def bills(ledger: Ledger, dist: str, year: str, **options: Any) -> object:
    """Each tariff's average network bill, before and after.

    Both use this year's forecast quantities and days, and exclude GST.
    """
    return ledger.bills(dist, year, **options)


@command("prices", "unders prices CitiPower 2018 --format csv > price-list.csv", query=True)
@arguments("dist", "year")
@click.option(
    "--decimals",
    type=click.IntRange(0, 12),
    metavar="N",
    help="Round daily rates to the decimals billed.",
)
def prices(ledger: Ledger, dist: str, year: str, **options: Any) -> object:
    """Each service's price cap against its price.

    Exits with 1 if a price is above its cap, or has no verdict because its cap is in doubt. The CSV
    is a price list that import reads.
    """
    return ledger.prices(dist, year, **options)


@command(
    "quote",
    "unders quote CitiPower 2018 --materials 240 \\\n    --labour 'Support staff, business "
    "hours=1.5'",
    query=True,
)
@arguments("dist", "year")
@click.option(
    "--labour",
    metavar="NAME=HOURS",
    multiple=True,
    callback=_parse_name_value_pairs,
    help="Hours at a capped labour rate. Repeat for each rate.",
)
@click.option("--contractor", metavar="$", default="0", help="Contractor services, in dollars.")
@click.option("--materials", metavar="$", default="0", help="Materials, in dollars.")
@click.option(
    "--taxable", metavar="$", default="0", help="The taxable capital component, in dollars."
)
def quote(ledger: Ledger, dist: str, year: str, **options: Any) -> object:
    """An itemised quote for a quoted service."""
    return ledger.quote(dist, year, **options)


COMMANDS = [propose, tariffs, bills, prices, quote]
