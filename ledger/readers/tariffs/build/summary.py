"""Says in a line how each table of tariffs was read."""

from collections.abc import Iterator, Sequence
from itertools import groupby

from domain.values.names import counted, listed
from ledger.readers.cells import column_letters
from ledger.readers.layout.keys import CHECK
from ledger.readers.layout.model import Block, Part
from ledger.readers.tariffs.build.figures import Listing
from ledger.readers.tariffs.terms import HOLDINGS, PRICE, QUANTITY, columns_holding
from ledger.readers.words.accounts import DISPLAY_NAMES, NUOS

_CHECKED_NUOS_TEXT = "NUoS prices (checked, not recorded)"


def _prices_and_quantities_read_in_words(listings: Sequence[Listing]) -> str:
    accounts = dict.fromkeys(price.account for each in listings for price in each.prices)
    statuses = dict.fromkeys(quantity.status for each in listings for quantity in each.quantities)
    prices = [
        _CHECKED_NUOS_TEXT if each == NUOS else f"{DISPLAY_NAMES[each]} prices" for each in accounts
    ]
    what = listed([*prices, *(f"{status} quantities" for status in statuses)]) or "predecessors"
    distributors, years, _, names = zip(
        *dict.fromkeys(each.tariff for each in listings), strict=True
    )
    whose, when = listed(dict.fromkeys(distributors)), listed(dict.fromkeys(years))
    return f"{what} of {counted(len(set(names)), 'tariff')}, for {whose} in {when}"


def _how_column_is_read(column: Part) -> str:
    name, holds = column.get("component") or column.get("tariff"), column.get("holds")
    unit = column.get("quantity_unit") or column.get("unit")
    what = column.get("is") or (holds if not name or holds not in (PRICE, QUANTITY) else "")
    filled = "(filled down)" if column.get("fill") == "yes" else ""
    said = (
        column_letters(column.at),
        column.get("account"),
        name,
        what,
        unit and f"in {unit}",
        filled,
    )
    return " ".join(filter(None, said))


def _notes_on_columns_totals_and_zeros(block: Block, listings: Sequence[Listing]) -> Iterator[str]:
    used = [*(c for c in block.label_columns if c.get("is")), *columns_holding(block, *HOLDINGS)]
    yield f"Columns: {', '.join(map(_how_column_is_read, sorted(used, key=lambda each: each.at)))}."
    if totals := [row.at for row in block.rows if row.get("use") == CHECK]:
        yield f"Rows of totals: {listed(totals)}."
    if any(price.is_filler for each in listings for price in each.prices):
        yield "A price of 0 in every account is no charge."


def how_read(listings: Sequence[Listing]) -> Iterator[str]:
    """Says how each table was read. What was said of one table is not said again of the next."""
    said: set[str] = set()
    for block, group in groupby(listings, lambda listing: listing.block):
        its, lines = list(group), block.lines
        rows = f"rows {lines[0].at} to {lines[-1].at}" if lines[1:] else f"row {lines[0].at}"
        asides = [
            text for text in _notes_on_columns_totals_and_zeros(block, its) if text not in said
        ]
        said.update(asides)
        yield " ".join(
            [f"{block.sheet.origin}, {rows}: {_prices_and_quantities_read_in_words(its)}.", *asides]
        )
