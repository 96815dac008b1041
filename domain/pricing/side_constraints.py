"""Tests each tariff class's price movement against the side constraint's limit."""

from collections.abc import Iterator
from decimal import Decimal
from typing import NamedTuple

from domain.determinations.rule_sets import RuleSet
from domain.model.books import Books
from domain.model.cache import cached_by_year
from domain.model.events import QuantityRecorded, TariffPriced
from domain.model.line_keys import LineKey
from domain.pricing import limits
from domain.pricing.predecessors import (
    dropped_components,
    last_years_price,
    last_years_tariff,
    was_price_contradictions,
)
from domain.pricing.revenue_targets import limit_terms
from domain.revenue.schedules import named_predecessors, priced_components, quantities, schedule
from domain.revenue.tariff_revenue import (
    IMPORT_TARIFFS,
    bill_quantity,
    component_revenues,
    price_of,
    tariff_revenue,
)
from domain.values.decimals import CENT, with_commas
from domain.values.figures import RATE, Figure, constant, lacking, total, value_of
from domain.values.findings import Finding, InputError, account_place, error, note, warning
from domain.values.items import ACCOUNT_LABELS, DUOS, FORECAST, METERING, STATUSES, account_and_year
from domain.values.names import fold, listed
from domain.values.years import Year

# An unknown quantity could be of any size, so it is taken to be this large.
_WORST_CASE_UNKNOWN_QUANTITY = "1e30"


class ClassTest(NamedTuple):
    account: str
    tariff_class: str
    before: Figure  # The class would raise this much at last year's prices.
    proposed: Figure
    ratio: Figure
    limit: Figure
    headroom: Figure


class TestedComponent(NamedTuple):
    """Holds a component's revenue at both years' prices, for its class's side constraint."""

    component: TariffPriced
    before: Figure | None  # None means that last year's price is unknown.
    proposed: Figure | None  # None means that the account no longer charges for the component.
    for_one: bool = False  # A metering price that nobody pays is tested on one unit.


class _ClassRevenues(NamedTuple):
    name: str
    before: Figure
    proposed: Figure


def complies(headroom: Figure) -> bool | None:
    """Tells whether a test passes, allowing one cent, or gives None if its headroom is unknown."""
    return None if headroom.value is None else headroom.value >= CENT.copy_negate()


def is_without_verdict(headroom: Figure) -> bool:
    """Tells whether a gap or a doubt could hide a breach, rather than just leave a test undone."""
    return headroom.value is None and any(each.code == "no-verdict" for each in headroom.notes)


def tested_as(component: TariffPriced, account: str) -> str:
    """Names the group that a price is tested in: its class, or for metering the price alone."""
    return component.name if account == METERING else component.tariff_class


def _advice_on_giving_last_years_prices(
    books: Books, year: Year, unknown: list[TariffPriced]
) -> str:
    """Advises how to give last year's prices. It never advises 0 for a whole new tariff."""
    named = named_predecessors(books, year)
    new = [c.tariff for c in unknown if not last_years_tariff(books, year, c, named.get(c.line))]
    advice = (
        f"In the {year} price list, name what those customers were on in the columns was_tariff "
        "and was_component, or give what they paid as was_price"
    )
    if new:
        return f"Where did the customers of {listed(dict.fromkeys(new))} come from? {advice}."
    return f"{advice}: 0 for a new charge."


def _unknown_last_price_error(
    books: Books, account: str, year: Year, unknown: list[TariffPriced]
) -> Finding:
    last, place = books.timeline.previous(year), account_place(account, year)
    if not priced_components(books, account, last) and not named_predecessors(books, year):
        text = (
            f"{books.name} has no {ACCOUNT_LABELS[account]} tariffs for {last}, the previous year, "
            "so the side constraint is untested. Import them, or give each component's was_price."
        )
        return error(text, IMPORT_TARIFFS, code="last-price-unknown", place=place)
    text = (
        f"{books.name}'s side constraint for {account_and_year(account, year)} has no verdict, "
        f"because the {last} price is unknown for {listed((c.name for c in unknown), most=20)}. "
        f"{_advice_on_giving_last_years_prices(books, year, unknown)}"
    )
    return error(text, IMPORT_TARIFFS, code="no-verdict", place=place)


