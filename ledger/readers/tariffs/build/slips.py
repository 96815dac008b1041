"""Tells of what can't be priced, and of what is read as it stands but is often a slip."""

import re
from collections import defaultdict
from collections.abc import Sequence
from functools import cache

from domain.values.findings import doubt, error, warning
from domain.values.items import DPPC, DUOS, FORECAST, METERING
from domain.values.names import quoted
from domain.values.spelling import significant_words
from domain.values.tariff_units import CUSTOMERS, TariffUnit, omits_period
from ledger.readers.cells import unit_in_format
from ledger.readers.layout.keys import IGNORE, toml_line
from ledger.readers.layout.model import Block, cell_at
from ledger.readers.layout.titles import block_notes
from ledger.readers.tariffs.build.figures import Figure, Remarks, Tariff, offer
from ledger.readers.tariffs.build.matching import Component
from ledger.readers.words import signs
from ledger.readers.words.accounts import DISPLAY_NAMES, NUOS

_ONLY_NUOS_TEXT = (
    "these are network prices (NUoS), which are the total of the accounts. Import their DUoS, "
    "TUoS and JSA prices with it. Only if they are really one account's, say whose."
)
_NO_DUOS_TEXT = (
    "The DUoS price is empty for {}, and no NUoS price confirms that. If none is due, write 0."
)
_POSITIVE_CREDIT_TEXT = (
    "A positive price is a charge: {}. If customers are paid it, make it negative."
)
_READ_IN_CENTS_TEXT = "The price of {} is shown with $, but is read in cents, as its unit says."
_CHARGED_ONCE_TEXT = (
    "The unit of {} states no period, so the price is charged once. Add /day, /month or /year to "
    "the unit, or /once if that is right."
)
_NO_QUANTITY_UNIT_TEXT = (
    "No unit is given for the quantities of {}, so each is in its price's own, such as kWh. If "
    "not, put the unit in the heading, as in Peak (MWh)."
)
_PAID_TO_CUSTOMERS = re.compile(
    r"\b(?:paid|payable|payments?|credited) to (?:the )?(?:customer|retailer)", re.I
)


def _leave_out_unpriced_component_and_warn(
    component: Component, price: Figure, is_whole: bool, remarks: Remarks
) -> None:
    is_counted = any(quantity.value for quantity in component.quantities)
    text = "These have only a NUoS price, which is a total, so they are not read: {}."
    if price.is_unpublished:
        text = f"These are not read, as their price is {quoted(price.fact.cell.strip())}: {{}}."
    if is_counted:
        text += " Their quantities are left out too, so revenue is understated."
    name = component.tariff.name if is_whole else component
    remarks.add(text, name, price.fact, code="not-read", make=doubt if is_counted else warning)
    for figure in (*component.prices, *component.quantities):
        figure.fact.override_use(IGNORE)


def _refuse_table_with_only_nuos_prices(block: Block) -> None:
    text = _ONLY_NUOS_TEXT + offer(block, block.all, _ONLY_NUOS_TEXT, {"account": "its account"})
    block.report(error, block.place(), text, code="account-unclear")
    block.needs_answer = True


def _unpublished_or_nuos_only_price(component: Component, has_accounts: bool) -> Figure | None:
    """Gives the price that is not published, or else the NUoS price that stands alone."""
    hidden = (each for each in component.prices if each.is_unpublished and each.account != NUOS)
    return next(hidden, None) or next(iter(() if has_accounts else component.prices), None)


def priceable(components: Sequence[Component], remarks: Remarks) -> list[Component]:
    """Leaves out a charge that has no published price, and a tariff that has only NUoS prices."""
    has_figure: dict[Tariff, bool] = {}  # It holds the tariffs that some account lists.
    for each in components:
        if shares := [price.value is not None for price in each.prices if price.account != NUOS]:
            has_figure[each.tariff] = any(shares) or has_figure.get(each.tariff, False)
    kept = []
    for each in components:
        if not (bar := _unpublished_or_nuos_only_price(each, each.tariff in has_figure)):
            each.prices = [price for price in each.prices if not price.is_unpublished]
            kept.append(each)
        elif has_figure:
            _leave_out_unpriced_component_and_warn(
                each, bar, not has_figure.get(each.tariff), remarks
            )
        else:
            _refuse_table_with_only_nuos_prices(bar.fact.block)
    return kept


