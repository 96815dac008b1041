"""Concludes what the rows of a table of tariffs are: lines, totals and sub-headings."""

import re
from collections.abc import Sequence
from itertools import pairwise

from domain.values.names import fold, tidy
from domain.values.spelling import words
from ledger.readers.layout.keys import CHECK
from ledger.readers.layout.model import Block, Part, cell_at
from ledger.readers.tariffs.guess import titles
from ledger.readers.tariffs.guess.headings import has_unit, read_heading, role_of, split_labels
from ledger.readers.tariffs.guess.labels import headed_role, is_code
from ledger.readers.tariffs.terms import (
    PRICE,
    QUANTITY,
    SEASON_KEYS,
    columns_holding,
    has_tariffs_across,
    is_grid,
)
from ledger.readers.words import accounts
from ledger.readers.words.notes import is_bare_total, is_note, names_total, no_figure, unmarked
from ledger.readers.words.statuses import is_status
from ledger.readers.words.units import measure_of

_CODE = r"[A-Z]*[0-9][A-Z0-9]*"
_CODE_AND_TITLE = (
    re.compile(rf"(?:Tariff |NTC )?(?P<code>{_CODE})(?: [-–]|:) (?P<title>.+)"),
    re.compile(r"(?P<code>(?:[A-Z]+[0-9]|0)[A-Z0-9]*) (?P<title>.+)"),
    re.compile(rf"(?P<title>.+) \((?:NTC )?(?P<code>{_CODE})\)"),
)
_A_TOTAL = re.compile("total|all (?:tariffs|classes)", re.IGNORECASE)


def _cell(row: Part, column: Part | None) -> str:
    return tidy(cell_at(row.cells, column.at)) if column else ""


