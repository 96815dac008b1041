"""Goes along each row's facts, and gathers them by the component that they are about."""

import re
from collections.abc import Iterator, Sequence
from contextlib import suppress
from functools import cache, lru_cache
from itertools import groupby
from operator import attrgetter

from domain.values.decimals import plain
from domain.values.findings import doubt, error, warning
from domain.values.names import fold, quoted
from domain.values.tariff_units import UNNAMED, kind_of_measure
from domain.values.years import CALENDAR, Year
from ledger.readers.cells import Broken, plain_text, shown_unit
from ledger.readers.extract import Fact, facts_of
from ledger.readers.kind import Job
from ledger.readers.layout.keys import CHECK, IGNORE
from ledger.readers.layout.model import Block, Part, cell_at
from ledger.readers.layout.titles import reaching
from ledger.readers.numbers import parse_amount
from ledger.readers.sums import check_totals
from ledger.readers.tariffs.build.attributes import give_attributes
from ledger.readers.tariffs.build.cells import Unclear, is_empty, label, read_price, read_quantity
from ledger.readers.tariffs.build.figures import Listing, refuse
from ledger.readers.tariffs.guess.headings import counts_in
from ledger.readers.tariffs.terms import (
    HOLDINGS,
    PRICE,
    QUANTITY,
    columns_holding,
    is_grid,
    label_column,
)
from ledger.readers.words.accounts import NUOS
from ledger.readers.words.notes import NIL, no_figure, unmarked
from ledger.readers.words.years import read_year

_LONGEST_NAME = 5  # words
_KEYS = ("year", "tariff", "component", "class", "distributor")


@lru_cache(maxsize=8192, typed=True)
def _cleaned(cell: str, is_marked: bool) -> str | None:
    try:
        text = plain_text(cell)
    except ValueError:
        return None
    return unmarked(text) if is_marked else text


def _name(fact: Fact, key: str, is_marked: bool = False) -> str:
    cell = label(fact, key)
    if (name := _cleaned(cell, is_marked) if cell else "") is None:
        why = (
            cell.why if isinstance(cell, Broken) else "That is a spreadsheet error. Mend the cell."
        )
        raise Unclear(why, key, "?")
    return name


