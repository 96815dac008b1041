"""Warns of things in a price list that are allowed, but are often mistakes that move a verdict."""

from collections import Counter
from collections.abc import Iterator, Sequence
from decimal import Decimal
from typing import NamedTuple

from domain.model.books import Books
from domain.model.cache import cached_by_year
from domain.model.describe import subject
from domain.model.events import ComponentEvent, QuantityRecorded, TariffPriced
from domain.model.line_keys import LineKey
from domain.pricing.carried_seasons import season_billed
from domain.pricing.predecessors import lineages
from domain.pricing.side_constraints import ClassTest
from domain.revenue.caps import revenue_cap
from domain.revenue.schedules import priced_components, quantities, schedule
from domain.revenue.tariff_revenue import IMPORT_TARIFFS, price_figure, season_of, tariff_revenue
from domain.values.cures import AddArgument, Retract
from domain.values.decimals import dollars, percent
from domain.values.figures import total, value_of
from domain.values.findings import Finding, account_place, note, warning
from domain.values.items import ACCOUNT_LABELS, ACCOUNTS, ADDED_TERMS, DUOS, FORECAST, METERING
from domain.values.names import fold, listed, quoted
from domain.values.spelling import alike_among, are_alike, names_a_season
from domain.values.tariff_units import ENERGY, parse_unit
from domain.values.years import Year

# A home uses about 5 MWh a year, so a use under this many kWh is probably in MWh.
MIN_PLAUSIBLE_KWH = 50
_MIN_CUSTOMERS_TO_CHECK_USAGE = 100
_MAX_GAP_OF_OLD_PRICE_REVENUE_FROM_OLD_CAP = Decimal("0.1")
_TOLERATED_SHARE_OVER_LAST_YEARS_REVENUE_CAP = Decimal("0.005")


@cached_by_year
def _first_component_of_each_class(books: Books, year: Year) -> dict[str, ComponentEvent]:
    firsts: dict[str, ComponentEvent] = {}
    for event in (*schedule(books, year).values(), *quantities(books, year, FORECAST).values()):
        firsts.setdefault(fold(event.tariff_class), event)
    return firsts


def misspelt_classes(books: Books, year: Year) -> Iterator[Finding]:
    """Warns of two classes with similar names, as each would have its own side constraint."""
    firsts, place = _first_component_of_each_class(books, year), account_place(None, year)
    for pair in alike_among(filter(None, firsts)):
        events = [firsts[name] for name in pair]
        one, other = (f"{quoted(e.tariff_class)} ({e.tariff}, event {e.number})" for e in events)
        text = (
            f"{one} and {other} are two tariff classes in {year}, each with its own side "
            "constraint. If they are one, mend the file that is wrong and import it again."
        )
        yield warning(text, AddArgument("replace", ""), code="class-changed", place=place)


class _ClassChange(NamedTuple):
    tariff: str
    old_class: str
    new_class: str


def _tariffs_whose_class_changed(books: Books, year: Year) -> list[_ClassChange]:
    components, changes = schedule(books, year), []
    for line, (named, before, _) in lineages(books, year).items():
        if before and not named:
            old, new = before.tariff_class, components[line].tariff_class
            if old and new and fold(old) != fold(new):
                changes.append(_ClassChange(components[line].tariff, old, new))
    return list(dict.fromkeys(changes))


def _warn_of_changed_tariff_classes(books: Books, year: Year) -> Iterator[Finding]:
    """Warns of a tariff that moved class, or of merged classes, as either can hide a rise.

    A class that was only renamed gets no warning.
    """
    if not (changes := _tariffs_whose_class_changed(books, year)):
        return
    classes = _first_component_of_each_class(books, year)
    old_classes = _first_component_of_each_class(books, books.timeline.previous(year))
    successors = {fold(old): fold(new) for _, old, new in changes if fold(old) not in classes}
    classes_absorbed = Counter(successors.values())
    moves = [
        f"{tariff} (from {old} to {new})"
        for tariff, old, new in changes
        if fold(old) in classes or fold(new) in old_classes or classes_absorbed[fold(new)] > 1
        if not are_alike(old, new)
    ]
    if moves:
        text = (
            f"{listed(moves)}: the class has changed in {year}. The side constraint is tested on "
            "the new class."
        )
        yield warning(text, code="class-changed", place=account_place(None, year))


def _classes_of_given_tariffs_with_quantities(
    books: Books, year: Year, codes: set[str]
) -> dict[str, str]:
    """Maps each tariff that has one of these folded codes, and a quantity, to its folded class."""
    return {
        quantity.tariff: fold(quantity.tariff_class)
        for quantity in quantities(books, year, FORECAST).values()
        if quantity.value and fold(quantity.tariff) in codes
    }


