"""Declares the options that commands share, and the decorator that makes a command."""

from __future__ import annotations

import os
import sys
from collections.abc import Callable, Sequence
from functools import wraps
from typing import TYPE_CHECKING, Any

import click

from cli.units import full_unit

if TYPE_CHECKING:
    from ledger import Ledger

Action = Callable[..., Any]
# On Windows, `command` expands a path of this type as a Unix shell would.
FILE = click.Path(readable=False)
_MOST_PROCESSES_FOR_VERIFY = 4

DB = click.option(
    "--db", metavar="PATH|URL", help="The ledger. By default UNDERS_DB, or else unders.db here."
)
FORMAT = click.option(
    "--format",
    "form",
    type=click.Choice(["table", "json", "csv"], case_sensitive=False),
    default="table",
    help="How to print the result.",
)
_DISPLAY_MONEY_UNIT_OPTION = click.option(
    "--unit", metavar="UNIT", help="Money in tables: dollars, thousands or millions."
)
AS_OF = click.option(
    "--as-of",
    metavar="POINT",
    help="Answer as of an event number, a date or time, approved:YEAR or submitted:YEAR.",
)
WITH = click.option(
    "--with",
    "with_files",
    type=FILE,
    metavar="FILE",
    multiple=True,
    help="Answer as if FILE had been imported. Nothing is recorded.",
)
LAYOUT = click.option(
    "--layout",
    type=FILE,
    metavar="LAYOUT",
    help="Read by this layout, and not by FILE.layout.toml or a guess. See `unders layout`.",
)
SHEETS = click.option(
    "--sheet", metavar="NAME", multiple=True, help="Read only this sheet. Repeat it for more."
)
REASON = click.option(
    "--reason", required=True, metavar="TEXT", help="Why. It is kept in the history."
)


def arguments(*names: str) -> Callable[[Action], Action]:
    """Declares a command's positional arguments. A name in brackets is optional."""

    def decorate(action: Action) -> Action:
        for name in reversed(names):
            action = click.argument(name.strip("[]"), required=name[0] != "[")(action)
        return action

    return decorate


def _expand_units_and_paths(given: dict[str, Any]) -> dict[str, Any]:
    if given.get("unit"):
        given["unit"] = full_unit(given["unit"])
    if os.name == "nt":
        from cli.paths import expanded_files

        given |= expanded_files(click.get_current_context())
    return given


class _CommandWithWindowsHelp(click.Command):
    def get_help(self, ctx: click.Context) -> str:
        if os.name != "nt":
            return super().get_help(ctx)
        from cli.shell_help import with_examples_for_windows

        return with_examples_for_windows(super().get_help(ctx))


def _ask_to_keep_spelling(questions: Sequence[str]) -> bool:
    from cli.text import paragraph

    click.get_current_context().close()  # Progress bars would write over the question.
    for line in (line for question in questions for line in paragraph(question)):
        click.echo(line, err=True)
    # click's own prompt would go to standard output, which may be a file.
    click.echo("Record it as it is spelt? [y/N] ", nl=False, err=True)
    return sys.stdin.readline().strip().lower() in ("y", "yes")


def _open_ledger(db: str | None) -> Ledger:
    from cli.progress import progress_bars
    from ledger.service.facade import for_command_line

    context: click.Context | None = click.get_current_context()
    while db is None and context:
        db, context = context.params.get("db"), context.parent
    if db and os.name == "nt":
        from cli.paths import expanded_ledger

        db = expanded_ledger(db)
    is_attended = sys.stdin and sys.stdin.isatty() and sys.stderr.isatty()
    return for_command_line(
        db,
        track=click.get_current_context().with_resource(progress_bars()),
        ask=_ask_to_keep_spelling if is_attended else None,
        processes=min(os.cpu_count() or 1, _MOST_PROCESSES_FOR_VERIFY),
    )


def command(
    view: str | Callable[[Any], str],
    example: str,
    *,
    name: str | None = None,
    query: bool = False,
    **settings: Any,
) -> Callable[[Action], click.Command]:
    """Makes a command of a function that takes a Ledger and returns a result for `view`.

    Where results have several shapes, `view` is a function that names the view for each.
    """

    def decorate(action: Action) -> click.Command:
        @wraps(action)
        def run(db: str | None, form: str, **given: Any) -> None:
            from cli.output import fail, show, table_unit
            from domain.values.findings import UndersError

            given = _expand_units_and_paths(given)
            try:
                unit = table_unit(given.pop("unit")) if query else None
                result = action(_open_ledger(db), **given)
            except UndersError as fault:
                fail(fault)
            finally:
                click.get_current_context().close()
            show(view if isinstance(view, str) else view(result), result, form, unit, given)

        own = vars(run).pop("__click_params__", [])
        decorated: Any = run
        for option in (DB, FORMAT, *((WITH, AS_OF, _DISPLAY_MONEY_UNIT_OPTION) if query else ())):
            decorated = option(decorated)
        decorated.__click_params__ += own
        epilog = "\b\nExample:\n" + "\n".join(f"  {line}" for line in example.splitlines())
        made: click.Command = click.command(
            name, _CommandWithWindowsHelp, epilog=epilog, context_settings=settings
        )(decorated)
        return made

    return decorate
