"""Shows the accounts at a month's end."""

from collections.abc import Iterator, Mapping

from cli.text import inert, paragraph
from cli.views.common import Display, View
from cli.views.recording import head_lines
from cli.views.writes import write_lines
from ledger.reports.subjects import position as tables
from ledger.results import audit as results


def position(result: results.Position, display: Display) -> Iterator[str]:
    scaled = display.unit_or("$'000")
    yield from paragraph(
        f"{result['distributor']}: position at {tables.day_in_words(result)} ({scaled.unit})"
    )
    yield from scaled.tables(tables.movements_table(result), tables.owing_table(result))
    yield from scaled.tables(tables.tie_out_table(result["tie_outs"])) if result["tie_outs"] else ()
    yield from scaled.tables(tables.actuals_table(result["actuals"])) if result["actuals"] else ()
    if result["since"]:
        yield from ["", *write_lines(result["since"], result["writes"], display)]
    if result["files"]:
        yield from ["", *(inert(f"Wrote {name}") for name in result["files"])]
        yield from head_lines(result["as_of"], "Keep this head for the next audit:")


def _csv_rows(result: results.Position) -> list[Mapping[str, object]]:
    total = [{**result["total"], "account": "total"}] if result["total"] else []
    return [*result["accounts"], *total]


VIEWS = {
    "position": View(
        position, _csv_rows, "account opening restated arising returned interest closing"
    )
}
