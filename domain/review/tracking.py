"""Warns of gaps in a tracked year's months, and offers the figure they imply as its estimate."""

from collections.abc import Iterator
from decimal import Decimal

from domain.model.assumed import is_assumed
from domain.model.books import Books
from domain.model.counting import RecordedItem
from domain.revenue.tracking import Progress, TrackedMonth, Tracking
from domain.review.doubts import doubts_on
from domain.review.forecast_rates import warn_of_forecast_rates
from domain.values.cures import Cure, Retract
from domain.values.decimals import all_digits, dollars, rounded
from domain.values.figures import Figure, notes_of, value_of
from domain.values.findings import Finding, errors, note, warning
from domain.values.items import ACTUAL, ESTIMATE, account_and_year
from domain.values.months import month_in_words
from domain.values.names import listed, quoted

# Actuals may miss what was expected by these shares. One month has more room, for seasons.
_MAX_YEAR_TO_DATE_VARIANCE_SHARE = Decimal("0.25")
_MAX_MONTHLY_VARIANCE_SHARE = Decimal("0.6")


def _month_names(months: list[TrackedMonth]) -> str:
    return listed(month_in_words(month.month) for month in months)


class _MonthlyActualsChecker:
    """Checks the months of one tracked item, which is the revenue or the expenditure."""

    def __init__(self, books: Books, tracked: Tracking, progress: Progress) -> None:
        self._books, self._tracked, self._progress = books, tracked, progress
        self._where = account_and_year(tracked.account, tracked.year)
        self._subject = f"{books.name}'s actual {progress.item} for {self._where}"

    def _missing_month_warning(self, text: str, month: TrackedMonth, name: str | None) -> Finding:
        tracked, item = self._tracked, self._progress.item
        cure = self._books.record_cure(tracked.year, tracked.account, item, ACTUAL, name)
        return warning(text, cure.with_fields(month=month.month), code="months-lacking")

    def _warn_of_no_months_or_skipped_months(self) -> Iterator[Finding]:
        months = self._progress.months
        latest = next((month for month in reversed(months) if month.actual), None)
        if not (latest and latest.actual):
            text = (
                f"{self._subject} has no months, so the implied figure is only what was expected."
            )
            yield self._missing_month_warning(text, months[0], None)
        elif skipped := [m for m in months if m.month < latest.month and not m.actual]:
            text = (
                f"{self._subject} skips {_month_names(skipped)}. What was expected is used for "
                "each such month."
            )
            yield self._missing_month_warning(text, skipped[0], latest.actual.lines[0].name or None)

    def _warn_of_months_lacking_lines(self) -> Iterator[Finding]:
        if partial := [
            month for month in self._progress.months if month.actual and not month.billed
        ]:
            absent = list(dict.fromkeys(n for m in partial if m.actual for n in m.actual.absent))
            text = (
                f"{self._subject} has only some of its lines in {_month_names(partial)}, so what "
                f"was expected is used for each such month. Record {listed(map(quoted, absent))}, "
                "even as 0."
            )
            yield self._missing_month_warning(text, partial[0], absent[0])

    def _warn_of_unnamed_line_beside_named(self) -> Iterator[Finding]:
        for month in self._progress.months:
            lines = month.actual.lines if month.actual else []
            if len(lines) > 1 and (unnamed := [event for event in lines if not event.name]):
                text = (
                    f"{self._subject} adds an unnamed line to named ones in "
                    f"{_month_names([month])}. If that line is their total, retract it."
                )
                yield warning(text, Retract(unnamed[0].number), code="counted-twice")

    def _note_unused_monthly_estimates(self) -> Iterator[Finding]:
        if estimated := [m for m in self._progress.months if m.estimate and not m.billed]:
            text = (
                f"The estimated {self._progress.item} of {_month_names(estimated)} is shown, but "
                "only actual months count towards the implied figure."
            )
            yield note(text, code="figure-unused")

    def _warn_of_months_far_from_expected(self) -> Iterator[Finding]:
        def is_far(difference: Figure | None, expected: Figure, share: Decimal) -> bool:
            gap, due = value_of(difference), expected.value
            return gap is not None and due is not None and abs(gap) > abs(due) * share

        progress = self._progress
        far = [
            m
            for m in progress.months
            if is_far(m.difference, m.expected, _MAX_MONTHLY_VARIANCE_SHARE)
        ]
        if far or is_far(
            progress.difference, progress.expected_to_date, _MAX_YEAR_TO_DATE_VARIANCE_SHARE
        ):
            when = f"in {_month_names(far)}" if far else "to date"
            text = (
                f"{self._subject} is far from what was expected {when}. Check its unit, and that "
                "each figure is all of one month's, and no more."
            )
            yield warning(text, code="unusual-month")

    def _warn_if_implied_is_unknown_or_overridden(self) -> Iterator[Finding]:
        item, implied = self._progress.item, self._progress.implied
        if implied.value is None:
            for missing in errors(implied.notes):
                text = f"{missing.text} So its months imply no {item}, and don't move the balance."
                yield warning(text, missing.cure, code="figure-lacking")
        actual = value_of(self._progress.actual)
        if actual is not None and actual != implied.value:
            text = (
                f"{self._books.name}'s actual {item} for all of {self._where} is known: "
                f"{dollars(actual)}. The account uses that, and not the implied figure."
            )
            yield warning(text, code="recorded-figure-wins")

    def findings(self) -> Iterator[Finding]:
        yield from self._warn_of_no_months_or_skipped_months()
        yield from self._warn_of_months_lacking_lines()
        yield from self._warn_of_unnamed_line_beside_named()
        yield from self._note_unused_monthly_estimates()
        yield from self._warn_of_months_far_from_expected()
        yield from self._warn_if_implied_is_unknown_or_overridden()