def _warn_of_possible_tariff_mergers(books: Books, year: Year) -> Iterator[Finding]:
    """Warns where a renamed tariff may have taken over several, as was_tariff names only one."""
    last, forecasts = books.timeline.previous(year), quantities(books, year, FORECAST)
    continued, renamed = set(), {}
    for line, (_, before, _) in lineages(books, year).items():
        if before and (quantity := forecasts.get(line)) and quantity.value:
            continued.add(old_code := fold(before.tariff))
            if old_code != fold(quantity.tariff):
                renamed[fold(before.tariff_class), quantity.tariff] = before.tariff
    if not renamed:
        return
    emptied = {fold(q.tariff) for q in forecasts.values() if not q.value} - continued
    class_of_closed = _classes_of_given_tariffs_with_quantities(books, last, emptied)
    place = account_place(None, year)
    for (old_class, new_code), old_code in renamed.items():
        if closed := [tariff for tariff, name in class_of_closed.items() if name == old_class]:
            text = (
                f"All of {new_code}'s customers are tested at {old_code}'s prices of {last}. If it "
                f"also takes those of {listed(closed)}, leave was_tariff empty, and give as "
                "was_price what they all paid, weighted by their quantities."
            )
            yield warning(text, IMPORT_TARIFFS, code="possible-merger", place=place)


def lost_prices(books: Books, year: Year) -> Iterator[Finding]:
    """Warns of a component that an account charged for last year, but has no price for now."""
    last, forecasts = books.timeline.previous(year), quantities(books, year, FORECAST)
    for account in ACCOUNTS:
        label, priced = ACCOUNT_LABELS[account], priced_components(books, account, year)
        if account == DUOS and not priced and priced_components(books, DUOS, last):
            text = f"{year} has no {label} prices, so its cap and side constraint are untested."
            place = account_place(account, year)
            yield warning(text, IMPORT_TARIFFS, code="duos-unpriced", place=place)
            continue
        names = [
            forecasts[line].name
            for line, (_, before, _) in lineages(books, year).items()
            if before and line not in priced and price_figure(before, account).value
            if line in forecasts and forecasts[line].value
        ]
        if names and not books.has_ceased(account, year):
            text = (
                f"{listed(names)}: charged for {label} in {last}, but with no {label} price in "
                f"{year}, so none is counted. Give the price, or 0 if the charge has ended."
            )
            place = account_place(None, year)
            yield warning(text, IMPORT_TARIFFS, code="prices-lacking", place=place)


def _note_unpriced_accounts(books: Books, year: Year) -> Iterator[Finding]:
    """Notes each account that has no prices in this year or the last, and so is not tested."""
    years = year, books.timeline.previous(year)
    labels = [
        ACCOUNT_LABELS[account]
        for account in books.accounts_in(year)
        if not books.has_ceased(account, year)
        if not any(priced_components(books, account, each) for each in years)
    ]
    if labels:
        text = f"{year} has no {listed(labels, 'or')} prices, so the verdict leaves that out."
        yield note(text, code="prices-lacking", place=account_place(None, year))


def _was_seasonal_last_year(books: Books, last: Year, before: TariffPriced | None) -> bool:
    days, months = season_billed(books, last, before) if before else (None, None)
    return 0 < (days or 0) < last.days or 0 < (months or 0) < last.months


def _is_daily_or_monthly_charge_named_for_season(
    price: TariffPriced, quantity: QuantityRecorded
) -> bool:
    is_daily_or_monthly = parse_unit(price.unit).time in ("day", "month")
    return is_daily_or_monthly and bool(quantity.value) and names_a_season(quantity.component)


def _warn_of_charges_lacking_their_season(books: Books, year: Year) -> Iterator[Finding]:
    last, forecasts = books.timeline.previous(year), quantities(books, year, FORECAST)
    prices, lost, named = schedule(books, year), [], []
    for line, (_, before, _) in lineages(books, year).items():
        if line not in forecasts or any(season_of(books, year, quantity := forecasts[line])):
            continue
        if _was_seasonal_last_year(books, last, before):
            lost.append(quantity.name)
        elif _is_daily_or_monthly_charge_named_for_season(prices[line], quantity):
            named.append(quantity.name)
    if lost:
        text = (
            f"{listed(lost)}: billed for a season in {last}, but for the whole of {year}. If the "
            "season still holds, give its days or months."
        )
        yield warning(text, IMPORT_TARIFFS, code="season", place=account_place(None, year))
    if named:
        text = (
            f"{listed(named)}: named for a season, but billed for the whole of {year}. Give the "
            "days or months, even if they are all of the year's."
        )
        yield warning(text, IMPORT_TARIFFS, code="season", place=account_place(None, year))


def kilowatt_hours(quantity: QuantityRecorded, price_unit: str) -> Decimal:
    """Gives a quantity in kWh, or 0 if it is not energy."""
    unit = parse_unit(quantity.unit or price_unit)
    measure = quantity.measure or unit.measure
    if measure[1:] != "Wh" or unit.kind != ENERGY:
        return Decimal(0)
    return quantity.value * parse_unit("c/kWh").factor_from(measure)


