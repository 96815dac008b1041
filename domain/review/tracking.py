"""Says what to know about a tracked year, and how to make its implied figure the estimate."""

from collections.abc import Iterator
from decimal import Decimal

from domain.model.assumed import is_assumed
from domain.model.books import Books
from domain.model.counting import RecordedItem
from domain.revenue.tracking import Progress, TrackedMonth, Tracking
from domain.review.doubts import doubts_on
from domain.review.forecast_rates import warn_of_forecast_rates
from domain.values.cures import Cure, Record, Retract
from domain.values.decimals import all_digits, dollars, rounded
from domain.values.figures import Figure, notes_of, value_of
from domain.values.findings import Finding, errors, note, warning
from domain.values.items import ACTUAL, ESTIMATE, account_and_year
from domain.values.months import month_in_words
from domain.values.names import listed, quoted

# Actuals may miss what was expected by these shares. One month has more room, for seasons.
_USUAL_MISS_TO_DATE, _USUAL_MISS_IN_A_MONTH = Decimal("0.25"), Decimal("0.6")


def _month_names(months: list[TrackedMonth]) -> str:
    return listed(month_in_words(each.month) for each in months)


def _actual_item_in_words(books: Books, tracked: Tracking, progress: Progress) -> str:
    return f"{books.name}'s actual {progress.item} for {account_and_year(*tracked[:2])}"


def _cure_for_missing_month(
    books: Books, tracked: Tracking, progress: Progress, month: TrackedMonth, name: str | None
) -> Record:
    cure = books.record_cure(tracked.year, tracked.account, progress.item, ACTUAL, name)
    return cure.with_fields(month=month.month)


def _warn_of_skipped_months(
    books: Books, tracked: Tracking, progress: Progress
) -> Iterator[Finding]:
    months, subject = progress.months, _actual_item_in_words(books, tracked, progress)
    begun = [each for each in months if each.actual]
    if not begun:
        text = f"{subject} has no months, so the implied figure is only what was expected."
        cure = _cure_for_missing_month(books, tracked, progress, months[0], None)
        yield warning(text, cure, code="months-lacking")
    elif gaps := [each for each in months if each.month < begun[-1].month and not each.actual]:
        text = (
            f"{subject} skips {_month_names(gaps)}. What was expected stands in for each such "
            "month."
        )
        cure = _cure_for_missing_month(
            books, tracked, progress, gaps[0], _first_line_name(begun[-1])
        )
        yield warning(text, cure, code="months-lacking")


def _warn_of_months_lacking_lines(
    books: Books, tracked: Tracking, progress: Progress
) -> Iterator[Finding]:
    if partial := [each for each in progress.months if each.actual and not each.billed]:
        absent = list(dict.fromkeys(n for e in partial if e.actual for n in e.actual.absent))
        text = (
            f"{_actual_item_in_words(books, tracked, progress)} has only some of its lines in "
            f"{_month_names(partial)}, so what was expected stands in for each such month. "
            f"Record {listed(map(quoted, absent))}, even as 0."
        )
        cure = _cure_for_missing_month(books, tracked, progress, partial[0], absent[0])
        yield warning(text, cure, code="months-lacking")


def _warn_of_unnamed_line_beside_named(
    books: Books, tracked: Tracking, progress: Progress
) -> Iterator[Finding]:
    for each in progress.months:
        lines = each.actual.lines if each.actual else []
        if len(lines) > 1 and (unnamed := [event for event in lines if not event.name]):
            text = (
                f"{_actual_item_in_words(books, tracked, progress)} adds an unnamed line to "
                f"named ones in {_month_names([each])}. If that line is their total, retract it."
            )
            yield warning(text, Retract(unnamed[0].number), code="counted-twice")


def _note_unused_monthly_estimates(progress: Progress) -> Iterator[Finding]:
    if estimated := [each for each in progress.months if each.estimate and not each.billed]:
        yield note(
            f"The estimated {progress.item} of {_month_names(estimated)} is shown, but only "
            "actual months count towards the implied figure.",
            code="figure-unused",
        )


def _first_line_name(month: TrackedMonth) -> str | None:
    return month.actual.lines[0].name or None if month.actual else None


