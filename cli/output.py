"""Prints a result as a table, JSON or CSV, and its findings on standard error."""

import json
import sys
from collections.abc import Iterable, Mapping
from decimal import Decimal
from io import StringIO
from typing import Any, NoReturn

from cli.repeats import first_causes, merge_repeated_findings
from cli.text import inert, paragraph
from cli.views import view_named
from cli.views.common import Display, finding_lines
from domain.values.decimals import all_digits
from domain.values.findings import StoreError, UndersError
from ledger.boundary.csv_text import never_a_formula
from ledger.boundary.shells import on_windows
from ledger.results.common import Message, as_messages


def table_unit(text: str | None) -> str | None:
    if text is None:
        return None
    from ledger.readers.numbers import money_unit

    return money_unit(text)


def _print_findings(findings: Iterable[Message]) -> None:
    sys.stdout.flush()
    on_terminal = sys.stderr.isatty()
    lines = finding_lines(
        merge_repeated_findings(findings) if on_terminal else findings, wrap=on_terminal
    )
    sys.stderr.write("".join(f"{line}\n" for line in lines))


def fail(fault: UndersError) -> NoReturn:
    _print_findings(first_causes(as_messages(fault.findings)))
    sys.exit(3 if isinstance(fault, StoreError) else 2)


def _csv_cell_safe_for_excel(value: object) -> object:
    if isinstance(value, Decimal):
        return all_digits(value)
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, str):
        return never_a_formula(inert(value))
    return value


def _print_csv(rows: Iterable[Mapping[str, object]], columns: str) -> None:
    import csv

    # On Windows the stream adds the carriage returns.
    writer = csv.writer(output := StringIO(), lineterminator="\n")
    writer.writerow(names := columns.split())
    writer.writerows([_csv_cell_safe_for_excel(row.get(name)) for name in names] for row in rows)
    text = output.getvalue()
    # Without a byte-order mark Excel reads the code page, which is right only for ASCII.
    if on_windows() and not sys.stdout.isatty() and not text.isascii():
        sys.stdout.write("\ufeff")
    sys.stdout.write(text)


def show(name: str, result: Any, form: str, unit: str | None, options: Mapping[str, Any]) -> None:
    view = view_named(name)
    view = view.other_view(result) or view
    if form == "json":
        sys.stdout.write(json.dumps(result, default=all_digits, indent=2) + "\n")
    elif form == "csv":
        _print_csv(view.rows(result), view.columns)
    else:
        lines = list(view.lines(result, Display(unit, options)))
        if options.get("as_of") and "as_of" in result:
            lines += paragraph(
                f"As of event {result['as_of']['event']} (hash {result['as_of']['hash'][:12]})."
            )
        sys.stdout.write("".join(f"{line}\n" for line in lines))
    told = form == "table" and view.shows_findings
    _print_findings([*([] if told else result.get("findings", [])), *result.get("warnings", [])])
    if form == "table":
        sys.stdout.writelines(f"{line}\n" for line in view.ending(result))
    if view.failed(result):
        sys.exit(1)
