"""`bills`: what a year's prices mean for each tariff's average customer, or for typical ones."""

from typing import Any

from domain.pricing.bills import Bill, average_bills
from domain.pricing.slips import lost_prices
from domain.pricing.typical_customers import typical_bills
from domain.review.doubts import doubts_on
from ledger.queries.snapshot import Path, Snapshot
from ledger.queries.untraced import untraced
from ledger.results import pricing as results


def traced_bill(bill: Bill) -> dict[str, Any]:
    return {
        "name": bill.name,
        "tariff": bill.tariff,
        "class": bill.tariff_class,
        "customers": bill.customers,
        **bill.total._asdict(),
        "accounts": [{"account": a, **each._asdict()} for a, each in bill.accounts.items()],
    }


def bills(snapshot: Snapshot, name: str, year: object, customers: Path | None) -> results.Bills:
    books, wanted = snapshot.books_for(name, year)
    if customers is None:
        found, findings = average_bills(books, wanted)
    else:
        from ledger.readers.pipeline import read_customers

        uses, said = read_customers(customers)
        found, findings = typical_bills(books, wanted, uses)
        findings = said + findings
    doubted = doubts_on(books, (bill.total.change for bill in found))
    return {
        "bills": [untraced(traced_bill(bill)) for bill in found],
        "distributor": books.name,
        "year": str(wanted),
        **snapshot.answer([*doubted, *findings, *lost_prices(books, wanted)]),
    }
