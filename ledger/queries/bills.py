"""Answers `bills`: what a year's prices mean for each tariff's average or typical customer."""

from typing import Any

from domain.model.books import Books
from domain.pricing.bills import Bill
from domain.pricing.slips import lost_prices
from domain.pricing.typical_customers import average_and_typical_bills, typical_bills
from domain.review.doubts import doubts_on
from domain.values.findings import Finding
from domain.values.years import Year
from ledger.boundary.arguments import FilePath
from ledger.queries.snapshot import Snapshot
from ledger.queries.untraced import untraced
from ledger.results import pricing as results


def traced_bill(bill: Bill) -> dict[str, Any]:
    return {
        "name": bill.name,
        "tariff": bill.tariff,
        "class": bill.tariff_class,
        "customers": bill.customers,
        "typical": bill.is_typical,
        **bill.total._asdict(),
        "accounts": [{"account": a, **each._asdict()} for a, each in bill.accounts.items()],
    }


def listed_bills(
    books: Books, year: Year, customers: FilePath | None
) -> tuple[list[Bill], list[Finding]]:
    """Gives the bills of the customers in a file, or else the average and recorded typical ones."""
    if customers is None:
        return average_and_typical_bills(books, year)
    from ledger.readers.pipeline import read_customers

    uses, file_findings = read_customers(customers)
    typical, findings = typical_bills(books, year, uses)
    return typical, file_findings + findings


def bills(snapshot: Snapshot, name: str, year: object, customers: FilePath | None) -> results.Bills:
    books, wanted = snapshot.books_for(name, year)
    shown, findings = listed_bills(books, wanted, customers)
    doubts = doubts_on(books, (bill.total.change for bill in shown))
    return {
        "bills": [untraced(traced_bill(bill)) for bill in shown],
        **snapshot.year_answer(books, wanted, [*doubts, *findings, *lost_prices(books, wanted)]),
    }
