"""A document is a titled list of tables, paragraphs and charts, written as a page or a workbook."""

from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

from domain.values.findings import Finding
from ledger.reports.table import Amount, Table

COLUMNS, BARS, STACKED_BARS, WATERFALL = "columns", "bars", "stacked bars", "waterfall"
SOLID, HATCHED, WARM, CROSSED, OUTLINED, ASSUMED = range(6)  # A bar has one of these fills.
MAIN_COLOUR, ACCENT_COLOUR = "#17507d", "#b4530a"
SUMMARY_SHEET = "Summary"


class Paragraph(NamedTuple):
    text: str
    is_quiet: bool = False  # A quiet paragraph is grey, like a footnote.


class Subheading(NamedTuple):
    text: str


class Findings(NamedTuple):
    findings: Sequence[Finding]


class Card(NamedTuple):
    """A card shows an amount or a few words as a headline, over lines that each have a caption.

    Only a page shows cards.
    """

    title: str
    headline: Amount | str
    lines: Sequence[tuple[str, str]] = ()


class Series(NamedTuple):
    """A series has one amount for each of a chart's labels. None leaves a gap."""

    name: str
    amounts: Sequence[Amount]
    is_line: bool = False  # Only a chart of COLUMNS has lines.
    fill: int | None = None  # By default each series has the next fill.


class Chart(NamedTuple):
    """A chart draws one or more series against a list of labels.

    COLUMNS stand upright and stack. The other kinds lie flat, so their labels may be long. BARS
    sets the series side by side. A WATERFALL has one series, in which each amount starts where the
    one before it ended, and the last is their total.
    """

    title: str
    kind: str
    labels: Sequence[str]
    series: Sequence[Series]
    unit: str = "$m"  # The unit may also be "$", or "%" for amounts that are fractions.
    is_bridge: bool = False  # A bridge is a waterfall of changes alone, and spans the page.


class Layers(NamedTuple):
    """Layers are tables of one shape, whose cells a page puts one under another, after a prefix."""

    tables: Sequence[Table]
    prefixes: Sequence[str]


class Beside(NamedTuple):
    """A page sets these blocks side by side where it has room. Each inner list is one column."""

    columns: Sequence[Sequence["Block"]]


Block = Table | Paragraph | Subheading | Findings | Card | Chart | Layers | Beside


class Section(NamedTuple):
    """A section is a titled run of blocks.

    Sections with the same name share one sheet of a workbook, or one link at the top of a page.
    """

    name: str
    title: str
    blocks: Sequence[Block]
    sheet: str = ""  # A workbook's sheet takes this name, or `name` if this is empty.
    has_own_page: bool = False  # Such a section is printed on a sheet of paper by itself.


class Document(NamedTuple):
    title: str
    subtitle: str
    sections: Sequence[Section]
    footer: str = ""
    unit: str = "$"  # A page shows money in this unit. A workbook is always in dollars.
    made_at: str | None = None  # Fixing this time gives a workbook the same bytes at each writing.
    stamp: tuple[str, int, str] | None = None  # `import` knows a returned workbook by its `Stamp`.


def in_reading_order(blocks: Iterable[Block]) -> Iterator[Block]:
    """Gives the blocks one after another, unpacking those inside a Beside or Layers."""
    for block in blocks:
        if isinstance(block, Beside):
            for column in block.columns:
                yield from in_reading_order(column)
        elif isinstance(block, Layers):
            yield from block.tables
        else:
            yield block


def with_chart_beside(table: Table, chart: Chart | None) -> Block:
    return Beside([[table], [chart]]) if chart else table
