"""Gathers the rows that are recorded as whole tables: a policy, customers and indicative prices."""

import os
from collections.abc import Iterable, Iterator
from typing import Any

from domain.model import events
from domain.model.entries import Entry, Origin, TableEntry
from domain.values.cures import AddArgument
from domain.values.findings import Finding, Place, error, note, warning
from domain.values.items import COMPONENT_ITEMS, TARIFF
from domain.values.names import fold, listed
from domain.values.years import Year, parse_year
from ledger.readers.reading import Reading
from ledger.readers.words.statuses import is_indicative

_RowWithDistributorAndFile = tuple[str, Origin, events.Frozen]


def _latest_table_per_distributor(
    rows: Iterable[_RowWithDistributorAndFile],
    kind: type[events.TableEvent],
    field: str,
    reading: Reading,
) -> list[TableEntry]:
    """Gathers the rows into one table for each distributor.

    The sheets of one file add up, but a later file replaces an earlier one, with a warning.
    """
    tables: dict[str, TableEntry] = {}
    for distributor, origin, row in rows:
        table = tables.get(fold(distributor))
        if table and table.origin.sha256 != origin.sha256:
            text = f"{table.origin.path} is not recorded, because {origin.path} replaces it whole."
            reading.add(warning(text, code="not-read", place=Place(table.origin.path)))
            table = None
        if not distributor:
            text = f"{origin} names no distributor. Add a distributor column, or name one."
            cure, place = AddArgument("distributor", "NAME"), Place(origin.path, origin.sheet)
            reading.add(error(text, cure, code="bad-cell", place=place))
        if table is None:
            table = tables[fold(distributor)] = TableEntry(distributor, kind, {field: []}, origin)
        table.fields[field].append(row)
    return list(tables.values())


def _typical_customer_usage_rows(reading: Reading) -> Iterator[_RowWithDistributorAndFile]:
    for use, distributor, origin, row in reading.customers:
        fields: dict[str, Any] = {k: v for k, v in use._asdict().items() if k != "place"}
        yield distributor, origin, events.CustomerUse(**fields, sheet=origin.sheet, row=row)


def _indicative_price(entry: Entry) -> events.IndicativePrice:
    fields = events.IndicativePrice.model_fields
    return events.IndicativePrice(**{k: v for k, v in (entry.details or {}).items() if k in fields})


def _take_indicative_prices_from_entries(reading: Reading, proposal: Year) -> list[TableEntry]:
    """Takes the later years' prices out of the entries. Their quantities are dropped."""

    def is_later(entry: Entry) -> bool:
        return entry.item in COMPONENT_ITEMS and parse_year(entry.year) > proposal

    later = list(filter(is_later, reading.entries))
    reading.entries = [entry for entry in reading.entries if not is_later(entry)]
    tables: dict[tuple[str, str], TableEntry] = {}
    seen: dict[tuple[str, str, str], events.IndicativePrice] = {}
    for entry in later:
        if entry.item == TARIFF and entry.origin and entry.distributor:
            key, price = (fold(entry.distributor), entry.year), _indicative_price(entry)
            fields = {"proposal": str(proposal), "year": entry.year, "prices": []}
            kind = events.IndicativePricesRecorded
            new = TableEntry(entry.distributor, kind, fields, entry.origin)
            if (first := seen.setdefault((*key, fold(entry.name)), price)) is price:
                tables.setdefault(key, new).fields["prices"].append(price)
            elif first != price:
                text = f"{entry.name} has two indicative prices for {entry.year}. Keep one."
                reading.add(error(entry.prefix_with_place(text), code="repeated-row"))
    if not (tables or reading.errors):
        text = f"No file has prices for a year after {proposal}, so none is indicative."
        cure = "Give the year of the proposal that they came with."
        reading.add(error(f"{text} {cure}", code="bad-argument"))
    elif years := sorted({entry.year for entry in later if entry.item != TARIFF}):
        dropped = listed(years)
        text = f"Only prices are indicative, so the quantities for {dropped} are not recorded."
        reading.add(note(text, code="not-read"))
    return list(tables.values())


def _unflagged_indicative_file_warnings(reading: Reading) -> Iterator[Finding]:
    paths = {e.origin.path for e in reading.entries if e.item == TARIFF and e.origin}
    for path in sorted(paths):
        if is_indicative(os.path.basename(path)):
            text = (
                f"{path} is named as indicative, but its prices are taken as real ones. If they "
                "are not, undo this, and import it as the indicative prices of a year's proposal."
            )
            cure = AddArgument("indicative", "YEAR")
            yield warning(text, cure, code="indicative-as-real", place=Place(path))


def gather_tables(reading: Reading, proposal: Year | None) -> None:
    """Adds the policy, the customers and the indicative prices to the reading, as whole tables.

    `proposal` is the year whose proposal gave the files' prices for later years, if any did.
    """
    if not proposal:
        reading.add(*_unflagged_indicative_file_warnings(reading))
    uses = _typical_customer_usage_rows(reading)
    rules = ((row.distributor, row.origin, row.rule) for row in reading.rules)
    reading.tables = [
        *_latest_table_per_distributor(uses, events.TypicalCustomersRecorded, "uses", reading),
        *_latest_table_per_distributor(rules, events.PolicyRecorded, "rules", reading),
        *(_take_indicative_prices_from_entries(reading, proposal) if proposal else ()),
    ]
