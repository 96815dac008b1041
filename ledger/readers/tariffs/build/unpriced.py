"""Leaves out a charge that has no published price, and a tariff that has only NUoS prices."""

from collections.abc import Sequence

from domain.values.findings import doubt, error, warning
from domain.values.names import quoted
from ledger.readers.layout.keys import IGNORE
from ledger.readers.layout.model import Block
from ledger.readers.tariffs.build.faults import GroupedFindings, suggest_cures
from ledger.readers.tariffs.build.model import Component, PriceOrQuantity, Tariff
from ledger.readers.words.accounts import NUOS


def _leave_out_component_and_warn(
    component: Component, price: PriceOrQuantity, name: object, findings: GroupedFindings
) -> None:
    has_quantities = any(quantity.value for quantity in component.quantities)
    text = "These have only a NUoS price, which is a total, so they are not read: {}."
    if price.is_unpublished:
        text = f"These are not read, as their price is {quoted(price.fact.cell.strip())}: {{}}."
    if has_quantities:
        text += " Their quantities are left out too, so revenue is understated."
    findings.add(text, name, price.fact, code="not-read", make=doubt if has_quantities else warning)
    for figure in (*component.prices, *component.quantities):
        figure.fact.override_use(IGNORE)


def _refuse_table_with_only_nuos_prices(block: Block) -> None:
    text = (
        "these are network prices (NUoS), which are the total of the accounts. Import their DUoS, "
        "TUoS and JSA prices with it. Only if they are really one account's, say which account."
    )
    text += suggest_cures(block, block.all, text, {"account": "its account"})
    block.report(error, block.place(), text, code="account-unclear")
    block.needs_answer = True


def _has_any_non_nuos_price_by_tariff(components: Sequence[Component]) -> dict[Tariff, bool]:
    """Says if each tariff has a price other than NUoS. One with no cell for any is left out."""
    has_price: dict[Tariff, bool] = {}
    for component in components:
        if cells := [p.value is not None for p in component.prices if p.account != NUOS]:
            has_price[component.tariff] = any(cells) or has_price.get(component.tariff, False)
    return has_price


def leave_out_unpriced(
    components: Sequence[Component], findings: GroupedFindings
) -> list[Component]:
    """Gives the components that have a usable price or need none, and reports the others."""
    has_price = _has_any_non_nuos_price_by_tariff(components)
    kept = []
    for component in components:
        tariff, prices = component.tariff, component.prices
        unusable = [price for price in prices if price.is_unpublished and price.account != NUOS]
        if tariff not in has_price:
            unusable = prices
        if not unusable:
            component.prices = [price for price in prices if not price.is_unpublished]
            kept.append(component)
        elif has_price:
            name = component if has_price.get(tariff) else tariff.name
            _leave_out_component_and_warn(component, unusable[0], name, findings)
        else:
            _refuse_table_with_only_nuos_prices(unusable[0].fact.block)
    return kept