class Slips:
    def __init__(self, remarks: Remarks) -> None:
        self.remarks = remarks
        self.paid_out = cache(
            lambda block: [
                significant_words(n.text)
                for n in block_notes(block)
                if _PAID_TO_CUSTOMERS.search(n.text)
            ]
        )
        self.is_reward = cache(signs.is_paid_to_customers)

    def _warn_of_blank_duos_price(self, component: Component) -> None:
        """Reports a component whose DUoS price is empty.

        Only a charge for a scheme or a meter is often without a DUoS price.
        """
        given = {
            price.account: price.value for price in component.prices if price.value is not None
        }
        if not any(given.values()) or given.keys() & {DUOS, NUOS, METERING}:
            return
        for fact in [price.fact for price in component.prices if price.account == DUOS][:1]:
            has_others = any(cell_at(row.cells, fact.column.at) for row in fact.block.rows)
            is_likely = given.get(DPPC) and has_others and not fact.cell.strip()
            if is_likely or component.is_grid:
                make = doubt if is_likely else warning
                self.remarks.add(_NO_DUOS_TEXT, component, fact, code="price-blank", make=make)

    def _is_described_as_paid_to_customers(self, component: Component, price: Figure) -> bool:
        """Says whether a component's name, or a note about it, says that customers are paid it."""
        notes, note = self.paid_out(price.fact.block), price.fact.get("note")
        is_noted = notes and any({*significant_words(component.name)} & {*each} for each in notes)
        return bool(self.is_reward(component.name) or is_noted or _PAID_TO_CUSTOMERS.search(note))

    def _warn_of_doubtful_price_unit(
        self, component: Component, price: Figure, unit: TariffUnit
    ) -> None:
        fact = price.fact
        if unit.money == "c" and ("$" in fact.cell or "$" in unit_in_format(fact.cell)):
            self.remarks.add(_READ_IN_CENTS_TEXT, component, fact, code="unit-unclear")
        if unit.lacks_period and omits_period(fact.get("unit") or unit.importable_text):
            self.remarks.add(_CHARGED_ONCE_TEXT, component, fact, code="unit-unclear")

    def _warn_of_doubtful_price_unit_or_sign(self, component: Component) -> None:
        charged = [price for price in component.prices if price.value]
        for price in charged:
            if price.unit:
                self._warn_of_doubtful_price_unit(component, price, price.unit)
        for price in charged[:1]:
            is_positive = price.value and price.value > 0 and not price.fact.get("sign")
            if is_positive and self._is_described_as_paid_to_customers(component, price):
                self.remarks.add(
                    _POSITIVE_CREDIT_TEXT,
                    component,
                    price.fact,
                    "sign-unclear",
                    doubt,
                    sign=signs.REVERSED,
                )

    def _warn_of_quantities_without_units(self, component: Component) -> None:
        grids = (e for e in component.listings if e.is_grid and e.counts_in != CUSTOMERS)
        for quantity in (quantity for listing in grids for quantity in listing.quantities):
            is_stated = quantity.fact.get("quantity_unit") or (
                quantity.measure and not quantity.unit
            )
            if quantity.value and not is_stated:
                self.remarks.add(
                    _NO_QUANTITY_UNIT_TEXT, component.name, quantity.fact, code="unit-unclear"
                )

    def _report_missing_quantities(
        self, components: Sequence[Component]
    ) -> dict[Tariff, Component]:
        """Tells of prices that lack a quantity, where forecasts came with them."""
        has_forecast = any(q.status == FORECAST for each in components for q in each.quantities)
        lone = [
            c for c in components if not c.quantities and any(price.value for price in c.prices)
        ]
        for each in lone if has_forecast else ():
            text = "These have a price, but no quantity here: {}."
            self.remarks.add(text, each, each.prices[0].fact, code="quantities-lacking")
        return {each.tariff: each for each in reversed(lone)}

    def _report_missing_prices(
        self, components: Sequence[Component], uncounted: dict[Tariff, Component]
    ) -> None:
        """Tells of quantities that lack a price, where a whole list of prices came with them."""
        has_grid_prices, cure = any(each.prices and each.is_grid for each in components), ""
        for each in (each for each in components if all(p.value is None for p in each.prices)):
            if not cure and (price := uncounted.get(each.tariff)):
                line = toml_line("alias.component", each.name, price.name)
                cure = f" If that is a charge by another name, put at the top of the layout: {line}"
            if (cure or has_grid_prices) and any(quantity.value for quantity in each.quantities):
                text = f"These have a quantity, but no price here: {{}}.{cure}"
                self.remarks.add(text, each, each.quantities[0].fact, code="prices-lacking")

    def _warn_of_tariffs_missing_an_account(self, components: Sequence[Component]) -> None:
        """Tells of the tariffs that one account's grid leaves out. Few have a metering price."""
        rows: dict[Tariff, dict[str, Figure]] = defaultdict(dict)
        for each in (each for each in components if each.is_grid and each.prices):
            rows[each.tariff] |= {price.account: price for price in each.prices}
        accounts = {account for own in rows.values() for account in own} - {NUOS, METERING}
        for tariff, own in rows.items():
            first, *_ = own.values()
            for account in () if NUOS in own else sorted(accounts - own.keys()):
                text = (
                    f"The {DISPLAY_NAMES[account]} prices have no row for {{}}, so none is charged."
                )
                self.remarks.add(text, tariff.name, first.fact, code="prices-lacking")

    def look_through(self, components: Sequence[Component]) -> None:
        by_year = defaultdict(list)
        for each in components:
            by_year[each.tariff.distributor, each.tariff.year].append(each)
            self._warn_of_blank_duos_price(each)
            self._warn_of_doubtful_price_unit_or_sign(each)
            self._warn_of_quantities_without_units(each)
        for its in by_year.values():
            self._report_missing_prices(its, self._report_missing_quantities(its))
            self._warn_of_tariffs_missing_an_account(its)
