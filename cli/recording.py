"""Defines the commands that record events, and two that prepare files: examples and layout."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import click

from cli.options import FILE, LAYOUT, REASON, SHEETS, Action, arguments, command

if TYPE_CHECKING:
    from ledger import Ledger

_CORRECTION_REASON_OPTION = click.option(
    "--correct", metavar="REASON", help="Allow a recorded actual to change, for this reason."
)
_NOTE_OPTION = click.option("--note", metavar="TEXT", help="A note to keep with it.")


_INDICATIVE_PROPOSAL_YEAR_OPTION = click.option(
    "--indicative",
    metavar="YEAR",
    help="The prices for later years are the indicative ones that this year's proposal gave.",
)


def _add_file_reading_options(action: Action) -> Action:
    """Adds the options that `import` and `layout` share."""
    fillers = {
        "--unit": ("UNIT", "dollars, thousands or millions"),
        "--distributor": ("NAME", "The distributor"),
        "--account": ("NAME", "The account"),
        "--year": ("YEAR", "The year, or a table's year t"),
    }
    action = _INDICATIVE_PROPOSAL_YEAR_OPTION(LAYOUT(SHEETS(action)))
    for flag, (metavar, what) in reversed(fillers.items()):
        action = click.option(flag, metavar=metavar, help=f"{what}, where a file gives none.")(
            action
        )
    return action


@command("files", "unders examples templates")
@click.argument("folder", metavar="DIR", type=FILE)
def examples(ledger: Ledger, folder: str) -> object:
    """Write out the example files, to use as templates."""
    from ledger.examples import write_examples

    return {"files": [str(path) for path in write_examples(folder)], "findings": []}


@command(
    "written",
    "unders import figures.xlsx --dry-run\nunders import table.csv --distributor 'SA "
    "example' --year 2022-23",
    name="import",
)
@click.argument("files", metavar="FILE...", type=FILE, nargs=-1, required=True)
@click.option("--dry-run", is_flag=True, help="Show old and new values, and record nothing.")
@click.option(
    "--no-keep",
    is_flag=True,  # Click 8.3.0 to 8.3.2 turn on a flag that stores False, even if it isn't given.
    help="Record the figures, but don't keep the file. A workbook is otherwise kept whole.",
)
@_CORRECTION_REASON_OPTION
@click.option(
    "--replace",
    is_flag=True,
    help="Also retract what an earlier file of this name held and this one lacks.",
)
@_add_file_reading_options
def import_files(ledger: Ledger, files: tuple[str, ...], no_keep: bool, **options: Any) -> object:
    """Record the figures in files, all or nothing.

    A file is CSV, TSV or xlsx. It may hold entries, AER tables, the ABS's CPI, tariffs, a price
    list, a pricing policy or typical customers. A figure that is already recorded is left as it is.
    """
    return ledger.import_files(*files, keep=not no_keep, **options)


@command("layout", "unders layout prices.xlsx -o prices.xlsx.layout.toml --preview prices.html")
@click.argument("file", type=FILE)
@click.option("-o", "--output", metavar="LAYOUT", type=FILE, help="Write the layout to this file.")
@click.option(
    "--preview", metavar="PAGE", type=FILE, help="Write a web page of the cells, coloured by role."
)
@_add_file_reading_options
def layout(ledger: Ledger, file: str, **options: Any) -> object:
    """Show how import would read a file, as lines that you can mend.

    It works even on a file that import refuses. Saved beside the file as FILE.layout.toml, the
    layout is used automatically. With neither -o nor --preview, it is printed.
    """
    return ledger.layout(file, **options)


@command(
    "written",
    "unders record 'SA example' 2023-24 wacc 6.1%\n"
    "unders record 'SA example' 2023-24 revenue 45.2 --unit millions \\\n"
    "    --account duos --status forecast",
    ignore_unknown_options=True,  # This keeps a negative value from being taken for an option.
)
@arguments("dist", "year", "item", "value")
@click.option("--account", metavar="NAME", help="duos, dppc, jsa or metering.")
@click.option("--status", metavar="NAME", help="forecast, estimate or actual.")
@click.option("--name", metavar="TEXT", help="The line's name, where an item has several lines.")
@click.option(
    "--unit", metavar="UNIT", help="dollars, thousands or millions; percent or fraction for a rate."
)
@click.option(
    "--arose", metavar="YEAR", help="When a bespoke amount arose; it earns interest since."
)
@click.option("--month", metavar="MONTH", help="For one month's revenue or expenditure: 2026-07.")
@_NOTE_OPTION
@_CORRECTION_REASON_OPTION
def record(ledger: Ledger, dist: str, year: str, item: str, value: str, **options: Any) -> object:
    """Record one figure.

    Type an amount with no $, comma or bracket, which a shell may act on: a negative is -50000. For
    the CPI, give - as DIST and a quarter, such as 2025-Q4, as YEAR.
    """
    from cli.shell_help import mangled_amount

    written = ledger.record(dist, year, item, value, **options)
    written["findings"] += mangled_amount(value)
    return written


@command("written", "unders retract 12 --reason 'Entered for the wrong year'")
@click.argument("event", type=int)
@REASON
def retract(ledger: Ledger, event: int, reason: str) -> object:
    """Withdraw a figure. Its event stays in the history.

    The figure is then absent: a value that it had replaced does not come back. For that, undo.
    """
    return ledger.retract(event, reason=reason)


@command("written", "unders undo 12 --reason 'The wrong file'")
@click.argument("event", type=int)
@REASON
@click.option("--dry-run", is_flag=True, help="Show what would change, and record nothing.")
def undo(ledger: Ledger, event: int, **options: Any) -> object:
    """Reverse an event, and all that the same command recorded.

    What it had replaced comes back. Its events stay in the history.
    """
    return ledger.undo(event, **options)


@command("written", "unders rename 'Watle Networks' 'Wattle Networks' --reason Typo")
@arguments("dist", "new")
@REASON
def rename(ledger: Ledger, dist: str, new: str, reason: str) -> object:
    """Mend or change a distributor's name. The old one still finds it."""
    return ledger.rename(dist, new, reason=reason)


@command("written", "unders confirm 12 --reason 'Checked against the audited accounts'")
@click.argument("event", type=int)
@REASON
def confirm(ledger: Ledger, event: int, reason: str) -> object:
    """Say that a doubted figure is right, which ends its warning."""
    return ledger.confirm(event, reason=reason)


@command("approved", "unders approve 'SA example' 2022-23 --note 'Letter of 13 May'")
@arguments("dist", "year")
@_NOTE_OPTION
def approve(ledger: Ledger, dist: str, year: str, note: str | None) -> object:
    """Record the AER's approval, and freeze the year's caps and prices."""
    return ledger.approve(dist, year, note=note)


@command("written", "unders reopen 'SA example' 2022-23 --reason 'Varied by the AER'")
@arguments("dist", "year")
@REASON
def reopen(ledger: Ledger, dist: str, year: str, reason: str) -> object:
    """Lift an approval, with its balancing entries."""
    return ledger.reopen(dist, year, reason=reason)


COMMANDS = [examples, import_files, layout, record, retract, undo, rename, confirm, approve, reopen]
