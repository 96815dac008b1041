"""Why the caps and bills moved."""

from collections.abc import Iterator, Mapping

from cli.text import paragraph
from cli.views.common import Display, View
from ledger.reports.subjects.bridge import bill_causes_table, cap_causes_table
from ledger.results import bridge as results


def bridge(result: results.Bridge, display: Display) -> Iterator[str]:
    yield from paragraph(
        f"{result['distributor']}: why {result['year']} differs from the year before "
        f"({display.unit or '$'})"
    )
    if result["caps"]:
        yield from display.tables(cap_causes_table(result))
    if bills := [bill for bill in result["bills"] if bill["causes"]]:
        yield from ["", "Network bills ($, before GST), on this year's quantities:"]
        yield from display.tables(*map(bill_causes_table, bills))


def _rows(result: results.Bridge) -> Iterator[Mapping[str, object]]:
    """A cap's rows have no name or tariff."""
    yield from result["caps"]
    for bill in result["bills"]:
        yield from ({**bill, **cause} for cause in bill["causes"])


VIEWS = {"bridge": View(bridge, _rows, "name tariff account cause amount")}
