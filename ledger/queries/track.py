"""`track`: the year so far, and where it is heading."""

from domain.revenue.tracking import Progress, track
from domain.review.tracking import to_estimate, tracking_findings
from domain.values.cures import Retract
from domain.values.figures import value_of
from ledger.boundary.commands import command_for
from ledger.queries.accounts import locate, refuse
from ledger.queries.snapshot import Snapshot
from ledger.results import ahead as results


def _progress(progress: Progress) -> results.Progress:
    return {
        "months": [
            {
                "month": each.month,
                "share": each.share.value,
                "expected": each.expected.value,
                "actual": each.actual.amount.value if each.actual else None,
                "estimate": each.estimate.amount.value if each.estimate else None,
                "billed": each.billed,
                "difference": value_of(each.difference),
            }
            for each in progress.months
        ],
        "expected": progress.expected.value,
        "expected_from": progress.expected_from,
        "shares_from": progress.shares_from,
        "to_date": progress.to_date.value,
        "expected_to_date": progress.expected_to_date.value,
        "difference": progress.difference.value,
        "implied": progress.implied.value,
        "estimate": value_of(progress.estimate),
    }


def track_answer(snapshot: Snapshot, name: str, account: str, year: object) -> results.Track:
    _, account, wanted = locate(snapshot, name, account, year)
    books = snapshot.books(name, wanted)
    tracked = track(books, account, wanted)
    if tracked.revenue.implied.value is None:
        refuse(tracked.revenue.implied.notes)
    cures = [
        cure
        for progress in tracked.items
        for cure in to_estimate(books, tracked, progress)
        if not (isinstance(cure, Retract) and cure.event > snapshot.head.number)  # only supposed
    ]
    return {
        "distributor": books.name,
        "account": account,
        "year": str(wanted),
        **_progress(tracked.revenue),
        "expenditure": _progress(tracked.expenditure) if tracked.expenditure else None,
        "closing": tracked.closing.value,
        "next_year": str(tracked.next_year),
        "next_balancing": tracked.next_balancing.value,
        "commands": list(filter(None, map(command_for, cures))),
        **snapshot.answer(tracking_findings(books, tracked)),
    }
