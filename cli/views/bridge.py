"""Shows why the caps and bills moved."""

from collections.abc import Iterator, Mapping

from cli.text import paragraph
from cli.views.common import Display, View
from ledger.reports.subjects.bridge import bill_causes_table, cap_causes_table
from ledger.results import bridge as results


def bridge(result: results.Bridge, display: Display) -> Iterator[str]:
    yield from paragraph(
        f"{result['distributor']}: why {result['year']} differs from the year before "
        f"({display.unit})"
    )
    if result["caps"]:
        yield from display.tables(cap_causes_table(result))
    if bills := [bill for bill in result["bills"] if bill["causes"]]:
        yield from ["", "Network bills ($, before GST), on this year's quantities:"]
        yield from display.tables(*map(bill_causes_table, bills))


def _cap_and_bill_cause_csv_rows(result: results.Bridge) -> Iterator[Mapping[str, object]]:
    """Gives the CSV rows of the caps, which have no name or tariff, and then those of the bills."""
    yield from result["caps"]
    for bill in result["bills"]:
        yield from ({**bill, **cause} for cause in bill["causes"])


VIEWS = {"bridge": View(bridge, _cap_and_bill_cause_csv_rows, "name tariff account cause amount")}
