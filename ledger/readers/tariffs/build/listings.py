"""Goes along each row's facts, and gathers them by the component that they are about."""

import re
from collections.abc import Iterator, Sequence
from contextlib import suppress
from itertools import groupby
from operator import attrgetter

from domain.values.decimals import all_digits
from domain.values.findings import doubt, error, warning
from domain.values.names import fold, quoted
from domain.values.tariff_units import DEFAULT_COMPONENT_NAMES, kind_of_measure
from ledger.boundary.seals import is_seal
from ledger.readers.extract import Fact, extract_facts
from ledger.readers.kind import ImportJob
from ledger.readers.layout.keys import CHECK, IGNORE
from ledger.readers.layout.model import Block, Part, cell_at
from ledger.readers.numbers import parse_amount
from ledger.readers.sums import check_totals
from ledger.readers.tariffs import terms
from ledger.readers.tariffs.build import cells
from ledger.readers.tariffs.build.attributes import give_attributes
from ledger.readers.tariffs.build.cells import UnclearError
from ledger.readers.tariffs.build.figures import Listing, offer, refuse
from ledger.readers.tariffs.build.naming import Namer, distributors_of
from ledger.readers.tariffs.guess.headings import counts_in
from ledger.readers.tariffs.terms import PRICE, QUANTITY, columns_holding, label_column
from ledger.readers.words.accounts import NUOS
from ledger.readers.words.notes import NIL, why_no_figure

