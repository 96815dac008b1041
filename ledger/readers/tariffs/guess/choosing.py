"""Leaves out the tables, columns and rows that are not the year's own prices or quantities."""

import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from domain.values.findings import doubt
from domain.values.items import METERING
from domain.values.names import quoted
from domain.values.spelling import words_only
from domain.values.years import Year
from ledger.readers.layout.model import Block, Part, cell_at
from ledger.readers.layout.titles import file_title, find_in_nearest_title, own_titles, sheet_title
from ledger.readers.questions import GST_INCLUDED
from ledger.readers.tariffs.guess import titles
from ledger.readers.tariffs.guess.headings import headings_of
from ledger.readers.tariffs.terms import PRICE, QUANTITY, columns_holding, is_grid, label_column
from ledger.readers.words.accounts import NUOS, without_accounts
from ledger.readers.words.gst import INCLUDED, gst_basis_in
from ledger.readers.words.patterns import lazy_pattern
from ledger.readers.words.statuses import is_indicative
from ledger.readers.words.years import other_year_in

_ALTERNATIVE_CONTROL_PATTERN = lazy_pattern(
    r"\b(?:acs|alternative control|ancillary|fee based|quoted services)\b"
)
_OLD_PRICES_REVENUE_OR_CHANGE_PATTERN = lazy_pattern(
    r"\b(?:old|previous|prior|last years?|superseded|revenues?|(?<!climate )changes?|movements?"
    r"|impacts?)\b"
)


class Basis(NamedTuple):
    """Holds what the titles and headings over some figures say of them."""

    account: str | None
    year: str | None
    includes_gst: bool
    is_indicative: bool

    def under(self, part: Part, *texts: str) -> "Basis":
        """Gives the basis that holds under a sub-heading or a heading with these texts."""
        gst = gst_basis_in(*texts)
        # A sub-heading with a year of its own ends any indicative prices above it.
        is_dated = part.is_subheading and part.get("year")
        return Basis(
            part.get("account") or self.account,
            part.get("year") or self.year,
            not part.get("gst") and (gst == {INCLUDED} if gst else self.includes_gst),
            any(map(is_indicative, texts)) or (self.is_indicative and not is_dated),
        )


class ColumnSegment(NamedTuple):
    """A segment is the figures of one column, from one sub-heading down to the next."""

    rows: Sequence[Part]  # A sub-heading stands for all the rows under it.
    column: Part
    basis: Basis

    @property
    def holds_prices(self) -> bool:
        return self.column.get("holds") == PRICE


def _is_table_marked_indicative(block: Block) -> bool:
    if any(is_indicative(title.text) for title in (*block.titles, sheet_title(block))):
        return True
    is_dated = any(titles.years_named(block, title.text) for title in own_titles(block))
    return bool(block.previous and not is_dated and _is_table_marked_indicative(block.previous))


def _column_segments_between_subheadings(block: Block) -> Iterator[ColumnSegment]:
    gst = find_in_nearest_title(block, gst_basis_in, notes=True, far=True)
    includes_gst = bool(gst and gst.value == INCLUDED)
    basis = Basis(None, None, includes_gst, _is_table_marked_indicative(block)).under(block.all)
    headings = headings_of(block)
    for subheadings, lines in titles.sections_of(block):
        for row in subheadings:
            basis = basis.under(row, row.text)
        for column in columns_holding(block, PRICE, QUANTITY):
            qualifiers = headings[column].qualifiers
            yield ColumnSegment(subheadings[-1:] or lines, column, basis.under(column, *qualifiers))


def _fewest_parts_covering_only_these_segments(
    block: Block, segments: list[ColumnSegment], others: list[ColumnSegment]
) -> list[Part]:
    """Gives the fewest parts that cover these segments and none of the others."""
    columns, rows = {segment.column for segment in others}, {segment.rows[0] for segment in others}
    parts: list[Part] = []
    for segment in segments:
        if segment.column not in columns:
            parts.append(segment.column if others else block.all)
        elif segment.rows[0] not in rows:
            parts += segment.rows
    return list(dict.fromkeys(parts))


def _object_to_prices_that_include_gst(block: Block, segments: Sequence[ColumnSegment]) -> None:
    prices = [segment for segment in segments if segment.holds_prices]
    with_gst = [segment for segment in prices if segment.basis.includes_gst]
    without = [segment for segment in prices if not segment.basis.includes_gst]
    for part in _fewest_parts_covering_only_these_segments(block, with_gst, without):
        question = f"Prices must exclude GST. {GST_INCLUDED.why}"
        block.ask(part, question, code=GST_INCLUDED.code, gst=INCLUDED)


def _lists_a_tariff_more_than_once(block: Block) -> bool:
    column, sections = label_column(block, "tariff"), titles.sections_of(block)
    if not (column and sections) or label_column(block, "year") or label_column(block, "account"):
        return False
    codes = [cell_at(row.cells, column.at) for row in sections[0].lines]
    return len(set(codes)) < len(codes)


