"""Concludes what the rows of a table of tariffs are: lines, totals and sub-headings."""

import re
from collections.abc import Sequence
from itertools import pairwise

from domain.values.names import fold, tidy
from domain.values.spelling import words_only
from ledger.readers.layout.keys import CHECK
from ledger.readers.layout.model import Block, Part, cell_at
from ledger.readers.layout.titles import own_titles
from ledger.readers.numbers import is_figure
from ledger.readers.tariffs.guess import titles
from ledger.readers.tariffs.guess.accounts import hinted_account, named_account
from ledger.readers.tariffs.guess.headings import (
    counts_in,
    has_unit,
    read_heading,
    role_of,
    split_labels,
)
from ledger.readers.tariffs.guess.labels import headed_role, is_code, tariff_names
from ledger.readers.tariffs.terms import (
    HOLDINGS,
    PRICE,
    QUANTITY,
    SEASON_KEYS,
    columns_holding,
    has_tariffs_across,
    is_grid,
)
from ledger.readers.words import accounts
from ledger.readers.words.gst import without_gst
from ledger.readers.words.notes import (
    is_bare_total,
    mentions_total,
    starts_like_note,
    why_no_figure,
    without_footnote_mark,
)
from ledger.readers.words.periods import period_in
from ledger.readers.words.statuses import is_status
from ledger.readers.words.units import BRACKETS, bracketed_texts, quantity_unit_of

_TARIFF_CLASS_WORDS = re.compile(r"\b(?:tariffs|class|customers)\b", re.IGNORECASE)
_MAY_HOLD_MORE_THAN_UNIT = re.compile(r"gst|\(", re.IGNORECASE)
_CHARGE_GROUP = re.compile(
    r"(?:fixed|supply|energy|usage|demand)(?: (?:charge|rate|price)s?)?", re.I
)
_BULLETS = ("- ", "– ", "• ")
_TOTAL_LABEL = re.compile("total|all (?:tariffs|classes)", re.IGNORECASE)


def _cell_text(row: Part, column: Part | None) -> str:
    return tidy(cell_at(row.cells, column.at)) if column else ""


def _may_name_class_or_tariff(text: str) -> bool:
    """Says whether a sub-heading may name a class or a tariff.

    One that gives an account, a year or a kind of charge does not.
    """
    is_label = named_account(text) or not split_labels(text)[1] or is_status(text)
    return not (
        is_label
        or why_no_figure(text)
        or role_of(text) in SEASON_KEYS
        or _CHARGE_GROUP.fullmatch(text)
    )


def _title_may_name_class_or_tariff(block: Block, title: str) -> bool:
    """Says whether a title names something other than an account or the distributor's prices."""
    distributor = set(words_only(block.file.defaults.distributor or "").split())
    says_more = set(accounts.distinctive_words(title).split()) - distributor
    is_label = hinted_account(f"{title} prices") or named_account(title) or split_labels(title)[0]
    return bool(
        says_more and not (is_label or quantity_unit_of(title) or titles.names_quantities(title))
    )