_SPLIT_NUMBER = re.compile(r"[-($]*[0-9]{1,3},[0-9]{3}(?:\.[0-9]+)?\)?")
_UNIT_KEYS = ("unit", "quantity_unit")
# A finding about a layout's key has this code.
_CODES = {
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


class _BlockReader:
    def __init__(self, block: Block, distributor: str | None) -> None:
        self.block, self.namer, self.is_grid = (
            block,
            Namer(block, distributor),
            terms.is_grid(block),
        )
        self.columns = set(columns_holding(block, *terms.HOLDINGS))
        self.labels = {column.get("is"): column for column in block.label_columns}
        self.asked: set[tuple[Part, str]] = set()
        self.listings: dict[object, Listing] = {}  # They are those of the row that is being read.

    def _get_or_create_listing(self, fact: Fact, measure: str = "") -> Listing:
        said = fact.dimensions  # The year, the tariff and the component may differ by column.
        key = measure, said.get("year"), said.get("tariff"), said.get("component")
        if key not in self.listings:
            tariff, name = self.namer.tariff(fact), self.namer.text(fact, "component")
            if not name and "component" not in self.labels:
                unit = measure or counts_in(cells.label(fact, "unit") or fact.get("quantity_unit"))
                name = DEFAULT_COMPONENT_NAMES[kind_of_measure(unit)] if unit else ""
            if not name:
                raise UnclearError("Its figures need a component's name.", "component", "its name")
            note = ("note" in said and self.namer.text(fact, "note")) or None
            note = None if note and is_seal(note) else note  # Nobody meant that as a note.
            self.listings[key] = Listing(self.block, self.is_grid, *tariff, name, measure, note)
        return self.listings[key]

    def _add_price_to_listing(self, fact: Fact) -> None:
        if price := cells.read_price(fact, self.is_grid):
            measure = price.counts_in if self.is_grid else ""
            self._get_or_create_listing(fact, measure).prices.append(price)
            if price.account == NUOS:
                fact.override_use(CHECK)

    def _add_quantity_to_listing(self, fact: Fact) -> None:
        if not cells.is_empty(fact.cell):
            quantity = cells.read_quantity(fact, self.is_grid)
            measure = quantity.counts_in if self.is_grid else ""
            self._get_or_create_listing(fact, measure).quantities.append(quantity)
        elif not (self.is_grid or fact.cell.strip()):
            self._get_or_create_listing(fact).empty_quantity = fact

    def _ask_about_unclear_label_or_unit(self, fact: Fact, fault: UnclearError) -> None:
        """Asks about a dimension that is lacking or unclear.

        A fault of a whole column or table is told once, and is cured there.
        """
        block, key, lines = self.block, fault.key, {fault.key: fault.example, "use": IGNORE}
        is_rows = key in self.labels or key in fact.row.settings
        is_rows |= key == "quantity_unit" and "unit" in self.labels
        is_columns = (
            key in fact.column.settings
            or key in _UNIT_KEYS
            or (key == "component" and self.is_grid)
        )
        part = fact.row if is_rows else fact.column if is_columns else block.all
        if (part, key) in self.asked:
            return
        self.asked.add((part, key))
        code = _CODES.get(key, "bad-cell")
        if is_rows:
            refuse(fact, fault, key, code, **lines)
        else:
            found = f"found {quoted(part.get(key))}. " if part.get(key) else ""
            text = f"{found}{fault}{offer(block, part, str(fault), lines)}"
            block.report(error, block.place_of(part), text, code=code)
            block.needs_answer = True

    def _refuse_if_comma_splits_a_cell(self, facts: Sequence[Fact], width: int) -> bool:
        """Says whether a comma has split one of a row's numbers.

        In a CSV, an unquoted 1,057 falls into two cells, and would be read as 1.
        """
        row, note = facts[0].row, self.labels.get("note")
        is_wide = len(row.cells) > width and any(row.cells[width:]) and self.block.right is None
        for fact in facts if is_wide or note else ():
            after = cell_at(row.cells, fact.column.at + 1)
            may_be_split = is_wide or self.block.columns.get(fact.column.at + 1) is note
            if may_be_split and _SPLIT_NUMBER.fullmatch(f"{fact.cell},{after}"):
                cure = "Put quotation marks round a number with commas."
                refuse(fact, f"It seems to run on into the next cell, {after}. {cure}")
                return True
        if is_wide and not self.is_grid:
            text = "it has more cells than headings. Put quotation marks round any with a comma."
            self.block.report(error, self.block.place(row.at), text, code="bad-row")
        return is_wide and not self.is_grid

    def _refuse_row_without_price_or_class(self, facts: Sequence[Fact]) -> None:
        if not any(fact.cell.strip() for fact in facts):
            why = "The row has no price. Give one for an account, even 0."
            refuse(facts[0], why, "component", use=IGNORE)
        elif "class" not in facts[0].dimensions and label_column(self.block, "class"):
            for priced in [f for f in facts if f.cell.strip() and f.get("holds") == PRICE][:1]:
                refuse(priced, "Give the class.", "class")

    def _listings_in_row(self, facts: Sequence[Fact]) -> list[Listing]:
        self.listings, attributes = {}, []
        is_named = "tariff" in facts[0].dimensions or "title" in facts[0].dimensions
        if not is_named and not any(re.search("[1-9a-z]", fold(fact.cell)) for fact in facts):
            return []
        for fact in facts:
            try:
                if (holds := fact.dimensions["holds"]) == PRICE:
                    self._add_price_to_listing(fact)
                elif holds == QUANTITY:
                    self._add_quantity_to_listing(fact)
                elif not cells.is_empty(fact.cell) and why_no_figure(fact.cell) != NIL:
                    attributes.append(fact)
                    if not self.is_grid:
                        self._get_or_create_listing(fact)
            except UnclearError as fault:
                self._ask_about_unclear_label_or_unit(fact, fault)
            except ValueError as fault:
                refuse(fact, fault, use=IGNORE)
        give_attributes(listings := list(self.listings.values()), attributes)
        if not self.is_grid:
            self._refuse_row_without_price_or_class(facts)
        return listings

    def read(self, job: ImportJob) -> Iterator[Listing]:
        block, width, quantities = self.block, max(self.block.columns) + 1, []
        has_totals = any(part.get("use") == CHECK for part in (*block.rows, *self.columns))
        rows = groupby(extract_facts(block, with_blanks=True), attrgetter("row"))
        for _, its in job.track(rows, "Reading", len(block.rows)):
            facts = [fact for fact in its if fact.column in self.columns and fact.use != IGNORE]
            if has_totals:
                quantities += [fact for fact in facts if fact.get("holds") == QUANTITY]
                facts = list(filter(_is_read_and_not_just_a_total, facts))
            if facts and not (
                block.sheet.delimiter == "," and self._refuse_if_comma_splits_a_cell(facts, width)
            ):
                yield from self._listings_in_row(facts)
        _doubt_wrong_quantity_totals(quantities)


def _is_read_and_not_just_a_total(fact: Fact) -> bool:
    """Says whether a fact is read, and not just checked as a total.

    A checked column of prices is NUoS, which is read so that it can be compared with its parts.
    """
    return fact.use != CHECK or (fact.get("holds") == PRICE and fact.row.get("use") != CHECK)


def _doubt_wrong_quantity_totals(facts: Sequence[Fact]) -> None:
    figures = []
    for fact in facts:
        with suppress(ValueError):
            figures.append((fact, parse_amount(fact.cell, fact.block.style, shown_is_used=True)))
    alike = [("component",), ("unit",), ("tariff", "unit"), ("tariff",), ("class",)]
    for total, printed, computed in check_totals(figures, alike):
        if printed and computed is not None:
            text = (
                f"the total is {all_digits(printed)}, but its parts add up to "
                f"{all_digits(computed)}. They "
                "are read, and the total is not. Check that no tariff is missing."
            )
            total.block.report(doubt, total.place, text, code="total-differs")


def _mark_zeros_that_mean_no_charge(listings: Sequence[Listing]) -> None:
    """Marks the zeros that only mean "no such charge".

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
        reader = _BlockReader(block, distributor)
        listings += (its := list(reader.read(job)))
        if reader.is_grid:
            _mark_zeros_that_mean_no_charge(its)
        if not block.lines:
            text = "it has headings, but no rows under them."
            block.report(warning, block.place(), text, code="not-read")
        used = [column.at for column in (*block.label_columns, *reader.columns)]
        block.findings += block.sheet.warn_of_unseen_details(used)
    return listings
