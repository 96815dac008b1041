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
from ledger.reports.document import SUMMARY_SHEET, Document
from ledger.reports.event_words import reason_and_note
from ledger.reports.excel.charts import CHART_DATA, add_chart_data
from ledger.reports.excel.formulas import FIRST_ROW, INPUTS, WORKINGS, Addresses, CellAddress
from ledger.reports.excel.sheets import Line, Sheet, sheets_of, title_lines
from ledger.reports.excel.stamp import write_stamp
from ledger.reports.excel.writer import INPUT, NewFile, Writer
from ledger.reports.table import Cell, FormulaText, Number, known_figure

_MOST_INPUTS_IN_MEMORY = 5000  # With more inputs, a workbook's rows wait in temporary files.
_INPUT_HEADINGS = (*INPUT_HEADINGS, "Recorded", "Source")
_INPUT_COLUMN_WIDTHS = [70, 19, 7, 24, 110]
_INPUT_COLUMN_IS_TEXT = (True, False, False, True, True)


def _assign_figures_to_cells(sheets: Sequence[Sheet]) -> Addresses:
    shown, used = [], []
    # A formula lives on the summary only if no other sheet shows its figure.
    order = {SUMMARY_SHEET: 1, CHART_DATA: 2}
    for sheet in sorted(sheets, key=lambda sheet: order.get(sheet.name, 0)):
        for row, line in enumerate(sheet.lines):
            for column, cell in enumerate(line.cells):
                amount = cell.amount if isinstance(cell, Number) else cell
                if isinstance(amount, Figure) and amount.value is not None:
                    shown.append((CellAddress(sheet.name, row, column), amount))
                    used.append(amount)
                elif isinstance(cell, FormulaText):
                    used += filter(None, map(known_figure, cell.amounts))
    return Addresses(shown, used)


def _event_number_author_and_source_cells(figure: Figure, explainer: Explainer) -> list[Cell]:
    origin = explainer.provenance(figure)
    who = format_author(origin["by"] or "", origin["role"])
    when = f"{origin['recorded_at'][:10]} by {who}" if origin["recorded_at"] else None
    if origin["source"]:
        source = origin["source"]
    elif isinstance(explainer.events.get(figure.event or 0), BalancingApproved | YearApproved):
        source = "an approval"
    else:
        source = "a command" if origin["event"] else "set by the rules"
    return [origin["event"], when, "\n".join([source, *reason_and_note(origin)])]


def _inputs_sheet_lines(
    addresses: Addresses, explainer: Explainer | None, subtitle: str
) -> Iterator[Line]:
    yield from title_lines("Inputs: recorded and approved figures", subtitle)
    yield Line(_INPUT_HEADINGS[: None if explainer else 2], "heading", _INPUT_COLUMN_IS_TEXT)
    for event, figures in groupby(addresses.inputs, attrgetter("event")):
        origin: list[Cell] = []
        for figure in figures:
            if origin and event:
                # An event may give several prices. Its user and source stand beside the first.
                origin = origin[:1]
            elif explainer:
                origin = _event_number_author_and_source_cells(figure, explainer)
            yield Line([figure.title, figure, *origin], INPUT, _INPUT_COLUMN_IS_TEXT)


def _workings_sheet_lines(addresses: Addresses, subtitle: str) -> Iterator[Line]:
    yield from title_lines("Workings: steps that no other sheet shows", subtitle)
    yield Line(("Figure", "Value"), "heading", (True, False))
    for figure in addresses.workings:  # Writing one formula may add more workings.
        remark = " (rests on an assumption)" if figure.notes and is_assumed(figure) else ""
        yield Line([figure.title + remark, figure], "", (True, False))


@contextmanager
def _temporary_file_opener() -> Iterator[NewFile]:
    """Yields a function that opens a temporary file. All are closed at the end.

    An OSError anywhere in the block becomes an InputError.
    """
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
    charts = {
        sheet.name: [add_chart_data(chart, data.lines) for chart in sheet.charts]
        for sheet in sheets
    }
    if any(charts.values()):
        sheets.append(data)
    addresses = _assign_figures_to_cells(sheets)
    with _temporary_file_opener() as new_file:
        is_large = len(addresses.inputs) > _MOST_INPUTS_IN_MEMORY
        writer = Writer(addresses, document.footer, new_file if is_large else None)
        if document.made_at:
            writer.book.set_properties({"created": datetime.fromisoformat(document.made_at)})
        for sheet in sheets:
            writer.write(sheet, sheet.lines, charts.get(sheet.name, ()))
        if addresses.inputs:
            widths = _INPUT_COLUMN_WIDTHS[: None if explainer else 2]
            sheet = Sheet(INPUTS, widths=widths, frozen_rows=FIRST_ROW)
            writer.write(sheet, _inputs_sheet_lines(addresses, explainer, subtitle))
        if addresses.workings:
            sheet = Sheet(WORKINGS, widths=[110, 24], frozen_rows=FIRST_ROW)
            writer.write(sheet, _workings_sheet_lines(addresses, subtitle))
        if document.stamp and explainer and addresses.inputs:
            stamp = Stamp(*document.stamp)
            write_stamp(writer.book, stamp, addresses.inputs, explainer.events, writer.checksums)
        return writer.finish()
