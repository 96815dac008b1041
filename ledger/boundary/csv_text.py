"""Keeps users' text as text in a CSV file that a spreadsheet opens."""

import re
from collections.abc import Iterable, Sequence
from decimal import Decimal
from io import StringIO

Value = str | int | Decimal | None


def never_a_formula(text: str) -> str:
    """Puts an apostrophe before text that a spreadsheet would run. Import takes it off again."""
    return f"'{text}" if text.lstrip().startswith(("=", "+", "-", "@")) else text


def _as_csv_cell(value: Value) -> object:
    if isinstance(value, Decimal):
        return f"{value:f}"
    if isinstance(value, str) and re.fullmatch("0[0-9]+", value):
        return f'="{value}"'  # A spreadsheet would open the code 010 as the number 10.
    return never_a_formula(value) if isinstance(value, str) else value


def csv_file(table: Iterable[Sequence[Value]]) -> bytes:
    import csv

    csv.writer(output := StringIO()).writerows(map(_as_csv_cell, row) for row in table)
    text = output.getvalue()
    # Without a byte-order mark Excel reads the code page, which is right only for ASCII.
    return text.encode("ascii" if text.isascii() else "utf-8-sig")
