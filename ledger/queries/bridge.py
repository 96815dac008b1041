"""Answers `bridge`: why a year's caps and bills differ from last year's."""

from domain.model.books import Books
from domain.pricing.bills import Bill
from domain.review.bridge import Cause, bill_bridges, cap_bridges
from domain.review.doubts import doubts_on
from domain.values.findings import Finding, InputError, account_place, error
from domain.values.years import Year
from ledger.queries.bills import listed_bills
from ledger.queries.snapshot import Path, Snapshot
from ledger.results import bridge as results


def _cause_of_change_as_result(each: Cause) -> results.Cause:
    return {
        "account": each.account,
        "cause": each.cause,
        "label": each.label,
        "amount": each.amount.value,
    }


def _bills_if_priced(
    books: Books, year: Year, customers: Path | None
) -> tuple[list[Bill], list[Finding]]:
    """Gives the bills, or a note that there are none yet.

    It refuses only if a file asked for them.
    """
    try:
        return listed_bills(books, year, customers)
    except InputError as fault:
        if customers is not None:
            raise
        return [], [
            each._replace(severity="note", text=f"No bill is shown. {each.text}")
            for each in fault.findings
        ]


def bridge(snapshot: Snapshot, name: str, year: object, customers: Path | None) -> results.Bridge:
    books, wanted = snapshot.books_for(name, year)
    caps, of_caps = cap_bridges(books, wanted)
    found, of_bills = _bills_if_priced(books, wanted, customers)
    bills, unsplit = bill_bridges(books, wanted, found, caps)
    if not (caps or any(each.causes for each in bills)):
        last = books.timeline.previous(wanted)
        text = f"{books.name} has no cap or bill that is known for both {last} and {wanted}."
        raise InputError(
            error(text, code="figure-lacking", place=account_place(None, wanted)), *of_caps
        )
    changes = [*(cap.change.change for cap in caps.values()), *(b.total.change for b in found)]
    return {
        "distributor": books.name,
        "year": str(wanted),
        "caps": [
            _cause_of_change_as_result(cause) for cap in caps.values() for cause in cap.causes
        ],
        "totals": [
            {"account": account, "before": cap.change.before.value, "after": cap.change.after.value}
            for account, cap in caps.items()
        ],
        "bills": [
            {
                "name": bill.name,
                "tariff": bill.tariff,
                "before": bill.total.before.value,
                "after": bill.total.after.value,
                "causes": list(map(_cause_of_change_as_result, causes)),
            }
            for bill, causes in bills
        ],
        **snapshot.answer([*doubts_on(books, changes), *of_caps, *of_bills, *unsplit]),
    }