class _BlockReader:
    def __init__(self, block: Block, distributor: str | None) -> None:
        self.block, self.distributor, self.is_grid = block, distributor, is_grid(block)
        self.read = set(columns_holding(block, *HOLDINGS))
        self.asked: set[tuple[Part, str]] = set()
        self.width = max(block.columns) + 1
        self.is_priced = bool(columns_holding(block, PRICE))
        self.needs_class = self.is_priced and not self.is_grid and label_column(block, "class")
        self.note, year = label_column(block, "note"), label_column(block, "year")
        self.is_financial = year and "financial" in fold(year.text)
        # Lists for print mark their names for footnotes. A star in one of our own is a part of it.
        self.is_marked = self.is_grid or any(
            re.match(r"\W", r.text) for r in block.rows[-9:] if r.is_subheading
        )

    def _year(self, fact: Fact) -> Year:
        text, given = label(fact, "year"), self.block.file.defaults.year
        if not text and given:
            return given
        if not text:
            part = None if label_column(self.block, "year") else self.block.all
            raise Unclear("Give the year, with --year.", "year", "2026-27", part)
        try:
            year = read_year(text)
        except ValueError as fault:
            raise Unclear(fault, "year", "2026-27") from None
        if self.is_financial and year.kind == CALENDAR:
            why = "That could be either of two financial years. Write it like 2024-25."
            raise Unclear(why, "year", "2024-25")
        return year

    def _listing(self, fact: Fact, measure: str) -> Listing:
        block, is_marked = self.block, self.is_marked
        tariff, title = _name(fact, "tariff", is_marked), _name(fact, "title", is_marked)
        component, its_class = _name(fact, "component", is_marked), _name(fact, "class")
        if not (distributor := _name(fact, "distributor") or self.distributor):
            why = "Give the distributor, with --distributor or in a column."
            raise Unclear(why, "distributor", "its name", block.all)
        if not (tariff or title):
            raise Unclear("Give the tariff's code or name, or Total if it is one.", "tariff", "?")
        if not component and not label_column(block, "component"):
            measure = measure or counts_in(label(fact, "unit"))
            component = UNNAMED[kind_of_measure(measure)] if measure else ""
        if not component:
            part = fact.column if self.is_grid and not label_column(block, "component") else None
            raise Unclear("Its figures need a component's name.", "component", "?", part)
        names = its_class, tariff or title, title if tariff else "", component
        when = distributor, self._year(fact)
        return Listing(
            block, fact.row, self.is_grid, *when, *names, measure, _name(fact, "note") or None
        )

    def _take(self, fact: Fact, listings: dict[object, Listing]) -> None:
        said = fact.dimensions
        is_price = said["holds"] == PRICE
        if is_price:
            figure = read_price(fact, self.is_grid)
        else:
            figure = None if is_empty(fact.cell) else read_quantity(fact, self.is_grid)
        if not figure and (is_price or self.is_grid or fact.cell.strip()):
            return
        unit = figure and self.is_grid and (figure.measure or str(figure.unit or ""))
        measure = counts_in(unit) if unit else ""
        key = (measure, *map(said.get, _KEYS))
        listing = listings.get(key) or listings.setdefault(key, self._listing(fact, measure))
        if figure:
            (listing.prices if is_price else listing.quantities).append(figure)
        else:
            listing.empty_quantity = fact
        if figure and figure.account == NUOS:
            fact.used_as(CHECK)

    def _ask(self, fact: Fact, fault: Unclear) -> None:
        """A fault of a whole column or table is told once."""
        lines = {fault.key: fault.example, "use": IGNORE}
        part, code = fault.part or fact.row, f"{fault.key.removeprefix('quantity_')}-unclear"
        if (part, fault.key) in self.asked:
            return
        self.asked.add((part, fault.key))
        if not fault.part:
            refuse(fact, fault, fault.key, code=code, **lines)
            return
        found = f"found {quoted(part.get(fault.key))}. " * bool(part.get(fault.key))
        cures = " or ".join(self.block.cure(part, **{key: each}) for key, each in lines.items())
        text = f"{found}{fault} In the layout: {cures}"
        self.block.tell(error, self.block.place_of(part), text, code=code)
        self.block.suggest(
            part, str(fault), **{k: v for k, v in lines.items() if k not in part.said}
        )
        self.block.needs_answer = True

    def _is_split(self, facts: Sequence[Fact]) -> bool:
        """In a CSV, an unquoted 1,057 falls into two cells, and would be read as 1."""
        cells, block = facts[0].row.cells, self.block
        is_wide = block.right is None and any(map(str.strip, cells[self.width :]))
        for fact in facts if is_wide or self.note else ():
            after = cell_at(cells, fact.column.at + 1)
            if (is_wide or (self.note and self.note.at == fact.column.at + 1)) and re.fullmatch(
                r"[-($]*[0-9]{1,3},[0-9]{3}(\.[0-9]+)?\)?", f"{fact.cell},{after}"
            ):
                cure = "Put quotation marks round a number with commas."
                refuse(fact, f"It seems to run on into the next cell, {after}. {cure}")
                return True
        if is_wide and not self.is_grid:
            text = "it has more cells than headings. Put quotation marks round any with a comma."
            block.tell(error, block.place(facts[0].row.at), text, code="bad-row")
        return is_wide and not self.is_grid

    def _row(self, facts: Sequence[Fact]) -> list[Listing]:
        listings: dict[object, Listing] = {}
        others, first = [], facts[0]
        is_named = "tariff" in first.dimensions or "title" in first.dimensions
        if not is_named and not any(re.search("[1-9a-z]", fold(f.cell)) for f in facts):
            return []
        for fact in facts:
            try:
                if fact.dimensions["holds"] in (PRICE, QUANTITY):
                    self._take(fact, listings)
                elif not is_empty(fact.cell) and no_figure(fact.cell) != NIL:
                    others.append(fact)
                    if not self.is_grid and not listings:
                        listings[("", *map(fact.dimensions.get, _KEYS))] = self._listing(fact, "")
            except Unclear as fault:
                self._ask(fact, fault)
            except ValueError as fault:
                refuse(fact, fault, use=IGNORE)
        give_attributes(list(listings.values()), others)
        if not self.is_grid:
            self._vet_component(facts)
        return list(listings.values())

    def _vet_component(self, facts: Sequence[Fact]) -> None:
        if not any(fact.cell.strip() for fact in facts):
            why = "The row has no price. Give one for an account, even 0."
            refuse(facts[0], why, "component", use=IGNORE)
        elif self.needs_class and "class" not in facts[0].dimensions:
            for priced in [f for f in facts if f.cell.strip() and f.get("holds") == PRICE][:1]:
                refuse(priced, "Give the class.", "class")

    def listings(self, job: Job) -> Iterator[Listing]:
        block, quantities = self.block, []
        has_totals = any(part.get("use") == CHECK for part in (*block.rows, *self.read))
        rows = groupby(facts_of(block, with_blanks=True), attrgetter("row"))
        for row, its in job.track(rows, "Reading", len(block.rows)):
            facts = [fact for fact in its if fact.column in self.read and fact.use != IGNORE]
            if has_totals:
                quantities += [fact for fact in facts if fact.get("holds") == QUANTITY]
                is_sum = row.get("use") == CHECK
                facts = [
                    f for f in facts if f.use != CHECK or (f.get("holds") == PRICE and not is_sum)
                ]
            if facts and not (block.sheet.delimiter == "," and self._is_split(facts)):
                yield from self._row(facts)
        _check_totals(quantities)


