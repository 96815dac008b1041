"""Commands that take a finished proposal to the board and the regulator."""

from __future__ import annotations

from typing import TYPE_CHECKING

import click

from cli.options import arguments, command

if TYPE_CHECKING:
    from ledger import Ledger


@command("written", "unders sign 'Banksia Energy' 2027-28 --note 'Checked against the audit'")
@arguments("dist", "year")
@click.option("--note", metavar="TEXT", help="What you checked. It is kept with the signature.")
def sign(ledger: Ledger, dist: str, year: str, note: str | None) -> object:
    """Record that you have reviewed a proposal as it stands."""
    return ledger.sign(dist, year, note=note)


COMMANDS = [sign]
