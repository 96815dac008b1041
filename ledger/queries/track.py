"""Answers `track`: the year so far, and where it is heading."""

from typing import Any, cast

from domain.revenue.tracking import Progress, Tracking, track
from domain.review.tracking import commands_to_record_estimate, tracking_findings
from domain.values.cures import Retract
from ledger.boundary.commands import command_for
from ledger.queries.accounts import find_account_year, refuse
from ledger.queries.snapshot import Snapshot
from ledger.queries.untraced import untraced
from ledger.results import ahead as results


def _progress_as_dict_of_figures(progress: Progress) -> dict[str, Any]:
    return {
        "months": [
            {
                "month": each.month,
                "share": each.share,
                "expected": each.expected,
                "actual": each.actual.amount if each.actual else None,
                "estimate": each.estimate.amount if each.estimate else None,
                "billed": each.billed,
                "difference": each.difference,
            }
            for each in progress.months
        ],
        "expected": progress.expected,
        "expected_from": progress.expected_from,
        "shares_from": progress.shares_from,
        "to_date": progress.to_date,
        "expected_to_date": progress.expected_to_date,
        "difference": progress.difference,
        "implied": progress.implied,
        "estimate": progress.estimate,
    }


def traced_tracking(tracked: Tracking) -> dict[str, Any]:
    return {
        **_progress_as_dict_of_figures(tracked.revenue),
        "expenditure": _progress_as_dict_of_figures(tracked.expenditure)
        if tracked.expenditure
        else None,
        "closing": tracked.closing,
        "next_year": str(tracked.next_year),
        "next_balancing": tracked.next_balancing,
    }


def track_answer(snapshot: Snapshot, name: str, account: str, year: object) -> results.Track:
    _, account, wanted = find_account_year(snapshot, name, account, year)
    books = snapshot.books(name, wanted)
    tracked = track(books, account, wanted)
    if tracked.revenue.implied.value is None:
        refuse(tracked.revenue.implied.notes)
    cures = [
        cure
        for progress in tracked.items
        for cure in commands_to_record_estimate(books, tracked, progress)
        # A what-if's event can't be retracted.
        if not (isinstance(cure, Retract) and cure.event > snapshot.head.number)
    ]
    answer = {
        "distributor": books.name,
        "account": account,
        "year": str(wanted),
        **untraced(traced_tracking(tracked)),
        "commands": list(filter(None, map(command_for, cures))),
        **snapshot.answer(tracking_findings(books, tracked)),
    }
    return cast(results.Track, answer)
