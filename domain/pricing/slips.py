"""Warns of things in a price list that are allowed, but are often slips that move a verdict."""

from collections import Counter
from collections.abc import Iterator, Sequence
from decimal import Decimal

from domain.model.books import Books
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
from domain.values.items import ACCOUNT_LABELS, ACCOUNTS, ADDED_TERMS, DUOS, FORECAST, JSA, METERING
from domain.values.names import fold, listed, quoted
from domain.values.spelling import alike_among, are_alike, names_a_season
from domain.values.tariff_units import CUSTOMERS, ENERGY, parse_unit
from domain.values.years import Year

LEAST_USE = 50  # This is in kWh a year. A home's use in MWh, taken as kWh, is about 5.
_MANY_CUSTOMERS = 100
_USUAL_GAP_FROM_CAP, _USUAL_EXCESS_OVER_CAP = Decimal("0.1"), Decimal("0.005")


def _first_component_of_each_class(books: Books, year: Year) -> dict[str, ComponentEvent]:
    found: dict[str, ComponentEvent] = {}
    for each in (*schedule(books, year).values(), *quantities(books, year, FORECAST).values()):
        found.setdefault(fold(each.tariff_class), each)
    return found


def misspelt_classes(books: Books, year: Year) -> Iterator[Finding]:
    classes = _first_component_of_each_class(books, year)
    for pair in alike_among(filter(None, classes)):
        one, other = (
            f"{quoted(each.tariff_class)} ({each.tariff}, event {each.number})"
            for each in map(classes.__getitem__, pair)
        )
        text = (
            f"{one} and {other} are two tariff classes in {year}, each with its own side "
            "constraint. If they are one, mend the file that is wrong and import it again."
        )
        yield warning(
            text, AddArgument("replace", ""), code="class-changed", place=account_place(None, year)
        )


def _tariffs_whose_class_changed(books: Books, year: Year) -> list[tuple[str, str, str]]:
    """Lists each tariff whose class has another name than last year, with the old and the new."""
    changes = (
        (now.tariff, before.tariff_class, now.tariff_class)
        for line, (named, before, _) in lineages(books, year).items()
        if before and not named and (now := schedule(books, year)[line]).tariff_class
        if before.tariff_class and fold(before.tariff_class) != fold(now.tariff_class)
    )
    return list(dict.fromkeys(changes))


def _warn_of_changed_tariff_classes(books: Books, year: Year) -> Iterator[Finding]:
    """Warns of a tariff that moved class, or of merged classes, as either can hide a rise."""
    classes, old_classes = (
        _first_component_of_each_class(books, year),
        _first_component_of_each_class(books, books.timeline.previous(year)),
    )
    lines = _tariffs_whose_class_changed(books, year)
    ended = {fold(old): fold(new) for _, old, new in lines if fold(old) not in classes}
    sources = Counter(ended.values())
    moves = [
        (tariff, old, new)
        for tariff, old, new in lines
        if fold(old) in classes or fold(new) in old_classes or sources[fold(new)] > 1
    ]
    if said := [f"{t} (from {old} to {new})" for t, old, new in moves if not are_alike(old, new)]:
        yield warning(
            f"{listed(said)}: the class has changed in {year}. The new one is tested.",
            code="class-changed",
            place=account_place(None, year),
        )


def _renamed_and_continued_tariffs(
    books: Books, year: Year
) -> tuple[dict[tuple[str, str], str], set[str]]:
    """Finds each renamed tariff's old code, by class and new code, and the old codes in use."""
    forecasts = quantities(books, year, FORECAST)
    heirs, continued = {}, set()
    for line, (_, before, _) in lineages(books, year).items():
        if before and line in forecasts and forecasts[line].value:
            continued.add(fold(before.tariff))
            if fold(before.tariff) != fold(forecasts[line].tariff):
                heirs[fold(before.tariff_class), forecasts[line].tariff] = before.tariff
    return heirs, continued