def _component_revenue_at_old_and_new_price(
    books: Books,
    account: str,
    year: Year,
    component: TariffPriced,
    quantity: QuantityRecorded,
    proposed: Figure | None,
) -> TestedComponent | None:
    """Bills this year's quantity at last year's price, and pairs that with the proposed revenue.

    It gives None for a component that has no bearing on the account's side constraint.
    """
    old = last_years_price(books, account, year, component.line)
    if proposed is None and not (old and old.figure.value):
        return None
    if old is None:
        return TestedComponent(component, None, proposed) if quantity.value else None
    if account != METERING or quantity.value:
        before = bill_quantity(books, account, year, old, quantity)
        return TestedComponent(component, before, proposed)
    if proposed is None:
        return None
    before = bill_quantity(books, account, year, old, quantity, for_one=True)
    now = bill_quantity(books, account, year, price_of(component, account), quantity, for_one=True)
    return TestedComponent(component, before, now, for_one=True)


@cached_by_year
def tested_components(books: Books, account: str, year: Year) -> dict[LineKey, TestedComponent]:
    components, forecasts = schedule(books, year), quantities(books, year, FORECAST)
    revenues, by_line = component_revenues(books, account, year, FORECAST), {}
    for line in sorted(line for line in components if line in forecasts):
        tested = _component_revenue_at_old_and_new_price(
            books, account, year, components[line], forecasts[line], revenues.get(line)
        )
        if tested:
            by_line[line] = tested
    return by_line


def _sum_revenues_by_class(
    books: Books, account: str, year: Year, components: list[TestedComponent]
) -> Iterator[_ClassRevenues]:
    last, classes = books.timeline.previous(year), dict[str, list[TestedComponent]]()
    for tested in components:
        classes.setdefault(fold(tested_as(tested.component, account)), []).append(tested)
    for members in classes.values():
        name = tested_as(members[0].component, account) or "No class"
        where = f"{name}, {account_and_year(account, year)}"
        before = total(tested.before or lacking() for tested in members)
        proposed = total(tested.proposed for tested in members)
        yield _ClassRevenues(
            name,
            before.named(f"Revenue at {last} prices", where),
            proposed.named("Revenue at proposed prices", where),
        )


def _unknown_last_price_or_class_errors(
    books: Books, account: str, year: Year, components: list[TestedComponent]
) -> Iterator[Finding]:
    if unknown := [tested.component for tested in components if tested.before is None]:
        yield _unknown_last_price_error(books, account, year, unknown)
    if classless := [t.component.tariff for t in components if not tested_as(t.component, account)]:
        text = (
            f"{books.name}'s side constraint for {year} has no verdict, because the class is "
            f"unknown for {listed(dict.fromkeys(classless))}. Add a class column to the prices or "
            "the quantities."
        )
        yield error(text, IMPORT_TARIFFS, code="no-verdict", place=account_place(None, year))


def _test_class_against_limit(
    account: str, where: str, revenues: _ClassRevenues, limit: Figure
) -> ClassTest:
    name, before, now = revenues
    if before.value is not None and before.value <= 0:
        text = (
            f"{name} earns nothing at last year's prices in {where}, so its movement is untested."
        )
        if now.value is not None and now.value > 0:
            ratio = headroom = lacking(error(text, code="no-verdict"))
        else:
            ratio = headroom = lacking(warning(text, code="cannot-divide"))
    else:
        ratio, headroom = now / before, limit * before - now
    where = f"{name}, {where}"
    ratio, headroom = ratio.named("Price movement", where, RATE), headroom.named("Headroom", where)
    return ClassTest(account, name, before, now, ratio, limit, headroom)


