"""Holds the types and helpers that the views share."""

import re
from collections.abc import Callable, Iterable, Iterator, Mapping
from decimal import Decimal
from typing import Any, NamedTuple

from cli.tables import table_lines
from cli.text import inert, paragraph, width
from domain.values.decimals import percent
from ledger.boundary.shells import on_windows
from ledger.reports.table import LACKING, MONEY, Table, formatted
from ledger.results.common import Message


class Display(NamedTuple):
    unit: str | None
    options: Mapping[str, Any]

    def unit_or(self, default: str) -> "Display":
        return self._replace(unit=self.unit or default)

    def money(self, value: Decimal | None, absent: str = LACKING) -> str:
        return absent if value is None else formatted(value, MONEY, self.unit or "$")

    def tables(self, *tables: Table) -> Iterator[str]:
        """Gives the lines of each table, after an empty line."""
        for table in tables:
            yield from ["", *table_lines(table, self.unit)]


class View(NamedTuple):
    lines: Callable[[Any, Display], Iterable[str]]
    # This gives the rows of the result's CSV.
    rows: Callable[[Any], Iterable[Mapping[str, object]]]
    columns: str
    failed: Callable[[Any], bool] = lambda _: False
    shows_findings: bool = False  # The findings are the result itself, and not remarks on it.
    # These lines come last, after the findings.
    ending: Callable[[Any], Iterable[str]] = lambda _: ()
    # A command may give another kind of result for some flags, which has a view of its own.
    other_view: Callable[[Any], "View | None"] = lambda _: None


def rate(value: Decimal | None, absent: str = LACKING) -> str:
    return absent if value is None else percent(value)


def has_errors(result: Mapping[str, Any]) -> bool:
    return any(finding["severity"] == "error" for finding in result["findings"])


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
