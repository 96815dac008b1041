"""Defines the `unders` command. Until a subcommand runs, only click is imported."""

import errno
import gc
import os
import sys
from collections.abc import Sequence
from typing import Any

import click

from cli import queries
from cli.options import DB

_BAD_INPUT_EXIT_CODE = 2
_STANDALONE_PROCESS_MARKER = object()  # A program that embeds the commands doesn't pass this.


def _commands_by_section() -> dict[str, list[click.Command]]:
    from cli import ahead, audit, customers, lodgement, pricing, recording

    return {
        "Record figures": recording.COMMANDS,
        "Read the accounts": queries.COMMANDS,
        "Look ahead": ahead.COMMANDS,
        "Set and test prices": [*pricing.COMMANDS, customers.customers],
        "Lodge the proposal": lodgement.COMMANDS,
        "Audit": audit.COMMANDS,
    }


class Unders(click.Group):
    """This group loads most commands only when asked, so that the quick queries start fast."""

    def list_commands(self, ctx: click.Context) -> list[str]:
        for commands in _commands_by_section().values():
            for command in commands:
                self.add_command(command)
        return super().list_commands(ctx)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name not in self.commands:
            self.list_commands(ctx)
        return super().get_command(ctx, cmd_name)

    def main(self, args: Sequence[str] | None = None, *others: Any, **settings: Any) -> Any:
        # Left to fetch the words itself, click on Windows expands each one, even a reason.
        words = sys.argv[1:] if args is None else args
        try:
            return super().main(words, *others, **settings)
        except SystemExit as end:
            if end.code == _BAD_INPUT_EXIT_CODE:
                from cli.shell_help import hints

                sys.stderr.writelines(f"{line}\n" for line in hints(words))
            raise

    def format_commands(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        for title, commands in _commands_by_section().items():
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
        except OSError as fault:
            _silence_output()
            if _is_closed_pipe(fault):
                ctx.exit(141)
            click.echo(
                f"error: {fault.strerror or fault}. Check the disk that output goes to.", err=True
            )
            ctx.exit(3)


def _is_closed_pipe(fault: OSError) -> bool:
    """Tells whether the pipe was closed, which Windows reports as an invalid argument."""
    return isinstance(fault, BrokenPipeError) or (
        os.name == "nt" and fault.errno == errno.EINVAL and fault.filename is None
    )


def _silence_output() -> None:
    """Sends standard output nowhere, as Python's last flush on exit would fail again."""
    os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())


@click.group(
    cls=Unders,
    commands=queries.COMMANDS,
    epilog=(
        "\b\nExample:\n  unders examples demo\n  unders import demo/accounts/sa-2020.csv\n  "
        "unders balance"
    ),
)
@DB
@click.version_option(package_name="unders")
@click.pass_context
def unders(ctx: click.Context, db: str | None) -> None:
    """A ledger for the unders and overs accounts of electricity distributors.

    Every figure is kept with who recorded it, when, and from which file. Nothing is overwritten.
    """
    if ctx.obj is _STANDALONE_PROCESS_MARKER and ctx.invoked_subcommand in ("report", "submit"):
        gc.disable()  # Freeing a large report just before the exit would add a tenth to its time.


def main() -> None:
    # Pydantic's search for plugins would read every installed package's metadata.
    os.environ.setdefault("PYDANTIC_DISABLE_PLUGINS", "__all__")
    for stream in (sys.stdout, sys.stderr):
        if reconfigure := getattr(stream, "reconfigure", None):
            # Windows would give a file or a pipe its code page, which lacks most letters.
            reconfigure(encoding=None if stream.isatty() else "utf-8", errors="backslashreplace")
    try:
        unders(prog_name="unders", obj=_STANDALONE_PROCESS_MARKER)
    finally:
        gc.freeze()