def _warn_of_too_little_energy_per_customer(books: Books, year: Year) -> Iterator[Finding]:
    prices = schedule(books, year)
    counts: dict[LineKey, QuantityRecorded] = {}
    energy: dict[LineKey, Decimal] = {}
    for line, quantity in quantities(books, year, FORECAST).items():
        if price := prices.get(line):
            tariff, unit = line.whole_tariff, parse_unit(price.unit)
            energy[tariff] = energy.get(tariff, 0) + kilowatt_hours(quantity, price.unit)
            if unit.is_fixed_charge and quantity.value >= _MIN_CUSTOMERS_TO_CHECK_USAGE:
                counts.setdefault(tariff, quantity)
    averages = [
        f"{count.tariff} ({energy[tariff] / count.value:.2f} kWh)"
        for tariff, count in counts.items()
        if 0 < energy[tariff] < MIN_PLAUSIBLE_KWH * count.value
    ]
    if averages:
        text = (
            f"The average customer uses next to nothing in {year} on {listed(averages)}. Look for "
            "energy in the wrong unit, or for customer-days in place of customers."
        )
        yield warning(text, code="unusual-quantity", place=account_place(None, year))


def _warn_if_old_prices_raise_far_from_old_cap(
    books: Books, year: Year, classes: Sequence[ClassTest]
) -> Iterator[Finding]:
    """Warns where last year's prices on this year's quantities are far from last year's cap.

    The side constraint's limit treats the gap as a change in demand, so no test would find it.
    """
    last, before = books.timeline.previous(year), [t.before for t in classes if t.account == DUOS]
    if not before or year.months != last.months:
        return
    raised, cap = total(before).value, revenue_cap(books, DUOS, last).total.value
    if (
        raised
        and cap
        and cap > 0
        and abs(gap := raised / cap - 1) > _MAX_GAP_OF_OLD_PRICE_REVENUE_FROM_OLD_CAP
    ):
        text = (
            f"At the DUoS prices of {last}, the quantities of {year} raise {dollars(raised)}: "
            f"{percent(abs(gap))} {'above' if gap > 0 else 'below'} that year's cap. The side "
            "constraint is measured from that sum. Look for a price in $ for c, a quantity in "
            "MWh for kWh, or a missing tariff."
        )
        yield warning(text, code="unusual-quantity", place=account_place(None, year))


def _warn_of_metering_terms_without_a_cap(books: Books, year: Year) -> Iterator[Finding]:
    """Warns of a metering term that is in no cap, as it may be a misplaced DUoS penalty."""
    latest = books.distributor.latest
    terms = [term for item in ADDED_TERMS for term in latest(year, METERING, item).values()]
    if terms and revenue_cap(books, METERING, year).allowed.total.value is None:
        text = (
            f"{books.name}'s {subject(terms[0])}{books.cite(terms[0])} is in no cap that can be "
            "worked out. If it belongs to DUoS, retract it and record it there."
        )
        place = account_place(METERING, year)
        yield warning(text, Retract(terms[0].number), code="unrecovered-amount", place=place)


def _warn_if_last_years_tariffs_broke_revenue_cap(books: Books, year: Year) -> Iterator[Finding]:
    """Warns where last year's prices exceed its cap, as they may be this year's, misdated."""
    last = books.timeline.previous(year)
    if year in books.approvals or DUOS not in books.accounts_in(last):
        return
    raised = value_of(tariff_revenue(books, DUOS, last, FORECAST))
    cap = revenue_cap(books, DUOS, last).total.value
    if (
        raised
        and cap
        and cap > 0
        and raised > cap * (1 + _TOLERATED_SHARE_OVER_LAST_YEARS_REVENUE_CAP)
    ):
        yield warning(
            f"The side constraint measures each rise from the DUoS prices of {last}, but they "
            f"raise {dollars(raised - cap)} over that year's cap. Check that they are the prices "
            "that the AER approved.",
            code="unusual-price",
            place=account_place(DUOS, last),
        )


def warn_of_slips(books: Books, year: Year, classes: Sequence[ClassTest]) -> Iterator[Finding]:
    for check in (
        misspelt_classes,
        _warn_of_changed_tariff_classes,
        _warn_of_possible_tariff_mergers,
        lost_prices,
        _warn_of_charges_lacking_their_season,
        _warn_of_too_little_energy_per_customer,
        _note_unpriced_accounts,
        _warn_of_metering_terms_without_a_cap,
    ):
        yield from check(books, year)
    if far := list(_warn_if_old_prices_raise_far_from_old_cap(books, year, classes)):
        yield from far
    elif classes:
        yield from _warn_if_last_years_tariffs_broke_revenue_cap(books, year)