class _Rows:
    def __init__(self, block: Block) -> None:
        self.block, self.is_grid = block, is_grid(block)
        self.labels = {c.get("is"): c for c in block.label_columns if c.get("use") != "ignore"}
        self.is_coded = "tariff" in self.labels and headed_role(self.labels["tariff"]) == "code"
        self.is_priced = bool(columns_holding(block, PRICE))

    def label(self, row: Part, dimension: str) -> str:
        return _cell(row, self.labels.get(dimension))

    def _is_empty_line(self, row: Part) -> bool:
        """A tariff or a component with no figures is not a sub-heading."""
        tariff, title = self.label(row, "tariff"), self.label(row, "title")
        if is_note(row.text) or accounts.account_named(row.text):
            return False
        if "component" in self.labels:
            first = next(iter(self.block.lines), row)
            is_named = tariff and self.label(first, "tariff")
            return bool(self.label(row, "component") and (is_named or self.label(row, "unit")))
        is_alone = is_code(tariff) and re.search("[0-9]", tariff)
        return self.is_coded and bool(tariff and (title or self.label(row, "class") or is_alone))

    def _is_total(self, row: Part) -> bool:
        """Nobody subtotals prices, so among them Total Flex is a tariff."""
        tariff, component = self.label(row, "tariff"), self.label(row, "component")
        if component:
            is_priced = any(_cell(row, column) for column in columns_holding(self.block, PRICE))
            has_others = any(self.label(each, "tariff") != tariff for each in self.block.lines)
            is_summed = is_bare_total(tariff) and has_others and not is_priced
            return is_summed or is_bare_total(component)
        if tariff and self.is_coded:
            return names_total(tariff)
        is_summed = not self.is_grid or bool(columns_holding(self.block, QUANTITY))
        names = (self.label(row, dimension) for dimension in ("tariff", "title", "class"))
        return any(map(names_total if is_summed else is_bare_total, names))

    def sort_rows(self) -> None:
        block, empty = self.block, []
        for row in block.rows:
            if row.is_subheading:
                empty += [row] * self._is_empty_line(row)
            elif _A_TOTAL.search(" ".join(row.texts)) and self._is_total(row):
                block.conclude(row, use=CHECK)
            elif self.is_grid and (what := role_of(row.text)) in SEASON_KEYS:
                row.is_subheading = True  # It gives each column's days or months.
                for column in columns_holding(block, PRICE, QUANTITY):
                    block.conclude(column, row.source, **{str(what): _cell(row, column) or None})
        for row in empty:
            row.is_subheading = False

    def _is_named_once(self, lines: Sequence[Part], column: Part) -> bool:
        """A label that is never repeated from one row to the next holds for the blanks below."""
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
            "year": not given.year,
            "distributor": not given.distributor,
        }
        for dimension, column in self.labels.items():
            if may_fill.get(dimension) and self._is_named_once(lines, column):
                self.block.conclude(column, "assumed: it is named on a first row only", fill="yes")

    def _conclude_tariff(self, row: Part) -> None:
        its_class = self.label(row, "class")
        texts = [unmarked(text) for text in row.texts if text.strip() and tidy(text) != its_class]
        code = unmarked(self.label(row, "tariff"))
        tariff, *others = [code, *(text for text in texts if text != code)] if code else texts
        found = next(filter(None, (each.fullmatch(tariff) for each in _CODE_AND_TITLE)), None)
        if found and not others:
            tariff, others = found["code"], [found["title"]]
        names = {"tariff": tariff, "title": "".join(others[:1]), "class": its_class or None}
        self.block.conclude(row, **names)

    def _may_name(self, row: Part) -> bool:
        is_label = titles.named_account(row.text) or not split_labels(row.text)[1]
        is_season = role_of(row.text) in SEASON_KEYS
        return not (is_label or is_season or is_status(row.text) or no_figure(row.text))

    def name_sections(self) -> None:
        """The sub-heading next to some lines gives their tariff, if they name none themselves."""
        is_across, tariff = has_tariffs_across(self.block), self.labels.get("tariff")
        is_named = is_across or (tariff and tariff.get("fill") == "yes")
        for subheadings, lines in titles.sections_of(self.block):
            rows = list(filter(self._may_name, subheadings))
            is_unnamed = "component" in self.labels and not (is_named or _cell(lines[0], tariff))
            if rows and is_unnamed and rows[-1].text != self.label(rows[-1], "class"):
                self._conclude_tariff(rows.pop())
            # Volumes are often grouped otherwise than by class, and their codes are enough.
            is_class = (self.is_priced or not self.is_coded) and not is_across
            rows = [row for row in rows if not split_labels(row.text)[0]]
            if rows and is_class and not self.label(lines[0], "class"):
                self.block.conclude(rows[-1], **{"class": unmarked(rows[-1].text)})

    def class_by_title(self) -> None:
        """A class may stand under the labels' heading, or name a sheet that holds each account."""
        block, sheet = self.block, titles.sheet_title(self.block)
        if not self.is_grid or not self.is_priced or "class" in (*self.labels, *block.column_is):
            return
        distributor = set(words(block.file.defaults.distributor or "").split())
        is_distinct = set(accounts.distinctive_words(sheet.text).split()) - distributor
        says_more = accounts.account_of(f"{sheet.text} prices") or accounts.names_scheme(sheet.text)
        is_label = titles.named_account(sheet.text) or split_labels(sheet.text)[0]
        units_row = block.headings[-1][0] if block.headings[1:] or block.earlier else 0
        under = [t for t in block.titles if t.row == units_row and not split_labels(t.text)[0]]
        is_class = is_distinct and not (says_more or is_label or measure_of(sheet.text))
        for title in [sheet] if is_class else under[-1:]:
            block.conclude(block.all, title.source, **{"class": unmarked(title.text)})

    def split_components(self) -> None:
        """With no column of units, a row's label may hold its unit, as in `Peak (c/kWh)`."""
        has_prices = self.is_priced and has_tariffs_across(self.block)
        for row in self.block.lines if "component" in self.labels else ():
            if has_prices and measure_of(self.label(row, "unit")):
                self.block.conclude(row, holds=QUANTITY)
            label = "" if "unit" in self.labels else self.label(row, "component")
            if has_unit(label) or fold(label) == "customers":
                heading = read_heading((label,))
                account = next(filter(None, map(accounts.account_in, heading.labels)), None)
                unit = " or ".join(heading.price_units or heading.measures)
                holds = QUANTITY if has_prices and not heading.price_units else None
                said = {"component": heading.component, "unit": unit, "account": account}
                self.block.conclude(row, holds=holds, **said)


def describe_rows(block: Block) -> None:
    rows = _Rows(block)
    rows.sort_rows()
    rows.fill_labels()
    rows.name_sections()
    rows.class_by_title()
    rows.split_components()
