"""Tests each tariff class's price movement against the side constraint's limit."""

from decimal import Decimal
from typing import NamedTuple

from domain.determinations.rule_sets import RuleSet
from domain.model.books import Books
from domain.model.events import TariffPriced
from domain.pricing import limits
from domain.pricing.as_set import limit_terms
from domain.pricing.predecessors import contradictions, dropped, price_before
from domain.revenue.schedules import named_predecessors, priced, quantities, schedule
from domain.revenue.tariff_revenue import (
    IMPORT_TARIFFS,
    billed,
    component_revenues,
    price_of,
    tariff_revenue,
)
from domain.values.decimals import CENT, grouped
from domain.values.figures import RATE, Figure, constant, lacking, total
from domain.values.findings import Finding, InputError, error, in_books, note, warning
from domain.values.items import ACCOUNT_LABELS, DUOS, FORECAST, METERING, STATUSES, place_in_books
from domain.values.names import fold, listed
from domain.values.years import Year

_UNBOUNDED = "1e30"  # stands for a revenue that isn't known, and so could be of any size


class ClassTest(NamedTuple):
    account: str
    tariff_class: str
    before: Figure  # at last year's prices
    proposed: Figure
    ratio: Figure
    limit: Figure
    headroom: Figure


class _Sums(NamedTuple):
    name: str
    before: Figure
    proposed: Figure


def complies(headroom: Figure) -> bool | None:
    """Tests on totals allow one cent."""
    return None if headroom.value is None else headroom.value >= CENT.copy_negate()


def tested_as(component: TariffPriced, account: str) -> str:
    """Its class. Each metering price is tested alone."""
    return component.name if account == METERING else component.tariff_class


def _unknown(books: Books, account: str, year: Year, names: list[str]) -> Figure:
    last = books.timeline.previous(year)
    if not priced(books, account, last) and not named_predecessors(books, year):
        text = (
            f"{books.name} has no {ACCOUNT_LABELS[account]} tariffs for {last}, the previous year, "
            "so the side constraint is untested. Import them, or give each component's was_price."
        )
        return lacking(
            error(text, IMPORT_TARIFFS, code="last-price-unknown", place=in_books(account, year))
        )
    text = (
        f"{books.name}'s side constraint for {place_in_books(account, year)} has no verdict, "
        f"because the {last} price is unknown for {listed(names, most=20)}. In the {year} "
        "price list, name what those customers were on in the columns was_tariff and "
        "was_component, or give what they paid as was_price: 0 for a new charge."
    )
    return lacking(error(text, IMPORT_TARIFFS, code="no-verdict", place=in_books(account, year)))


def _classless(books: Books, year: Year, tariffs: list[str]) -> Figure:
    text = (
        f"{books.name}'s side constraint for {year} has no verdict, because the class is unknown "
        f"for {listed(dict.fromkeys(tariffs))}. Add a class column to the prices or the quantities."
    )
    return lacking(error(text, IMPORT_TARIFFS, code="no-verdict", place=in_books(None, year)))


def _sums(books: Books, account: str, year: Year) -> tuple[list[_Sums], list[_Sums], list[Figure]]:
    """Each class's two sums; metering prices that nobody pays, for one unit; what is unknown."""
    where, last = place_in_books(account, year), books.timeline.previous(year)
    forecasts, revenues = (
        quantities(books, year, FORECAST),
        component_revenues(books, account, year, FORECAST),
    )
    groups: dict[str, tuple[str, list[Figure], list[Figure]]] = {}
    unsold, unknown, classless = [], [], []
    for line, component in sorted(schedule(books, year).items()):
        quantity, old = forecasts.get(line), price_before(books, account, year, line)
        if quantity is None or not (line in revenues or (old and old.figure.value)):
            continue
        if account == METERING and not quantity.value:
            if old and line in revenues:
                prices = old, price_of(component, account)
                for_one = [billed(books, account, year, p, quantity, for_one=True) for p in prices]
                unsold.append(_Sums(component.name, *for_one))
            continue
        name = tested_as(component, account)
        if old or quantity.value:
            _, before, now = groups.setdefault(fold(name), (name or "No class", [], []))
            before.append(billed(books, account, year, old, quantity) if old else lacking())
            now += [revenues[line]] if line in revenues else []
            unknown += [] if old else [component.name]
            classless += [] if name else [component.tariff]
    sums = [
        _Sums(
            name,
            total(before).named(f"Revenue at {last} prices", f"{name}, {where}"),
            total(now).named("Revenue at proposed prices", f"{name}, {where}"),
        )
        for name, before, now in groups.values()
    ]
    gaps = [_unknown(books, account, year, unknown)] if unknown else []
    return sums, unsold, gaps + ([_classless(books, year, classless)] if classless else [])


def _class_test(account: str, where: str, sums: _Sums, limit: Figure) -> ClassTest:
    name, before, now = sums
    if before.value is not None and before.value <= 0:
        rises = now.value is not None and now.value > max(before.value, Decimal(0))
        text = (
            f"{name} earns nothing at last year's prices in {where}, so its movement is untested."
        )
        ratio = headroom = lacking(
            error(text, code="no-verdict") if rises else warning(text, code="cannot-divide")
        )
    else:
        ratio, headroom = now / before, limit * before - now
    where = f"{name}, {where}"
    ratio, headroom = ratio.named("Price movement", where, RATE), headroom.named("Headroom", where)
    return ClassTest(account, name, before, now, ratio, limit, headroom)


