"""Infers what the rows of a table of tariffs are: lines of figures, totals and sub-headings."""

import re
from collections.abc import Sequence
from itertools import pairwise

from domain.values.names import fold, tidy
from domain.values.spelling import words_only
from ledger.readers.layout.keys import CHECK, IGNORE
from ledger.readers.layout.model import Block, Part, assumed, cell_at
from ledger.readers.layout.titles import own_titles, sheet_title
from ledger.readers.numbers import is_figure
from ledger.readers.tariffs import terms
from ledger.readers.tariffs.guess.accounts import hinted_account, named_account
from ledger.readers.tariffs.guess.headings import (
    base_measure,
    has_unit,
    read_heading,
    role_of,
    role_of_column,
    split_qualifiers,
)
from ledger.readers.tariffs.guess.labels import is_code, tariff_and_title
from ledger.readers.tariffs.guess.titles import names_quantities, sections_of
from ledger.readers.tariffs.terms import PRICE, QUANTITY, SEASON_KEYS, columns_holding
from ledger.readers.words import accounts, notes
from ledger.readers.words.gst import without_gst
from ledger.readers.words.notes import is_bare_total, mentions_total, without_footnote_mark
from ledger.readers.words.patterns import lazy_pattern
from ledger.readers.words.periods import period_in
from ledger.readers.words.statuses import is_status
from ledger.readers.words.units import BRACKETS, bracketed_texts, quantity_unit_of

_TARIFF_CLASS_SUBHEADING_PATTERN = lazy_pattern(r"\b(?:tariffs|class|customers)\b", re.I)
_SIGN_OF_REMARK_IN_UNIT_PATTERN = lazy_pattern(r"gst|\(", re.I)
_KIND_OF_CHARGE_PATTERN = lazy_pattern(
    r"(?:fixed|supply|energy|usage|demand)(?: (?:charge|rate|price)s?)?", re.I
)
_MAY_BE_TOTAL_PATTERN = lazy_pattern("total|all (?:tariffs|classes)", re.I)


def _cell_text(row: Part, column: Part | None) -> str:
    return tidy(cell_at(row.cells, column.at)) if column else ""


def _may_name_class_or_tariff(subheading: str) -> bool:
    return bool(split_qualifiers(subheading).rest) and not (
        named_account(subheading)
        or is_status(subheading)
        or notes.why_no_figure(subheading)
        or role_of(subheading) in SEASON_KEYS
        or _KIND_OF_CHARGE_PATTERN.fullmatch(subheading)
    )


def _title_may_name_class_or_tariff(block: Block, title: str) -> bool:
    distributor = set(words_only(block.file.defaults.distributor or "").split())
    return bool(set(accounts.distinctive_words(title).split()) - distributor) and not (
        hinted_account(f"{title} prices")
        or named_account(title)
        or split_qualifiers(title).qualifiers
        or quantity_unit_of(title)
        or names_quantities(title)
    )


def _column_omits_repeated_labels(lines: Sequence[Part], column: Part) -> bool:
    """Says whether a column has gaps under its labels, and never repeats one on the next line."""
    cells = [cell_at(row.cells, column.at).strip() for row in lines]
    has_gaps = cells and cells[0] and not all(cells)
    return bool(has_gaps) and not any(one and one == other for one, other in pairwise(cells))


