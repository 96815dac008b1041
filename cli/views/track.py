"""Shows the year in progress."""

from collections.abc import Iterator, Mapping

from cli.text import inert, paragraph
from cli.views.common import Display, View
from domain.values.items import ACCOUNT_LABELS
from ledger.reports.subjects.ahead import months_table, tracked_items, whole_year_table
from ledger.reports.wording import owing
from ledger.results import ahead as results


def track(result: results.Track, display: Display) -> Iterator[str]:
    name, year, unit = result["distributor"], result["year"], display.unit
    yield from paragraph(f"{name}: {ACCOUNT_LABELS[result['account']]} {year} so far ({unit})")
    months = (months_table(item, progress) for item, progress in tracked_items(result))
    yield from display.tables(*months, whole_year_table(result, unit))
    if result["closing"] is not None:
        yield from ["", *paragraph(f"End of {year}, as implied: {owing(name, result['closing'])}.")]
    yield from paragraph(
        f"The implied balance is at the end of {year}, on the months billed and those still "
        "expected. For the balance at a month's end, use `unders position`."
    )


def _how_to_record_estimate_lines(result: results.Track) -> Iterator[str]:
    """Lists the commands that would record the estimate, unwrapped so that any shell takes them."""
    if result["commands"]:
        yield from ["", "Nothing was recorded. To make what is implied the estimate:"]
        yield from (f"  {inert(each)}" for each in result["commands"])


def _csv_row_per_tracked_item_and_month(result: results.Track) -> list[Mapping[str, object]]:
    return [
        {"item": item, **m} for item, progress in tracked_items(result) for m in progress["months"]
    ]


VIEWS = {
    "track": View(
        track,
        _csv_row_per_tracked_item_and_month,
        "item month share expected actual estimate billed difference",
        ending=_how_to_record_estimate_lines,
    )
}
