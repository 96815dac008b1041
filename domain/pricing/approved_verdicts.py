"""Once a test of an approved year has a verdict, only reopening the year changes it.

A test keeps the verdict that it had at the approval. It may have had none then, as when the prices
or a was_ column came later. It then keeps the first verdict that a later write gave it.
"""

from collections.abc import Iterator

from domain.model import events
from domain.model.books import Books
from domain.pricing.side_constraints import ClassTest, complies
from domain.pricing.tariff_tests import (
    Compliance,
    RevenueTest,
    TariffTest,
    TestKey,
    breach_errors,
    compliance_as_recorded,
    findings_on_tests,
    key_of_test,
    name_of_test,
)
from domain.revenue.schedules import schedule
from domain.values.cures import to_reopen
from domain.values.decimals import dollars
from domain.values.findings import Finding, InputError, errors, warning
from domain.values.items import FORECAST, PRICE_ITEMS, QUANTITY
from domain.values.years import Year, parse_year

TestsByKey = dict[TestKey, TariffTest]


def could_change_a_verdict(event: events.Event, year: Year) -> bool:
    if not isinstance(event, events.FigureEvent):
        return isinstance(event, events.Retracted | events.Undone)
    if not event.distributor:
        return True  # All distributors share the CPI and the rule sets.
    if (event_year := parse_year(event.year)) != year:
        return event_year < year
    is_outcome = event.item == "revenue" or (event.item == QUANTITY and event.status != FORECAST)
    return not is_outcome and event.item not in PRICE_ITEMS


def _live_and_undone_events_since(
    books: Books, approval: int
) -> tuple[list[events.Event], set[int]]:
    """Gives the events after an approval that still count, and the numbers of those that don't.

    A later write that was undone leaves no verdict behind, so it and its undo are left out.
    """
    live, undone = [], set()
    for aggregate in (books.distributor, books.reference):
        for number, event in aggregate.events.items():
            if number <= approval:
                continue
            undoes_later_write = isinstance(event, events.Undone) and event.first > approval
            if undoes_later_write or number in aggregate.undone:
                undone.add(number)
            else:
                live.append(event)
    return sorted(live, key=lambda event: event.number), undone


def _book_snapshots_since_approval(books: Books, year: Year) -> Iterator[Books]:
    """Gives the books at the approval, and after each later write that could change a verdict.

    It skips the moments before the price list was complete. It also skips the last moment, as
    today's books give the same verdicts.
    """
    approval = books.approvals[year].event
    later, undone = _live_and_undone_events_since(books, approval)
    writes = {event.write_id for event in later if could_change_a_verdict(event, year)}
    last_event_of_write = {event.write_id: event.number for event in later}
    last_price_event = max(price.number for price in schedule(books, year).values())
    moments = sorted([approval, *(last_event_of_write[write] for write in writes)])
    for number in moments[:-1]:
        if number >= last_price_event:
            yield books.at_event(number, year, without=undone)


def _tariff_tests_by_key(books: Books, year: Year) -> TestsByKey:
    return {key_of_test(test): test for test in compliance_as_recorded(books, year).tests}


def _first_verdicts_since_approval(books: Books, year: Year) -> TestsByKey:
    first: TestsByKey = {}
    for earlier_books in _book_snapshots_since_approval(books, year):
        try:
            tests = _tariff_tests_by_key(earlier_books, year)
        except InputError:
            continue  # The price list could not be tested yet.
        decided = {key: test for key, test in tests.items() if test.headroom.value is not None}
        first = decided | first
        if (tests.keys() | _tariff_tests_by_key(books, year).keys()) <= first.keys():
            break
    return first


def _verdict_in_words(test: TariffTest | None) -> str:
    if test is None or test.headroom.value is None:
        return "unknown"
    if complies(test.headroom):
        return "compliant"
    return f"a breach of {dollars(-test.headroom.value)}"


def _changed_verdict_warnings(books: Books, year: Year, settled: TestsByKey) -> Iterator[Finding]:
    current, latest = _tariff_tests_by_key(books, year), max(books.approvals)
    ending = "." if year == latest else ", after reopening each later one, the latest first."
    for key, test in settled.items():
        today = current.get(key)
        if today is None or complies(today.headroom) != complies(test.headroom):
            text = (
                f"{books.name}'s {year} is approved, so the verdict on {name_of_test(test, year)} "
                f"stays as approved: {_verdict_in_words(test)}. On what has been recorded since, "
                f"it would be {_verdict_in_words(today)}. To have that count, reopen the "
                f"year{ending}"
            )
            yield warning(text, to_reopen(books.name, latest), code="verdict-stands")


def _pass_or_fail_by_tariff_test(books: Books, year: Year) -> dict[TestKey, bool | None]:
    try:
        tests = _tariff_tests_by_key(books, year)
    except InputError:
        return {}
    return {key: complies(test.headroom) for key, test in tests.items()}


def warn_if_verdicts_would_change(books: Books, year: Year, since: int) -> list[Finding]:
    """Warns of each settled verdict that the events from `since` on would have changed."""
    try:
        settled = _first_verdicts_since_approval(books, year) if schedule(books, year) else {}
        if not (settled and any(_changed_verdict_warnings(books, year, settled))):
            return []
    except InputError:
        return []  # Testing the tariffs says what is wrong with the price list.
    before = _pass_or_fail_by_tariff_test(books.at_event(since - 1, year), year)
    after = _pass_or_fail_by_tariff_test(books, year)
    changed = {key: test for key, test in settled.items() if before.get(key) != after.get(key)}
    return list(_changed_verdict_warnings(books, year, changed))


def _errors_superseded_by_approval(today: Compliance, open_tests: list[TariffTest]) -> set[Finding]:
    """Finds today's errors that no longer matter, because their tests already have a verdict."""
    codes = ("breach",) if open_tests else ("breach", "no-verdict")
    on_settled_tests = set(findings_on_tests(today.tests)) - set(findings_on_tests(open_tests))
    return {e for e in errors(today.findings) if e in on_settled_tests or e.code in codes}


def compliance_as_approved(books: Books, year: Year) -> Compliance:
    today = compliance_as_recorded(books, year)
    if not (settled := _first_verdicts_since_approval(books, year)):
        return today
    current = _tariff_tests_by_key(books, year)
    tests = list((current | settled).values())
    open_tests = [test for key, test in current.items() if key not in settled]
    superseded = _errors_superseded_by_approval(today, open_tests)
    findings = [finding for finding in today.findings if finding not in superseded]
    findings += breach_errors(year, tests)
    findings += _changed_verdict_warnings(books, year, settled)
    return Compliance(
        [test for test in tests if isinstance(test, RevenueTest)],
        [test for test in tests if isinstance(test, ClassTest)],
        findings,
    )
