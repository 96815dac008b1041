"""Gives each component of a row its season and its predecessor."""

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
from ledger.readers.tariffs.build.figures import Attribute, Listing, refuse, where
from ledger.readers.tariffs.terms import PRICE, QUANTITY, SEASON_KEYS, columns_holding
from ledger.readers.words.notes import without_footnote_mark


def _listing_unit(listing: Listing) -> TariffUnit | None:
    return next((figure.unit for figure in listing.figures if figure.unit), None)


def _parse_days_or_months(cell: str, what: str, listing: Listing) -> int:
    year, unit = listing.tariff.year, _listing_unit(listing)
    count = parse_amount(cell, listing.block.style, 0, what[:3] in unit_in_format(cell).lower())
    if count != int(count) or not 0 < count <= getattr(year, what):
        most = getattr(year, what)
        raise ValueError(f"Give whole {what} from 1 to {most}, or none for all of {year}.")
    if unit and unit.lacks_period and any(omits_period(p.fact.get("unit")) for p in listing.prices):
        raise NoPeriodError(unit)
    return int(count)


def _set_season_or_predecessor_detail(listing: Listing, what: str, cell: str, fact: Fact) -> None:
    value: str | int | Decimal
    if what == "was_price":
        value = units.read_price(cell, listing.block.style, _listing_unit(listing))
    elif what in ("days", "months"):
        value = _parse_days_or_months(cell, what, listing)
    else:
        value = without_footnote_mark(parse_text(cell)) if listing.is_grid else parse_text(cell)
    listing.attributes[what] = Attribute(value, fact)


def _could_have_season_or_predecessor(listing: Listing, what: str) -> bool:
    """Says whether a component could have an attribute.

    A fixed charge has no season, and energy is already counted for its season.
    """
    if what not in SEASON_KEYS:
        return True
    if what == "season" and listing.counts_in == CUSTOMERS:
        return False
    if unit := _listing_unit(listing):
        return unit.time == "month" if what == "months" else bool(unit.time)
    return not listing.counts_in.endswith("h")


def _has_duos_price(listing: Listing) -> bool:
    return any(figure.value and figure.account in ("", DUOS) for figure in listing.figures)


def _listings_an_unnamed_column_is_for(fact: Fact, listings: Sequence[Listing]) -> list[Listing]:
    """Gives the only component that a column could be for, where the column names none."""
    what, year = fact.get("holds"), listings[0].tariff.year
    charged = [each for each in listings if any(figure.value for figure in each.figures)]
    owners = [each for each in charged if _could_have_season_or_predecessor(each, what)]
    if what == "season":
        return owners
    if what in SEASON_KEYS and fact.cell.strip() == str(getattr(year, what)):
        return []
    if (names := list(dict.fromkeys(each.component for each in owners)))[1:]:
        raise ValueError(
            f"It could be for {listed(names, 'or')}. Name the component in the heading, as in "
            f"{names[-1]} ({what.replace('_', ' ')})."
        )
    # Another account's sheet keeps the column, even where it has no share in the charge.
    if not names and what in SEASON_KEYS and any(map(_has_duos_price, charged)):
        raise ValueError(f"Nothing on this row is charged by the {what[:-1]}. Empty the cell.")
    return owners


def _listings_an_attribute_cell_is_for(
    fact: Fact, listings: Sequence[Listing]
) -> Sequence[Listing]:
    if not listings or not listings[0].is_grid:
        return listings
    given = [each for each in listings if any(f.value is not None for f in each.figures)]
    if name := fact.column.get("component"):
        headed = (each.get("component") for each in columns_holding(fact.block, PRICE, QUANTITY))
        if matching_key(name) not in map(matching_key, headed):
            raise ValueError(
                f"No column is headed {name}. Make the headings agree. If this is a quantity, "
                "give the average of customers or demand, and not a sum of days."
            )
        return [each for each in given if matching_key(each.component) == matching_key(name)]
    return (
        given
        if fact.get("holds") == "was_tariff" or not given
        else _listings_an_unnamed_column_is_for(fact, given)
    )


def give_attributes(listings: Sequence[Listing], facts: Sequence[Fact]) -> None:
    """Gives each of a row's components its attributes, such as its season.

    A cell that names its component beats one that does not, and either beats a heading.
    """
    headed = [
        (listing, what, figure.fact)
        for listing in listings
        for figure in listing.figures
        for what in SEASON_KEYS
        if what in figure.fact.dimensions and figure.value is not None and label(figure.fact, what)
    ]
    for listing, what, fact in headed:
        try:
            _set_season_or_predecessor_detail(listing, what, fact.get(what), fact)
        except ValueError as fault:
            refuse(fact, fault)
    for fact in sorted(facts, key=lambda each: bool(each.column.get("component"))):
        try:
            for listing in _listings_an_attribute_cell_is_for(fact, listings):
                _set_season_or_predecessor_detail(listing, fact.get("holds"), fact.cell, fact)
        except ValueError as fault:
            refuse(fact, fault)


def agreed(listings: Sequence[Listing], names: Sequence[str]) -> dict[str, Attribute]:
    """Gives the attributes of these names, which must be the same wherever they are given."""
    found: dict[str, Attribute] = {}
    for name, ours in (each for listing in listings for each in listing.attributes.items()):
        first = found.setdefault(name, ours) if name in names else ours
        if ours.value != first.value and fold(str(ours.value)) != fold(str(first.value)):
            why = f"Its {name} is {ours.value}, but {first.value} in {where(first.fact)}. Keep one."
            refuse(ours.fact, why, code="contradiction")
    return found
