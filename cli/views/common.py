"""Defines `View`, which turns a command's result into text, CSV rows and an exit code."""

import re
from collections.abc import Callable, Iterable, Iterator, Mapping
from typing import Any, NamedTuple

from cli.tables import table_lines
from cli.text import inert, paragraph, width
from ledger.boundary.shells import on_windows
from ledger.reports.table import Table
from ledger.results.common import Mark, Message


class Display(NamedTuple):
    """Holds what the user has asked of a result's look: a unit, and the command's options."""

    chosen_unit: str | None
    options: Mapping[str, Any]

    @property
    def unit(self) -> str:
        return self.chosen_unit or "$"

    def with_default_unit(self, default: str) -> "Display":
        return self._replace(chosen_unit=self.chosen_unit or default)

    def tables(self, *tables: Table) -> Iterator[str]:
        """Gives the lines of each table, after an empty line."""
        for table in tables:
            yield from ["", *table_lines(table, self.unit)]


class View(NamedTuple):
    lines: Callable[[Any, Display], Iterable[str]]
    rows: Callable[[Any], Iterable[Mapping[str, object]]]  # The rows are for the result's CSV.
    columns: str  # The names of the CSV's columns are separated by spaces.
    failed: Callable[[Any], bool] = lambda _: False  # If so, the command exits with 1.
    shows_findings: bool = False  # The findings are the result itself, and not remarks on it.
    # These lines come last, after the findings.
    ending: Callable[[Any], Iterable[str]] = lambda _: ()
    # A command may give another kind of result for some flags, which has a view of its own.
    other_view: Callable[[Any], "View | None"] = lambda _: None


def head_lines(head: Mark, purpose: str = "Head:") -> list[str]:
    return [purpose, f"  {head['event']}:{head['hash']}"]


def files_written_lines(result: Mapping[str, Any]) -> list[str]:
    return [inert(f"Wrote {name}") for name in result["files"]]


def text_without_command(finding: Message) -> str:
    return finding["message"].removesuffix(f" Run: {finding['command']}")


def finding_lines(findings: Iterable[Message], wrap: bool = True) -> Iterator[str]:
    """Lays findings out for a terminal, each with its command in a form that can be pasted."""
    for finding in findings:
        text = text_without_command(finding)
        prefix = f"{finding['severity']}: "
        yield from paragraph(text, prefix, "  ") if wrap else [prefix + inert(text)]
        if finding["command"]:
            yield from _wrap_shell_command(inert(finding["command"]), wrap)


def _wrap_shell_command(command: str, wrap: bool) -> list[str]:
    if on_windows():  # cmd and PowerShell share no way to continue a line.
        return [f"    {command}"]
    lines = ["   "]
    for word in re.findall(r"""(?:--\S+ )?(?:'[^']*'|"[^"]*"|[^\s'"])+""", command):
        if wrap and len(lines[-1]) + len(word) + 3 > width() and lines[-1].strip():
            lines[-1] += " \\"
            lines.append("       ")
        lines[-1] += f" {word}"
    return lines
