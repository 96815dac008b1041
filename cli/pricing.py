"""Commands that test prices."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import click

from cli.options import arguments, command

if TYPE_CHECKING:
    from ledger import Ledger


@command("tariffs", "unders tariffs 'Wattle Networks' 2025-26", query=True)
@arguments("dist", "year")
def tariffs(ledger: Ledger, dist: str, year: str, **options: Any) -> object:
    """Tariff revenue against the caps and the side constraints.

    Exits with 1 on a breach, and where the price list leaves a test with no verdict.
    """
    return ledger.tariffs(dist, year, **options)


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

    Exits with 1 if a price is above its cap. The CSV is a price list that import reads.
    """
    return ledger.prices(dist, year, **options)


def _hours(
    context: click.Context, option: click.Parameter, given: tuple[str, ...]
) -> list[tuple[str, str]]:
    if not all("=" in text for text in given):
        raise click.BadParameter("write the rate's name and the hours as NAME=HOURS.")
    return [(name, hours) for name, _, hours in (text.rpartition("=") for text in given)]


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
    callback=_hours,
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


COMMANDS = [tariffs, prices, quote]
