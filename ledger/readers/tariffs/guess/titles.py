"""Whose figures a table holds, and for when, as its titles and sub-headings say."""

import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from pathlib import PurePath
from typing import NamedTuple

from domain.values.findings import doubt
from domain.values.items import JSA, METERING
from domain.values.names import listed, quoted
from domain.values.spelling import words
from domain.values.years import CALENDAR, Year
from ledger.readers.layout.model import ASSUMED, Block, Part, Title, cell_at
from ledger.readers.layout.titles import nearest_title, reaching
from ledger.readers.tariffs.terms import PRICE, QUANTITY, columns_holding, is_grid, label_column
from ledger.readers.words import accounts
from ledger.readers.words.accounts import LABELS, NUOS
from ledger.readers.words.notes import is_remark
from ledger.readers.words.said import PRICES, subjects_in
from ledger.readers.words.statuses import statuses_in
from ledger.readers.words.years import calendar_years_in, years_in

_QUANTITIES = re.compile(
    r"\b(?:volumes|quantities|(?:volume|quantity) forecasts?|customer numbers)\b|^volume$"
)
_NETWORK_PRICES = re.compile(r"\bnetwork (?:prices?|pricing|charges?|tariffs?|rates?)\b")


class Section(NamedTuple):
    """A run of lines, with the sub-headings that stand directly over it."""

    subheadings: list[Part]
    lines: list[Part]


class Account(NamedTuple):
    name: str
    title: Title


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


def own_titles(block: Block) -> list[Title]:
    """The nearest comes first, and the sheet's name is not among them."""
    return [title for title, is_own in reaching(block) if is_own and title.row]


def names_quantities(title: str) -> bool:
    return bool(_QUANTITIES.search(words(title))) and PRICES not in subjects_in(title)


def titled_holding(block: Block) -> str | None:
    """Says whether the nearest title that speaks of it is over prices or over quantities."""
    if any(names_quantities(title.text) for title in own_titles(block)):
        return QUANTITY

    def holding(text: str) -> str | None:
        return QUANTITY if names_quantities(text) else accounts.account_named(text) and PRICE

    if found := nearest_title(block, holding):
        return found.value
    is_named = not block.sheet.origin.sheet and names_quantities(file_title(block).text)
    return QUANTITY if is_named else None


def years_named(block: Block, text: str) -> tuple[Year, ...]:
    """A bare 2018 is a year only to a user who keeps calendar years."""
    given = block.file.defaults.year
    return (calendar_years_in if given and given.kind == CALENDAR else years_in)(text)


def named_account(text: str) -> str | None:
    return accounts.account_named(text) or accounts.account_in(text)


def _hinted_account(text: str) -> str | None:
    return JSA if accounts.names_scheme(text) else accounts.account_of(text)


def _first(find: Callable[[str], str | None], titles: Iterable[Title]) -> Account | None:
    return next((Account(name, title) for title in titles if (name := find(title.text))), None)


def _total_suggested(text: str) -> str | None:
    return NUOS if _NETWORK_PRICES.search(words(text)) else None


def _tariffs(block: Block, lines: Iterable[Part]) -> set[str]:
    column = label_column(block, "tariff")
    if not column:
        return {c.get("tariff") or c.text for c in columns_holding(block, PRICE)}
    return {cell_at(row.cells, column.at).strip() for row in lines} - {""}


def _earlier(block: Block) -> Iterator[Block]:
    while block.earlier:
        yield (block := block.earlier)


def _last_account(block: Block) -> Account | None:
    """The account in force at the end of the nearest earlier table that has one."""
    for other in _earlier(block):
        for part in (*reversed(other.rows), other.all):
            if part.get("account") and (part.is_subheading or part is other.all):
                return Account(part.get("account"), Title("", f"{ASSUMED}: as the table before"))
    return None


def _account_by_sheet(block: Block, titles: Sequence[Title]) -> Account | None:
    """`Network price list` may title any account's prices, so it is the last thing heeded."""
    sheet = sheet_title(block)
    named, hinted = _first(named_account, [sheet]), _first(_hinted_account, titles)
    if hinted and not (named and not accounts.is_vague(sheet.text)):
        return hinted
    found = named or _first(_hinted_account, [sheet, sheet._replace(text=f"{sheet.text} prices")])
    if block.file.defaults.account and (not found or accounts.is_vague(sheet.text)):
        return None
    found = found or _first(accounts.account_in, [file_title(block)])
    return found or _first(named_account, titles) or _first(_total_suggested, [*titles, sheet])