def _warn_of_possible_tariff_mergers(books: Books, year: Year) -> Iterator[Finding]:
    """Warns where a tariff may have taken over several, as its was_tariff names only one."""
    last, (heirs, continued) = (
        books.timeline.previous(year),
        _renamed_and_continued_tariffs(books, year),
    )
    forecasts = quantities(books, year, FORECAST).values()
    ended = {fold(q.tariff) for q in forecasts if not q.value} - continued
    closed = {
        q.tariff: fold(q.tariff_class)
        for q in quantities(books, last, FORECAST).values()
        if q.value and fold(q.tariff) in ended
    }
    for (its_class, heir), was in heirs.items():
        if others := [tariff for tariff, each in closed.items() if each == its_class]:
            text = (
                f"All of {heir}'s customers are tested at {was}'s prices of {last}. If it also "
                f"takes those of {listed(others)}, leave was_tariff empty, and give as was_price "
                "what they all paid, weighted by their quantities."
            )
            yield warning(
                text, IMPORT_TARIFFS, code="possible-merger", place=account_place(None, year)
            )


def lost_prices(books: Books, year: Year) -> Iterator[Finding]:
    """Warns of a component that an account charged for last year, but has no price for now."""
    last, forecasts = books.timeline.previous(year), quantities(books, year, FORECAST)
    for account in ACCOUNTS:
        label, own = ACCOUNT_LABELS[account], priced_components(books, account, year)
        if account == DUOS and not own and priced_components(books, DUOS, last):
            text = f"{year} has no {label} prices, so its cap and side constraint are untested."
            yield warning(
                text, IMPORT_TARIFFS, code="duos-unpriced", place=account_place(account, year)
            )
            continue
        names = [
            forecasts[line].name
            for line, (_, before, _) in lineages(books, year).items()
            if before and line not in own and price_figure(before, account).value
            if line in forecasts and forecasts[line].value
        ]
        if names and not (account == JSA and books.has_ceased(account, year)):
            text = (
                f"{listed(names)}: charged for {label} in {last}, but with no {label} price in "
                f"{year}, so none is counted. Give the price, or 0 if the charge has ended."
            )
            yield warning(
                text, IMPORT_TARIFFS, code="prices-lacking", place=account_place(None, year)
            )


def _note_accounts_untested_for_no_prices(books: Books, year: Year) -> Iterator[Finding]:
    """Notes each account that has no prices in this year or the last, and so is not tested."""
    years = year, books.timeline.previous(year)
    labels = [
        ACCOUNT_LABELS[account]
        for account in books.accounts_in(year)
        if not (
            books.has_ceased(account, year)
            or any(priced_components(books, account, y) for y in years)
        )
    ]
    if labels:
        yield note(
            f"{year} has no {listed(labels, 'or')} prices, so the verdict leaves that out.",
            code="prices-lacking",
            place=account_place(None, year),
        )


def _was_seasonal_last_year(books: Books, last: Year, before: TariffPriced | None) -> bool:
    days, months = season_billed(books, last, before) if before else (None, None)
    return 0 < (days or 0) < last.days or 0 < (months or 0) < last.months


def _is_named_for_a_season(price: TariffPriced, quantity: QuantityRecorded) -> bool:
    is_timed = parse_unit(price.unit).time in ("day", "month")
    return is_timed and bool(quantity.value) and names_a_season(quantity.component)


def _warn_of_charges_lacking_their_season(books: Books, year: Year) -> Iterator[Finding]:
    last, forecasts = books.timeline.previous(year), quantities(books, year, FORECAST)
    lost, named = [], []
    for line, (_, before, _) in lineages(books, year).items():
        if line not in forecasts or any(season_of(books, year, quantity := forecasts[line])):
            continue
        if _was_seasonal_last_year(books, last, before):
            lost.append(quantity.name)
        elif _is_named_for_a_season(schedule(books, year)[line], quantity):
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
    if unit.kind != ENERGY or (quantity.measure or unit.measure)[1:] != "Wh":
        return Decimal(0)
    return quantity.value * parse_unit("c/kWh").factor_from(quantity.measure or unit.measure)


