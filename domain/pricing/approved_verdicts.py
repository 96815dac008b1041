"""Once a test of an approved year has a verdict, only reopening the year changes it.

The verdict is the one at the approval. If it had none then, as when the prices or a was_ column
came later, it is the one after the first write that gave it any.
"""

from collections.abc import Iterator
from decimal import Decimal

from domain.model import events
from domain.model.books import Books
from domain.pricing.side_constraints import ClassTest, complies
from domain.pricing.tariff_tests import (
    Compliance,
    RevenueTest,
    TariffTest,
    breach_errors,
    compliance_as_recorded,
    findings_on_tests,
    name_of_test,
)
from domain.revenue.schedules import schedule
from domain.values.cures import to_reopen
from domain.values.decimals import dollars
from domain.values.findings import Finding, InputError, errors, warning
from domain.values.items import FORECAST, PRICE_ITEMS, QUANTITY
from domain.values.names import fold
from domain.values.years import Year, parse_year

Tests = dict[str, TariffTest]  # The tests are keyed by their names, with case ignored.


def could_change_a_verdict(event: events.Event, year: Year) -> bool:
    if not isinstance(event, events.FigureEvent):
        return isinstance(event, events.Retracted | events.Undone)
    if not event.distributor:
        return True  # It is the CPI or a rule set, which all distributors share.
    if (its_year := parse_year(event.year)) != year:
        return its_year < year
    is_outcome = event.item == "revenue" or (event.item == QUANTITY and event.status != FORECAST)
    return not is_outcome and event.item not in PRICE_ITEMS


def _split_later_events_by_whether_undone(
    books: Books, approval: int
) -> tuple[list[events.Event], set[int]]:
    """Sorts the events after an approval into those that count, and the numbers of the rest.

    A later write that was undone leaves no verdict behind, so it and its undo are left out.
    """
    counting, left_out = [], set()
    for aggregate in (books.distributor, books.reference):
        for number in (each for each in aggregate.events if each > approval):
            event = aggregate.events[number]
            undoes_later = isinstance(event, events.Undone) and event.first > approval
            if undoes_later or number in aggregate.undone:
                left_out.add(number)
            else:
                counting.append(event)
    return sorted(counting, key=lambda each: each.number), left_out


def _books_at_approval_and_later_writes(books: Books, year: Year) -> Iterator[Books]:
    """Gives the books at the approval, and after each later write that could change a verdict.

    It skips those before the price list was whole, and the present.
    """
    approval = books.approvals[year].event
    later, left_out = _split_later_events_by_whether_undone(books, approval)
    writes = {e.write_id for e in later if could_change_a_verdict(e, year)}
    last_of_write = {e.write_id: e.number for e in later}
    listed = max(price.number for price in schedule(books, year).values())
    moments = sorted([approval, *(last_of_write[write] for write in writes)])
    for number in moments[:-1]:
        if number >= listed:
            yield books.at_event(number, year, without=left_out)


def _tariff_tests_by_name(books: Books, year: Year) -> Tests:
    return {
        fold(name_of_test(test, year)): test for test in compliance_as_recorded(books, year).tests
    }


def _first_verdicts_since_approval(books: Books, year: Year) -> Tests:
    first: Tests = {}
    for then in _books_at_approval_and_later_writes(books, year):
        try:
            tests = _tariff_tests_by_name(then, year)
        except InputError:
            continue  # The price list could not be tested yet.
        first = {name: t for name, t in tests.items() if t.headroom.value is not None} | first
        if (tests.keys() | _tariff_tests_by_name(books, year).keys()) <= first.keys():
            break
    return first


def _verdict_in_words(test: TariffTest | None) -> str:
    if test is None or complies(test.headroom) is None:
        return "unknown"
    over = dollars(-(test.headroom.value or Decimal(0)))
    return "compliant" if complies(test.headroom) else f"a breach of {over}"


def _changed_verdict_warnings(books: Books, year: Year, first: Tests) -> Iterator[Finding]:
    now, latest = _tariff_tests_by_name(books, year), max(books.approvals)
    for name, test in first.items():
        today = now.get(name)
        if today is None or complies(today.headroom) != complies(test.headroom):
            text = (
                f"{books.name}'s {year} is approved, so the verdict on {name_of_test(test, year)} "
                f"stands: {_verdict_in_words(test)}. On what has been recorded since, it would be "
                f"{_verdict_in_words(today)}. To have that count, reopen the year"
                f"{'.' if year == latest else ', after each later one, the latest first.'}"
            )
            yield warning(text, to_reopen(books.name, latest), code="verdict-stands")


def _pass_or_fail_by_test_name(books: Books, year: Year) -> dict[str, bool | None]:
    try:
        tests = _tariff_tests_by_name(books, year)
    except InputError:
        return {}
    return {name: complies(test.headroom) for name, test in tests.items()}


def warn_if_verdicts_would_change(books: Books, year: Year, since: int) -> list[Finding]:
    """Warns of each standing verdict that the events from `since` on would have changed."""
    try:
        first = _first_verdicts_since_approval(books, year) if schedule(books, year) else {}
        if not (first and any(_changed_verdict_warnings(books, year, first))):
            return []
    except InputError:
        return []  # Testing the tariffs says what is wrong with the price list.
    before, now = (
        _pass_or_fail_by_test_name(books.at_event(since - 1, year), year),
        _pass_or_fail_by_test_name(books, year),
    )
    moved = {name: test for name, test in first.items() if before.get(name) != now.get(name)}
    return list(_changed_verdict_warnings(books, year, moved))


def _errors_moot_after_settled_verdicts(
    today: Compliance, open_tests: list[TariffTest]
) -> set[Finding]:
    """Finds today's errors that no longer matter, because their tests already have a verdict."""
    codes = ("breach",) if open_tests else ("breach", "no-verdict")
    settled = set(findings_on_tests(today.tests)) - set(findings_on_tests(open_tests))
    return {each for each in errors(today.findings) if each in settled or each.code in codes}


def compliance_as_approved(books: Books, year: Year) -> Compliance:
    today = compliance_as_recorded(books, year)
    if not (first := _first_verdicts_since_approval(books, year)):
        return today
    now = _tariff_tests_by_name(books, year)
    standing = list((now | first).values())
    settled = _errors_moot_after_settled_verdicts(
        today, [test for name, test in now.items() if name not in first]
    )
    findings = [each for each in today.findings if each not in settled]
    return Compliance(
        [test for test in standing if isinstance(test, RevenueTest)],
        [test for test in standing if isinstance(test, ClassTest)],
        [*findings, *breach_errors(year, standing), *_changed_verdict_warnings(books, year, first)],
    )
