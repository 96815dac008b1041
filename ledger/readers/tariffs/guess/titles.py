"""A table's titles and sub-headings, and what they say of its year and its status."""

import re
from collections.abc import Sequence
from functools import partial
from pathlib import PurePath
from typing import NamedTuple

from domain.values.names import listed
from domain.values.spelling import words_only
from domain.values.years import CALENDAR, Year
from ledger.readers.layout.model import Block, Part, Title
from ledger.readers.layout.titles import TitleMatch, find_in_nearest_title, own_titles
from ledger.readers.tariffs.terms import PRICE, QUANTITY, columns_holding, label_column
from ledger.readers.words.accounts import account_of_bare_label
from ledger.readers.words.notes import is_remark
from ledger.readers.words.statuses import statuses_in
from ledger.readers.words.subjects import PRICES, subjects_in
from ledger.readers.words.years import calendar_years_in, years_in

_QUANTITY_TITLE = re.compile(
    r"\b(?:volumes|quantities|(?:volume|quantity) forecasts?|customer numbers)\b|^volume$"
)


class Section(NamedTuple):
    """A run of lines, with the sub-headings that stand directly over it."""

    subheadings: list[Part]
    lines: list[Part]


def sections_of(block: Block) -> list[Section]:
    sections = [Section([], [])]
    for row in block.rows:
        if not row.is_subheading:
            sections[-1].lines.append(row)
        elif not is_remark(row.text):
            sections += [Section([], [])] if sections[-1].lines else []
            sections[-1].subheadings.append(row)
    return [section for section in sections if section.lines]


def sheet_title(block: Block) -> Title:
    return Title(block.sheet.origin.sheet or "", "the sheet's name")


def file_title(block: Block) -> Title:
    return Title(PurePath(block.sheet.origin.file).stem, "the file's name")


def names_quantities(title: str) -> bool:
    return bool(_QUANTITY_TITLE.search(words_only(title))) and PRICES not in subjects_in(title)


def _whether_title_says_price_or_quantity(title: str) -> str | None:
    return QUANTITY if names_quantities(title) else account_of_bare_label(title) and PRICE


def titled_holding(block: Block) -> str | None:
    """Says whether the nearest title that speaks of it is over prices or over quantities."""
    if any(names_quantities(title.text) for title in own_titles(block)):
        return QUANTITY
    if found := find_in_nearest_title(block, _whether_title_says_price_or_quantity):
        return found.value
    is_named = not block.sheet.origin.sheet and names_quantities(file_title(block).text)
    return QUANTITY if is_named else None


def years_named(block: Block, text: str) -> tuple[Year, ...]:
    """Gives the years that a text names.

    A bare 2018 is a year only to a user who keeps calendar years.
    """
    given = block.file.defaults.year
    return (calendar_years_in if given and given.kind == CALENDAR else years_in)(text)


def _set_table_year_from_titles(block: Block) -> None:
    """Concludes a table's year from its titles.

    A title of several years gives none, unless it shows that the one wanted is not there.
    """
    find = partial(years_named, block)
    remarks = (TitleMatch([*map(str, find(each.text))], each, True) for each in block.titles[::-1])
    found = find_in_nearest_title(block, find) or next(
        (each for each in remarks if each.values), None
    )
    if not found or (
        not found.value and str(block.file.defaults.year or found.values[0]) in found.values
    ):
        return
    year, in_name = found.values[0], [*map(str, find(sheet_title(block).text))]
    if in_name and year not in in_name:
        question = f"its sheet's name says {listed(in_name)}, but its title says {year}."
        block.ask(block.all, question, code="year-unclear", year=year)
    else:
        block.infer(block.all, found.title.source, year=year)


def conclude_status(block: Block, part: Part, found: Sequence[str], source: str = "") -> None:
    if found[1:]:
        question = f"its quantities could be {listed(found, 'or')}."
        block.ask(part, question, code="status-unclear", status=found[0])
    elif found:
        block.infer(part, source, status=found[0])


def describe_titles(block: Block) -> None:
    if not label_column(block, "year"):
        _set_table_year_from_titles(block)
    is_headed = all(column.get("status") for column in columns_holding(block, QUANTITY))
    needs_status = not (is_headed or label_column(block, "status"))
    if needs_status and (found := find_in_nearest_title(block, statuses_in)):
        conclude_status(block, block.all, found.values, found.title.source)
    for row in (row for section in sections_of(block) for row in section.subheadings):
        if len(years := years_named(block, row.text)) == 1 and not row.get("tariff"):
            block.infer(row, year=str(years[0]))
        if needs_status and not row.get("tariff") and "demand" not in words_only(row.text):
            conclude_status(block, row, statuses_in(row.text))
