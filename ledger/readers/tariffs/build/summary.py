"""Says in a line how each table of tariffs was read."""

from collections import defaultdict
from collections.abc import Iterator, Sequence

from domain.values.names import counted, listed
from ledger.readers.cells import letters
from ledger.readers.layout.keys import CHECK
from ledger.readers.layout.model import Block, Part
from ledger.readers.tariffs.build.figures import Listing
from ledger.readers.tariffs.terms import HOLDINGS, PRICE, QUANTITY, columns_holding
from ledger.readers.words.accounts import LABELS, NUOS


def _holdings(listings: Sequence[Listing]) -> str:
    accounts = dict.fromkeys(price.account for each in listings for price in each.prices)
    statuses = dict.fromkeys(q.status for each in listings for q in each.quantities)
    prices = [f"{LABELS[a]} prices{' (checked, not recorded)' * (a == NUOS)}" for a in accounts]
    return listed([*prices, *(f"{status} quantities" for status in statuses)]) or "predecessors"


def _column(column: Part) -> str:
    name, holds = column.get("component") or column.get("tariff"), column.get("holds")
    unit = column.get("quantity_unit") or column.get("unit")
    what = column.get("is") or (holds if not name or holds not in (PRICE, QUANTITY) else "")
    filled = ", filled down" * (column.get("fill") == "yes")
    said = letters(column.at), column.get("account"), name, what, f"in {unit}" * bool(unit)
    return " ".join(filter(None, said)) + filled


def how_read(listings: Sequence[Listing]) -> Iterator[str]:
    by_block: dict[Block, list[Listing]] = defaultdict(list)
    for listing in listings:
        by_block[listing.block].append(listing)
    seen = set()
    for block, its in by_block.items():
        first, last = its[0].row.at, its[-1].row.at
        rows = f"row {first}" if first == last else f"rows {first} to {last}"
        whose, years = (
            listed(dict.fromkeys(getattr(e, n) for e in its)) for n in ("distributor", "year")
        )
        count = counted(len({each.tariff for each in its}), "tariff")
        text = f"{block.sheet.origin}, {rows}: {_holdings(its)} of {count}, for {whose} in {years}."
        used = [
            *(c for c in block.label_columns if c.get("is")),
            *columns_holding(block, *HOLDINGS),
        ]
        columns = ", ".join(map(_column, sorted(used, key=lambda column: column.at)))
        text += f" Columns: {columns}." * (columns not in seen)
        seen.add(columns)
        if totals := [row.at for row in block.lines if row.get("use") == CHECK]:
            text += f" Rows of totals: {listed(totals)}."
        if any(price.is_filler for each in its for price in each.prices):
            text += " A price of 0 in every account is no charge."
        yield text
