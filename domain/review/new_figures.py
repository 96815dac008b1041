"""Warns of what looks wrong in the figures that a write has just recorded."""

from collections.abc import Iterable, Iterator, Sequence
from datetime import date, datetime, timedelta

from domain.model.aggregates import ReferenceData
from domain.model.books import Books
from domain.model.describe import subject
from domain.model.events import FigureEvent, MonthRecorded
from domain.review.doubts import doubts
from domain.values.cures import Retract
from domain.values.findings import Finding, account_place, note, warning
from domain.values.items import ACTUAL, ESTIMATE, ITEMS, QUANTITY
from domain.values.months import part_of_year
from domain.values.names import counted, listed, quoted
from domain.values.years import Year, parse_year

_ITEMS_WITH_ACTUALS = {QUANTITY, *(name for name, item in ITEMS.items() if item.needs_status)}
_LARGEST_AUSTRALIAN_UTC_OFFSET = timedelta(hours=11)


def doubts_raised(books: Books, years: set[str]) -> list[Finding]:
    """Gives the doubts on these years, and on any year's figure that turns a breach into a pass."""
    return [
        doubt.finding
        for doubt in doubts(books)
        if doubt.year in years or doubt.finding.code == "second-reading"
    ]


def verdicts_that_stand(books: Books, new: Sequence[FigureEvent]) -> Iterator[Finding]:
    """Warns where a write to an approved year would have changed one of its verdicts."""
    approved = {str(year): year for year in books.approvals}
    in_approved_years = [event for event in new if event.year in approved]
    if not in_approved_years:
        return
    # Most writes need none of the tariff tests, which are slow to import.
    from domain.pricing.approved_verdicts import (
        could_change_a_verdict,
        warn_if_verdicts_would_change,
    )

    years = {
        approved[event.year]
        for event in in_approved_years
        if could_change_a_verdict(event, approved[event.year])
    }
    for year in sorted(years):
        yield from warn_if_verdicts_would_change(books, year, min(event.number for event in new))


def outranked_estimates(books: Books, new: Sequence[FigureEvent]) -> Iterator[Finding]:
    """Notes each new estimate that doesn't count, because an earlier write recorded an actual."""
    first_new = min((event.number for event in new), default=0)
    for event in new:
        if event.status != ESTIMATE or event.item not in ITEMS or isinstance(event, MonthRecorded):
            continue
        in_use = books.get(parse_year(event.year), event.account, event.item)
        if in_use and in_use.status == ACTUAL and in_use.lines:
            actual, _ = in_use.lines[0]
            if actual.number < first_new and not isinstance(actual, MonthRecorded):
                text = (
                    f"{books.name}'s {subject(event)} doesn't count, because an actual is recorded "
                    f"(event {actual.number}). If that is not really an actual, retract it."
                )
                yield note(text, Retract(actual.number), code="figure-unused")


def _is_for_whole_year(event: FigureEvent) -> bool:
    is_named_as_part = event.item in ITEMS and part_of_year(event.name, parse_year(event.year))
    return not (isinstance(event, MonthRecorded) or is_named_as_part)


def early_actuals(name: str, new: Iterable[FigureEvent], recorded_at: str) -> Iterator[Finding]:
    """Warns of an actual for an unfinished year, which is usually a year to date or an estimate."""
    today = (datetime.fromisoformat(recorded_at) + _LARGEST_AUSTRALIAN_UTC_OFFSET).date()
    this_month = today.year * 12 + today.month - 1
    early: dict[Year, list[FigureEvent]] = {}
    for event in new:
        is_actual = event.status == ACTUAL and event.item in _ITEMS_WITH_ACTUALS
        if is_actual and parse_year(event.year).end > this_month and _is_for_whole_year(event):
            early.setdefault(parse_year(event.year), []).append(event)
    for year, (first, *others) in sorted(early.items()):
        last_day = date(year.end // 12, year.end % 12 + 1, 1) - timedelta(days=1)
        with_others = f", with {counted(len(others), 'other figure')}," if others else ""
        yield warning(
            f"{name}'s {subject(first)}{with_others} is for the whole year, which doesn't end "
            f"until {last_day.day} {last_day:%B %Y}. It now outranks any estimate. If it is an "
            "estimate or a year to date, retract it, and record it as an estimate or by month.",
            code="early-actual",
            event=first.number,
            place=account_place(first.account, year),
        )


def cpi_without_a_base(reference: ReferenceData, new: Iterable[FigureEvent]) -> Iterator[Finding]:
    """Warns of a CPI that looks like a correction, but corrects nothing as it names no base."""
    for event in new:
        if event.item != "cpi" or event.name:
            continue
        named = [cpi for cpi in reference.latest(event.year, None, "cpi").values() if cpi.name]
        if named and all(cpi.content != event.content for cpi in named):
            bases = listed(quoted(cpi.name) for cpi in named)
            yield warning(
                f"This CPI for {event.year} names no base, so it doesn't replace that quarter's "
                f"CPI on {bases}. To correct that, undo this and give the base as its name.",
                code="cpi-other-base",
                event=event.number,
            )
