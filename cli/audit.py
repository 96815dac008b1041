"""These commands are for auditors and regulators."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import click

from cli.options import AS_OF, FILE, LAYOUT, SHEETS, arguments, command

if TYPE_CHECKING:
    from ledger import Ledger

_DEFAULT_EXPLAIN_LEVELS_IN_TABLE = 1
_HELP_ON_FORMS_OF_SINCE = "An event number, a head (N:HASH), a date or time, or approved:YEAR."


@command(
    "position",
    "unders position 'Banksia Energy' --on 2026-11-30\n"
    "unders position 'Wattle Networks' --on 2026-06-30 --since 170 -o audit.xlsx",
    query=True,
)
@arguments("dist")
@click.option("--on", required=True, metavar="DATE", help="A month's last day: 2026-12-31.")
@click.option("--since", metavar="POINT", help=f"The last audit. {_HELP_ON_FORMS_OF_SINCE}")
@click.option("-o", "--output", type=FILE, metavar="FILE", help="An .xlsx or .html file to write.")
def position(ledger: Ledger, dist: str, **options: Any) -> object:
    """Each account at a month's end, and the evidence for it.

    With --since, it also shows what has been restated since then, and lists every write.
    """
    return ledger.position(dist, **options)


@command("log", "unders log 'SA example' duos --year 2021-22", query=True)
@arguments("[dist]", "[account]")
@click.option("--year", metavar="YEAR", help="Only this year's events.")
@click.option("--limit", type=click.IntRange(0), metavar="N", help="Only the latest N.")
@click.option(
    "--since",
    metavar="POINT",
    help=f"Only later writes, with their effects. {_HELP_ON_FORMS_OF_SINCE}",
)
def log(ledger: Ledger, dist: str | None, account: str | None, **options: Any) -> object:
    """The history, oldest first."""
    return ledger.log(dist, account, **options)


@command("explanation", "unders explain 'SA example' duos 2022-23 balancing --depth 3", query=True)
@arguments("dist", "account", "year", "[figure]")
@click.option(
    "--depth",
    type=click.IntRange(0),
    metavar="N",
    help="How many levels to open. By default 1 in a table, and all in JSON and CSV.",
)
def explain(
    ledger: Ledger,
    dist: str,
    account: str,
    year: str,
    figure: str | None,
    depth: int | None,
    **options: Any,
) -> object:
    """A figure's formula, down to the events and rows behind it.

    FIGURE is closing (the default), opening, revenue, allowed, recovery, net_recovery, wacc,
    interest_on_opening, interest_on_recovery, adjustment, balancing, aar, cpi_change, total, or
    one of the year's terms, such as incentive.
    """
    if depth is None and click.get_current_context().params["form"] == "table":
        depth = _DEFAULT_EXPLAIN_LEVELS_IN_TABLE
    return ledger.explain(dist, account, year, figure or "closing", depth=depth, **options)


@command(
    lambda result: "diff of all" if "accounts" in result else "diff",
    "unders diff 'SA example' duos 2021-22 --since approved:2022-23",
    query=True,
)
@arguments("dist", "account", "year")
@click.option("--since", required=True, metavar="POINT", help=_HELP_ON_FORMS_OF_SINCE)
def diff(ledger: Ledger, dist: str, account: str, year: str, **options: Any) -> object:
    """Why a closing balance has moved.

    With all as ACCOUNT, it covers every account, and lists each write with who made it and why.
    """
    return ledger.diff(dist, account, year, **options)


@command("written", "unders attach 12 assurance-report.pdf --note 'Page 3'")
@click.argument("event", type=int)
@click.argument("file", type=FILE)
@click.option("--note", metavar="TEXT", help="A note to keep with it.")
def attach(ledger: Ledger, event: int, file: str, note: str | None) -> object:
    """Keep a letter or a report as evidence for an event.

    FILE may be of any kind, and up to 50 MB. It stays in the ledger for good.
    """
    return ledger.attach(event, file, note=note)


@command("files", "unders source 12 -o evidence")
@click.argument("event", type=int)
@click.option(
    "-o", "--output", type=FILE, required=True, metavar="DIR", help="The folder to write to."
)
@click.option("--guessed", is_flag=True, help="Write the file's layout even if it was guessed.")
@AS_OF
def source(ledger: Ledger, event: int, output: str, **options: Any) -> object:
    """Write out an event's file, its layout and its attachments, byte for byte.

    No file is overwritten: where a name is taken, it gets a number.
    """
    return ledger.source(event, output, **options)


@command("verified", "unders verify\nunders verify history.jsonl --head 52:HASH")
@click.argument("pack", type=FILE, required=False)
@click.option(
    "--head",
    metavar="N:HASH",
    help="A head (event number and hash) that you kept, as approve printed it.",
)
def verify(ledger: Ledger, pack: str | None, head: str | None) -> object:
    """Prove that the ledger, or an exported pack, is unaltered.

    Exits with 1, naming the first event that is wrong, if it is not.
    """
    return ledger.verify(pack, head=head)


@command("checked", "unders check templates/tables/sa-13.2-dppc.csv")
@click.argument("file", type=FILE)
@LAYOUT
@SHEETS
def check(ledger: Ledger, file: str, **options: Any) -> object:
    """Recompute a published account. It needs no ledger.

    Exits with 1, pointing at the cell where each fault starts, if rounding can't explain a figure.
    """
    return ledger.check(file, **options)


@command("headed", "unders export history.jsonl")
@click.argument("pack", type=FILE)
def export(ledger: Ledger, pack: str) -> object:
    """Write the whole history to a JSON Lines pack."""
    return ledger.export(pack)


@command("headed", "unders restore history.jsonl --db copy.db")
@click.argument("pack", type=FILE)
def restore(ledger: Ledger, pack: str) -> object:
    """Load a pack into a new ledger, with the same hashes."""
    return ledger.restore(pack)


@command("headed", "unders rebuild")
def rebuild(ledger: Ledger) -> object:
    """Work out every stored balance and cap anew from the history."""
    return ledger.rebuild()


COMMANDS = [position, log, explain, diff, attach, source, verify, check, export, restore, rebuild]
