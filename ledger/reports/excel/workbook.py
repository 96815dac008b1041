"""Renders a document as a workbook in which every derived cell is a live formula."""

from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager
from datetime import datetime
from itertools import groupby
from operator import attrgetter
from tempfile import TemporaryFile

from domain.model.assumed import is_assumed
from domain.model.events import BalancingApproved, YearApproved
from domain.values.figures import Figure
from domain.values.findings import InputError
from domain.values.names import format_author
from ledger.queries.explain import Explainer
from ledger.readers.own_workbooks import INPUT_HEADINGS, STAMP_SHEET, Stamp
from ledger.reports.document import Document
from ledger.reports.excel.charts import CHART_DATA, place
from ledger.reports.excel.formulas import FIRST_ROW, INPUTS, WORKINGS, Addresses, Place
from ledger.reports.excel.sheets import Line, Sheet, sheets_of, title_lines
from ledger.reports.excel.stamp import write_stamp
from ledger.reports.excel.writer import INPUT, NewFile, Writer
from ledger.reports.table import Cell, Live, Number

_MANY_INPUTS = 5000
_INPUT_HEADINGS = (*INPUT_HEADINGS, "Recorded", "Source")
_INPUT_WIDTHS = [70, 19, 7, 24, 110]
_INPUT_IS_TEXT = (True, False, False, True, True)


def _figures_shown_with_their_cells(sheets: Sequence[Sheet]) -> Iterator[tuple[Place, Figure]]:
    for sheet in sheets:
        for row, line in enumerate(sheet.lines):
            for column, cell in enumerate(line.cells):
                figure = cell.amount if isinstance(cell, Number) else cell
                if isinstance(figure, Figure) and figure.value is not None:
                    yield Place(sheet.name, row, column), figure


def _figures_in_cells_or_formulas(sheets: Sequence[Sheet]) -> Iterator[Figure]:
    for cell in (cell for sheet in sheets for line in sheet.lines for cell in line.cells):
        amount = cell.amount if isinstance(cell, Number) else cell
        for each in cell.amounts if isinstance(cell, Live) else (amount,):
            if isinstance(each, Figure) and each.value is not None:
                yield each


def _event_author_and_source_cells(figure: Figure, explainer: Explainer) -> list[Cell]:
    origin = explainer.provenance(figure)
    who = format_author(origin["by"] or "", origin["role"])
    when = f"{origin['recorded_at'][:10]} by {who}" if origin["recorded_at"] else None
    if isinstance(explainer.events.get(figure.event or 0), BalancingApproved | YearApproved):
        otherwise = "an approval"
    else:
        otherwise = "a command" if origin["event"] else "set by the rules"
    remarks = (("Reason", origin["reason"]), ("Note", origin["note"]))
    source = [origin["source"] or otherwise, *(f"{k}: {text}" for k, text in remarks if text)]
    return [origin["event"], when, "\n".join(source)]


def _inputs_sheet_rows(
    addresses: Addresses, explainer: Explainer | None, subtitle: str
) -> Iterator[Line]:
    yield from title_lines("Inputs: recorded and approved figures", subtitle)
    yield Line(_INPUT_HEADINGS[: None if explainer else 2], "heading", _INPUT_IS_TEXT)
    for event, figures in groupby(addresses.inputs, attrgetter("event")):
        origin: list[Cell] = []
        for figure in figures:
            # An event may give several prices. Its user and source stand beside the first.
            if explainer:
                origin = (
                    origin[:1]
                    if origin and event
                    else _event_author_and_source_cells(figure, explainer)
                )
            yield Line([figure.title, figure, *origin], INPUT, _INPUT_IS_TEXT)


def _workings_sheet_rows(addresses: Addresses, subtitle: str) -> Iterator[Line]:
    yield from title_lines("Workings: steps that no other sheet shows", subtitle)
    yield Line(("Figure", "Value"), "heading", (True, False))
    for figure in addresses.workings:  # Writing one formula may add more workings.
        title = figure.title + (" (rests on an assumption)" if is_assumed(figure) else "")
        yield Line([title, figure], "", (True, False))


@contextmanager
def _temporary_file_factory() -> Iterator[NewFile]:
    try:
        with ExitStack() as stack:
            yield lambda: stack.enter_context(TemporaryFile())
    except OSError as fault:
        text = f"Can't write a large workbook's temporary files ({fault}). Make room on the disk."
        raise InputError(text, code="cannot-write") from None


def workbook(document: Document, explainer: Explainer | None = None) -> bytes:
    """Renders the workbook. With no explainer, its inputs have no events, users, notes or files."""
    sheets = sheets_of(document, reserved=(INPUTS, WORKINGS, CHART_DATA, STAMP_SHEET))
    subtitle = ", ".join(filter(None, (document.title, document.subtitle))) or " "
    data = Sheet(CHART_DATA, title_lines("What the charts plot", subtitle), [52, *[19] * 8])
    charts = {sheet.name: [place(chart, data.lines) for chart in sheet.charts] for sheet in sheets}
    # A formula lives on the summary only if no other sheet shows its figure.
    in_order = [*sorted(sheets, key=lambda sheet: sheet.name == "Summary"), data]
    addresses = Addresses(
        _figures_shown_with_their_cells(in_order), _figures_in_cells_or_formulas(in_order)
    )
    with _temporary_file_factory() as new_file:
        is_large = len(addresses.inputs) > _MANY_INPUTS
        writer = Writer(addresses, document.footer, new_file if is_large else None)
        if document.made_at:
            writer.book.set_properties({"created": datetime.fromisoformat(document.made_at)})
        for sheet in [*sheets, data] if any(charts.values()) else sheets:
            writer.write(sheet, sheet.lines, charts.get(sheet.name, ()))
        if addresses.inputs:
            widths = _INPUT_WIDTHS[: None if explainer else 2]
            sheet = Sheet(INPUTS, widths=widths, frozen=FIRST_ROW)
            writer.write(sheet, _inputs_sheet_rows(addresses, explainer, subtitle))
        if addresses.workings:
            sheet = Sheet(WORKINGS, widths=[110, 24], frozen=FIRST_ROW)
            writer.write(sheet, _workings_sheet_rows(addresses, subtitle))
        if document.stamp and explainer and addresses.inputs:
            stamp = Stamp(*document.stamp)
            write_stamp(writer.book, stamp, addresses.inputs, explainer.events, writer.marks)
        return writer.finish()