def _account_of_table(block: Block, seen: set[str]) -> Account | None:
    """A mere hint starts another account only where tariffs are listed again."""
    titles, before = own_titles(block), _last_account(block)
    if firm := _first(
        named_account, (t for t in titles if before or not accounts.is_vague(t.text))
    ):
        return firm
    if not before:
        return _account_by_sheet(block, titles)
    hinted = _first(_hinted_account, titles)
    if seen & _tariffs(block, block.lines):
        return hinted or _first(_total_suggested, titles) or before
    if hinted and hinted.name != before.name and not block.all.is_stated("account"):
        text = (
            f"its title says {quoted(hinted.title.text)}, but it is read as "
            f"{LABELS.get(before.name)}, like the table before it. If that is wrong, in the "
            f"layout: {block.cure(block.all, account=hinted.name)}"
        )
        block.tell(doubt, block.place(), text, code="account-unclear")
    return before


def conclude_account(block: Block, part: Part, name: str, source: str = "") -> None:
    """A sheet that was copied may keep another account's name."""
    whole = named_account(sheet_title(block).text)
    if whole in (None, NUOS) or name in (whole, METERING) or not is_grid(block):
        block.conclude(part, source, account=name)
    else:
        question = f"its sheet is named for {LABELS[str(whole)]}, but it is headed {LABELS[name]}."
        block.ask(part, question, code="account-unclear", account=name)


def _conclude_accounts(block: Block, sections: Sequence[Section]) -> None:
    seen = {tariff for other in _earlier(block) for tariff in _tariffs(other, other.lines)}
    if found := _account_of_table(block, seen):
        conclude_account(block, block.all, found.name, found.title.source)
    for subheadings, lines in sections:
        tariffs = _tariffs(block, lines)
        for row in (row for row in subheadings if not row.get("tariff")):
            hinted = _hinted_account(row.text) if seen & tariffs else None
            if name := named_account(row.text) or hinted:
                conclude_account(block, row, name)
        seen |= tariffs


def _conclude_year(block: Block) -> None:
    def find(text: str) -> tuple[Year, ...]:
        return years_named(block, text)

    remarks = [title for title in block.titles if find(title.text)][-1:]
    found = nearest_title(block, find)
    values, title = (found.values, found.title) if found else ([], None)
    for title in () if found else remarks:
        values = list(map(str, find(title.text)))
    if not title or (values[1:] and str(block.file.defaults.year or values[0]) in values):
        return
    in_name = list(map(str, find(sheet_title(block).text)))
    if in_name and values[0] not in in_name:
        question = f"its sheet's name says {listed(in_name)}, but its title says {values[0]}."
        block.ask(block.all, question, code="year-unclear", year=values[0])
    else:
        block.conclude(block.all, title.source, year=values[0])


def conclude_status(block: Block, part: Part, found: Sequence[str], source: str = "") -> None:
    if found[1:]:
        block.ask(part, f"it says {listed(found)}.", code="status-unclear", status=found[0])
    elif found:
        block.conclude(part, source, status=found[0])


def describe_titles(block: Block) -> None:
    sections, quantities = sections_of(block), columns_holding(block, QUANTITY)
    has_own_accounts = all(column.get("account") for column in columns_holding(block, PRICE))
    if not has_own_accounts:
        _conclude_accounts(block, sections)
    if not label_column(block, "year"):
        _conclude_year(block)
    needs_status = not label_column(block, "status") and not all(
        c.get("status") for c in quantities
    )
    if needs_status and (found := nearest_title(block, statuses_in)):
        conclude_status(block, block.all, found.values, found.title.source)
    for row in (
        row for section in sections for row in section.subheadings if not row.get("tariff")
    ):
        if len(years := years_named(block, row.text)) == 1:
            block.conclude(row, year=str(years[0]))
        if needs_status and "demand" not in words(row.text):
            conclude_status(block, row, statuses_in(row.text))