class _DroppedCharge(NamedTuple):
    component: TariffPriced
    revenue: Figure  # The component raised this much last year.


def _past_component_revenue_or_worst_case(
    books: Books, account: str, last: Year, component: TariffPriced
) -> Figure:
    for status in STATUSES:
        if revenue := component_revenues(books, account, last, status).get(component.line):
            return revenue
    return price_of(component, account).figure * constant(_WORST_CASE_UNKNOWN_QUANTITY)


def _limits_with_dropped_revenue(
    dropped: list[_DroppedCharge], terms: limits.LimitTerms, rules: RuleSet
) -> list[Figure]:
    """Works out the limit with the dropped revenue put back, both without rebates and with them."""
    revenues = [charge.revenue for charge in dropped]
    without_rebates = [revenue for revenue in revenues if (revenue.value or 0) > 0]
    trial_scrs = [terms.scr + total(without_rebates), terms.scr + total(revenues)]
    formula = limits.FORMULAS[rules.side_constraint]
    return [formula(terms._replace(scr=scr)) for scr in trial_scrs if (scr.value or 0) > 0]


def _passes_but_dropped_charges_could_breach(
    test: ClassTest, dropped: list[_DroppedCharge], other_limits: list[Figure]
) -> bool:
    rebates = [
        revenue
        for component, revenue in dropped
        if fold(tested_as(component, test.account)) == fold(test.tariff_class)
        if (revenue.value or 0) < 0
    ]
    before = total([test.before, *rebates])
    return bool(complies(test.headroom)) and not all(
        complies(limit * before - test.proposed) for limit in (test.limit, *other_limits)
    )


def _withhold_verdict_if_dropped_charges_matter(
    books: Books, year: Year, tests: list[ClassTest], terms: limits.LimitTerms, rules: RuleSet
) -> tuple[list[ClassTest], list[Finding]]:
    """Withholds the verdict of each class that could breach if dropped components were counted.

    Leaving a component out lowers the SCR, which loosens the limit of every class.
    """
    account, last = tests[0].account, books.timeline.previous(year)
    dropped = [
        _DroppedCharge(
            component, _past_component_revenue_or_worst_case(books, account, last, component)
        )
        for component in dropped_components(books, account, year)
    ]
    if not dropped:
        return tests, []
    names, place = listed(charge.component.name for charge in dropped), account_place(None, year)
    text = (
        f"{names}: priced in {last}, but withdrawn in {terms.where}. List each with a quantity of "
        "0 if its customers have moved, or with their quantity and a price of 0 if the charge is "
        "abolished."
    )
    other_limits = _limits_with_dropped_revenue(dropped, terms, rules)
    unsure = [
        test.tariff_class
        for test in tests
        if _passes_but_dropped_charges_could_breach(test, dropped, other_limits)
    ]
    if not unsure:
        return tests, [warning(text, IMPORT_TARIFFS, code="component-dropped", place=place)]
    text += (
        f" Until then there is no verdict for {listed(unsure)}, which could breach with them "
        "counted."
    )
    no_verdict = lacking(error(text, IMPORT_TARIFFS, code="no-verdict", place=place))
    no_verdict = no_verdict.named("Headroom", terms.where)
    return [t._replace(headroom=no_verdict) if t.tariff_class in unsure else t for t in tests], []


def _warn_if_sa_wording_changes_verdict(
    tests: list[ClassTest], terms: limits.LimitTerms
) -> Iterator[Finding]:
    limit = limits.sa_2020_as_worded(terms)
    differing = [
        test.tariff_class
        for test in tests
        if {complies(test.headroom), complies(limit * test.before - test.proposed)} == {True, False}
    ]
    if differing:
        text = (
            f"The verdict for {listed(differing)} would be reversed at a limit of "
            f"{with_commas(limit.value or Decimal(0), 6)}, which disregards pass-throughs and "
            "incentives as the decision's words do. The decision's formula includes them, and "
            "the formula gives the verdict."
        )
        yield warning(text, code="sa-other-reading")


