"""Reports prices and quantities that are read as they stand, but are often mistakes."""

from collections import defaultdict
from collections.abc import Sequence
from functools import cache

from domain.values.findings import doubt, warning
from domain.values.items import DPPC, DUOS, FORECAST, METERING
from domain.values.spelling import significant_words
from domain.values.tariff_units import CUSTOMERS, omits_period
from ledger.readers.cells import unit_in_format
from ledger.readers.extract import Fact
from ledger.readers.layout.keys import toml_line
from ledger.readers.layout.model import Block, cell_at
from ledger.readers.layout.titles import block_notes
from ledger.readers.tariffs.build.faults import GroupedFindings
from ledger.readers.tariffs.build.model import Component, PriceOrQuantity, Tariff
from ledger.readers.words import signs
from ledger.readers.words.accounts import DISPLAY_NAMES, NUOS
from ledger.readers.words.patterns import lazy_pattern

_NOTE_SAYS_PAID_TO_CUSTOMERS_PATTERN = lazy_pattern(
    r"(?i)\b(?:paid|payable|payments?|credited) to (?:the )?(?:customer|retailer)"
)


def _is_empty_cell_in_used_column(fact: Fact) -> bool:
    is_column_used = any(cell_at(row.cells, fact.column.at) for row in fact.block.rows)
    return is_column_used and not fact.cell.strip()


def _warn_of_blank_duos_price(component: Component, findings: GroupedFindings) -> None:
    """Warns of a component that has other accounts' prices but an empty DUoS cell.

    Only a charge for a scheme or a meter is often without a DUoS price.
    """
    given = {price.account: price.value for price in component.prices if price.value is not None}
    if given.keys() & {DUOS, NUOS, METERING} or not any(given.values()):
        return
    if not (fact := next((p.fact for p in component.prices if p.account == DUOS), None)):
        return
    is_likely = given.get(DPPC) and _is_empty_cell_in_used_column(fact)
    if is_likely or component.is_grid:
        text = (
            "The DUoS price is empty for {}, and no NUoS price confirms that. If none is due, "
            "write 0."
        )
        make = doubt if is_likely else warning
        findings.add(text, component, fact, code="price-blank", make=make)


def _warn_of_dollar_sign_on_cents_or_no_period(
    component: Component, findings: GroupedFindings
) -> None:
    for price in component.prices:
        fact, unit = price.fact, price.unit
        if not (price.value and unit):
            continue
        if unit.money == "c" and ("$" in fact.cell or "$" in unit_in_format(fact.cell)):
            text = "The price of {} is shown with $, but is read in cents, as its unit says."
            findings.add(text, component, fact, code="unit-unclear")
        if unit.lacks_period and omits_period(fact.get("unit") or unit.importable_text):
            text = (
                "The unit of {} states no period, so the price is charged once. Add /day, /month "
                "or /year to the unit, or /once if that is right."
            )
            findings.add(text, component, fact, code="unit-unclear")


def _words_in_notes_about_credits(block: Block) -> set[str]:
    notes = filter(
        _NOTE_SAYS_PAID_TO_CUSTOMERS_PATTERN.search, (note.text for note in block_notes(block))
    )
    return {word for text in notes for word in significant_words(text)}


def _doubt_positive_credit(
    component: Component, price: PriceOrQuantity, noted_words: set[str], findings: GroupedFindings
) -> None:
    """A component's name, its own note or a footnote may say that customers are paid it."""
    fact = price.fact
    if not price.value or price.value < 0 or fact.get("sign"):
        return
    is_in_footnote = noted_words and noted_words.intersection(significant_words(component.name))
    is_in_note = _NOTE_SAYS_PAID_TO_CUSTOMERS_PATTERN.search(fact.get("note"))
    if signs.is_paid_to_customers(component.name) or is_in_footnote or is_in_note:
        text = "A positive price is a charge: {}. If customers are paid it, make it negative."
        findings.add(text, component, fact, "sign-unclear", doubt, sign=signs.REVERSED)


