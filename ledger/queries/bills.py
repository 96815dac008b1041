"""`bills`: what a year's prices mean for each tariff's average customer, or for typical ones."""

from domain.pricing.bills import Bill, average_bills
from domain.pricing.changes import Change
from domain.pricing.slips import lost_prices
from domain.pricing.typical_customers import typical_bills
from domain.review.doubts import doubts_on
from domain.values.figures import value_of
from ledger.queries.snapshot import Path, Snapshot
from ledger.results import pricing as results


def _change(each: Change) -> results.Change:
    return {
        "before": each.before.value,
        "after": each.after.value,
        "change": each.change.value,
        "rate": value_of(each.rate),
    }


def _bill(bill: Bill) -> results.Bill:
    return {
        "name": bill.name,
        "tariff": bill.tariff,
        "class": bill.tariff_class,
        "customers": value_of(bill.customers),
        **_change(bill.total),
        "accounts": [{"account": a, **_change(each)} for a, each in bill.accounts.items()],
    }


def bills(snapshot: Snapshot, name: str, year: object, customers: Path | None) -> results.Bills:
    books, wanted = snapshot.books_for(name, year)
    if customers is None:
        found, findings = average_bills(books, wanted)
    else:
        from ledger.readers.typical_customers import read_customers

        uses, said = read_customers(customers)
        found, findings = typical_bills(books, wanted, uses)
        findings = said + findings
    doubted = doubts_on(books, (bill.total.change for bill in found))
    return {
        "bills": list(map(_bill, found)),
        "distributor": books.name,
        "year": str(wanted),
        **snapshot.answer([*doubted, *findings, *lost_prices(books, wanted)]),
    }