def _sum_and_check_scr(account: str, year: Year, parts: list[Figure]) -> Figure:
    where = account_and_year(account, year)
    scr = total(parts).named("Side constraint revenue (SCR)", where)
    if faults := [finding for finding in scr.notes if finding.code == "unit-mismatch"]:
        raise InputError(*faults)
    if scr.value is not None and scr.value <= 0:
        text = f"{where} earns nothing at last year's prices, so it has no limit."
        return lacking(warning(text, code="cannot-divide", place=account_place(account, year)))
    return scr


def _test_each_class_in_account(
    books: Books, account: str, year: Year, rules: RuleSet
) -> tuple[list[ClassTest], list[Finding]]:
    where, components = account_and_year(account, year), tested_components(books, account, year)
    billed = [tested for tested in components.values() if not tested.for_one]
    revenues = list(_sum_revenues_by_class(books, account, year, billed))
    # A gap is added to the SCR and to the limit, so that both lack a value and say why.
    gaps = [
        lacking(gap) for gap in _unknown_last_price_or_class_errors(books, account, year, billed)
    ]
    scr = _sum_and_check_scr(account, year, [*(each.before for each in revenues), *gaps])
    revenues += [
        _ClassRevenues(tested.component.name, total([tested.before]), total([tested.proposed]))
        for tested in components.values()
        if tested.for_one
    ]
    terms, formula = limit_terms(books, account, year, scr), limits.FORMULAS[rules.side_constraint]
    # Where the books start this year, last year's cap is asked for only once its prices are known.
    starts_this_year = account not in books.accounts_in(books.timeline.previous(year))
    limit = total(gaps if gaps and starts_this_year else [formula(terms), *gaps])
    limit = limit.named("Side constraint limit", where, RATE)
    tests = [_test_class_against_limit(account, where, each, limit) for each in revenues]
    if not tests or gaps:
        return tests, []
    tests, findings = _withhold_verdict_if_dropped_charges_matter(books, year, tests, terms, rules)
    if formula is limits.sa_2020:
        findings += _warn_if_sa_wording_changes_verdict(tests, terms)
    return tests, findings


def is_exempt(books: Books, year: Year) -> bool:
    """Tells whether the rules apply no side constraint, because the year is a period's first."""
    period = books.framework.period(year)
    return bool(period and year == period.first and not period.rules.side_constraint_in_first_year)


def constrained_accounts(books: Books, year: Year) -> list[str]:
    """Lists the accounts whose side constraints can be tested, which needs all their quantities."""
    period = books.framework.period(year)
    if period is None or is_exempt(books, year):
        return []
    accounts = (DUOS, METERING) if period.rules.tests_metering_prices else (DUOS,)
    return [a for a in accounts if value_of(tariff_revenue(books, a, year, FORECAST)) is not None]


def side_constraints(books: Books, year: Year) -> tuple[list[ClassTest], list[Finding]]:
    period, last = books.framework.period(year), books.timeline.previous(year)
    if period is None:
        return [], [books.missing_rules_error(year, "side constraint")]
    if is_exempt(books, year):
        text = f"No side constraint applies in {year}, a period's first year."
        return [], [note(text, code="no-side-constraint", place=account_place(None, year))]
    if faults := [text for text, *_ in was_price_contradictions(books, year)]:
        raise InputError(*faults, code="contradiction")
    tests: list[ClassTest] = []
    findings: list[Finding] = []
    for account in constrained_accounts(books, year):
        new_tests, new_findings = _test_each_class_in_account(books, account, year, period.rules)
        tests += new_tests
        findings += new_findings
    if tests and last not in books.approvals and year != period.first:
        text = f"{last} is not approved, so the limit uses its cap as currently worked out."
        findings.append(note(text, code="not-approved", place=account_place(None, last)))
    return tests, findings
