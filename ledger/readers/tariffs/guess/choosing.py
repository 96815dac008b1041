"""Chooses which of a file's tables, columns and rows are read. The pipeline names the rest."""

import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from domain.values.findings import doubt
from domain.values.items import METERING
from domain.values.names import quoted
from domain.values.spelling import words_only
from ledger.readers.layout.model import Block, Part, cell_at
from ledger.readers.layout.titles import find_in_nearest_title, own_titles
from ledger.readers.questions import GST_INCLUDED
from ledger.readers.tariffs.guess import titles
from ledger.readers.tariffs.guess.headings import headings_of
from ledger.readers.tariffs.terms import PRICE, QUANTITY, columns_holding, is_grid, label_column
from ledger.readers.words.accounts import NUOS, without_accounts
from ledger.readers.words.gst import INCLUDED, gst_basis_in
from ledger.readers.words.statuses import is_indicative
from ledger.readers.words.years import other_year_in

_PRICE_CAPPED_SERVICES = re.compile(
    r"\b(?:acs|alternative control|ancillary|fee based|quoted services)\b"
)
_NOT_CURRENT_PRICES = re.compile(
    r"\b(?:old|previous|prior|last years?|superseded|revenues?|(?<!climate )changes?|movements?"
    r"|impacts?)\b"
)


class Scope(NamedTuple):
    """What the titles and headings over some figures say of them."""

    account: str | None = None
    year: str | None = None
    has_gst: bool = False
    is_indicative: bool = False

    def under(self, part: Part, *texts: str) -> "Scope":
        """Gives the scope that holds under a sub-heading or a heading.

        A sub-heading with a year of its own ends the reach of one that said indicative.
        """
        said, is_dated = gst_basis_in(*texts), part.is_subheading and part.get("year")
        return Scope(
            part.get("account") or self.account,
            part.get("year") or self.year,
            not part.get("gst") and (said == {INCLUDED} if said else self.has_gst),
            any(map(is_indicative, texts)) or (self.is_indicative and not is_dated),
        )


class Patch(NamedTuple):
    """The figures of one column in one section of a table."""

    rows: tuple[Part, ...]  # This is the section's sub-heading, or its lines if it has none.
    column: Part
    scope: Scope

    @property
    def has_gst(self) -> bool:
        return self.scope.has_gst and self.column.get("holds") == PRICE


def _is_table_marked_indicative(block: Block) -> bool:
    if any(is_indicative(each.text) for each in (*block.titles, titles.sheet_title(block))):
        return True
    is_dated = any(titles.years_named(block, each.text) for each in own_titles(block))
    return bool(block.previous and not is_dated and _is_table_marked_indicative(block.previous))


def _figure_areas_by_section_and_column(block: Block) -> Iterator[Patch]:
    gst, headings = (
        find_in_nearest_title(block, gst_basis_in, notes=True, far=True),
        headings_of(block),
    )
    scope = Scope(
        None, None, bool(gst and gst.value == INCLUDED), _is_table_marked_indicative(block)
    )
    scope = scope.under(block.all)
    for subheadings, lines in titles.sections_of(block):
        for row in subheadings:
            scope = scope.under(row, row.text)
        rows = tuple(subheadings[-1:] or lines)
        for column in columns_holding(block, PRICE, QUANTITY):
            yield Patch(rows, column, scope.under(column, *headings[column].labels))


def _fewest_rows_or_columns_covering(
    block: Block, patches: Sequence[Patch], others: Sequence[Patch]
) -> list[Part]:
    """Gives the fewest parts that cover these patches and none of the others."""
    columns, rows = {each.column for each in others}, {each.rows[0] for each in others}
    parts: list[Part] = []
    for patch in patches:
        if patch.column not in columns:
            parts += [patch.column if others else block.all]
        elif patch.rows[0] not in rows:
            parts += patch.rows
    return list(dict.fromkeys(parts))


def _ask_about_prices_including_gst(block: Block, prices: Sequence[Patch]) -> None:
    with_gst, without = ([p for p in prices if p.has_gst == wanted] for wanted in (True, False))
    for part in _fewest_rows_or_columns_covering(block, with_gst, without):
        question = f"Prices must exclude GST. {GST_INCLUDED.why}"
        block.ask(part, question, code=GST_INCLUDED.code, gst=INCLUDED)


def _lists_a_tariff_more_than_once(block: Block) -> bool:
    """Says whether a block lists a tariff several times, as a menu of metering services does."""
    column, sections = label_column(block, "tariff"), titles.sections_of(block)
    codes = (
        [cell_at(row.cells, column.at) for row in sections[0].lines] if column and sections else []
    )
    has_levels = label_column(block, "year") or label_column(block, "account")
    return not has_levels and len(set(codes)) < len(codes)


