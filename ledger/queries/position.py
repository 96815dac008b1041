"""Answers `position`: each account at a month's end, what it rests on, and what has changed."""

import re
from collections.abc import Iterator
from datetime import date, datetime
from typing import Any, NamedTuple

from domain.decisions.approval import is_only_price_capped
from domain.model import events
from domain.model.books import Books
from domain.model.describe import summary
from domain.revenue.accounts import account_year
from domain.revenue.position import Position, position, total_position
from domain.review.actuals import RevenueTieOut, actuals_in, tie_out_revenue
from domain.review.doubts import doubts_on
from domain.values.figures import MONEY, Figure, input_figure, lacking, notes_of
from domain.values.findings import Finding, InputError, account_place, error, errors, warning
from domain.values.items import LAG, account_and_year
from domain.values.months import days_in, month_label, month_number
from domain.values.names import counted
from domain.values.years import Year
from ledger.boundary.arguments import parsed
from ledger.queries.as_of import Point
from ledger.queries.evidence import Document, Evidence
from ledger.queries.snapshot import Snapshot
from ledger.queries.writes import Writes, writes_since
from ledger.results import audit as results
from ledger.results.common import mark


class TracedPosition(NamedTuple):
    """Holds the answer with traced figures for its amounts, as a page or a workbook needs them."""

    books: Books
    answer: dict[str, Any]
    findings: list[Finding]


def _parse_month_end(text: str) -> date:
    """Parses a month's last day. Unless the year leads, the day does, as Australians write it."""
    parts = re.fullmatch(r"(?P<y>\d{4})-(?P<m>\d\d?)-(?P<d>\d\d?)", text.strip())
    parts = parts or re.fullmatch(r"(?P<d>\d\d?)[ /-](?P<m>\w{1,9})[ /-](?P<y>\d{4})", text.strip())
    month = parts and (int(parts["m"]) if parts["m"].isdecimal() else month_number(parts["m"]))
    if not (parts and month and month <= 12 and 1900 <= (year := int(parts["y"])) <= 2999):
        raise ValueError("Give the last day of a month, as in 2026-12-31.")
    last = date(year, month, days_in(month_label(year, month)))
    if int(parts["d"]) != last.day:
        raise ValueError(f"A position is at a month's end. That month ends on {last}.")
    return last


def _year_and_months_elapsed(books: Books, day: date) -> tuple[Year, int]:
    """Gives the distributor's year that holds the day, and how many of its months have passed."""
    month, year = day.year * 12 + day.month - 1, min(books.first_years.values(), default=None)
    if year is None or month < year.start:
        starts = f" Its accounts start in {year}." if year else ""
        raise InputError(f"{books.name} has no account on {day}.{starts}", code="no-account")
    while year.end <= month:
        year = books.timeline.following(year)
    return year, month - year.start + 1


def _opening_balance_at_event(then: Books, account: str, year: Year, event: int) -> Figure:
    where, exists = account_and_year(account, year), account in then.accounts_in(year)
    if exists and (opening := account_year(then, account, year).opening.value) is not None:
        label = f"Opening balance as it stood at event {event}"
        return input_figure(opening, label, where, MONEY, None)
    text = (
        f"{where} had no opening balance at event {event}, so how much of it is restated is "
        "unknown. Give a later --since."
    )
    return lacking(warning(text, code="bad-moment", place=account_place(account, year)))


def _month_end_positions_and_why_any_lack(
    books: Books, year: Year, months: int, since: int | None
) -> tuple[dict[str, Position], list[Finding]]:
    """Gives each account's position, and the findings on those that should have one but don't."""
    then = books.at_event(since, year) if since else None
    positions, faults = {}, []
    for account in books.accounts_in(year):
        if books.framework.method(account, year) == LAG:
            text = (
                f"{books.name} keeps {account_and_year(account, year)} by the two-year lag, which "
                "has no month-end position. `unders balance` gives what is outstanding."
            )
            faults.append(error(text, code="no-position", place=account_place(account, year)))
        elif not is_only_price_capped(books, account, year):
            earlier_opening = None
            if then and since:
                earlier_opening = _opening_balance_at_event(then, account, year, since)
            parts = position(books, account, year, months, earlier_opening)
            if parts.closing.value is None:
                faults += errors(parts.closing.notes)
            else:
                positions[account] = parts
    return positions, faults


