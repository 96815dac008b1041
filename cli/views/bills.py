"""Shows network bills at last year's prices and at this year's."""

from collections.abc import Iterator, Mapping

from cli.text import paragraph
from cli.views.common import Display, View
from ledger.reports.subjects.bills import bill_tables
from ledger.results import pricing as results


def bills(result: results.Bills, display: Display) -> Iterator[str]:
    is_typical = bool(display.options.get("customers"))
    yield from paragraph(
        f"{result['distributor']}: {'typical' if is_typical else 'average'} network bills for "
        f"{result['year']} ({display.unit}, before GST)"
    )
    for typical in (False, True):
        if of_kind := [bill for bill in result["bills"] if bill["typical"] == typical]:
            whole, *by_account = bill_tables(of_kind, typical)
            yield from display.tables(whole.without("Customers"), *by_account)


def _csv_rows(result: results.Bills) -> Iterator[Mapping[str, object]]:
    for bill in result["bills"]:
        yield from ({**bill, **each} for each in bill["accounts"])
        yield {**bill, "account": "total"}


VIEWS = {
    "bills": View(bills, _csv_rows, "name class tariff customers account before after change rate")
}
