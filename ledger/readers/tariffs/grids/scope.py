"""Whose figures a block holds, and for when, as its titles say. The nearest title counts."""

import re
from collections.abc import Callable, Iterator, Sequence
from pathlib import PurePath
from typing import NamedTuple, TypeVar

from domain.values.items import FORECAST, JSA, METERING
from domain.values.names import fold, listed, quoted
from domain.values.years import CALENDAR, Year
from ledger.readers.tariffs import words
from ledger.readers.tariffs.grids.blocks import Block
from ledger.readers.tariffs.grids.columns import Column
from ledger.readers.tariffs.units import Measure, measure_of, measures_among
from ledger.readers.tariffs.words import INDICATIVE, LABELS, TOTAL

T = TypeVar("T")
_QUANTITIES = re.compile(r"\b(?:volumes|quantities|(?:volume|quantity) forecasts?)\b|^volume$")
_PRICES = re.compile(r"\b(?:prices?|pricing|charges?|rates?)\b")
_PRICE_CAPPED = re.compile(r"\b(?:acs|alternative control|ancillary|fee based|quoted services)\b")
_EARNINGS = re.compile(r"\brev(?:enues?)?\b(?! (?:cap|meter))")
_NOT_PRICES = re.compile(
    r"\b(?:old|previous|prior|last years?|superseded|revenues?|(?<!climate )changes?|movements?"
    r"|impacts?)\b"
)


class Account(NamedTuple):
    name: str
    labels: tuple[str, ...]  # the titles that tell one jurisdictional scheme from another


def _sheet_name(block: Block) -> str:
    return block.sheet.origin.sheet or ""


def _file_name(block: Block) -> str:
    return PurePath(block.sheet.origin.file).stem


def _plain(titles: Sequence[str]) -> list[str]:
    return [title for title in titles if not words.is_remark(title)]


def _levels(block: Block, column: Column | None = None) -> Iterator[Sequence[str]]:
    yield column.labels if column else []
    yield from (_plain(each.titles) for each in block.upwards())
    yield [_sheet_name(block)]


def _nearest(levels: Iterator[Sequence[str]], find: Callable[..., Sequence[T]]) -> Sequence[T]:
    return next(filter(None, (find(*level) for level in levels)), [])


def years_of(block: Block, given: Year | None, column: Column | None = None) -> Sequence[Year]:
    """A bare 2018 is a year only to a user who keeps calendar years."""
    is_calendar = given and given.kind == CALENDAR
    find = words.calendar_years_in if is_calendar else words.years_in
    found = _nearest(_levels(block, column), find)
    return found or find(*(title for each in block.upwards() for title in each.titles))


def year_doubt(block: Block, year: Year) -> str | None:
    """Of a block whose titles give no year beyond doubt."""
    if years_of(block, year):
        return None
    titles = [title for level in _levels(block) for title in level]
    return words.other_year_in(titles, year) or words.other_year_in([_file_name(block)], year)


def titles_of(block: Block) -> list[str]:
    """Its own, from the nearest row of headings down, and its sheet's name."""
    head = next(each for each in block.upwards() if not each.is_section)
    return [*head.titles, *block.titles, _sheet_name(block)]


def year_fault(block: Block) -> str | None:
    """A sheet that was copied may keep the old year in its name or in its title."""
    named, titled = words.years_in(_sheet_name(block)), years_of(block, None)
    if named and titled and not set(named) & set(titled):
        return f"its name says {listed(named)}, but its title {listed(titled)}. Make them agree."
    return None


def why_unread(block: Block, column: Column) -> str | None:
    name = words.words(_sheet_name(block))
    if words.is_indicative(name) or any(map(words.is_indicative, column.labels)):
        return INDICATIVE
    if _EARNINGS.search(words.words(column.heading)):
        return "revenue, which Unders works out from the prices and quantities"
    if _PRICE_CAPPED.search(name):
        return "named for alternative control services"
    for each in block.upwards():
        if any(map(words.is_indicative, each.titles)):
            return INDICATIVE
        if words.years_in(*_plain(each.titles)):
            break
    head = next(each for each in block.upwards() if not each.is_section)
    labels = [
        rest for title in head.titles if not _NOT_PRICES.sub("", rest := _bare(title)).strip()
    ]
    found = _NOT_PRICES.search(" ".join([name, *labels]))
    return f"marked {quoted(found[0])}" if found else None


def _bare(title: str) -> str:
    return words.without_accounts(re.sub(r"\(.*?\)", "", title))


