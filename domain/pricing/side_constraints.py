"""Whether proposed tariffs meet the revenue caps and the side constraints."""

from collections import defaultdict
from decimal import Decimal
from typing import NamedTuple

from domain.determinations.rule_sets import LimitTerms, RuleSet
from domain.model.books import Books, at_status
from domain.model.events import TariffPriced
from domain.revenue.allowed_revenue import A_FACTOR, x_factor
from domain.revenue.caps import Cap, revenue_cap
from domain.revenue.rates import cpi_change
from domain.revenue.statement import Line, net_revenue, other_revenue
from domain.revenue.tariff_revenue import (
    IMPORT_TARIFFS,
    UNIT_CHANGED,
    billed,
    component_revenues,
    priced,
    quantities,
    schedule,
    tariff_revenue,
)
from domain.values.cures import (
    Retract,
)
from domain.values.decimals import CENT, WORKING, differ, dollars
from domain.values.figures import RATE, Figure, constant, lacking, notes_of, total
from domain.values.findings import Finding, InputError, error, note, warning
from domain.values.items import ACCOUNT_LABELS, ACCOUNTS, DUOS, FORECAST, METERING, place_in_books
from domain.values.names import fold, listed
from domain.values.years import Year


class RevenueTest(NamedTuple):
    account: str
    from_tariffs: Figure
    forecast: Figure
    cap: Figure
    headroom: Figure


class ClassTest(NamedTuple):
    account: str
    tariff_class: str
    before: Figure  # at last year's prices
    proposed: Figure
    ratio: Figure
    limit: Figure
    headroom: Figure


class Compliance(NamedTuple):
    revenue: list[RevenueTest]
    classes: list[ClassTest]
    findings: list[Finding]


def complies(headroom: Figure) -> bool | None:
    """Tests on totals allow one cent."""
    return None if headroom.value is None else headroom.value >= CENT.copy_negate()


def _disagreement(books: Books, account: str, year: Year, from_tariffs: Figure) -> list[Finding]:
    recorded, ours = at_status(books, year, account, "revenue", FORECAST), from_tariffs.value
    if recorded is None or ours is None or (theirs := recorded.figure.value) is None:
        return []
    if not differ(ours, theirs, max(recorded.rounding, CENT)):
        return []
    text = (
        f"{books.name}'s tariffs for {place_in_books(account, year)} raise {dollars(ours)}, but "
        f"its recorded forecast revenue, which the account uses, is {dollars(theirs)}."
    )
    return [warning(text, Retract(recorded.lines[0][0].number))]


def _revenue_test(books: Books, account: str, year: Year) -> RevenueTest:
    where = place_in_books(account, year)
    from_tariffs = tariff_revenue(books, account, year, FORECAST) or lacking(
        error(f"{books.name} has no forecast quantities for {where}.", IMPORT_TARIFFS)
    )
    lines = [Line("revenue", "", from_tariffs)]
    for item, counted in other_revenue(books, account, year).items():
        lines.append(
            Line(item, "", (at_status(books, year, account, item, FORECAST) or counted).figure)
        )
    forecast = net_revenue(lines).named("Forecast revenue", where)
    cap = revenue_cap(books, account, year).total
    spent = books.get(year, account, "expenditure")
    planned = at_status(books, year, account, "expenditure", FORECAST)
    if spent and planned and spent.status != FORECAST:  # prices were set against the forecast
        cap = planned.figure + revenue_cap(books, account, year).balancing
        cap = cap.named("Total to recover, as forecast", where)
    forecast = forecast.noting(*_disagreement(books, account, year, from_tariffs))
    return RevenueTest(
        account, from_tariffs, forecast, cap, (cap - forecast).named("Headroom", where)
    )


def _predecessors(books: Books, year: Year) -> dict[str, TariffPriced]:
    """Last year's component for each of this year's, even if its tariff has changed class."""
    now, before = schedule(books, year), schedule(books, books.timeline.previous(year))
    left: dict[str, list[TariffPriced]] = defaultdict(list)
    for line, component in before.items():
        if line not in now:
            left[line.partition("\n")[2]].append(component)
    moved = {line: left[line.partition("\n")[2]] for line in now if line not in before}
    found = {line: before[line] for line in now if line in before}
    return found | {line: options[0] for line, options in moved.items() if len(options) == 1}


def _limit(books: Books, account: str, year: Year, rules: RuleSet, scr: Figure) -> Figure:
    where = place_in_books(account, year)
    now, before = (revenue_cap(books, account, y) for y in (year, books.timeline.previous(year)))

    def beyond_aar(cap: Cap) -> Figure:
        return cap.total - (cap.aar or constant(0))

    def b_and_a(cap: Cap) -> Figure:
        return total([cap.balancing, *(t.figure for t in cap.allowed.lines if t.item in A_FACTOR)])

    terms = LimitTerms(
        cpi=cpi_change(books, year).figure,
        x=x_factor(books, account, year).at_most_zero(),
        s=books.figure(year, account, "s_factor") or constant(0),
        scr=scr,
        aar_before=before.aar or constant(0),
        total_before=before.total,
        change_beyond_aar=(beyond_aar(now) - beyond_aar(before)).named(
            "Change beyond the AAR", where
        ),
        change_in_b_and_a=(b_and_a(now) - b_and_a(before)).named("Change in b and A", where),
        where=where,
    )
    return rules.limit(terms).named("Side constraint limit", where, RATE)


