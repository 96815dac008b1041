"""Goes along each row's facts, and gathers them by the component that they are about."""

import re
from collections.abc import Iterator, Sequence
from contextlib import suppress
from itertools import groupby
from operator import attrgetter

from domain.values.decimals import all_digits
from domain.values.findings import doubt, error, warning
from domain.values.names import fold, quoted
from ledger.boundary.seals import is_seal
from ledger.readers.extract import Fact, extract_facts
from ledger.readers.kind import ImportJob
from ledger.readers.layout.keys import CHECK, IGNORE
from ledger.readers.layout.model import Block, Part, cell_at
from ledger.readers.numbers import parse_amount
from ledger.readers.sums import check_totals
from ledger.readers.tariffs import terms
from ledger.readers.tariffs.build import cells
from ledger.readers.tariffs.build.attributes import assign_attributes
from ledger.readers.tariffs.build.faults import UnclearError, refuse, suggest_cures
from ledger.readers.tariffs.build.model import Listing
from ledger.readers.tariffs.build.names import NameReader, distributors_of
from ledger.readers.tariffs.guess.headings import base_measure, default_component_name
from ledger.readers.tariffs.terms import PRICE, QUANTITY, columns_holding, label_column
from ledger.readers.words.accounts import NUOS
from ledger.readers.words.notes import NIL, why_no_figure
from ledger.readers.words.patterns import lazy_pattern

_NUMBER_WITH_ONE_THOUSANDS_COMMA_PATTERN = lazy_pattern(
    r"[-($]*[0-9]{1,3},[0-9]{3}(?:\.[0-9]+)?\)?"
)
_FINDING_CODE_BY_UNCLEAR_FIELD = {
    "distributor": "no-distributor",
    "year": "year-unclear",
    "account": "account-unclear",
    "status": "status-unclear",
    "sign": "sign-unclear",
    "tariff": "tariff-unclear",
    "component": "tariff-unclear",
    "unit": "unit-unclear",
    "quantity_unit": "unit-unclear",
}


def _is_total_to_check_not_read(fact: Fact) -> bool:
    """Says whether a cell is a total that is only compared with its parts, and joins no listing.

    A checked column of prices is not one: it is NUoS, and is read so that its parts can be added
    up.
    """
    return fact.use == CHECK and (fact.get("holds") != PRICE or fact.row.get("use") == CHECK)


def _doubt_wrong_quantity_totals(facts: Sequence[Fact]) -> None:
    figures = []
    for fact in facts:
        with suppress(ValueError):
            amount = parse_amount(fact.cell, fact.block.style, is_format_checked=True)
            figures.append((fact, amount))
    groupings = [("component",), ("unit",), ("tariff", "unit"), ("tariff",), ("class",)]
    for total, printed, computed in check_totals(figures, groupings):
        if printed and computed is not None:
            text = (
                f"the total is {all_digits(printed)}, but its parts add up to "
                f"{all_digits(computed)}. They are read, and the total is not. Check that no "
                "tariff is missing."
            )
            total.block.report(doubt, total.place, text, code="total-differs")