def _warn_of_too_little_energy_per_customer(books: Books, year: Year) -> Iterator[Finding]:
    customers: dict[LineKey, QuantityRecorded] = {}
    used: dict[LineKey, Decimal] = {}
    for line, quantity in quantities(books, year, FORECAST).items():
        if price := schedule(books, year).get(line):
            tariff, unit = line.whole_tariff, parse_unit(price.unit)
            used[tariff] = used.get(tariff, 0) + kilowatt_hours(quantity, price.unit)
            if unit.kind == CUSTOMERS and unit.time and quantity.value >= _MANY_CUSTOMERS:
                customers.setdefault(tariff, quantity)
    said = [
        f"{count.tariff} ({used[tariff] / count.value:.2f} kWh)"
        for tariff, count in customers.items()
        if 0 < used[tariff] < LEAST_USE * count.value
    ]
    if said:
        yield warning(
            f"The average customer uses next to nothing in {year} on {listed(said)}. Look for "
            "energy in the wrong unit, or for customer-days in place of customers.",
            code="unusual-quantity",
            place=account_place(None, year),
        )


def _warn_if_scr_is_far_from_last_years_cap(
    books: Books, year: Year, classes: Sequence[ClassTest]
) -> Iterator[Finding]:
    """Warns where last year's prices on this year's quantities are far from last year's cap.

    The limit takes that for a change in demand, so no test would find it.
    """
    last, before = books.timeline.previous(year), [t.before for t in classes if t.account == DUOS]
    if not before or year.months != last.months:
        return
    raised, cap = total(before).value, revenue_cap(books, DUOS, last).total.value
    if raised and cap and cap > 0 and abs(gap := raised / cap - 1) > _USUAL_GAP_FROM_CAP:
        yield warning(
            f"At the DUoS prices of {last}, the quantities of {year} raise {dollars(raised)}: "
            f"{percent(abs(gap))} {'above' if gap > 0 else 'below'} that year's cap. The side "
            "constraint rests on that sum. Look for a price in $ for c, a quantity in MWh for "
            "kWh, or a missing tariff.",
            code="unusual-quantity",
            place=account_place(None, year),
        )


def _warn_of_metering_terms_without_a_cap(books: Books, year: Year) -> Iterator[Finding]:
    """Warns of a metering term that is in no cap,
    as it may be a DUoS penalty in the wrong account.
    """
    terms = [
        e for item in ADDED_TERMS for e in books.distributor.latest(year, METERING, item).values()
    ]
    if terms and revenue_cap(books, METERING, year).allowed.total.value is None:
        text = (
            f"{books.name}'s {subject(terms[0])}{books.cite(terms[0])} is in no cap that can be "
            "worked out. If it belongs to DUoS, retract it and record it there."
        )
        yield warning(
            text,
            Retract(terms[0].number),
            code="unrecovered-amount",
            place=account_place(METERING, year),
        )


def _warn_if_last_years_prices_exceed_cap(books: Books, year: Year) -> Iterator[Finding]:
    """Warns where last year's prices exceed its cap,
    as when this year's were filed under it too.
    """
    last = books.timeline.previous(year)
    if year in books.approvals or DUOS not in books.accounts_in(last):
        return
    raised = value_of(tariff_revenue(books, DUOS, last, FORECAST))
    cap = revenue_cap(books, DUOS, last).total.value
    if raised and cap and cap > 0 and raised > cap * (1 + _USUAL_EXCESS_OVER_CAP):
        yield warning(
            f"The side constraint measures each rise from the DUoS prices of {last}, but they "
            f"raise {dollars(raised - cap)} over that year's cap. Check that they are the prices "
            "that the AER approved.",
            code="unusual-price",
            place=account_place(DUOS, last),
        )


def slips(books: Books, year: Year, classes: Sequence[ClassTest]) -> Iterator[Finding]:
    for search in (
        misspelt_classes,
        _warn_of_changed_tariff_classes,
        _warn_of_possible_tariff_mergers,
        lost_prices,
        _warn_of_charges_lacking_their_season,
        _warn_of_too_little_energy_per_customer,
        _note_accounts_untested_for_no_prices,
        _warn_of_metering_terms_without_a_cap,
    ):
        yield from search(books, year)
    if far := list(_warn_if_scr_is_far_from_last_years_cap(books, year, classes)):
        yield from far
    elif classes:
        yield from _warn_if_last_years_prices_exceed_cap(books, year)