class _RowLabelInterpreter:
    def __init__(self, block: Block) -> None:
        self.block, self.is_grid = block, is_grid(block)
        self.labels = {c.get("is"): c for c in block.label_columns if c.get("use") != "ignore"}
        self.is_coded = "tariff" in self.labels and headed_role(self.labels["tariff"]) == "code"
        self.is_priced = bool(columns_holding(block, PRICE))

    def label(self, row: Part, dimension: str) -> str:
        return _cell_text(row, self.labels.get(dimension))

    def _is_tariff_row_without_figures(self, row: Part) -> bool:
        """Says whether a row is a tariff or a component with no figures, not a sub-heading."""
        tariff, title = self.label(row, "tariff"), self.label(row, "title")
        if starts_like_note(row.text) or not _may_name_class_or_tariff(row.text):
            return False
        if "component" in self.labels:
            first = next(iter(self.block.lines), row)
            is_named = tariff and self.label(first, "tariff")
            return bool(self.label(row, "component") and (is_named or self.label(row, "unit")))
        is_alone = is_code(tariff) and re.search("[0-9]", tariff)
        return self.is_coded and bool(tariff and (title or self.label(row, "class") or is_alone))

    def _is_total_under_its_components(self, row: Part) -> bool:
        """Says whether a row stands under the parts that it would total.

        Total energy is a total under Peak and Off-peak, but alone it is a component.
        """
        at, tariff = self.block.rows.index(row), self.label(row, "tariff")
        above = [each for each in self.block.rows[max(at - 2, 0) : at] if not each.is_subheading]
        kinds = {counts_in(self.label(each, "unit")) for each in (*above, row)}
        is_alike = len(kinds) == 1 and all(
            not tariff or self.label(r, "tariff") == tariff for r in above
        )
        return len(above) == 2 and is_alike and mentions_total(self.label(row, "component"))

    def _is_total(self, row: Part) -> bool:
        """Says whether a row is a total.

        Nobody subtotals prices, so among them Total Flex is a tariff.
        """
        tariff, component = self.label(row, "tariff"), self.label(row, "component")
        if component:
            is_priced = any(
                _cell_text(row, column) for column in columns_holding(self.block, PRICE)
            )
            has_others = any(self.label(each, "tariff") != tariff for each in self.block.lines)
            is_summed = (
                is_bare_total(tariff) and has_others
            ) or self._is_total_under_its_components(row)
            return (is_summed and not is_priced) or is_bare_total(component)
        if tariff and self.is_coded:
            return mentions_total(tariff)
        is_summed = not self.is_grid or bool(columns_holding(self.block, QUANTITY))
        dimensions = ("tariff", "title", "class", "distributor", "year")
        names = (self.label(row, dimension) for dimension in dimensions)
        return any(map(mentions_total if is_summed else is_bare_total, names))

    def sort_rows(self) -> None:
        block, empty = self.block, []
        read = [column.at for column in columns_holding(block, *HOLDINGS)]
        has_unread = len(read) < len(block.figure_columns)
        for row in block.rows:
            if has_unread and not any(cell_at(row.cells, at).strip() for at in read):
                # Words in a column that is not read do not make it a line.
                row.is_subheading |= not any(map(is_figure, row.cells[block.left :]))
            if row.is_subheading:
                empty.append(row)
            elif _TOTAL_LABEL.search(" ".join(row.texts)) and self._is_total(row):
                block.infer(row, use=CHECK)
            elif self.is_grid and (what := role_of(row.text)) in SEASON_KEYS:
                row.is_subheading = True  # It gives each column's days or months.
                for column in columns_holding(block, PRICE, QUANTITY):
                    block.infer(column, row.source, **{str(what): _cell_text(row, column) or None})
        for row in list(filter(self._is_tariff_row_without_figures, empty)):
            row.is_subheading = False

    def _labels_apply_to_blanks_below(self, lines: Sequence[Part], column: Part) -> bool:
        """Says whether a column's labels hold for the blanks below, as when none is repeated."""
        cells = [cell_at(row.cells, column.at).strip() for row in lines]
        has_gaps = cells and cells[0] and not all(cells)
        return bool(has_gaps) and not any(one and one == other for one, other in pairwise(cells))

    def fill_labels(self) -> None:
        lines, given = [r for r in self.block.lines if not r.get("use")], self.block.file.defaults
        has_several_rows = self.labels.keys() & {"component", "account", "year", "status", "unit"}
        starts_uncoded = any(
            self.label(row, "title") not in ("", self.label(above, "title"))
            for above, row in pairwise(lines if "title" in self.labels else ())
            if not self.label(row, "tariff")
        )
        may_fill = {
            "class": True,
            "account": True,
            "tariff": has_several_rows and not starts_uncoded,
            "component": self.labels.keys() & {"account", "year", "status"},
            "unit": "component" in self.labels
            and all(bool(self.label(r, "unit")) == bool(self.label(r, "component")) for r in lines),
            "year": not given.year,
            "distributor": not given.distributor,
        }
        for dimension, column in self.labels.items():
            if may_fill.get(dimension) and self._labels_apply_to_blanks_below(lines, column):
                self.block.infer(column, "assumed: it is named on a first row only", fill="yes")

    def _set_tariff_from_subheading(self, row: Part) -> None:
        its_class, code = self.label(row, "class"), self.label(row, "tariff")
        texts = sorted(map(tidy, row.texts), key=lambda text: text != code)
        names = tariff_names(
            [without_footnote_mark(text) for text in texts if text not in ("", its_class)]
        )
        self.block.infer(row, **names, **{"class": its_class or None})

    def _name_tariff_by_title(self) -> None:
        near = (*own_titles(self.block), titles.sheet_title(self.block))
        if title := next(
            (each for each in near if _title_may_name_class_or_tariff(self.block, each.text)), None
        ):
            self.block.infer(self.block.all, title.source, **tariff_names([title.text]))

    def name_tariffs(self) -> None:
        """Names the tariff of each line that has none, from the sub-heading or title next to it."""
        block, column = self.block, self.labels.get("tariff")
        is_named = has_tariffs_across(block) or (column and column.get("fill"))
        if is_named or "component" not in self.labels:
            return
        for subheadings, lines in titles.sections_of(block):
            rows = [
                r
                for r in subheadings
                if _may_name_class_or_tariff(r.text) and r.text != self.label(r, "class")
            ]
            if rows and not _cell_text(lines[0], column):
                self._set_tariff_from_subheading(rows[-1])
        if not (column or self.has_tariff_subheadings):
            self._name_tariff_by_title()

    @property
    def has_tariff_subheadings(self) -> bool:
        return any(row.get("tariff") for row in self.block.rows)

    def name_classes(self) -> None:
        """Takes tariff classes from the sub-headings.

        Volumes are often grouped otherwise than by class, and their codes are enough.
        """
        if has_tariffs_across(self.block) or (self.is_coded and not self.is_priced):
            return
        rows = [
            row
            for subheadings, lines in titles.sections_of(self.block)
            for row in subheadings
            if _may_name_class_or_tariff(row.text)
            and not (split_labels(row.text)[0] or row.get("tariff"))
            if not self.label(lines[0], "class")
        ]
        if self.has_tariff_subheadings:  # Other sub-headings may then group a class's tariffs.
            rows = [row for row in rows if _TARIFF_CLASS_WORDS.search(row.text)] or rows
        for row in rows:
            self.block.infer(row, **{"class": without_footnote_mark(row.text)})

    def class_by_title(self) -> None:
        """Takes the tariff class from a title.

        A class may stand under the labels' heading, or name a sheet that holds each account.
        """
        block, sheet = self.block, titles.sheet_title(self.block)
        if not self.is_grid or not self.is_priced or "class" in (*self.labels, *block.column_is):
            return
        units_row = block.headings[-1][0] if block.headings[1:] or block.previous else 0
        under = [t for t in block.titles if t.row == units_row and not split_labels(t.text)[0]]
        for title in [sheet] if _title_may_name_class_or_tariff(block, sheet.text) else under[-1:]:
            block.infer(block.all, title.source, **{"class": without_footnote_mark(title.text)})

    def _split_unit_from_season_in_cell(self, row: Part, is_mixed: bool) -> None:
        """Separates a row's unit from what comes with it, as in `c/kW/day (Nov-Mar, ex GST)`."""
        cell = self.label(row, "unit")
        if is_mixed and quantity_unit_of(cell):
            self.block.infer(row, holds=QUANTITY)
        elif (
            _MAY_HOLD_MORE_THAN_UNIT.search(cell) and (heading := read_heading((cell,))).price_units
        ):
            asides = " ".join(bracketed_texts(without_gst(cell))).strip(" ,")
            if not asides or period_in(asides):
                unit = BRACKETS.sub("", heading.price_units[0]).strip()
                self.block.infer(row, unit=unit, season=asides or None)

    def _split_component_name_from_unit(self, row: Part, is_mixed: bool) -> None:
        """Separates a component's name from a unit in its label, as in `Peak (c/kWh)`."""
        label = self.label(row, "component")
        if "unit" not in self.labels and (has_unit(label) or fold(label) == "customers"):
            heading = read_heading((label,))
            account = next(filter(None, map(accounts.account_named_outright, heading.labels)), None)
            holds = QUANTITY if is_mixed and not heading.price_units else None
            unit = " or ".join(heading.price_units or heading.measures)
            self.block.infer(
                row, component=heading.component, unit=unit, account=account, holds=holds
            )
        elif label.startswith(_BULLETS) and not self.label(row, "tariff"):
            self.block.infer(row, component=label[2:])

    def split_labels(self) -> None:
        is_mixed = self.is_priced and has_tariffs_across(self.block)
        for row in self.block.lines if "component" in self.labels else ():
            self._split_unit_from_season_in_cell(row, is_mixed)
            self._split_component_name_from_unit(row, is_mixed)


def describe_rows(block: Block) -> None:
    rows = _RowLabelInterpreter(block)
    rows.sort_rows()
    rows.fill_labels()
    rows.name_tariffs()
    rows.name_classes()
    rows.class_by_title()
    rows.split_labels()