def _table_may_have_units(block: Block) -> bool:
    is_headed = any(c.get("unit") or c.get("quantity_unit") for c in block.figure_columns)
    is_labelled = label_column(block, "unit") or label_column(block, "component")
    return bool(is_headed or is_labelled or titles.price_or_quantity_by_title(block))


def _why_whole_table_is_left_out(block: Block, file_has_units: bool) -> str | None:
    sheet = words_only(sheet_title(block).text)
    if _ALTERNATIVE_CONTROL_PATTERN.search(sheet):
        return "its sheet is named for alternative control services"
    if block.all.get("account") == METERING and _lists_a_tariff_more_than_once(block):
        return "it lists several metering charges for one tariff"
    bare = (without_accounts(re.sub(r"\(.*?\)", "", title.text)) for title in block.titles)
    marks = [
        text for text in bare if not _OLD_PRICES_REVENUE_OR_CHANGE_PATTERN.sub("", text).strip()
    ]
    if match := _OLD_PRICES_REVENUE_OR_CHANGE_PATTERN.search(" ".join([sheet, *marks])):
        return f"it is marked {quoted(match[0])}"
    if file_has_units and not _table_may_have_units(block):
        return "its figures have no units"
    return None


class _ChooserOfFiguresToRead:
    """Leaves out a file's figures that are indicative, copies with GST, or for another year.

    Only a file's other tables can show that one is a copy with GST, or is for another year.
    """

    def __init__(self, blocks: Sequence[Block]) -> None:
        self.defaults = blocks[0].file.defaults
        billed = {
            block: [
                s for s in _column_segments_between_subheadings(block) if not s.basis.is_indicative
            ]
            for block in blocks
        }
        years = {block.all.get("year") for block in blocks if billed[block]} - {""}
        self.only_titled_year = min(years) if len(years) == 1 else None
        segments = [segment for block in blocks for segment in billed[block]]
        self.has_given_year = str(self.defaults.year) in (s.basis.year for s in segments)
        self.accounts_without_gst: set[str | None] = set()
        for segment in segments:
            if segment.holds_prices and not segment.basis.includes_gst:
                self.accounts_without_gst |= {segment.basis.account, None, NUOS}

    def _why_year_is_left_out(self, block: Block, segment: ColumnSegment) -> str | None:
        if not (year := segment.basis.year):
            return None
        if proposal_year := self.defaults.indicative:
            return f"it is for {year}" if year <= str(proposal_year) else None
        # The year wanted is that of --year, or else that of the titles over a column of years.
        titled = segment.column.get("year") and (block.all.get("year") or self.only_titled_year)
        wanted = str(self.defaults.year or titled or year)
        return f"it is for {year}, not {wanted}" if year != wanted else None

    def _why_figures_are_left_out(self, block: Block, segment: ColumnSegment) -> str | None:
        account, _, includes_gst, is_marked = segment.basis
        is_unbilled = is_marked and not (self.defaults.indicative or label_column(block, "year"))
        is_spare = account in self.accounts_without_gst or is_unbilled
        if segment.holds_prices and includes_gst and is_spare:
            return "it is marked as including GST"
        if is_unbilled:
            return 'it is marked indicative. If it is billed, set its use to "record"'
        return self._why_year_is_left_out(block, segment)

    def _drop_title_year_if_no_table_has_given_year(self, block: Block) -> None:
        """With one component a row, --year overrules a title if no table has that year."""
        if not (is_grid(block) or self.has_given_year) and block.all.get("year"):
            del block.all.settings["year"]

    def _ask_if_marked_with_another_year(self, block: Block, year: Year) -> None:
        texts = [title.text for title in (*own_titles(block), sheet_title(block))]
        marked = other_year_in(texts, year) or other_year_in([file_title(block).text], year)
        if marked and not any(s.basis.year for s in _column_segments_between_subheadings(block)):
            question = f"it is marked {marked}, but is read as {year}. Check the year."
            block.ask(block.all, question, code="year-unclear", make=doubt, year=str(year))

    def choose(self, block: Block) -> None:
        year = self.defaults.year
        if year and not (block.all.is_stated("year") or label_column(block, "year")):
            self._drop_title_year_if_no_table_has_given_year(block)
            self._ask_if_marked_with_another_year(block, year)
        read, left_out = [], defaultdict(list)
        for segment in _column_segments_between_subheadings(block):
            why = self._why_figures_are_left_out(block, segment)
            if why and not block.all.is_stated("use"):
                left_out[why].append(segment)
            else:
                read.append(segment)
        for why, segments in reversed(left_out.items()):
            for part in _fewest_parts_covering_only_these_segments(block, segments, read):
                block.leave_out(part, why)
        _object_to_prices_that_include_gst(block, read)


def choose_figures(blocks: Sequence[Block]) -> None:
    file_has_units = any(map(_table_may_have_units, blocks))
    for block in blocks:
        if is_grid(block) and (why := _why_whole_table_is_left_out(block, file_has_units)):
            block.leave_out(block.all, why)
    if blocks := [block for block in blocks if not block.is_ignored]:
        chooser = _ChooserOfFiguresToRead(blocks)
        for block in blocks:
            chooser.choose(block)
