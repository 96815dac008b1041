"""Warns of what is read as it stands, but is often a slip that would change the revenue."""

import re
from collections import defaultdict
from collections.abc import Iterator, Sequence

from domain.values.findings import Finding, warning
from domain.values.items import DUOS, FORECAST, METERING
from domain.values.names import listed
from domain.values.tariff_units import CUSTOMERS
from ledger.readers.tariffs.grids.figures import Figure
from ledger.readers.tariffs.grids.matching import Gathered, Tariff
from ledger.readers.tariffs.grids.prices import account
from ledger.readers.tariffs.words import LABELS, TOTAL, words

_REWARD = re.compile(r"\b(?:reward|credit|rebate)s?\b")
_NO_DUOS = (
    "The DUoS price is empty for {}, and no NUoS price confirms that. If none is due, write 0."
)
_POSITIVE = "A positive price is a charge: {}. If customers are paid it, make it negative."
_NO_QUANTITY = "These have a price, but no quantity here: {}. Check that the headings agree."
_NO_PRICE = "These have a quantity, but no price here: {}. Check that the headings agree."
_NO_MEASURE = (
    "No unit is given for the quantities of {}, so each is in its price's own, such as kWh. If "
    "not, put the unit in the heading, as in Peak (MWh)."
)


def _slips(found: Gathered, accounts: set[str], is_counted: bool) -> Iterator[str]:
    priced = {account(f) for f in found.prices if f.value is not None}
    is_charged = any(f.value for f in found.prices)
    is_empty = any(account(f) == DUOS for f in found.prices) and DUOS not in priced
    if is_empty and is_charged and not priced & {TOTAL, METERING}:
        yield _NO_DUOS
    if _REWARD.search(words(found.name)) and any((f.value or 0) > 0 for f in found.prices):
        yield _POSITIVE
    if is_charged and is_counted and not found.quantities:
        yield _NO_QUANTITY
    if accounts and not priced and any(f.value for f in found.quantities):
        yield _NO_PRICE


def _unlisted(components: Sequence[Gathered], accounts: set[str]) -> Iterator[tuple[str, str]]:
    """Tariffs that one account's list leaves out. Few have a metering price."""
    listing: dict[Tariff, set[str]] = defaultdict(set)
    for found in components:
        listing[found.tariff] |= set(map(account, found.prices))
    for tariff, own in listing.items():
        for each in sorted(accounts - own - {TOTAL, METERING}) if own and TOTAL not in own else ():
            yield (
                f"The {LABELS[each]} prices have no row for {{}}, so none is charged.",
                tariff.name,
            )


def _is_unmeasured(figure: Figure) -> bool:
    is_count = figure.column.counts_in == CUSTOMERS
    is_stated = figure.measure and not figure.column.unit
    return bool(figure.value) and not (figure.account or is_count or is_stated)


def gaps(components: Sequence[Gathered], figures: Sequence[Figure]) -> list[Finding]:
    accounts: dict[object, set[str]] = defaultdict(set)  # by distributor and year
    counted = set()
    for figure in figures:
        whose = figure.line.distributor, figure.year
        if figure.account:
            accounts[whose].add(account(figure))
        elif figure.status == FORECAST:
            counted.add(whose)
    said: dict[str, dict[str, None]] = defaultdict(dict)
    for found in components:
        for text in _slips(found, accounts[found.tariff[:2]], found.tariff[:2] in counted):
            said[text][f"{found.tariff.name} / {found.name}"] = None
        if any(map(_is_unmeasured, found.quantities)):
            said[_NO_MEASURE][found.name] = None
    for each, its in accounts.items():
        for text, name in _unlisted([c for c in components if c.tariff[:2] == each], its):
            said[text][name] = None
    return [warning(text.format(listed(names))) for text, names in said.items()]
