"""Shows the accounts at a month's end."""

from collections.abc import Iterator, Mapping

from cli.text import paragraph
from cli.views.common import Display, View, files_written_lines, head_lines
from cli.views.writes import write_lines
from ledger.reports.subjects import position as tables
from ledger.results import audit as results


def position(result: results.Position, display: Display) -> Iterator[str]:
    scaled = display.with_default_unit("$'000")
    yield from paragraph(
        f"{result['distributor']}: position at {tables.day_in_words(result)} ({scaled.unit})"
    )
    yield from scaled.tables(tables.movements_table(result), tables.owing_table(result))
    if result["tie_outs"]:
        yield from scaled.tables(tables.tie_out_table(result["tie_outs"]))
    if result["actuals"]:
        yield from scaled.tables(tables.actuals_table(result["actuals"]))
    if result["since"]:
        yield from ["", *write_lines(result["since"], result["writes"], display)]
    if result["files"]:
        yield from ["", *files_written_lines(result)]
        yield from head_lines(result["as_of"], "Keep this head for the next audit:")


def _csv_rows(result: results.Position) -> list[Mapping[str, object]]:
    total = [{**result["total"], "account": "total"}] if result["total"] else []
    return [*result["accounts"], *total]


VIEWS = {
    "position": View(
        position, _csv_rows, "account opening restated arising returned interest closing"
    )
}