def _check_totals(facts: Sequence[Fact]) -> None:
    figures = []
    for fact in facts:
        with suppress(ValueError):
            figures.append((fact, parse_amount(fact.cell, fact.block.style, shown_is_used=True)))
    alike = [("component",), ("unit",), ("quantity_unit",), ("tariff",), ("class",)]
    for total, printed, computed in check_totals(figures, alike):
        if printed and computed is not None:
            text = (
                f"the total is {plain(printed)}, but its column adds up to {plain(computed)}. The "
                "rows are read, and the total is not. Check that no row is missing."
            )
            total.block.tell(doubt, total.place, text, code="total-differs")


def _mark_fillers(listings: Sequence[Listing]) -> None:
    """A grid that leaves most idle cells empty means its zeros."""
    prices = [price for listing in listings for price in listing.prices if not price.is_unpublished]
    zeros = [price for price in prices if price.value == 0]
    empty = sum(price.value is None for price in prices)
    for price in zeros:
        price.is_filler = len(zeros) > empty or no_figure(price.fact.cell) == NIL


def _phrases(block: Block) -> Iterator[str]:
    """Gives each run of words in the titles that reach a block, the longest first."""
    titles = [title.text for title, _ in reaching(block) if title.row][:6]
    pieces = [re.sub(r"[,:]|['’]s\b", " ", title).split() for title in titles]
    for size in range(_LONGEST_NAME, 0, -1):
        yield from (" ".join(p[at : at + size]) for p in pieces for at in range(len(p) - size + 1))


def _distributors(blocks: Sequence[Block], job: Job) -> dict[Block, str | None]:
    """A title can only name a distributor that is known, as the rest of it could be anything."""
    here = {fold(entry.distributor) for entry in job.reading.entries if entry.distributor}
    is_known = cache(lambda name: fold(name) in here or bool(job.known_years(name)))
    unlabelled = [
        b for b in blocks if not (label_column(b, "distributor") or b.all.get("distributor"))
    ]
    titled = {block: next(filter(is_known, _phrases(block)), None) for block in unlabelled}
    found = {}
    for block in blocks:
        given, name = block.file.defaults.distributor, titled.get(block)
        if given and name and fold(name) not in fold(given):
            text = f"it is titled {quoted(name)}, but is read as {given}'s."
            block.tell(
                warning,
                block.place()._replace(cell=None, sheet=None),
                text,
                code="other-distributor",
            )
        in_file = {each for other, each in titled.items() if each and other.file is block.file}
        found[block] = given or name or (min(in_file) if len(in_file) == 1 else None)
    return found


def _warn_of_dollars(block: Block, listings: Sequence[Listing]) -> None:
    """Whole columns are often formatted as money, whatever each row's unit."""
    in_cents = (
        p for each in listings for p in each.prices if p.value and p.unit and p.unit.money == "c"
    )
    if shown := [p.fact for p in in_cents if "$" in p.fact.cell or "$" in shown_unit(p.fact.cell)]:
        text = "a price is shown with $, but is read in cents, as its unit says."
        block.tell(warning, shown[0].place, text, code="unit-unclear")


def read_listings(blocks: Sequence[Block], job: Job) -> list[Listing]:
    listings = []
    for block, distributor in _distributors(blocks, job).items():
        reader = _BlockReader(block, distributor)
        listings += (its := list(reader.listings(job)))
        if reader.is_grid:
            _mark_fillers(its)
        if not block.lines:
            block.tell(
                warning, block.place(), "it has headings, but no rows under them.", code="not-read"
            )
        _warn_of_dollars(block, its)
        used = [column.at for column in (*block.label_columns, *reader.read)]
        block.findings += block.sheet.warnings(used)
    return listings