def includes_gst(block: Block, column: Column) -> bool:
    titles = (each.titles for each in block.upwards())
    outer = [_sheet_name(block)], block.notes, block.cover, [_file_name(block)]
    levels = iter([column.labels, *titles, *outer])
    return list(_nearest(levels, lambda *texts: sorted(words.gst_in(*texts)))) == [words.INCLUDED]


def status_of(block: Block, column: Column) -> str:
    found = _nearest(_levels(block, column), lambda *texts: words.statuses_in(" ".join(texts)))
    if found[1:]:
        raise ValueError(f"Its title says {listed(found)}. Keep one, or add a column for status.")
    return found[0] if found else FORECAST


def holds_quantities(block: Block) -> bool:
    """By its titles alone."""
    heads = [_plain(each.titles) for each in block.upwards() if not each.is_section]
    for titles in (*heads, [_sheet_name(block) or _file_name(block)]):
        texts = list(map(words.words, titles))
        if any(_QUANTITIES.search(text) and not _PRICES.search(text) for text in texts):
            return True
        if titles is not heads[-1] and any(map(words.account_named, titles)):
            return False
    return False


def titled_measures(block: Block) -> Sequence[Measure]:
    """As in `Volumes (MWh)`, or a note that says `Energy is in GWh`."""
    titles = [each.titles for each in block.upwards() if not each.is_section]
    return _nearest(iter([*titles, [_sheet_name(block)], block.notes]), measures_among)


def _named(titles: Sequence[str]) -> str | None:
    found = (words.account_named(title) or words.account_in(title) for title in reversed(titles))
    return next(filter(None, found), None)


def _suggested(titles: Sequence[str]) -> str | None:
    found = (JSA if words.names_scheme(t) else words.account_hinted(t) for t in reversed(titles))
    return next(filter(None, found), None)


def _is_vague(account: str | None, titles: Sequence[str]) -> bool:
    """`Network price list` may title the whole, where `NUoS` can only be the total."""
    return account == TOTAL and not any(map(words.account_in, titles))


def _titled(block: Block) -> tuple[str | None, list[str]]:
    """A mere hint starts another account only where tariffs are listed again."""
    name = [_sheet_name(block)]
    for each in block.upwards():
        titles, above = _plain(each.titles), each.earlier.upwards() if each.earlier else ()
        account = _named(titles)
        if _is_vague(account, titles) and not any(other.lines for other in above):
            return _suggested(titles) or _named(name) or _suggested(name) or account, titles
        if account:
            return account, titles
        if not (account := _suggested(titles)):
            continue
        is_again = any(each.tariffs & other.tariffs for other in above)
        if is_again or not (each.earlier or _is_part(_named(name))):
            is_total = not is_again and _named(name) == TOTAL and not _is_vague(TOTAL, name)
            return TOTAL if is_total else account, titles
    hinted = words.account_hinted(f"{name[0]} prices")
    return _named(name) or _suggested(name) or hinted, name


def _is_part(account: str | None) -> bool:
    return account not in (None, TOTAL)


def account_of(block: Block, labels: Sequence[str], given: str | None) -> Account:
    """`labels` are the column's and the row's own."""
    account, titles = _titled(block)
    own = [[label for label in c.labels if _named([label])] for c in block.heading.columns]
    if (account or given) and all(words.is_vague(label) for each in own for label in each):
        # Network over Access names a charge, where no column is another account's.
        labels = [label for label in labels if [label] not in own or "total" in fold(label)]
    account = _named(labels) or account
    name, file = _sheet_name(block), _file_name(block)
    if _is_part(whole := _named([name])) and account not in (whole, METERING):
        raise ValueError(
            f"Its sheet is named for {LABELS[str(whole)]}, but it is headed as "
            f"{LABELS[str(account)]}. Make them agree."
        )
    if not account and not (account := given):
        account, titles = words.account_in(file), [file]
    if not account and any(map(words.names_network_prices, titles_of(block))):
        account = TOTAL
    if not account:
        raise ValueError(
            "Nothing says which account its prices are for. Put DUoS, TUoS, JSA, Metering or NUoS "
            "in its title, its sheet's name or a column headed Account. Or give --account, or hide "
            "the sheet."
        )
    return Account(account, (*labels, *_plain(block.titles), *titles, name))


def class_of(block: Block, distributor: str) -> str:
    """Where no column gives it: a sheet that holds every account of a class, or a sub-heading."""
    name = _sheet_name(block)
    left = set(words.residue(name).split()) - set(words.words(distributor).split())
    says_more = _named([name]) or _suggested([name]) or words.split_labels(name)[0]
    is_class = left and not says_more and _titled(block)[1] != [name]
    return name if is_class and not measure_of(name) else block.group