def _warn_of_months_far_from_expected(
    books: Books, tracked: Tracking, progress: Progress
) -> Iterator[Finding]:
    """Warns of months far from what was expected, as they feed the estimate that is offered."""

    def is_far(difference: Figure | None, expected: Figure, share: Decimal) -> bool:
        gap, due = value_of(difference), expected.value
        return gap is not None and due is not None and abs(gap) > abs(due) * share

    odd = [
        each
        for each in progress.months
        if is_far(each.difference, each.expected, _USUAL_MISS_IN_A_MONTH)
    ]
    if odd or is_far(progress.difference, progress.expected_to_date, _USUAL_MISS_TO_DATE):
        yield warning(
            f"{books.name}'s actual {progress.item} for {account_and_year(*tracked[:2])} is far "
            "from "
            f"what was expected {f'in {_month_names(odd)}' if odd else 'to date'}. Check its unit, "
            "and that each figure is all of one month's, and no more.",
            code="unusual-month",
        )


def _findings_on_item(books: Books, tracked: Tracking, progress: Progress) -> Iterator[Finding]:
    yield from _warn_of_skipped_months(books, tracked, progress)
    yield from _warn_of_months_lacking_lines(books, tracked, progress)
    yield from _warn_of_unnamed_line_beside_named(books, tracked, progress)
    yield from _note_unused_monthly_estimates(progress)
    yield from _warn_of_months_far_from_expected(books, tracked, progress)
    if progress.implied.value is None:
        for lack in errors(progress.implied.notes):
            text = (
                f"{lack.text} So its months imply no {progress.item}, and don't move the balance."
            )
            yield warning(text, lack.cure, code="figure-lacking")
    actual = value_of(progress.actual)
    if actual is not None and actual != progress.implied.value:
        yield warning(
            f"{books.name}'s actual {progress.item} for all of {account_and_year(*tracked[:2])} is "
            f"known: {dollars(actual)}. The account uses that, and not the implied figure.",
            code="recorded-figure-wins",
        )


def _explain_why_next_balancing_is_unmoved(books: Books, tracked: Tracking) -> Iterator[Finding]:
    b, year = tracked.next_balancing, tracked.next_year
    if b.value is None:
        for lack in errors(b.notes):
            if lack not in tracked.closing.notes:
                yield warning(
                    f"{lack.text} So b for {year} can't be worked out yet.",
                    lack.cure,
                    code="figure-lacking",
                )
    elif not is_assumed(b):
        why = "approved" if year in books.approvals else "recorded, restarted or set by the rules"
        yield note(
            f"b for {year} is {why}, so the implied figure doesn't move it. The outlook shows "
            "what later caps return.",
            code="figure-unused",
        )


def tracking_findings(books: Books, tracked: Tracking) -> list[Finding]:
    """Gathers a tracked year's findings.

    `books` are the recorded ones, without the implied figures.
    """
    figures = [each.implied for each in tracked.items if each.implied.value is not None]
    figures += [tracked.closing]
    figures += [] if tracked.next_balancing.value is None else [tracked.next_balancing]
    return [
        *doubts_on(books, [*figures, *(each.estimate for each in tracked.items)]),
        *(
            each
            for progress in tracked.items
            for each in _findings_on_item(books, tracked, progress)
        ),
        *(each for each in notes_of(*figures) if each.code != "assumed"),
        *_explain_why_next_balancing_is_unmoved(books, tracked),
        *warn_of_forecast_rates(books, "tracking", figures),
    ]


def commands_to_record_estimate(books: Books, tracked: Tracking, progress: Progress) -> list[Cure]:
    """Gives the commands that record the implied figure as the estimate.

    There are none before a month is billed, or once the year's actual is known.
    """
    implied, billed = progress.implied.value, any(each.billed for each in progress.months)
    if implied is None or not billed or value_of(progress.actual) is not None:
        return []
    subject = tracked.year, tracked.account, progress.item
    counted = RecordedItem(books.distributor, *subject).at_status(ESTIMATE)
    name, in_the_way = None, []
    if counted and len(counted.lines) == 1 and value_of(progress.estimate) is not None:
        name = counted.lines[0][0].name or None
    else:  # The named lines must go, or the total would be added to them.
        lines = books.distributor.recorded(*subject).get(ESTIMATE, {})
        in_the_way = [Retract(event.number) for event in lines.values() if event.name]
    record = books.record_cure(*subject, ESTIMATE, name)
    return [*in_the_way, record.with_fields(value=all_digits(rounded(implied, 2)))]
