"""These commands take a finished proposal to the board and the regulator."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import click

from cli.options import FILE, REASON, arguments, command

if TYPE_CHECKING:
    from ledger import Ledger


@command("bridge", "unders bridge 'Banksia Energy' 2027-28 --with prices.xlsx", query=True)
@arguments("dist", "year")
@click.option(
    "--customers", type=FILE, metavar="FILE", help="Explain these typical customers' bills."
)
def bridge(ledger: Ledger, dist: str, year: str, **options: Any) -> object:
    """Why the caps and bills moved from last year, cause by cause."""
    return ledger.bridge(dist, year, **options)


@command("written", "unders sign 'Banksia Energy' 2027-28 --note 'Checked against the audit'")
@arguments("dist", "year")
@click.option("--note", metavar="TEXT", help="What you checked. It is kept with the signature.")
def sign(ledger: Ledger, dist: str, year: str, note: str | None) -> object:
    """Record that you have reviewed a proposal as it stands."""
    return ledger.sign(dist, year, note=note)


@command("written", "unders confidential 'Banksia Energy' N38 --reason 'It has one customer'")
@arguments("dist", "tariff")
@REASON
def confidential(ledger: Ledger, dist: str, tariff: str, reason: str) -> object:
    """Keep a tariff out of public versions, in every year."""
    return ledger.confidential(dist, tariff, reason=reason)


@command("submitted", "unders submit 'Banksia Energy' 2027-28 -o lodged")
@arguments("dist", "year")
@click.option(
    "-o", "--output", type=FILE, required=True, metavar="DIR", help="The folder to write to."
)
@click.option("--note", metavar="TEXT", help="Why there is a new version. It is not made public.")
def submit(ledger: Ledger, dist: str, year: str, output: str, note: str | None) -> object:
    """Record a proposal's next version, and write its files."""
    return ledger.submit(dist, year, output, note=note)


COMMANDS = [bridge, confidential, sign, submit]
