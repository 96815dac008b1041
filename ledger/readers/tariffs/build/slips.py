"""Tells of what can't be priced, and of what is read as it stands but is often a slip."""

from collections import defaultdict
from collections.abc import Sequence

from domain.values.findings import doubt, warning
from domain.values.items import DPPC, DUOS, FORECAST, METERING
from domain.values.names import quoted
from domain.values.tariff_units import CUSTOMERS
from ledger.readers.layout.keys import IGNORE, toml_line
from ledger.readers.layout.model import cell_at
from ledger.readers.tariffs.build.figures import Remarks, refuse
from ledger.readers.tariffs.build.matching import Component, Tariff
from ledger.readers.words import signs
from ledger.readers.words.accounts import LABELS, NUOS

_LONE_TOTALS = "Network prices (NUoS) are the total of the accounts, and none prices"
_NO_DUOS = (
    "The DUoS price is empty for {}, and no NUoS price confirms that. If none is due, write 0."
)
_NO_QUANTITY = "These have a price, but no quantity here: {}."
_NO_PRICE = "These have a quantity, but no price here: {}."
_NO_MEASURE = (
    "No unit is given for the quantities of {}, so each is in its price's own, such as kWh. If "
    "not, put the unit in the heading, as in Peak (MWh)."
)


def without_unpriceable(components: Sequence[Component], remarks: Remarks) -> list[Component]:
    """Leaves out a charge that has no published price, and a tariff that has only NUoS prices."""
    parted = {c.tariff for c in components for price in c.prices if price.account != NUOS}
    kept = []
    for each in components:
        hidden = [p for p in each.prices if p.is_unpublished and p.account != NUOS]
        if not hidden and (each.tariff in parted or not each.prices):
            each.prices = [price for price in each.prices if not price.is_unpublished]
            kept.append(each)
            continue
        first, is_counted = (hidden or each.prices)[0], any(q.value for q in each.quantities)
        if not parted:
            cure = "Import their DUoS, TUoS and JSA prices with it, or say whose these are."
            text = f"{_LONE_TOTALS} these tariffs. {cure} In the layout: "
            refuse(
                first.fact,
                text + first.fact.block.cure(first.fact.block.all, account=DUOS),
                code="account-unclear",
            )
            first.fact.block.needs_answer = True
            return []
        text = f"{_LONE_TOTALS} {{}}, so they are not read."
        if hidden:
            text = f"These are not read, as their price is {quoted(first.fact.cell.strip())}: {{}}."
        text += " Their quantities are left out too, so revenue is understated." * is_counted
        is_whole = not hidden or each.is_grid
        name = each.tariff.name if is_whole and not hidden else str(each)
        remarks.add(
            text,
            name,
            first.fact,
            code="price-unpublished" if hidden else "not-read",
            make=doubt if is_counted else warning,
        )
        for figure in (*each.prices, *each.quantities):
            figure.fact.used_as(IGNORE)
    return kept


def _price_slips(component: Component, remarks: Remarks) -> None:
    prices = component.prices
    given = {price.account for price in prices if price.value is not None}
    charged = {price.account for price in prices if price.value}
    if DUOS not in given and charged and not given & {NUOS, METERING}:
        for empty in [price for price in prices if price.account == DUOS][:1]:
            is_likely = DPPC in charged and not empty.fact.cell.strip()
            at = empty.fact.column.at
            is_likely &= any(cell_at(row.cells, at) for row in empty.fact.block.rows)
            if is_likely or component.is_grid:
                make = doubt if is_likely else warning
                remarks.add(_NO_DUOS, str(component), empty.fact, code="price-blank", make=make)
    if charged and signs.is_paid_to_customers(component.name):
        for price in [p for p in prices if (p.value or 0) > 0 and not p.fact.get("sign")][:1]:
            fact = price.fact
            line = fact.block.cure(
                fact.column if fact.column.get("component") else fact.row, sign=signs.TURNED
            )
            text = "A positive price is a charge: {}. If customers are paid it, make it negative. "
            text += f"In the layout: {line}"
            remarks.add(text, str(component), fact, code="sign-unclear", make=doubt)


def _unmet(components: Sequence[Component], remarks: Remarks) -> None:
    """Tells of one year's prices and quantities that came together, but do not meet."""
    is_priced = any(c.prices for c in components)
    is_counted = any(q.status == FORECAST for c in components for q in c.quantities)
    uncounted = [
        c for c in components if is_counted and not c.quantities and any(p.value for p in c.prices)
    ]
    unpriced = [
        c
        for c in components
        if is_priced
        and any(q.value for q in c.quantities)
        and all(p.value is None for p in c.prices)
    ]
    pairs = ((q, p) for q in unpriced for p in uncounted if q.tariff == p.tariff)
    cure = ""
    for lone, price in (
        [next(pairs)]
        if any(q.tariff == p.tariff for q in unpriced[:50] for p in uncounted[:50])
        else ()
    ):
        line = toml_line("alias.component", lone.name, price.name)
        cure = f" If two names are for one charge, say so at the top of this file's layout: {line}"
    for each in uncounted:
        remarks.add(_NO_QUANTITY, str(each), each.prices[0].fact, code="quantities-lacking")
    for each in unpriced:
        remarks.add(_NO_PRICE + cure, str(each), each.quantities[0].fact, code="prices-lacking")


def _unlisted(components: Sequence[Component], remarks: Remarks) -> None:
    """Tells of the tariffs that one account's grid leaves out. Few have a metering price."""
    listing: dict[Tariff, dict[str, Component]] = defaultdict(dict)
    for each in components:
        listing[each.tariff] |= {price.account: each for price in each.prices if each.is_grid}
    accounts = {account for own in listing.values() for account in own} - {NUOS, METERING}
    for tariff, own in listing.items():
        for account in sorted(accounts - own.keys()) if own and NUOS not in own else ():
            text = f"The {LABELS[account]} prices have no row for {{}}, so none is charged."
            remarks.add(
                text, tariff.name, next(iter(own.values())).prices[0].fact, code="prices-lacking"
            )


def note_slips(components: Sequence[Component], remarks: Remarks) -> None:
    by_year = defaultdict(list)
    for each in components:
        by_year[each.tariff[:2]].append(each)
        _price_slips(each, remarks)
        for listing in (listing for listing in each.listings if listing.is_grid):
            for quantity in listing.quantities if listing.counts_in != CUSTOMERS else ():
                if quantity.value and not (
                    quantity.fact.get("quantity_unit") or (quantity.measure and not quantity.unit)
                ):
                    remarks.add(_NO_MEASURE, each.name, quantity.fact, code="unit-unclear")
    for its in by_year.values():
        _unmet(its, remarks)
        _unlisted(its, remarks)
