"""These commands look at the year in progress, and the years ahead."""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING, Any

import click

from cli.options import Action, arguments, command

if TYPE_CHECKING:
    from ledger import Ledger


def _split_year_rate_pairs(
    _: click.Context, __: click.Parameter, given: tuple[str, ...]
) -> list[list[str]]:
    if malformed := [each for each in given if "=" not in each]:
        raise click.BadParameter(f"found {malformed[0]!r}. Write YEAR=RATE, as in 2027-28=-3%.")
    return [each.split("=", 1) for each in given]


def _year_rate_option(flag: str, words: str) -> Callable[[Action], Action]:
    return click.option(
        flag, metavar="YEAR=RATE", multiple=True, callback=_split_year_rate_pairs, help=words
    )


@command("track", "unders track 'Banksia Energy' duos 2026-27", query=True)
@arguments("dist", "account", "year")
def track(ledger: Ledger, dist: str, account: str, year: str, **options: Any) -> object:
    """The year's billing so far, and where it is heading."""
    return ledger.track(dist, account, year, **options)


@command(
    "outlook",
    "unders outlook 'Banksia Energy' 2027-28 --cpi 2.5% --revenue 2027-28=-3%",
    query=True,
)
@arguments("dist", "year")
@click.option("--to", metavar="YEAR", help="The last year to show. By default, the period's last.")
@click.option("--cpi", metavar="RATE", help="The CPI change, in each year that has none.")
@click.option("--real-wacc", metavar="RATE", help="The real WACC, in each year that has no WACC.")
@_year_rate_option("--revenue", "Moves that year's revenue from charges, in every account.")
@_year_rate_option("--volume", "Moves only what that year's energy and demand charges raise.")
def outlook(ledger: Ledger, dist: str, year: str, **options: Any) -> object:
    """Caps and balances to the end of the period, with what-if scenarios."""
    return ledger.outlook(dist, year, **options)


COMMANDS = [track, outlook]