def _class_test(
    account: str, name: str, where: str, before: Figure, now: Figure, limit: Figure
) -> ClassTest:
    if before.value is not None and before.value <= 0:
        text = (
            f"{name} earns nothing at last year's prices in {where}, so its movement is untested."
        )
        ratio = headroom = lacking(warning(text))
    else:
        ratio, headroom = now / before, limit * before - now
    where = f"{name}, {where}"
    return ClassTest(
        account,
        name,
        before,
        now,
        ratio.named("Price movement", where, RATE),
        limit,
        headroom.named("Headroom", where),
    )


def _class_tests(books: Books, account: str, year: Year, rules: RuleSet) -> Compliance:
    where, last = place_in_books(account, year), books.timeline.previous(year)
    forecasts, earlier = quantities(books, year, FORECAST), _predecessors(books, year)
    revenues = component_revenues(books, account, year, FORECAST)
    groups: dict[str, tuple[str, list[Figure], list[Figure]]] = {}
    new: dict[str, Figure] = {}
    unsold: list[tuple[str, Figure, Figure]] = []  # a metering price is tested even so
    for line, component in sorted(schedule(books, year).items()):
        had_price = line in earlier and account in earlier[line].prices
        if had_price and account == METERING and line in revenues and not forecasts[line].value:
            old, proposed = (
                billed(books, account, year, each, forecasts[line], for_one=True)
                for each in (earlier[line], component)
            )
            unsold.append((component.name, old, proposed))
        elif had_price and line in forecasts:
            name = component.name if account == METERING else component.tariff_class
            _, before, now = groups.setdefault(fold(name), (name, [], []))
            before.append(billed(books, account, year, earlier[line], forecasts[line]))
            now += [revenues[line]] if line in revenues else []
        elif line in revenues:
            new[component.name] = revenues[line]

    findings = []
    if new:
        untested = dollars(total(new.values()).value or Decimal(0))
        text = f"{listed(new)}: new in {where}, with no price in {last}, so {untested} of revenue"
        findings.append(warning(f"{text} is left out of the side constraint."))
    kept = {component.number for component in earlier.values()}
    if gone := [c.name for c in priced(books, account, last).values() if c.number not in kept]:
        findings.append(warning(f"{listed(gone)}: priced in {last}, but withdrawn in {where}."))

    sums = [
        (
            name,
            total(before).named(f"Revenue at {last} prices", f"{name}, {where}"),
            total(now).named("Revenue at proposed prices", f"{name}, {where}"),
        )
        for name, before, now in groups.values()
    ]
    scr = total(before for _, before, _ in sums).named("Side constraint revenue (SCR)", where)
    if faults := [finding for finding in scr.notes if finding.code == UNIT_CHANGED]:
        raise InputError(*faults)
    if scr.value is not None and scr.value <= 0:
        scr = lacking(warning(f"{where} earns nothing at last year's prices, so it has no limit."))
    limit = _limit(books, account, year, rules, scr)
    tests = [
        _class_test(account, name, where, before, now, limit) for name, before, now in sums + unsold
    ]
    return Compliance([], tests, findings)


def _side_constraints(books: Books, year: Year) -> Compliance:
    period, last = books.outline.period(year), books.timeline.previous(year)
    if period is None:
        return Compliance([], [], [books.lacks_rules(year, "side constraint")])
    if year == period.first and not period.rules.limit_from_first_year:
        return Compliance(
            [], [], [note(f"No side constraint applies in {year}, a period's first year.")]
        )
    result = Compliance([], [], [])
    for account in (DUOS, METERING) if period.rules.metering_revenue_capped else (DUOS,):
        forecast = tariff_revenue(books, account, year, FORECAST)
        if forecast is None or forecast.value is None:
            continue  # the revenue test names what is lacking
        if not priced(books, account, last):
            text = f"{books.name} has no {ACCOUNT_LABELS[account]} tariffs for {last}, the previous"
            result.findings.append(
                error(f"{text} year, so the side constraint is untested.", IMPORT_TARIFFS)
            )
            continue
        found = _class_tests(books, account, year, period.rules)
        result.classes.extend(found.classes)
        result.findings.extend(found.findings)
    if result.classes and last not in books.approvals and year != period.first:
        result.findings.append(
            note(f"{last} is not approved, so the limit uses its cap as it stands.")
        )
    return result


def _breaches(year: Year, revenue: list[RevenueTest], classes: list[ClassTest]) -> list[Finding]:
    def over(headroom: Figure) -> str:
        return dollars(WORKING.minus(headroom.value or Decimal(0)))

    return [
        error(
            f"Forecast revenue for {place_in_books(t.account, year)} is {over(t.headroom)} "
            "above the cap."
        )
        for t in revenue
        if complies(t.headroom) is False
    ] + [
        error(
            f"{t.tariff_class} breaches the {place_in_books(t.account, year)} side constraint by "
            f"{over(t.headroom)}. Lower its prices by that much revenue."
        )
        for t in classes
        if complies(t.headroom) is False
    ]


def tariff_compliance(books: Books, year: Year) -> Compliance:
    if not schedule(books, year):
        raise InputError(error(f"{books.name} has no tariffs for {year}.", IMPORT_TARIFFS))
    revenue = [_revenue_test(books, a, year) for a in ACCOUNTS if priced(books, a, year)]
    _, classes, findings = _side_constraints(books, year)
    used = notes_of(
        *(t.headroom for t in revenue), *(f for t in classes for f in (t.limit, t.headroom))
    )
    return Compliance(revenue, classes, [*used, *findings, *_breaches(year, revenue, classes)])