class _TariffTableReader:
    def __init__(self, block: Block, distributor: str | None) -> None:
        self.block, self.is_grid = block, terms.is_grid(block)
        self.names = NameReader(block, distributor)
        self.columns = set(columns_holding(block, *terms.COLUMN_CONTENTS))
        self.labels = {column.get("is"): column for column in block.label_columns}
        self.width = max(block.columns) + 1
        self.reported: set[tuple[Part, str]] = set()
        self.row_listings: dict[object, Listing] = {}

    def _get_or_create_component_listing(self, fact: Fact, measure: str = "") -> Listing:
        given = fact.dimensions  # The year, the tariff and the component may differ by column.
        key = measure, given.get("year"), given.get("tariff"), given.get("component")
        if not (listing := self.row_listings.get(key)):
            tariff, title = self.names.tariff_and_title(fact)
            name = self.names.text(fact, "component")
            if not name and "component" not in self.labels:
                unit = cells.label(fact, "unit") or fact.get("quantity_unit")
                name = default_component_name(measure or base_measure(unit))
            if not name:
                raise UnclearError("Its figures need a component's name.", "component", "its name")
            text = self.names.text(fact, "note") if "note" in given else ""
            note = text if text and not is_seal(text) else None  # Unders wrote any seal itself.
            listing = Listing(self.block, self.is_grid, tariff, title, name, measure, note)
            self.row_listings[key] = listing
        return listing

    def _read_price_cell(self, fact: Fact) -> None:
        if price := cells.read_price(fact, self.is_grid):
            measure = price.base_measure if self.is_grid else ""
            self._get_or_create_component_listing(fact, measure).prices.append(price)
            if price.account == NUOS:
                fact.override_use(CHECK)

    def _read_quantity_cell(self, fact: Fact) -> None:
        if not cells.is_empty(fact.cell):
            quantity = cells.read_quantity(fact, self.is_grid)
            measure = quantity.base_measure if self.is_grid else ""
            self._get_or_create_component_listing(fact, measure).quantities.append(quantity)
        elif not (self.is_grid or fact.cell.strip()):
            self._get_or_create_component_listing(fact).empty_quantity = fact

    def _row_column_or_table_to_blame(self, fact: Fact, key: str) -> Part:
        is_row_unit = key == "quantity_unit" and "unit" in self.labels
        if key in self.labels or key in fact.row.settings or is_row_unit:
            return fact.row
        is_headed = key in ("unit", "quantity_unit") or (key == "component" and self.is_grid)
        return fact.column if is_headed or key in fact.column.settings else self.block.all

    def _report_unclear_label_or_unit(self, fact: Fact, fault: UnclearError) -> None:
        """A fault of a whole column or table is reported once, and is cured there."""
        block, key = self.block, fault.key
        part = self._row_column_or_table_to_blame(fact, key)
        if (part, key) in self.reported:
            return
        self.reported.add((part, key))
        code = _FINDING_CODE_BY_UNCLEAR_FIELD.get(key, "bad-cell")
        cures = {key: fault.example, "use": IGNORE}
        if part is fact.row:
            refuse(fact, fault, key, code, **cures)
        else:
            found = f"found {quoted(part.get(key))}. " if part.get(key) else ""
            text = f"{found}{fault}{suggest_cures(block, part, str(fault), cures)}"
            block.report(error, block.place_of(part), text, code=code)
            block.needs_answer = True

    def _refuse_if_comma_splits_a_cell(self, facts: Sequence[Fact]) -> bool:
        """Refuses a CSV row that an unquoted comma seems to have split, and says whether it did so.

        An unquoted 1,057 would otherwise be read as 1. With one component a row, any row that has
        more cells than headings is refused too.
        """
        block, row, note = self.block, facts[0].row, self.labels.get("note")
        is_too_wide = block.right is None and any(row.cells[self.width :])
        if block.sheet.delimiter != "," or not (is_too_wide or note):
            return False
        for fact in facts:
            after = cell_at(row.cells, fact.column.at + 1)
            may_be_split = is_too_wide or block.columns.get(fact.column.at + 1) is note
            if may_be_split and _NUMBER_WITH_ONE_THOUSANDS_COMMA_PATTERN.fullmatch(
                f"{fact.cell},{after}"
            ):
                cure = "Put quotation marks round a number with commas."
                refuse(fact, f"It seems to run on into the next cell, {after}. {cure}")
                return True
        if is_too_wide and not self.is_grid:
            text = "it has more cells than headings. Put quotation marks round any with a comma."
            block.report(error, block.place(row.at), text, code="bad-row")
            return True
        return False

    def _refuse_row_if_price_or_class_is_missing(self, facts: Sequence[Fact]) -> None:
        if not (filled := [fact for fact in facts if fact.cell.strip()]):
            why = "The row has no price. Give one for an account, even 0."
            refuse(facts[0], why, "component", use=IGNORE)
        elif "class" not in facts[0].dimensions and label_column(self.block, "class"):
            for price in [fact for fact in filled if fact.get("holds") == PRICE][:1]:
                refuse(price, "Give the class.", "class")

    def _read_components_in_row(self, facts: Sequence[Fact]) -> list[Listing]:
        self.row_listings, attributes = {}, []
        is_named = "tariff" in facts[0].dimensions or "title" in facts[0].dimensions
        if not is_named and not any(re.search("[1-9a-z]", fold(fact.cell)) for fact in facts):
            return []
        for fact in facts:
            try:
                if (holds := fact.dimensions["holds"]) == PRICE:
                    self._read_price_cell(fact)
                elif holds == QUANTITY:
                    self._read_quantity_cell(fact)
                elif not cells.is_empty(fact.cell) and why_no_figure(fact.cell) != NIL:
                    attributes.append(fact)
                    if not self.is_grid:
                        self._get_or_create_component_listing(fact)
            except UnclearError as fault:
                self._report_unclear_label_or_unit(fact, fault)
            except ValueError as fault:
                refuse(fact, fault, use=IGNORE)
        listings = list(self.row_listings.values())
        assign_attributes(listings, attributes)
        if not self.is_grid:
            self._refuse_row_if_price_or_class_is_missing(facts)
        return listings

    def read(self, job: ImportJob) -> Iterator[Listing]:
        block, quantities = self.block, []
        has_totals = any(part.get("use") == CHECK for part in (*block.rows, *self.columns))
        rows = groupby(extract_facts(block, with_blanks=True), attrgetter("row"))
        for _, in_row in job.track(rows, "Reading", len(block.rows)):
            facts = [fact for fact in in_row if fact.column in self.columns and fact.use != IGNORE]
            if has_totals:
                quantities += [fact for fact in facts if fact.get("holds") == QUANTITY]
                facts = [fact for fact in facts if not _is_total_to_check_not_read(fact)]
            if facts and not self._refuse_if_comma_splits_a_cell(facts):
                yield from self._read_components_in_row(facts)
        _doubt_wrong_quantity_totals(quantities)


def _mark_zeros_that_mean_no_charge(listings: Sequence[Listing]) -> None:
    """Sets `is_filler` on the zero prices that only fill a grid's unused cells.

    If a grid leaves most of its unused cells empty, its zeros are real prices.
    """
    prices = [price for listing in listings for price in listing.prices if not price.is_unpublished]
    zeros = [price for price in prices if price.value == 0]
    empty = sum(price.value is None for price in prices)
    for price in zeros:
        price.is_filler = len(zeros) > empty or why_no_figure(price.fact.cell) == NIL


def read_listings(blocks: Sequence[Block], job: ImportJob) -> list[Listing]:
    listings = []
    for block, distributor in distributors_of(blocks, job).items():
        reader = _TariffTableReader(block, distributor)
        in_block = list(reader.read(job))
        if reader.is_grid:
            _mark_zeros_that_mean_no_charge(in_block)
        if not block.lines:
            text = "it has headings, but no rows under them."
            block.report(warning, block.place(), text, code="not-read")
        used = [column.at for column in (*block.label_columns, *reader.columns)]
        block.findings += block.sheet.warn_of_unseen_details(used)
        listings += in_block
    return listings
