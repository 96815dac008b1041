"""The `unders` command. Until a command runs, only click is imported."""

import gc
import os
import sys
from typing import Any

import click

from cli import audit, customers, pricing, queries, recording
from cli.options import DB

_SECTIONS = {
    "Record figures": recording.COMMANDS,
    "Read the accounts": queries.COMMANDS,
    "Test prices": [*pricing.COMMANDS, customers.customers],
    "Audit": audit.COMMANDS,
}


class Unders(click.Group):
    def format_commands(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        for title, commands in _SECTIONS.items():
            with formatter.section(title):
                formatter.write_dl([(f"{c.name:<9}", c.get_short_help_str(66)) for c in commands])

    def invoke(self, ctx: click.Context) -> Any:
        try:
            result = super().invoke(ctx)
            sys.stdout.flush()
            return result
        except KeyboardInterrupt:
            click.echo("\nInterrupted. A change is recorded whole or not at all.", err=True)
            ctx.exit(130)
        except BrokenPipeError:
            _silence_output()
            ctx.exit(141)
        except OSError as fault:
            _silence_output()
            click.echo(
                f"error: {fault.strerror or fault}. Check the disk that output goes to.", err=True
            )
            ctx.exit(3)


def _silence_output() -> None:
    """Python flushes once more on exit, which would fail again."""
    os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())


@click.group(
    cls=Unders,
    commands=[command for commands in _SECTIONS.values() for command in commands],
    epilog=(
        "\b\nExample:\n  unders examples demo\n  unders import demo/accounts/sa-2020.csv\n  "
        "unders balance"
    ),
)
@DB
@click.version_option(package_name="unders")
def unders(db: str | None) -> None:
    """A ledger for the unders and overs accounts of electricity distributors.

    Every figure is kept with who recorded it, when, and from which file. Nothing is overwritten.
    """


def main() -> None:
    # Collecting while libraries load takes a third of a query's time, and frees nothing.
    gc.set_threshold(200_000, 20, 100)
    for stream in (sys.stdout, sys.stderr):
        if reconfigure := getattr(stream, "reconfigure", None):
            reconfigure(errors="backslashreplace")
    try:
        unders(prog_name="unders")
    finally:
        gc.freeze()
