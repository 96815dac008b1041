"""Gives each component of a row its attributes: its season, and what it replaces."""

from collections.abc import Sequence
from decimal import Decimal

from domain.values.items import DUOS
from domain.values.names import fold, listed
from domain.values.spelling import matching_key
from domain.values.tariff_units import CUSTOMERS, NoPeriodError, TariffUnit, omits_period
from ledger.readers.cells import parse_text, unit_in_format
from ledger.readers.extract import Fact
from ledger.readers.numbers import parse_amount
from ledger.readers.tariffs import units
from ledger.readers.tariffs.build.cells import label
from ledger.readers.tariffs.build.faults import file_and_row, refuse
from ledger.readers.tariffs.build.model import Attribute, Listing
from ledger.readers.tariffs.terms import PRICE, QUANTITY, SEASON_KEYS, columns_holding
from ledger.readers.words.notes import without_footnote_mark


def _first_price_unit_in_listing(listing: Listing) -> TariffUnit | None:
    return next((figure.unit for figure in listing.figures if figure.unit), None)


def _parse_count_of_days_or_months(cell: str, key: str, listing: Listing) -> int:
    year, unit = listing.tariff.year, _first_price_unit_in_listing(listing)
    count = parse_amount(cell, listing.block.style, 0, key[:3] in unit_in_format(cell).lower())
    most = getattr(year, key)
    if count != int(count) or not 0 < count <= most:
        raise ValueError(f"Give whole {key} from 1 to {most}, or leave it empty for all of {year}.")
    if unit and unit.lacks_period and any(omits_period(p.fact.get("unit")) for p in listing.prices):
        raise NoPeriodError(unit)
    return int(count)


def _parse_component_attribute_value(cell: str, key: str, listing: Listing) -> str | int | Decimal:
    if key == "was_price":
        return units.read_price(cell, listing.block.style, _first_price_unit_in_listing(listing))
    if key in ("days", "months"):
        return _parse_count_of_days_or_months(cell, key, listing)
    return without_footnote_mark(parse_text(cell)) if listing.is_grid else parse_text(cell)


def _can_take_season_days_or_months(listing: Listing, key: str) -> bool:
    """Says whether `key`, which is season, days or months, applies to a component.

    None applies to energy, whose price is not for a period. A fixed charge has no season, and
    months need a monthly price.
    """
    if key == "season" and listing.base_measure == CUSTOMERS:
        return False
    if unit := _first_price_unit_in_listing(listing):
        return unit.time == "month" if key == "months" else bool(unit.time)
    return not listing.base_measure.endswith("h")


def _has_nonzero_quantity_or_duos_price(listing: Listing) -> bool:
    return any(figure.value and figure.account in ("", DUOS) for figure in listing.figures)


def _raise_if_attribute_fits_several_components(listings: Sequence[Listing], key: str) -> None:
    names = list(dict.fromkeys(listing.component for listing in listings))
    if len(names) > 1:
        raise ValueError(
            f"It could be for {listed(names, 'or')}. Name the component in the heading, as in "
            f"{names[-1]} ({key.replace('_', ' ')})."
        )


def _components_meant_by_unnamed_column(fact: Fact, listings: Sequence[Listing]) -> list[Listing]:
    """Gives the row's components that a heading with no component, such as Days, is for.

    Several may share a named season. For any other attribute, more than one is an error.
    """
    key, year = fact.get("holds"), listings[0].tariff.year
    charged = [listing for listing in listings if any(f.value for f in listing.figures)]
    if key not in SEASON_KEYS:
        _raise_if_attribute_fits_several_components(charged, key)
        return charged
    seasonal = [listing for listing in charged if _can_take_season_days_or_months(listing, key)]
    if key == "season":
        return seasonal
    if fact.cell.strip() == str(getattr(year, key)):
        return []
    _raise_if_attribute_fits_several_components(seasonal, key)
    # A TUoS or JSA sheet may repeat the season of a charge that has only a DUoS price.
    if not seasonal and any(map(_has_nonzero_quantity_or_duos_price, charged)):
        raise ValueError(f"Nothing on this row is charged by the {key[:-1]}. Empty the cell.")
    return seasonal


def _components_meant_by_cell(fact: Fact, listings: Sequence[Listing]) -> Sequence[Listing]:
    if not listings or not listings[0].is_grid:
        return listings
    filled = [each for each in listings if any(f.value is not None for f in each.figures)]
    if name := fact.column.get("component"):
        headed = (c.get("component") for c in columns_holding(fact.block, PRICE, QUANTITY))
        if matching_key(name) not in map(matching_key, headed):
            raise ValueError(
                f"No column is headed {name}. Make the headings agree. If this is a quantity, "
                "give the average of customers or demand, and not a sum of days."
            )
        return [each for each in filled if matching_key(each.component) == matching_key(name)]
    if fact.get("holds") == "was_tariff" or not filled:
        return filled
    return _components_meant_by_unnamed_column(fact, filled)


def _set_season_attributes_from_labels(listing: Listing) -> None:
    for figure in listing.figures:
        fact = figure.fact
        for key in SEASON_KEYS:
            if key in fact.dimensions and figure.value is not None and label(fact, key):
                try:
                    value = _parse_component_attribute_value(fact.get(key), key, listing)
                    listing.attributes[key] = Attribute(value, fact)
                except ValueError as fault:
                    refuse(fact, fault)


def assign_attributes(listings: Sequence[Listing], facts: Sequence[Fact]) -> None:
    """Gives a row's listings their attributes, from the headings and then from these cells.

    A cell whose column names its component overrules one whose column does not.
    """
    for listing in listings:
        _set_season_attributes_from_labels(listing)
    for fact in sorted(facts, key=lambda fact: bool(fact.column.get("component"))):
        key = fact.get("holds")
        try:
            for listing in _components_meant_by_cell(fact, listings):
                value = _parse_component_attribute_value(fact.cell, key, listing)
                listing.attributes[key] = Attribute(value, fact)
        except ValueError as fault:
            refuse(fact, fault)


def merge_attributes(listings: Sequence[Listing], keys: Sequence[str]) -> dict[str, Attribute]:
    """Gathers the attributes with these keys, and refuses any that contradicts an earlier one."""
    merged: dict[str, Attribute] = {}
    for listing in listings:
        for key, attribute in listing.attributes.items():
            value, fact = attribute
            first = merged.setdefault(key, attribute) if key in keys else attribute
            if value != first.value and fold(str(value)) != fold(str(first.value)):
                other = f"{first.value} in {file_and_row(first.fact)}"
                refuse(fact, f"Its {key} is {value}, but {other}. Keep one.", code="contradiction")
    return merged