class _RowMeaningGuesser:
    def __init__(self, block: Block) -> None:
        self.block, self.is_grid = block, terms.is_grid(block)
        self.labels = {c.get("is"): c for c in block.label_columns if c.get("use") != IGNORE}
        self.has_codes = "tariff" in self.labels and role_of_column(self.labels["tariff"]) == "code"
        self.price_columns = columns_holding(block, PRICE)

    def label(self, row: Part, dimension: str) -> str:
        return _cell_text(row, self.labels.get(dimension))

    def _is_empty_tariff_or_component_row(self, row: Part) -> bool:
        """Tells a tariff or a component whose cells are empty from a sub-heading."""
        tariff, title = self.label(row, "tariff"), self.label(row, "title")
        if notes.starts_like_note(row.text) or not _may_name_class_or_tariff(row.text):
            return False
        if "component" in self.labels:
            is_named = tariff and self.label(next(iter(self.block.lines), row), "tariff")
            return bool(self.label(row, "component") and (is_named or self.label(row, "unit")))
        is_numbered_code = is_code(tariff) and re.search("[0-9]", tariff)
        is_described = title or self.label(row, "class")
        return self.has_codes and bool(tariff and (is_described or is_numbered_code))

    def _is_labelled_total_under_components(self, row: Part) -> bool:
        """Says whether a row mentions Total, under two lines of the same tariff and measure.

        `Total energy` is a total under Peak and Off-peak, but alone it is a component.
        """
        at, tariff = self.block.rows.index(row), self.label(row, "tariff")
        above = [line for line in self.block.rows[max(at - 2, 0) : at] if not line.is_subheading]
        return (
            len(above) == 2
            and len({base_measure(self.label(line, "unit")) for line in (*above, row)}) == 1
            and all(not tariff or self.label(line, "tariff") == tariff for line in above)
            and mentions_total(self.label(row, "component"))
        )

    def _is_total_row(self, row: Part) -> bool:
        """Says whether a row's labels mark it as a total.

        Nobody adds up prices, so in a list of them `Total Flex` is a tariff.
        """
        tariff, component = self.label(row, "tariff"), self.label(row, "component")
        if component:
            if is_bare_total(component):
                return True
            if any(_cell_text(row, column) for column in self.price_columns):
                return False
            has_others = any(self.label(line, "tariff") != tariff for line in self.block.lines)
            is_total_of_tariffs = is_bare_total(tariff) and has_others
            return is_total_of_tariffs or self._is_labelled_total_under_components(row)
        if tariff and self.has_codes:
            return mentions_total(tariff)
        can_be_summed = not self.is_grid or columns_holding(self.block, QUANTITY)
        names = (self.label(row, d) for d in ("tariff", "title", "class", "distributor", "year"))
        return any(map(mentions_total if can_be_summed else is_bare_total, names))

    def mark_subheadings_and_totals(self) -> None:
        block, without_figures = self.block, []
        read = [column.at for column in columns_holding(block, *terms.COLUMN_CONTENTS)]
        has_unread_columns = len(read) < len(block.figure_columns)
        for row in block.rows:
            if has_unread_columns and not any(cell_at(row.cells, at).strip() for at in read):
                # Words in a column that is not read do not make the row a line.
                row.is_subheading |= not any(map(is_figure, row.cells[block.left :]))
            if row.is_subheading:
                without_figures.append(row)
            elif _MAY_BE_TOTAL_PATTERN.search(" ".join(row.texts)) and self._is_total_row(row):
                block.infer(row, use=CHECK)
            elif self.is_grid and (key := role_of(row.text)) in SEASON_KEYS:
                row.is_subheading = True  # The row gives each column's days or months.
                for column in columns_holding(block, PRICE, QUANTITY):
                    block.infer(column, row.source, **{str(key): _cell_text(row, column) or None})
        for row in list(filter(self._is_empty_tariff_or_component_row, without_figures)):
            row.is_subheading = False

    def _may_fill_labels_down(self, dimension: str, lines: Sequence[Part]) -> bool:
        label, dimensions = self.label, self.labels.keys()
        if dimension == "tariff":
            # A new title with no code beside it is another tariff, and not more of the last one.
            return bool(dimensions & {"component", "account", "year", "status", "unit"}) and all(
                label(row, "tariff") or label(row, "title") in ("", label(above, "title"))
                for above, row in pairwise(lines)
            )
        if dimension == "component":
            return bool(dimensions & {"account", "year", "status"})
        if dimension == "unit":
            return "component" in dimensions and all(
                bool(label(row, "unit")) == bool(label(row, "component")) for row in lines
            )
        if dimension in ("year", "distributor"):
            return not getattr(self.block.file.defaults, dimension)
        return dimension in ("class", "account")

    def mark_columns_to_fill_down(self) -> None:
        lines = [row for row in self.block.lines if not row.get("use")]
        for dimension, column in self.labels.items():
            has_gaps = _column_omits_repeated_labels(lines, column)
            if has_gaps and self._may_fill_labels_down(dimension, lines):
                self.block.infer(column, assumed("it is named on a first row only"), fill="yes")

    def _set_tariff_from_subheading(self, row: Part) -> None:
        its_class, code = self.label(row, "class"), self.label(row, "tariff")
        code_first = sorted(map(tidy, row.texts), key=lambda text: text != code)
        names = [without_footnote_mark(text) for text in code_first if text not in ("", its_class)]
        self.block.infer(row, **tariff_and_title(names), **{"class": its_class or None})

    def _infer_tariffs_from_subheadings(self) -> None:
        for subheadings, lines in sections_of(self.block):
            rows = [row for row in subheadings if row.text != self.label(row, "class")]
            rows = [row for row in rows if _may_name_class_or_tariff(row.text)]
            if rows and not self.label(lines[0], "tariff"):
                self._set_tariff_from_subheading(rows[-1])

    def _infer_tariff_from_title(self) -> None:
        block = self.block
        for title in (*own_titles(block), sheet_title(block)):
            if _title_may_name_class_or_tariff(block, title.text):
                block.infer(block.all, title.source, **tariff_and_title([title.text]))
                return

    def _any_row_is_assigned_a_tariff(self) -> bool:
        return any(row.get("tariff") for row in self.block.rows)

    def infer_tariffs(self) -> None:
        """Names the tariff of each line that has none, from the sub-heading or title over it."""
        column = self.labels.get("tariff")
        is_named = terms.has_tariffs_across(self.block) or (column and column.get("fill"))
        if is_named or "component" not in self.labels:
            return
        self._infer_tariffs_from_subheadings()
        if not (column or self._any_row_is_assigned_a_tariff()):
            self._infer_tariff_from_title()

    def _subheadings_that_may_name_classes(self) -> list[Part]:
        return [
            row
            for subheadings, lines in sections_of(self.block)
            if not self.label(lines[0], "class")
            for row in subheadings
            if _may_name_class_or_tariff(row.text)
            and not (split_qualifiers(row.text).qualifiers or row.get("tariff"))
        ]

    def infer_classes_from_subheadings(self) -> None:
        # Volumes are often grouped by something other than class, and their codes are enough.
        if terms.has_tariffs_across(self.block) or (self.has_codes and not self.price_columns):
            return
        rows = self._subheadings_that_may_name_classes()
        # Where tariffs are sub-headings too, some of the others may only group a class's tariffs.
        if rows and self._any_row_is_assigned_a_tariff():
            classes = [row for row in rows if _TARIFF_CLASS_SUBHEADING_PATTERN.search(row.text)]
            rows = classes or rows
        for row in rows:
            self.block.infer(row, **{"class": without_footnote_mark(row.text)})

    def infer_class_from_title(self) -> None:
        """Takes a price grid's class from its sheet's name, or from a title in its row of units."""
        block, sheet = self.block, sheet_title(self.block)
        if not (self.is_grid and self.price_columns) or "class" in (*self.labels, *block.column_is):
            return
        units_row = block.headings[-1][0] if block.headings[1:] or block.previous else 0
        titles = [title for title in block.titles if title.row == units_row]
        titles = [title for title in titles if not split_qualifiers(title.text).qualifiers]
        if _title_may_name_class_or_tariff(block, sheet.text):
            titles.append(sheet)
        for title in titles[-1:]:
            block.infer(block.all, title.source, **{"class": without_footnote_mark(title.text)})

    def _split_season_from_unit(self, row: Part) -> None:
        """Separates a row's unit from what comes with it, as in `c/kW/day (Nov-Mar, ex GST)`."""
        cell = self.label(row, "unit")
        may_have_remark = _SIGN_OF_REMARK_IN_UNIT_PATTERN.search(cell)
        if may_have_remark and (units := read_heading((cell,)).price_units):
            season = " ".join(bracketed_texts(without_gst(cell))).strip(" ,")
            if not season or period_in(season):
                unit = BRACKETS.sub("", units[0]).strip()
                self.block.infer(row, unit=unit, season=season or None)

    def _infer_settings_from_component_label(self, row: Part, may_be_quantity: bool) -> None:
        """Reads the name, unit and account in a label such as `Peak (c/kWh)`, or drops its bullet.

        If `may_be_quantity`, a row whose unit is not a price's is marked as holding quantities.
        """
        label = self.label(row, "component")
        if "unit" not in self.labels and (has_unit(label) or fold(label) == "customers"):
            heading = read_heading((label,))
            named = filter(None, map(accounts.account_named_outright, heading.qualifiers))
            self.block.infer(
                row,
                component=heading.component,
                unit=" or ".join(heading.units),
                account=next(named, None),
                holds=QUANTITY if may_be_quantity and not heading.price_units else None,
            )
        elif label.startswith(("- ", "– ", "• ")) and not self.label(row, "tariff"):
            self.block.infer(row, component=label[2:])

    def split_component_labels(self) -> None:
        # With tariffs across the top, rows of quantities may stand among the rows of prices.
        may_be_quantity = bool(self.price_columns) and terms.has_tariffs_across(self.block)
        for row in self.block.lines:
            if may_be_quantity and quantity_unit_of(self.label(row, "unit")):
                self.block.infer(row, holds=QUANTITY)
            else:
                self._split_season_from_unit(row)
            self._infer_settings_from_component_label(row, may_be_quantity)


def infer_rows(block: Block) -> None:
    guesser = _RowMeaningGuesser(block)
    guesser.mark_subheadings_and_totals()
    guesser.mark_columns_to_fill_down()
    guesser.infer_tariffs()
    guesser.infer_classes_from_subheadings()
    guesser.infer_class_from_title()
    if "component" in guesser.labels:
        guesser.split_component_labels()