def _last_years_revenue(books: Books, account: str, last: Year, component: TariffPriced) -> Figure:
    for status in STATUSES:
        if revenue := component_revenues(books, account, last, status).get(component.line):
            return revenue
    return price_of(component, account).figure * constant(_UNBOUNDED)


def _despite_dropped(
    books: Books, year: Year, tests: list[ClassTest], terms: limits.LimitTerms, rules: RuleSet
) -> tuple[list[ClassTest], list[Finding]]:
    """Leaving a component out shrinks SCR, and so loosens every class's limit."""
    account, last = tests[0].account, books.timeline.previous(year)
    if not (gone := dropped(books, account, year)):
        return tests, []
    said = (
        f"{listed(each.name for each in gone)}: priced in {last}, but withdrawn in {terms.where}. "
        "List each with a quantity of 0 if its customers have moved, or with their quantity and a "
        "price of 0 if the charge is abolished."
    )
    lost = [(each, _last_years_revenue(books, account, last, each)) for each in gone]
    charges = [amount for _, amount in lost if (amount.value or 0) > 0]
    trials = [terms.scr + total(charges), terms.scr + total(amount for _, amount in lost)]
    formula = limits.FORMULAS[rules.side_constraint]
    tighter = [formula(terms._replace(scr=scr)) for scr in trials if (scr.value or 0) > 0]

    def is_unsure(test: ClassTest) -> bool:
        own = [a for each, a in lost if fold(tested_as(each, account)) == fold(test.tariff_class)]
        before = total([test.before, *(rebate for rebate in own if (rebate.value or 0) < 0)])
        return bool(complies(test.headroom)) and not all(
            complies(limit * before - test.proposed) for limit in (test.limit, *tighter)
        )

    if not (unsure := [test.tariff_class for test in tests if is_unsure(test)]):
        return tests, [
            warning(said, IMPORT_TARIFFS, code="component-dropped", place=in_books(None, year))
        ]
    text = (
        f"{said} Until then there is no verdict for {listed(unsure)}, which could breach with "
        "them counted."
    )
    no_verdict = lacking(
        error(text, IMPORT_TARIFFS, code="no-verdict", place=in_books(None, year))
    ).named("Headroom", terms.where)
    return [t._replace(headroom=no_verdict) if t.tariff_class in unsure else t for t in tests], []


def _other_reading(tests: list[ClassTest], terms: limits.LimitTerms) -> list[Finding]:
    limit = limits.sa_2020_in_words(terms)
    differing = [
        test.tariff_class
        for test in tests
        if {complies(test.headroom), complies(limit * test.before - test.proposed)} == {True, False}
    ]
    text = (
        f"The verdict for {listed(differing)} would be the other way at a limit of "
        f"{grouped(limit.value or Decimal(0), 6)}, which disregards pass-throughs and incentives "
        "as the decision's words do. Its formula doesn't, and the formula gives the verdict."
    )
    return [warning(text, code="sa-other-reading")] if differing else []


def _class_tests(
    books: Books, account: str, year: Year, rules: RuleSet
) -> tuple[list[ClassTest], list[Finding]]:
    where, (sums, unsold, gaps) = place_in_books(account, year), _sums(books, account, year)
    scr = total([*(each.before for each in sums), *gaps])
    scr = scr.named("Side constraint revenue (SCR)", where)
    if faults := [finding for finding in scr.notes if finding.code == "unit-mismatch"]:
        raise InputError(*faults)
    if scr.value is not None and scr.value <= 0:
        scr = lacking(
            warning(
                f"{where} earns nothing at last year's prices, so it has no limit.",
                code="cannot-divide",
                place=in_books(account, year),
            )
        )
    terms = limit_terms(books, account, year, scr)
    limit = total([limits.FORMULAS[rules.side_constraint](terms), *gaps])
    limit = limit.named("Side constraint limit", where, RATE)
    tests = [_class_test(account, where, each, limit) for each in sums + unsold]
    if not tests or gaps:
        return tests, []
    tests, findings = _despite_dropped(books, year, tests, terms, rules)
    if limits.FORMULAS[rules.side_constraint] is limits.sa_2020:
        findings += _other_reading(tests, terms)
    return tests, findings


def is_exempt(books: Books, year: Year) -> bool:
    period = books.outline.period(year)
    return bool(period and year == period.first and not period.rules.side_constraint_in_first_year)


def side_constraints(books: Books, year: Year) -> tuple[list[ClassTest], list[Finding]]:
    period, last = books.outline.period(year), books.timeline.previous(year)
    if period is None:
        return [], [books.lacks_rules(year, "side constraint")]
    rules = period.rules
    if is_exempt(books, year):
        return [], [
            note(
                f"No side constraint applies in {year}, a period's first year.",
                code="no-side-constraint",
                place=in_books(None, year),
            )
        ]
    if faults := [text for text, *_ in contradictions(books, year)]:
        raise InputError(*faults)
    tests: list[ClassTest] = []
    findings: list[Finding] = []
    for account in (DUOS, METERING) if rules.tests_metering_prices else (DUOS,):
        forecast = tariff_revenue(books, account, year, FORECAST)
        if forecast and forecast.value is not None:  # or the revenue test names what is lacking
            found, said = _class_tests(books, account, year, rules)
            tests, findings = tests + found, findings + said
    if tests and last not in books.approvals and year != period.first:
        findings.append(
            note(
                f"{last} is not approved, so the limit uses its cap as it stands.",
                code="not-approved",
            )
        )
    return tests, findings
