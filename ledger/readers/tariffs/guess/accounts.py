"""Concludes which account a table's prices are for, and for JSA which of its schemes."""

import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import NamedTuple

from domain.values.findings import doubt
from domain.values.items import JSA, METERING
from domain.values.names import quoted
from domain.values.spelling import words_only
from ledger.readers.layout.model import ASSUMED, Block, Part, Title, cell_at
from ledger.readers.layout.titles import own_titles
from ledger.readers.tariffs.guess.headings import headings_of
from ledger.readers.tariffs.guess.titles import file_title, sections_of, sheet_title
from ledger.readers.tariffs.terms import PRICE, columns_holding, is_grid, label_column
from ledger.readers.words import accounts
from ledger.readers.words.accounts import DISPLAY_NAMES, NUOS, only_hints_at_nuos

_NETWORK_PRICES = re.compile(r"\bnetwork (?:prices?|pricing|charges?|tariffs?|rates?)\b")


class Account(NamedTuple):
    name: str
    title: Title


def named_account(text: str) -> str | None:
    return accounts.account_of_bare_label(text) or accounts.account_named_outright(text)


def hinted_account(text: str) -> str | None:
    return JSA if accounts.names_scheme(text) else accounts.likeliest_account(text)


def _nuos_if_titled_network_prices(text: str) -> str | None:
    return NUOS if _NETWORK_PRICES.search(words_only(text)) else None


def _first_account_in_titles(
    find: Callable[[str], str | None], titles: Iterable[Title]
) -> Account | None:
    return next((Account(name, title) for title in titles if (name := find(title.text))), None)


def _tariffs_listed(block: Block, lines: Iterable[Part]) -> set[str]:
    if column := label_column(block, "tariff"):
        return {cell_at(row.cells, column.at).strip() for row in lines} - {""}
    return {each.get("tariff") or each.text for each in columns_holding(block, PRICE)}


def _earlier_blocks(block: Block) -> Iterator[Block]:
    while block.previous:
        yield (block := block.previous)


def _account_of_preceding_table(block: Block) -> Account | None:
    """Gives the account in force at the end of the nearest earlier table that has one."""
    for other in _earlier_blocks(block):
        for part in (*(row for row in reversed(other.rows) if row.is_subheading), other.all):
            if part.get("account"):
                return Account(part.get("account"), Title("", f"{ASSUMED}: as the table before"))
    return None


def _account_of_first_table(block: Block, titles: Sequence[Title]) -> Account | None:
    """Gives the account of the first table on a sheet.

    `Network price list` may title any account's prices, so it is the last thing heeded.
    """
    sheet = sheet_title(block)
    named, hinted = (
        _first_account_in_titles(named_account, [sheet]),
        _first_account_in_titles(hinted_account, titles),
    )
    if hinted and (not named or only_hints_at_nuos(sheet.text)):
        return hinted
    found = named or _first_account_in_titles(
        hinted_account, [sheet._replace(text=f"{sheet.text} prices")]
    )
    if block.file.defaults.account and (not found or only_hints_at_nuos(sheet.text)):
        return None
    found = found or _first_account_in_titles(accounts.account_named_outright, [file_title(block)])
    return (
        found
        or _first_account_in_titles(named_account, titles)
        or _first_account_in_titles(_nuos_if_titled_network_prices, [*titles, sheet])
    )


def _account_of_table(block: Block, seen: set[str]) -> Account | None:
    """Gives a table's account.

    A mere hint starts another account only where tariffs are listed again.
    """
    titles, before = own_titles(block), _account_of_preceding_table(block)
    if firm := _first_account_in_titles(
        named_account, (each for each in titles if before or not only_hints_at_nuos(each.text))
    ):
        return firm
    if not before:
        return _account_of_first_table(block, titles)
    hinted = _first_account_in_titles(hinted_account, titles)
    if seen & _tariffs_listed(block, block.lines):
        return hinted or _first_account_in_titles(_nuos_if_titled_network_prices, titles) or before
    if hinted and hinted.name != before.name:
        question = (
            f"its title says {quoted(hinted.title.text)}, but it is read as "
            f"{DISPLAY_NAMES.get(before.name)}, like the table before it."
        )
        block.ask(block.all, question, code="account-unclear", make=doubt, account=hinted.name)
    return before


def conclude_account(block: Block, part: Part, name: str, source: str = "") -> None:
    """Concludes a part's account, and asks if the sheet is named for another one."""
    whole = named_account(sheet_title(block).text)
    if whole not in (None, NUOS) and name not in (whole, METERING) and is_grid(block):
        question = (
            f"its sheet is named for {DISPLAY_NAMES[str(whole)]}, "
            f"but it is headed {DISPLAY_NAMES[name]}."
        )
        block.ask(part, question, code="account-unclear", account=name)
    block.infer(part, source, account=name)


def describe_accounts(block: Block) -> None:
    if all(column.get("account") for column in columns_holding(block, PRICE)):
        return
    seen = {
        tariff for other in _earlier_blocks(block) for tariff in _tariffs_listed(other, other.lines)
    }
    if found := _account_of_table(block, seen):
        conclude_account(block, block.all, found.name, found.title.source)
    for subheadings, lines in sections_of(block):
        tariffs = _tariffs_listed(block, lines)
        for row in (row for row in subheadings if not row.get("tariff")):
            if name := named_account(row.text) or (seen & tariffs and hinted_account(row.text)):
                conclude_account(block, row, name)
        seen |= tariffs


def _title_words_besides_account_name(block: Block) -> dict[Part, list[str]]:
    """Gives the words that title each part that has an account, less the account's own name."""
    sheet = sheet_title(block).text
    titles = {block.all: [*(title.text for title in own_titles(block)), sheet]}
    titles |= {row: [row.text, sheet] for row in block.rows if row.is_subheading}
    titles |= {column: heading.labels for column, heading in headings_of(block).items()}
    named = ((part, its) for part, its in titles.items() if part.get("account"))
    return {part: " ".join(map(accounts.without_accounts, its)).split() for part, its in named}


def _set_jurisdictional_scheme(block: Block, part: Part, scheme: str) -> None:
    """Concludes which jurisdictional scheme a part is for.

    A page with no title continues a scheme, and a sub-heading may end its table's.
    """
    if part is block.all and block.previous and not own_titles(block):
        scheme = block.previous.all.get("scheme", scheme)
    if (scheme or (part.is_subheading and block.all.get("scheme"))) and not part.get("scheme"):
        block.infer(part, f"{ASSUMED}: its title names the scheme", scheme=scheme)


def name_schemes(blocks: Sequence[Block]) -> None:
    """Names the jurisdictional schemes in a file.

    One file's schemes are told apart by the words that title no other account.
    """
    titled = [
        (block, *each)
        for block in blocks
        for each in _title_words_besides_account_name(block).items()
    ]
    common = {word for _, part, its in titled if part.get("account") != JSA for word in its}
    common |= set(words_only(blocks[0].file.defaults.distributor or "").split())
    for block, part, its in titled:
        if part.get("account") == JSA:
            scheme = " ".join(dict.fromkeys(word for word in its if word not in common))
            _set_jurisdictional_scheme(block, part, scheme)
