"""The years that head a table's columns."""

import re

from domain.review.printed_rows import Column
from domain.values.names import fold, tidy
from ledger.readers.cells import Row
from ledger.readers.table_labels import AROUND_A_YEAR, role_of, status_in
from ledger.readers.years import date_readings, read_year

_RELATIVE = re.compile(r"\bt(?: ?- ?([0-9]))?\b(?! ?\+)")
_LETTER = re.compile(r"(?<=[0-9]{2}) ?\(?([aef])\)?$")
_A_YEAR = re.compile(
    r"(?:fy|cy)? ?(?:19|20)[0-9]{2}(?: ?[-/ ] ?(?:[0-9]{2,4}|h1))?|fy ?[0-9]{2}(?:[-/][0-9]{2})?"
)
_PART = re.compile(r"\bytd\b|to date|\b(?:[1-9]|1[01]) ?(?:months?|mths?)\b|\bpart.year")


def refuse_part_of_year(heading: str) -> None:
    if _PART.search(fold(heading)) and "half" not in fold(heading):
        raise ValueError(
            "Part of a year can't stand for the whole. Give the whole year's estimate here, and "
            "record what is billed so far by month."
        )


def is_given(heading: str) -> bool:
    return bool(re.search("approved|fixed", fold(heading)))


def column_of(heading: str) -> Column | None:
    """None if the heading names no year. Raises ValueError if it names one unclearly."""
    text = fold(heading)
    if len(text) > 80:
        return None
    # In brackets, (a) is more often a footnote.
    letter = None if text.endswith("(a)") else _LETTER.search(text)
    text = text[: letter.start()] if letter else text
    relative, rest = _RELATIVE.search(text), _RELATIVE.sub("", AROUND_A_YEAR.sub("", text))
    rest = rest.strip(" -:")
    rest = rest or "".join(re.findall(r"\(((?:fy ?)?[0-9]{4}(?:[-/][0-9h]+)?)\)", text))
    year = None
    if _A_YEAR.fullmatch(rest) or date_readings(rest):
        year = read_year(rest)
    elif rest or not relative:
        return None
    refuse_part_of_year(text)
    return Column(
        tidy(heading),
        year,
        int(relative[1] or 0) if relative else 0,
        status_in(letter[1] if letter else text),
        is_given(text),
        "restarted" in text,
        "before the half" in text,
    )


def year_columns(row: Row) -> dict[int, Column | ValueError]:
    """The columns that this row would head, by position."""
    heads: dict[int, Column | ValueError] = {}
    for at, cell in enumerate(row[1]):
        try:
            if at and (column := column_of(cell)):
                heads[at] = column
        except ValueError as fault:
            heads[at] = fault
    others = [cell for at, cell in enumerate(row[1]) if at not in heads]
    if any(re.fullmatch(r"[-–(]?[0-9][0-9,. ]*\)?", cell.strip()) for cell in others):
        return {}
    if all(row[1][at].strip().isdigit() for at in heads):  # amounts can look like years
        numbers = sorted(int(row[1][at]) for at in heads)
        label = " ".join(others)
        is_figure = role_of(label) and not re.search("unders|account|statement", fold(label))
        if (
            len(numbers) < 2
            or is_figure
            or numbers[-1] - numbers[0] > len(numbers)
            or len(set(numbers)) < len(numbers)
        ):
            return {}
    return heads
