"""These commands read the accounts."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import click

from cli.options import AS_OF, FILE, WITH, arguments, command

if TYPE_CHECKING:
    from ledger import Ledger


@command("balances", "unders balance 'SA example' --year 2021-22", query=True)
@arguments("[dist]", "[account]")
@click.option("--year", metavar="YEAR", help="By default, each account's latest year with revenue.")
def balance(ledger: Ledger, dist: str | None, account: str | None, **options: Any) -> object:
    """Closing balances, and who owes whom."""
    return ledger.balance(dist, account, **options)


@command("account", "unders account 'SA example' duos 2022-23", query=True)
@arguments("dist", "account", "year")
@click.option(
    "--from", "from_year", metavar="YEAR", help="The first year to show. By default, t-2."
)
def account(ledger: Ledger, dist: str, account: str, year: str, **options: Any) -> object:
    """The statement and account for a year's proposal."""
    return ledger.account(dist, account, year, **options)


@command("cap", "unders cap 'SA example' duos 2022-23 --with low-revenue.csv", query=True)
@arguments("dist", "account", "year")
def cap(ledger: Ledger, dist: str, account: str, year: str, **options: Any) -> object:
    """The revenue cap, term by term."""
    return ledger.cap(dist, account, year, **options)


@command("status", "unders status 'SA example' 2022-23", query=True)
@arguments("dist", "year")
def status(ledger: Ledger, dist: str, year: str, **options: Any) -> object:
    """What a year's proposal still lacks, and what looks wrong."""
    return ledger.status(dist, year, **options)


@command("rule_sets", "unders rules aer-2024 > rules.toml")
@arguments("[name]")
@AS_OF
@WITH
def rules(ledger: Ledger, name: str | None, **options: Any) -> object:
    """List the rule sets, or print one as a rule-set file."""
    return ledger.rules(name, **options)


@command("files", "unders report 'SA example' 2022-23 -o proposal.xlsx")
@arguments("dist", "year")
@click.option(
    "-o",
    "--output",
    type=FILE,
    required=True,
    metavar="FILE",
    help="An .xlsx or .html file to write.",
)
@click.option(
    "--unit",
    metavar="UNIT",
    default="$'000",
    help="Money in the page's tables: dollars, thousands or millions.",
)
@click.option("--sources", is_flag=True, help="Carry the kept files in the page, as downloads.")
@click.option("--public", is_flag=True, help="Leave out confidential tariffs, names and notes.")
@AS_OF
@WITH
def report(ledger: Ledger, dist: str, year: str, output: str, **options: Any) -> object:
    """The proposal as a workbook with live formulas, or a page."""
    return {"files": [output], **ledger.report(dist, year, output, **options)}


COMMANDS = [balance, account, cap, status, rules, report]