def _why_table_is_not_current_prices(block: Block, has_units: bool) -> str | None:
    name = words_only(titles.sheet_title(block).text)
    if not is_grid(block):
        return None
    if _PRICE_CAPPED_SERVICES.search(name):
        return "its sheet is named for alternative control services"
    if block.all.get("account") == METERING and _lists_a_tariff_more_than_once(block):
        return "it lists several metering charges for one tariff"
    bare = (without_accounts(re.sub(r"\(.*?\)", "", title.text)) for title in block.titles)
    marks = [text for text in bare if not _NOT_CURRENT_PRICES.sub("", text).strip()]
    if found := _NOT_CURRENT_PRICES.search(" ".join([name, *marks])):
        return f"it is marked {quoted(found[0])}"
    return "its figures have no units" if has_units and not _has_units(block) else None


def _has_units(block: Block) -> bool:
    is_headed = any(each.get("unit") or each.get("quantity_unit") for each in block.figure_columns)
    is_labelled = label_column(block, "unit") or label_column(block, "component")
    return bool(is_headed or is_labelled or titles.titled_holding(block))


class _TableChooser:
    """Decides which of a file's figures are read, by comparing its tables.

    Only the other tables can show that one is a copy with GST, or is for another year.
    """

    def __init__(self, blocks: Sequence[Block]) -> None:
        self.given = blocks[0].file.defaults
        firm = [
            (b, each)
            for b in blocks
            for each in _figure_areas_by_section_and_column(b)
            if not each.scope.is_indicative
        ]
        titled = {block.all.get("year") for block, _ in firm} - {""}
        self.only_year = min(titled) if len(titled) == 1 else None
        self.has_given_year = any(each.scope.year == str(self.given.year) for _, each in firm)
        priced = (
            each for _, each in firm if each.column.get("holds") == PRICE and not each.has_gst
        )
        self.without_gst = {name for each in priced for name in (each.scope.account, None, NUOS)}

    def _reason_if_figures_are_for_other_year(self, block: Block, patch: Patch) -> str | None:
        """Says why some figures are not of the year that is wanted, if they are not.

        The year wanted is that of --year, or else that of the titles over a column of years.
        """
        year, titled = patch.scope.year, block.all.get("year") or self.only_year
        wanted = str(self.given.year or (titled if patch.column.get("year") else "") or year)
        return f"it is for {year}, not {wanted}" if year and year != wanted else None

    def _why_figures_are_left_out(self, block: Block, patch: Patch) -> str | None:
        account, year, _, is_marked = patch.scope
        is_unbilled = is_marked and not (self.given.indicative or label_column(block, "year"))
        if patch.has_gst and (account in self.without_gst or is_unbilled):
            return "it is marked as including GST"
        if is_unbilled:
            return 'it is marked indicative. If it is billed, set its use to "record"'
        if proposed := self.given.indicative:
            return f"it is for {year}" if year and year <= str(proposed) else None
        return self._reason_if_figures_are_for_other_year(block, patch)

    def _doubt_title_year_unlike_year_flag(self, block: Block) -> None:
        """Doubts a block whose title gives another year than --year.

        With one component a row, --year overrules a title if no table has that year.
        """
        year = self.given.year
        if not year or block.all.is_stated("year") or label_column(block, "year"):
            return
        if not (is_grid(block) or self.has_given_year) and block.all.get("year"):
            del block.all.settings["year"]
        texts = [each.text for each in (*own_titles(block), titles.sheet_title(block))]
        marked = other_year_in(texts, year) or other_year_in([titles.file_title(block).text], year)
        if marked and not any(
            patch.scope.year for patch in _figure_areas_by_section_and_column(block)
        ):
            question = f"it is marked {marked}, but is read as {year}. Check the year."
            block.ask(block.all, question, code="year-unclear", make=doubt, year=str(year))

    def choose(self, block: Block) -> None:
        self._doubt_title_year_unlike_year_flag(block)
        reasons: dict[str | None, list[Patch]] = defaultdict(list)
        for patch in _figure_areas_by_section_and_column(block):
            reasons[
                None if block.all.is_stated("use") else self._why_figures_are_left_out(block, patch)
            ].append(patch)
        read = reasons.pop(None, [])
        for reason, patches in reversed(reasons.items()):
            for part in _fewest_rows_or_columns_covering(block, patches, read):
                block.leave_out(part, str(reason))
        _ask_about_prices_including_gst(
            block, [patch for patch in read if patch.column.get("holds") == PRICE]
        )


def choose(blocks: Sequence[Block]) -> None:
    has_units = any(map(_has_units, blocks))
    for block in blocks:
        if why := _why_table_is_not_current_prices(block, has_units):
            block.leave_out(block.all, why)
    if blocks := [block for block in blocks if not block.is_ignored]:
        chooser = _TableChooser(blocks)
        for block in blocks:
            chooser.choose(block)
