"""Answers `bridge`: why a year's caps and bills differ from last year's."""

from domain.model.books import Books
from domain.pricing.bills import Bill
from domain.review.bridge import Cause, bill_bridges, cap_bridges
from domain.review.doubts import doubts_on
from domain.values.findings import Finding, InputError, account_place, error
from domain.values.years import Year
from ledger.boundary.arguments import FilePath
from ledger.queries.bills import listed_bills
from ledger.queries.snapshot import Snapshot
from ledger.results import bridge as results


def _cause_of_price_change_as_result(cause: Cause) -> results.Cause:
    return {
        "account": cause.account,
        "cause": cause.cause,
        "label": cause.label,
        "amount": cause.amount.value,
    }


def _bills_if_priced(
    books: Books, year: Year, customers: FilePath | None
) -> tuple[list[Bill], list[Finding]]:
    """Gives the bills, or a note of why there are none.

    If the user gave a file of customers, having no bills is an error.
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


def bridge(
    snapshot: Snapshot, name: str, year: object, customers: FilePath | None
) -> results.Bridge:
    books, wanted = snapshot.books_for(name, year)
    caps, cap_findings = cap_bridges(books, wanted)
    bills, bill_findings = _bills_if_priced(books, wanted, customers)
    split_bills, split_findings = bill_bridges(books, wanted, bills, caps)
    if not (caps or any(each.causes for each in split_bills)):
        last = books.timeline.previous(wanted)
        text = f"{books.name} has no cap or bill that is known for both {last} and {wanted}."
        raise InputError(
            error(text, code="figure-lacking", place=account_place(None, wanted)), *cap_findings
        )
    changes = [*(cap.change.change for cap in caps.values()), *(b.total.change for b in bills)]
    findings = [*doubts_on(books, changes), *cap_findings, *bill_findings, *split_findings]
    return {
        "distributor": books.name,
        "year": str(wanted),
        "caps": [
            _cause_of_price_change_as_result(cause) for cap in caps.values() for cause in cap.causes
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
                "causes": list(map(_cause_of_price_change_as_result, causes)),
            }
            for bill, causes in split_bills
        ],
        **snapshot.answer(findings),
    }