def _row_tying_revenue_to_months_and_quantities(tie_out: RevenueTieOut) -> dict[str, Any]:
    def revenue_less(other: Figure | None, what: str) -> Figure | None:
        if not (tie_out.revenue and other):
            return None
        where = account_and_year(tie_out.account, tie_out.year)
        return (tie_out.revenue - other).named(f"Actual revenue less {what}", where)

    return tie_out._asdict() | {
        "year": str(tie_out.year),
        "months_difference": revenue_less(tie_out.months, "its months"),
        "quantities_difference": revenue_less(tie_out.quantities, "its quantities at their prices"),
    }


def _key_grouping_actuals_imported_together(event: events.FigureEvent) -> tuple[object, ...]:
    """Gives a key under which one write's months or quantities of an item share a row."""
    if not isinstance(event, events.MonthRecorded | events.QuantityRecorded):
        return (event.number,)
    return event.account, event.item, event.import_id


def _evidence_as_file_attachment_or_typing(
    file: Document | None, has_attachments: bool
) -> list[str]:
    kinds = ["file not kept" if file.size is None else "kept file"] if file else []
    kinds += ["attachment"] if has_attachments else []
    return kinds or ["typing"]


def _evidence_row_for_actual_figures(
    figures: list[events.FigureEvent], evidence: Evidence, head: int
) -> results.Actual:
    first = figures[0]
    documents = [document for event in figures for document in evidence.documents(event)]
    file = next((each for each in documents if not each.is_attachment), None)
    attached = list(dict.fromkeys(each.name for each in documents if each.is_attachment))
    kind = "monthly figure" if isinstance(first, events.MonthRecorded) else "component"
    item = f"{account_and_year(first.account, first.year)} actual {first.item}"
    return {
        "events": [event.number for event in figures if event.number <= head],
        "year": first.year,
        "summary": f"{item}: {counted(len(figures), kind)}" if len(figures) > 1 else summary(first),
        "rests_on": _evidence_as_file_attachment_or_typing(file, bool(attached)),
        "source": file.name if file else None,
        "attachments": attached,
    }


def _actuals_with_evidence(
    snapshot: Snapshot, books: Books, years: list[Year]
) -> Iterator[results.Actual]:
    evidence = Evidence(snapshot)
    for year in years:
        rows: dict[object, list[events.FigureEvent]] = {}
        for event in actuals_in(books, year):
            rows.setdefault(_key_grouping_actuals_imported_together(event), []).append(event)
        for figures in rows.values():
            yield _evidence_row_for_actual_figures(figures, evidence, snapshot.head.number)


def _writes_since_or_all_corrections(
    snapshot: Snapshot, books: Books, year: Year, since: int | None
) -> list[results.Write]:
    """Lists every write since an event, or with no event only those that changed something."""
    years = [each for each in books.timeline.years if each <= year]
    if since:
        return writes_since(snapshot, books, since, years)
    writes = Writes(snapshot, 0)
    return writes.listed(filter(writes.is_a_change, writes.follow(books, years)))


def traced_position(
    snapshot: Snapshot, name: str, on: str | date, since: Point | None
) -> TracedPosition:
    day = parsed("--on", _parse_month_end, on.date() if isinstance(on, datetime) else on)
    year, months = _year_and_months_elapsed(snapshot.books(name), day)
    books = snapshot.books(name, year)
    start = None if since is None else snapshot.start_of(since, name)
    start_event = start.number if start else None
    positions, faults = _month_end_positions_and_why_any_lack(books, year, months, start_event)
    if not positions:
        none = error(f"{books.name} keeps no account in {year}.", code="no-account")
        raise InputError(*faults or [none])
    years = [books.timeline.previous(year), year]
    tie_outs = [
        tie_out
        for each in years
        for account in books.accounts_in(each)
        if (tie_out := tie_out_revenue(books, account, each))
    ]
    answer = {
        "distributor": books.name,
        "year": str(year),
        "on": day.isoformat(),
        "since": mark(start.number, start.hash) if start else None,
        "accounts": [{"account": a, **parts._asdict()} for a, parts in positions.items()],
        "total": None if faults else total_position(list(positions.values()))._asdict(),
        "tie_outs": list(map(_row_tying_revenue_to_months_and_quantities, tie_outs)),
        "actuals": list(_actuals_with_evidence(snapshot, books, years)),
        "writes": _writes_since_or_all_corrections(snapshot, books, year, start_event),
    }
    figures = [figure for parts in positions.values() for figure in parts]
    doubts = doubts_on(books, [*figures, *(each.revenue for each in tie_outs)])
    return TracedPosition(books, answer, [*faults, *doubts, *notes_of(*figures)])