def _explain_fixed_or_unknown_next_balancing(books: Books, tracked: Tracking) -> Iterator[Finding]:
    b, year = tracked.next_balancing, tracked.next_year
    if b.value is None:
        for missing in errors(b.notes):
            if missing not in tracked.closing.notes:
                text = f"{missing.text} So b for {year} can't be worked out yet."
                yield warning(text, missing.cure, code="figure-lacking")
    elif not is_assumed(b):
        why = "approved" if year in books.approvals else "recorded, restarted or set by the rules"
        text = (
            f"b for {year} is {why}, so the implied figure doesn't move it. The outlook shows "
            "what later caps return."
        )
        yield note(text, code="figure-unused")


def tracking_findings(books: Books, tracked: Tracking) -> list[Finding]:
    """Gathers a tracked year's findings. `books` hold none of the implied figures."""
    figures = [item.implied for item in tracked.items if item.implied.value is not None]
    figures.append(tracked.closing)
    if tracked.next_balancing.value is not None:
        figures.append(tracked.next_balancing)
    return [
        *doubts_on(books, [*figures, *(item.estimate for item in tracked.items)]),
        *(
            f
            for item in tracked.items
            for f in _MonthlyActualsChecker(books, tracked, item).findings()
        ),
        *(finding for finding in notes_of(*figures) if finding.code != "assumed"),
        *_explain_fixed_or_unknown_next_balancing(books, tracked),
        *warn_of_forecast_rates(books, "tracking", figures),
    ]


def commands_to_record_estimate(books: Books, tracked: Tracking, progress: Progress) -> list[Cure]:
    """Gives the commands that record the implied figure as the estimate.

    There are none before a month is billed, or once the year's actual is known.
    """
    implied, billed = progress.implied.value, any(month.billed for month in progress.months)
    if implied is None or not billed or value_of(progress.actual) is not None:
        return []
    subject = tracked.year, tracked.account, progress.item
    counted = RecordedItem(books.distributor, *subject).at_status(ESTIMATE)
    name, retractions = None, []
    if counted and len(counted.lines) == 1 and value_of(progress.estimate) is not None:
        name = counted.lines[0][0].name or None
    else:  # The named lines must go, or the total would be added to them.
        lines = books.distributor.recorded(*subject).get(ESTIMATE, {})
        retractions = [Retract(event.number) for event in lines.values() if event.name]
    record = books.record_cure(*subject, ESTIMATE, name)
    return [*retractions, record.with_fields(value=all_digits(rounded(implied, 2)))]
