"""Says in a line how each table of tariffs was read."""

from collections.abc import Iterator, Sequence
from itertools import groupby

from domain.values.names import counted, listed
from ledger.readers.cells import column_letters
from ledger.readers.layout.keys import CHECK
from ledger.readers.layout.model import Block, Part
from ledger.readers.tariffs.build.model import Listing
from ledger.readers.tariffs.terms import COLUMN_CONTENTS, PRICE, QUANTITY, columns_holding
from ledger.readers.words.accounts import DISPLAY_NAMES, NUOS


def _describe_accounts_tariffs_and_years(listings: Sequence[Listing]) -> str:
    accounts = dict.fromkeys(price.account for listing in listings for price in listing.prices)
    statuses = dict.fromkeys(q.status for listing in listings for q in listing.quantities)
    kinds = [
        "NUoS prices (checked, not recorded)" if name == NUOS else f"{DISPLAY_NAMES[name]} prices"
        for name in accounts
    ]
    kinds += [f"{status} quantities" for status in statuses]
    tariffs = dict.fromkeys(listing.tariff for listing in listings)
    count = counted(len({tariff.name for tariff in tariffs}), "tariff")
    distributors = listed(dict.fromkeys(tariff.distributor for tariff in tariffs))
    years = listed(dict.fromkeys(tariff.year for tariff in tariffs))
    return f"{listed(kinds) or 'predecessors'} of {count}, for {distributors} in {years}"


def _describe_how_column_is_read(column: Part) -> str:
    name, holds = column.get("component") or column.get("tariff"), column.get("holds")
    unit = column.get("quantity_unit") or column.get("unit")
    role = column.get("is") or ("" if name and holds in (PRICE, QUANTITY) else holds)
    filled = "(filled down)" if column.get("fill") == "yes" else ""
    words = column_letters(column.at), column.get("account"), name, role, unit and f"in {unit}"
    return " ".join(filter(None, (*words, filled)))


def _notes_on_columns_totals_and_zeros(block: Block, listings: Sequence[Listing]) -> Iterator[str]:
    figures = columns_holding(block, *COLUMN_CONTENTS)
    used = [column for column in block.columns.values() if column.get("is") or column in figures]
    yield f"Columns: {', '.join(map(_describe_how_column_is_read, used))}."
    if totals := [row.at for row in block.rows if row.get("use") == CHECK]:
        yield f"Rows of totals: {listed(totals)}."
    if any(price.is_filler for listing in listings for price in listing.prices):
        yield "A price of 0 in every account is no charge."


def summarise_tables(listings: Sequence[Listing]) -> Iterator[str]:
    """Says how each table was read. A note on one table is not repeated for the next."""
    seen: set[str] = set()
    for block, group in groupby(listings, lambda listing: listing.block):
        in_block, lines = list(group), block.lines
        rows = f"rows {lines[0].at} to {lines[-1].at}" if lines[1:] else f"row {lines[0].at}"
        notes = [n for n in _notes_on_columns_totals_and_zeros(block, in_block) if n not in seen]
        seen.update(notes)
        summary = f"{block.sheet.origin}, {rows}: {_describe_accounts_tariffs_and_years(in_block)}."
        yield " ".join([summary, *notes])
