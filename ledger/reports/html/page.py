"""Renders a document as a page. All that it cites is gathered before any part is written."""

import re
from collections.abc import Iterator

from domain.model.assumed import is_assumed
from domain.model.describe import summary
from domain.values.decimals import dollars
from domain.values.figures import Figure
from domain.values.names import format_author
from domain.values.notation import format_value
from ledger.reports import table
from ledger.reports.document import Card, Document, in_reading_order
from ledger.reports.event_words import event_span, utc_minute
from ledger.reports.html.cells import page_cells
from ledger.reports.html.charts import chart_svg
from ledger.reports.html.source_files import SourceFiles
from ledger.reports.html.templating import render_template
from ledger.reports.html.workings import MOST_INPUTS, panel_ids
from ledger.reports.provenance import Provenance
from ledger.reports.table import Cell, CitedText, Table
from ledger.results.sources import source_place

_DEPTH_OF_WORKINGS_SHOWN_ON_CARD = 2


def _all_cells_with_calculation_steps_to_show(document: Document) -> Iterator[tuple[Cell, int]]:
    """Gives each cell, with the depth of working that it opens to."""
    for block in in_reading_order(b for section in document.sections for b in section.blocks):
        if isinstance(block, Card):
            yield block.headline, _DEPTH_OF_WORKINGS_SHOWN_ON_CARD
        elif isinstance(block, Table):
            yield from ((cell, block.working_depth) for row in block.rows for cell in row.cells)


def _figures_with_working_depth(document: Document) -> list[tuple[Figure, int]]:
    return [
        (figure, depth)
        for cell, depth in _all_cells_with_calculation_steps_to_show(document)
        if depth and (figure := table.known_figure(cell))
    ]


def source_files(document: Document, provenance: Provenance) -> SourceFiles:
    cited = [
        cell
        for cell, _ in _all_cells_with_calculation_steps_to_show(document)
        if isinstance(cell, CitedText)
    ]
    events = [number for cell in cited for numbers in cell.events.values() for number in numbers]
    figures = [figure for figure, _ in _figures_with_working_depth(document)]
    return SourceFiles(provenance, figures, events)


def _html_id_from_name(name: str) -> str:
    return re.sub(r"\W+", "-", name.lower()).strip("-")


def _has_many_text_columns_and_a_long_cell(shown: Table) -> bool:
    return sum(shown.text_columns()) > 2 and any(
        isinstance(cell, str) and len(cell) > 40 for row in shown.rows for cell in row.cells[1:]
    )


def page(document: Document, sources: SourceFiles | None) -> str:
    """Renders the page. With no sources, it shows no figure's working, event, user or file."""
    explainer = sources.explainer if sources else None
    return render_template(
        "page.html",
        document=document,
        explainer=explainer,
        sources=sources,
        panels=panel_ids(explainer, _figures_with_working_depth(document)) if explainer else {},
        card_depth=_DEPTH_OF_WORKINGS_SHOWN_ON_CARD,
        most_inputs=MOST_INPUTS,
        tables=table,
        chart_svg=chart_svg,
        dollars=dollars,
        event_span=event_span,
        format_author=format_author,
        format_value=format_value,
        is_assumed=is_assumed,
        is_prose=_has_many_text_columns_and_a_long_cell,
        kind_of=lambda block: type(block).__name__,
        page_cells=page_cells,
        source_place=source_place,
        slug=_html_id_from_name,
        summary=summary,
        utc_minute=utc_minute,
        zip=zip,
    )