def _warn_of_quantities_without_units(component: Component, findings: GroupedFindings) -> None:
    text = (
        "No unit is given for the quantities of {}, so each is in its price's own, such as kWh. If "
        "not, put the unit in the heading, as in Peak (MWh)."
    )
    for listing in component.listings:
        if listing.is_grid and listing.base_measure != CUSTOMERS:
            for q in listing.quantities:
                is_stated = q.fact.get("quantity_unit") or (q.quantity_unit and not q.unit)
                if q.value and not is_stated:
                    findings.add(text, component.name, q.fact, code="unit-unclear")


def _has_no_price(component: Component) -> bool:
    return all(price.value is None for price in component.prices)


def _priced_without_quantities(components: Sequence[Component]) -> list[Component]:
    return [c for c in components if not c.quantities and any(p.value for p in c.prices)]


def _warn_of_prices_without_quantities(
    components: Sequence[Component], findings: GroupedFindings
) -> None:
    """Prices may be imported alone, so a gap counts only if the import has forecast quantities."""
    if any(q.status == FORECAST for component in components for q in component.quantities):
        for component in _priced_without_quantities(components):
            text = "These have a price, but no quantity here: {}."
            findings.add(text, component, component.prices[0].fact, code="quantities-lacking")


def _warn_of_quantities_without_prices(
    components: Sequence[Component], findings: GroupedFindings
) -> None:
    """Quantities may be imported alone, so a gap counts only if the import has prices too."""
    lone_prices = _priced_without_quantities(components)
    first_lone_price = {component.tariff: component for component in reversed(lone_prices)}
    has_grid_prices, cure = any(c.prices and c.is_grid for c in components), ""
    for component in filter(_has_no_price, components):
        if not cure and (priced := first_lone_price.get(component.tariff)):
            line = toml_line("alias.component", component.name, priced.name)
            cure = f" If that is a charge by another name, put at the top of the layout: {line}"
        if (cure or has_grid_prices) and any(q.value for q in component.quantities):
            text = f"These have a quantity, but no price here: {{}}.{cure}"
            findings.add(text, component, component.quantities[0].fact, code="prices-lacking")


def _warn_of_tariffs_missing_an_account(
    components: Sequence[Component], findings: GroupedFindings
) -> None:
    """A tariff may lack a metering price without a warning, as few tariffs have one."""
    by_tariff: dict[Tariff, dict[str, PriceOrQuantity]] = defaultdict(dict)
    for component in (c for c in components if c.is_grid and c.prices):
        by_tariff[component.tariff] |= {price.account: price for price in component.prices}
    accounts = {account for prices in by_tariff.values() for account in prices} - {NUOS, METERING}
    for tariff, prices in by_tariff.items():
        if NUOS not in prices:
            first, *_ = prices.values()
            for name in (DISPLAY_NAMES[account] for account in sorted(accounts - prices.keys())):
                text = f"The {name} prices have no row for {{}}, so none is charged."
                findings.add(text, tariff.name, first.fact, code="prices-lacking")


def report_likely_mistakes(components: Sequence[Component], findings: GroupedFindings) -> None:
    by_year, noted_words = defaultdict(list), cache(_words_in_notes_about_credits)
    for component in components:
        by_year[component.tariff.distributor, component.tariff.year].append(component)
        _warn_of_blank_duos_price(component, findings)
        _warn_of_dollar_sign_on_cents_or_no_period(component, findings)
        if price := next((price for price in component.prices if price.value), None):
            _doubt_positive_credit(component, price, noted_words(price.fact.block), findings)
        _warn_of_quantities_without_units(component, findings)
    for in_year in by_year.values():
        _warn_of_prices_without_quantities(in_year, findings)
        _warn_of_quantities_without_prices(in_year, findings)
        _warn_of_tariffs_missing_an_account(in_year, findings)
