"""The years that head a table's columns."""

import re

from domain.review.printed_rows import Column
from domain.values.names import fold, tidy
from domain.values.years import FINANCIAL, Year
from ledger.readers.cells import Row
from ledger.readers.tables.labels import AROUND_A_YEAR, role_of, status_in
from ledger.readers.years import date_readings, read_year

_RELATIVE = re.compile(r"\bt(?: ?- ?([0-9]))?\b(?! ?\+)")
_LETTER = re.compile(r"(?<=[0-9]{2}) ?\(?([aef])\)?$")
_A_YEAR = re.compile(
    r"(?:fy|cy)? ?(?:19|20)[0-9]{2}(?: ?[-/ ] ?(?:[0-9]{2,4}|h1))?|fy ?[0-9]{2}(?:[-/][0-9]{2})?"
)
_TO_JUNE = r"(?:years?|\bfy|\bye)\W{1,3}(?:end\w*|to|ye)?\W*(?:30(?:th)? )?jun"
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
    rest = rest.strip().rstrip(" -:")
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


def _in_full(cell: str, said: str) -> str:
    """Under `Year ending 30 June`, 2026 is no calendar year."""
    dated = [int(year) for year, *day in date_readings(cell) if day == [6, 30] and len(year) == 4]
    bare = re.fullmatch(r"(?:fy ?)?(20[0-9]{2})(\D*)", fold(cell))
    if dated and re.search(r"year.end", said):
        return str(Year.of(FINANCIAL, dated[0] - 1))
    if bare and "half" not in said and re.search(_TO_JUNE, f"{said} {bare[2]}"):
        return f"{Year.of(FINANCIAL, int(bare[1]) - 1)} {bare[2]}"
    if bare and re.search(r"financial years?\b|\bfy\b", said) and "calendar" not in said:
        return f"FY{cell.strip()}" if cell.strip()[0].isdigit() else cell
    return cell


def year_columns(row: Row, titles: str = "") -> dict[int, Column | ValueError]:
    """The columns that this row would head, by position."""
    said = fold(" ".join([titles, *row[1][:2]]))
    heads: dict[int, Column | ValueError] = {}
    for at, cell in enumerate(row[1]):
        try:
            if at and (column := column_of(_in_full(cell, said))):
                heads[at] = column
        except ValueError as fault:
            heads[at] = fault
    others = [cell for at, cell in enumerate(row[1]) if at not in heads]
    if any(re.fullmatch(r"[-–(]?[0-9][0-9,. ]*\)?", cell.strip()) for cell in others):
        return {}
    if any(re.fullmatch(r"\([0-9]+\)", row[1][at].strip()) for at in heads):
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
