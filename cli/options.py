"""What commands share: their options, and the trip from a result to the screen."""

from __future__ import annotations

from collections.abc import Callable
from functools import wraps
from typing import TYPE_CHECKING, Any

import click

if TYPE_CHECKING:
    from ledger import Ledger

Action = Callable[..., Any]
FILE = click.Path(readable=False)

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
_UNIT = click.option("--unit", metavar="$|$'000|$m", help="The unit of money in tables.")
AS_OF = click.option(
    "--as-of",
    metavar="POINT",
    help="Answer as of an event number, a date or time, or approved:YEAR.",
)
WITH = click.option(
    "--with",
    "with_files",
    type=FILE,
    metavar="FILE",
    multiple=True,
    help="Answer as if FILE had been imported. Nothing is recorded.",
)
REASON = click.option(
    "--reason", required=True, metavar="TEXT", help="Why. It is kept in the history."
)


def arguments(*names: str) -> Callable[[Action], Action]:
    """A name in brackets is optional."""

    def decorate(action: Action) -> Action:
        for name in reversed(names):
            action = click.argument(name.strip("[]"), required=name[0] != "[")(action)
        return action

    return decorate


def _open(db: str | None) -> Ledger:
    from cli.progress import progress_bars
    from ledger import Ledger

    context: click.Context | None = click.get_current_context()
    while db is None and context:
        db, context = context.params.get("db"), context.parent
    ledger = Ledger(db)
    ledger._track = click.get_current_context().with_resource(progress_bars())
    return ledger


def command(
    view: str, example: str, *, name: str | None = None, query: bool = False, **settings: Any
) -> Callable[[Action], click.Command]:
    """Makes a command of a function that takes a Ledger and returns a result for `view`."""

    def decorate(action: Action) -> click.Command:
        @wraps(action)
        def run(db: str | None, form: str, **given: Any) -> None:
            from cli.output import fail, show, table_unit
            from domain.values.findings import UndersError

            try:
                unit = table_unit(given.pop("unit")) if query else None
                result = action(_open(db), **given)
            except UndersError as fault:
                fail(fault)
            finally:
                click.get_current_context().close()
            show(view, result, form, unit, given)

        own = vars(run).pop("__click_params__", [])
        decorated: Any = run
        for option in (DB, FORMAT, *((WITH, AS_OF, _UNIT) if query else ())):
            decorated = option(decorated)
        decorated.__click_params__ += own
        epilog = "\b\nExample:\n" + "\n".join(f"  {line}" for line in example.splitlines())
        made: click.Command = click.command(name, epilog=epilog, context_settings=settings)(
            decorated
        )
        return made

    return decorate
