"""Reads a table's year and status from its titles and sub-headings."""

from collections.abc import Sequence
from functools import partial
from typing import NamedTuple

from domain.values.names import listed
from domain.values.spelling import words_only
from domain.values.years import CALENDAR, Year
from ledger.readers.layout.model import Block, Part
from ledger.readers.layout.titles import (
    TitleMatch,
    file_title,
    find_in_nearest_title,
    own_titles,
    sheet_title,
)
from ledger.readers.tariffs.terms import PRICE, QUANTITY, columns_holding, label_column
from ledger.readers.words.accounts import account_of_bare_label
from ledger.readers.words.notes import is_remark
from ledger.readers.words.patterns import lazy_pattern
from ledger.readers.words.statuses import statuses_in
from ledger.readers.words.subjects import PRICES, subjects_in
from ledger.readers.words.years import calendar_years_in, years_in

_QUANTITY_TITLE_PATTERN = lazy_pattern(
    r"\b(?:volumes|quantities|(?:volume|quantity) forecasts?|customer numbers)\b|^volume$"
)


class SubheadedSection(NamedTuple):
    """A section is a run of lines, with the sub-headings that stand directly over it."""

    subheadings: list[Part]
    lines: list[Part]


def sections_of(block: Block) -> list[SubheadedSection]:
    sections = [SubheadedSection([], [])]
    for row in block.rows:
        if not row.is_subheading:
            sections[-1].lines.append(row)
        elif not is_remark(row.text):
            if sections[-1].lines:
                sections.append(SubheadedSection([], []))
            sections[-1].subheadings.append(row)
    return [section for section in sections if section.lines]


def subheadings_of(block: Block) -> list[Part]:
    return [row for section in sections_of(block) for row in section.subheadings]


def names_quantities(title: str) -> bool:
    is_named = _QUANTITY_TITLE_PATTERN.search(words_only(title))
    return bool(is_named) and PRICES not in subjects_in(title)


def price_or_quantity_by_title(block: Block) -> str | None:
    def contents_named(title: str) -> str | None:
        return QUANTITY if names_quantities(title) else account_of_bare_label(title) and PRICE

    if any(names_quantities(title.text) for title in own_titles(block)):
        return QUANTITY
    if match := find_in_nearest_title(block, contents_named):
        return match.value
    is_named = not block.sheet.origin.sheet and names_quantities(file_title(block).text)
    return QUANTITY if is_named else None


def years_named(block: Block, text: str) -> tuple[Year, ...]:
    """Gives the years in a text. A bare 2018 counts only if --year is a calendar year."""
    given = block.file.defaults.year
    return (calendar_years_in if given and given.kind == CALENDAR else years_in)(text)


def _set_table_year_from_titles(block: Block) -> None:
    find = partial(years_named, block)
    remarks = (TitleMatch([*map(str, find(t.text))], t, True) for t in reversed(block.titles))
    match = find_in_nearest_title(block, find) or next((m for m in remarks if m.values), None)
    if not match:
        return
    # A title with several years gives none, unless it shows that the one wanted is not there.
    year = match.values[0]
    if not match.value and str(block.file.defaults.year or year) in match.values:
        return
    in_sheet_name = [*map(str, find(sheet_title(block).text))]
    if in_sheet_name and year not in in_sheet_name:
        question = f"its sheet's name says {listed(in_sheet_name)}, but its title says {year}."
        block.ask(block.all, question, code="year-unclear", year=year)
    else:
        block.infer(block.all, match.title.source, year=year)


def set_status(block: Block, part: Part, statuses: Sequence[str], source: str = "") -> None:
    """Sets the status that a part's words name, or asks if they name several."""
    if statuses[1:]:
        question = f"its quantities could be {listed(statuses, 'or')}."
        block.ask(part, question, code="status-unclear", status=statuses[0])
    elif statuses:
        block.infer(part, source, status=statuses[0])


def infer_years_and_statuses(block: Block) -> None:
    if not label_column(block, "year"):
        _set_table_year_from_titles(block)
    is_headed = all(column.get("status") for column in columns_holding(block, QUANTITY))
    needs_status = not (is_headed or label_column(block, "status"))
    if needs_status and (match := find_in_nearest_title(block, statuses_in)):
        set_status(block, block.all, match.values, match.title.source)
    for row in (row for row in subheadings_of(block) if not row.get("tariff")):
        if len(years := years_named(block, row.text)) == 1:
            block.infer(row, year=str(years[0]))
        if needs_status and "demand" not in words_only(row.text):
            set_status(block, row, statuses_in(row.text))
