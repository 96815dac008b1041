"""Infers which account a table's prices are for, and for JSA which of its schemes."""

import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import NamedTuple

from domain.values.findings import doubt
from domain.values.items import JSA, METERING
from domain.values.names import quoted
from domain.values.spelling import words_only
from ledger.readers.layout.model import Block, Part, Title, assumed, cell_at
from ledger.readers.layout.titles import file_title, own_titles, sheet_title
from ledger.readers.tariffs.guess.headings import headings_of
from ledger.readers.tariffs.guess.titles import sections_of
from ledger.readers.tariffs.terms import PRICE, columns_holding, is_grid, label_column
from ledger.readers.words import accounts
from ledger.readers.words.accounts import DISPLAY_NAMES, NUOS, only_hints_at_nuos


class _AccountFromTitle(NamedTuple):
    name: str
    title: Title


def named_account(text: str) -> str | None:
    return accounts.account_of_bare_label(text) or accounts.account_named_outright(text)


def hinted_account(text: str) -> str | None:
    return JSA if accounts.names_scheme(text) else accounts.likeliest_account(text)


def _nuos_if_titled_network_prices(text: str) -> str | None:
    pattern = r"\bnetwork (?:prices?|pricing|charges?|tariffs?|rates?)\b"
    return NUOS if re.search(pattern, words_only(text)) else None


def _first_account_found_in_titles(
    titles: Iterable[Title], find: Callable[[str], str | None]
) -> _AccountFromTitle | None:
    return next((_AccountFromTitle(name, t) for t in titles if (name := find(t.text))), None)


def _tariffs_in_rows(block: Block, lines: Iterable[Part]) -> set[str]:
    if column := label_column(block, "tariff"):
        return {cell_at(row.cells, column.at).strip() for row in lines} - {""}
    return {column.get("tariff") or column.text for column in columns_holding(block, PRICE)}


def _earlier_tables_on_sheet(block: Block) -> Iterator[Block]:
    while block.previous:
        yield (block := block.previous)


def _account_of_preceding_table(block: Block) -> _AccountFromTitle | None:
    """Gives the account in force at the end of the nearest earlier table that has one."""
    for other in _earlier_tables_on_sheet(block):
        for part in (*(row for row in reversed(other.rows) if row.is_subheading), other.all):
            if account := part.get("account"):
                return _AccountFromTitle(account, Title("", assumed("as the table before")))
    return None


def _account_from_titles_sheet_or_file_name(
    block: Block, titles: Sequence[Title]
) -> _AccountFromTitle | None:
    """Finds the account of a table that has no earlier table to take one from.

    `Network price list` may title any account's prices, so such words are tried last.
    """
    sheet = sheet_title(block)
    is_sheet_vague = only_hints_at_nuos(sheet.text)
    by_sheet = _first_account_found_in_titles([sheet], named_account)
    hinted = _first_account_found_in_titles(titles, hinted_account)
    if hinted and (not by_sheet or is_sheet_vague):
        return hinted
    as_title = sheet._replace(text=f"{sheet.text} prices")
    by_sheet = by_sheet or _first_account_found_in_titles([as_title], hinted_account)
    if block.file.defaults.account and (not by_sheet or is_sheet_vague):
        return None
    return (
        by_sheet
        or _first_account_found_in_titles([file_title(block)], accounts.account_named_outright)
        or _first_account_found_in_titles(titles, named_account)
        or _first_account_found_in_titles([*titles, sheet], _nuos_if_titled_network_prices)
    )


def _account_of_table(block: Block, earlier_tariffs: set[str]) -> _AccountFromTitle | None:
    titles, before = own_titles(block), _account_of_preceding_table(block)
    clear_titles = (title for title in titles if before or not only_hints_at_nuos(title.text))
    if named := _first_account_found_in_titles(clear_titles, named_account):
        return named
    if not before:
        return _account_from_titles_sheet_or_file_name(block, titles)
    # A mere hint starts another account only where tariffs are listed again.
    hinted = _first_account_found_in_titles(titles, hinted_account)
    if earlier_tariffs & _tariffs_in_rows(block, block.lines):
        return (
            hinted
            or _first_account_found_in_titles(titles, _nuos_if_titled_network_prices)
            or before
        )
    if hinted and hinted.name != before.name:
        question = (
            f"its title says {quoted(hinted.title.text)}, but it is read as "
            f"{DISPLAY_NAMES.get(before.name)}, like the table before it."
        )
        block.ask(block.all, question, code="account-unclear", make=doubt, account=hinted.name)
    return before


def set_account(block: Block, part: Part, account: str, source: str = "") -> None:
    """Sets a part's account, and asks if the sheet is named for another one."""
    by_sheet = named_account(sheet_title(block).text) or NUOS
    if by_sheet != NUOS and account not in (by_sheet, METERING) and is_grid(block):
        question = (
            f"its sheet is named for {DISPLAY_NAMES[by_sheet]}, "
            f"but it is headed {DISPLAY_NAMES[account]}."
        )
        block.ask(part, question, code="account-unclear", account=account)
    block.infer(part, source, account=account)


def infer_accounts(block: Block) -> None:
    if all(column.get("account") for column in columns_holding(block, PRICE)):
        return
    seen: set[str] = set()
    for other in _earlier_tables_on_sheet(block):
        seen |= _tariffs_in_rows(other, other.lines)
    if account := _account_of_table(block, seen):
        set_account(block, block.all, account.name, account.title.source)
    for subheadings, lines in sections_of(block):
        tariffs = _tariffs_in_rows(block, lines)
        for row in (row for row in subheadings if not row.get("tariff")):
            if name := named_account(row.text) or (seen & tariffs and hinted_account(row.text)):
                set_account(block, row, name)
        seen |= tariffs


def _title_words_of_parts_that_have_an_account(block: Block) -> Iterator[tuple[Part, list[str]]]:
    """Yields each part that has an account, with the other words of its titles."""
    sheet = sheet_title(block).text
    titles = {block.all: [*(title.text for title in own_titles(block)), sheet]}
    titles |= {row: [row.text, sheet] for row in block.rows if row.is_subheading}
    titles |= {column: heading.qualifiers for column, heading in headings_of(block).items()}
    for part, texts in titles.items():
        if part.get("account"):
            yield part, " ".join(map(accounts.without_accounts, texts)).split()


def _set_jurisdictional_scheme(block: Block, part: Part, scheme: str) -> None:
    """Sets the scheme of a table, sub-heading or column, unless it already has one.

    A table with no title continues the scheme of the one before. A sub-heading that names no scheme
    ends its table's.
    """
    if part is block.all and block.previous and not own_titles(block):
        scheme = block.previous.all.get("scheme", scheme)
    if (scheme or (part.is_subheading and block.all.get("scheme"))) and not part.get("scheme"):
        block.infer(part, assumed("its title names the scheme"), scheme=scheme)


def infer_schemes(blocks: Sequence[Block]) -> None:
    """Names each jurisdictional scheme in a file by the words that title no other account."""
    titled = [
        (b, part, words)
        for b in blocks
        for part, words in _title_words_of_parts_that_have_an_account(b)
    ]
    common = {word for _, part, words in titled if part.get("account") != JSA for word in words}
    common |= set(words_only(blocks[0].file.defaults.distributor or "").split())
    for block, part, words in titled:
        if part.get("account") == JSA:
            scheme = " ".join(dict.fromkeys(word for word in words if word not in common))
            _set_jurisdictional_scheme(block, part, scheme)
