"""Reads a heading: which labels its column holds, or what its figures are.

A column of labels has a role, such as `code` or `unit`. A qualifier is a word over some figures
that gives their account, year, status or GST, and so is no part of a component's name.
"""

import re
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from functools import lru_cache
from itertools import chain
from typing import NamedTuple

from domain.values.names import fold, tidy
from domain.values.spelling import words_only
from domain.values.tariff_units import (
    CUSTOMERS,
    DEFAULT_COMPONENT_NAMES,
    kind_of_measure,
    parse_unit,
)
from ledger.readers.layout.model import Block, Part
from ledger.readers.numbers import is_figure
from ledger.readers.tariffs.terms import PRICE, QUANTITY
from ledger.readers.words import accounts, gst, statuses, units, years
from ledger.readers.words.notes import without_footnote_mark
from ledger.readers.words.patterns import lazy_pattern

TARIFF_ROLES = ("code", "tariff", "title")  # A tariff is known by the first of these that it has.
NAME_ROLES = (*TARIFF_ROLES, "component")
KEY_ROLES = ("code", "tariff", "component")  # Other kinds of table often have a Name.
_WORDS_MEANING_FORMER = r"(?:was|previous|prior|old|former|last years?|last year s)"
# The first that matches wins.
_HEADING_PATTERN_BY_ROLE = {
    "was_tariff": rf"{_WORDS_MEANING_FORMER} (?:tariff|code|tariff code|ntc)|predecessor|replaces",
    "was_component": rf"{_WORDS_MEANING_FORMER} component",
    "was_price": r"was price",
    "code": r"(?:network )?codes?(?: sa)?|ntc|(?:\w+ )?(?:network )?tariff (?:codes?|id|no|number)",
    "tariff": r"(?:network )?tariffs?",
    "title": r"(?:network |(?:\w+ )?(?:network )?tariff )?(?:name|description)",
    "class": r"(?:network )?(?:tariff |customer )?class",
    "component": r"(?:tariff )?(?:charge |charging |price )?(?:component|element|parameter)s?"
    r"(?: name| description)?|charge(?: type| name| description)?",
    "unit": r"(?:price )?units?(?: of measure)?|uom",
    "quantity_unit": r"(?:quantity|volume|qty) (?:units?|uom)",
    "months": r"(?:season |billed |(?:no|number) of )?months(?: billed| charged)?",
    "days": r"(?:season |billed |(?:no|number) of )?days(?: billed| charged)?",
    "season": r"season(?: dates)?",
    "distributor": r"distributor(?: name)?|dnsp",
    "year": r"(?:regulatory |financial )?year",
    "note": r"notes?",
    "status": r"status",
    "account": r"account",
}
_DAYS_MONTHS_OR_WAS_SUFFIX_PATTERN = lazy_pattern(
    r"(?:^|(?<=\s)(?<!all )(?<![0-9] ))(days|months|was[ _](?:tariff|component|price))$", re.I
)
_N_DAYS_OR_N_MONTHS_PATTERN = lazy_pattern(r"([0-9]+) (days|months)", re.I)
_PRICE_OR_QUANTITY_SUFFIX = lazy_pattern(
    r"(?:^|\s)(?:(prices?)|volumes?|quantity|quantities|qty)$", re.I
)
_INDICATIVE_WORD_PATTERN = lazy_pattern(r"\bindicative\b", re.I)
_ACCOUNT_OR_YEAR_PATTERN = lazy_pattern(
    rf"\b(?:{accounts.ACCOUNT_NAMES_PATTERN})\b|^(?:distribution|transmission)(?= )"
    r"|\b(?:fy ?)?20[0-9]{2}[-–/_](?:20)?[0-9]{2}\b",
    re.I,
)
_GENERIC_HEADING_WORDS = lazy_pattern(
    r"proposed|approved|final|unit|rates?|charges?|tariffs?|values?"
)
_MAY_HAVE_YEAR_PATTERN = lazy_pattern(r".*(?:20|fy ?)[0-9]{2}", re.I)
_PUNCTUATION_TO_TRIM = " ,:;-–"


class SplitHeading(NamedTuple):
    qualifiers: tuple[str, ...]
    rest: str


def is_year(cell: str) -> bool:
    try:
        return bool(_MAY_HAVE_YEAR_PATTERN.match(cell) and years.year_of_heading(cell))
    except ValueError:
        return fold(cell).startswith("fy")


@lru_cache(maxsize=4096)
def split_qualifiers(text: str) -> SplitHeading:
    """Separates what a heading says of an account, a year or GST from the rest of it."""
    if accounts.account_of_bare_label(text) or is_year(text):
        return SplitHeading((text,), "")
    stem, mark = text[:-1], text[-1:]  # The digit of DUoS1 is a footnote's mark.
    is_marked_account = mark.isdigit() and accounts.account_named_outright(stem)
    if is_marked_account and accounts.account_of_bare_label(stem):
        return SplitHeading((f"{stem} {mark}",), "")
    bases = (f"GST {basis}" for basis in gst.gst_basis_in(text))
    if not (qualifiers := (*_ACCOUNT_OR_YEAR_PATTERN.findall(text), *bases)):
        return SplitHeading((), text)
    rest = tidy(_ACCOUNT_OR_YEAR_PATTERN.sub("", gst.without_gst(text))).strip(_PUNCTUATION_TO_TRIM)
    if accounts.account_of_bare_label(rest) or not accounts.distinctive_words(rest):
        return SplitHeading((*qualifiers, rest), rest if re.search(r"(?i)tariff|\$", rest) else "")
    return SplitHeading(qualifiers, rest)


@lru_cache(maxsize=8192, typed=True)
def role_of(cell: str) -> str | None:
    """Says which labels a heading is over, such as codes or classes, or which attribute."""
    if len(cell) > 60 or is_figure(cell):
        return None
    bare = units.BRACKETS.sub("", without_footnote_mark(cell))
    spellings = {words_only(bare), words_only(split_qualifiers(bare).rest)}
    for role, pattern in _HEADING_PATTERN_BY_ROLE.items():
        if any(re.fullmatch(pattern, spelling) for spelling in spellings):
            return role if role in ("was_price", "unit") or not has_unit(cell) else None
    return None


def role_of_column(column: Part) -> str | None:
    texts = list(dict.fromkeys(text.strip() for text in column.texts if text.strip()))
    if any(map(is_unit, texts)):
        return None
    roles = [role for text in (" ".join(texts), *reversed(texts)) if (role := role_of(text))]
    # Any other role is preferred to Unit, which may only label a row of units.
    return min(roles, key=lambda role: role == "unit", default=None)


@lru_cache(maxsize=8192, typed=True)
def is_unit(cell: str) -> bool:
    """Says whether a cell holds only a price's or a quantity's unit. $m and % are neither."""
    return units.is_unit(cell) and units.figure_unit_of(cell) in (None, "$", "$'000")


@lru_cache(maxsize=8192, typed=True)
def has_unit(cell: str) -> bool:
    if len(cell) > 80 or not re.search(r"[/$(¢]|[kmg](?:w|va)| per ", cell, re.I):
        return False
    return bool(read_heading((cell,)).base_measure) or is_unit(cell)


@lru_cache(maxsize=1024)
def base_measure(unit: str) -> str:
    """Gives what a unit counts, which a price shares with its quantity: kWh for $/MWh and GWh."""
    name = measure.name if (measure := units.quantity_unit_of(unit)) else None
    with suppress(ValueError):
        name = name or parse_unit(unit).measure or CUSTOMERS
    return f"k{name[1:]}" if name and name != CUSTOMERS else name or ""


def default_component_name(measure: str) -> str:
    return DEFAULT_COMPONENT_NAMES[kind_of_measure(measure)] if measure else ""


@dataclass
class Heading:
    """Holds the parts of the headings over a column of figures, or of the label beside a row."""

    names: list[str] = field(default_factory=list)
    qualifiers: list[str] = field(default_factory=list)
    price_units: list[str] = field(default_factory=list)
    quantity_units: list[str] = field(default_factory=list)
    holds: str | None = None
    season_length: dict[str, str] = field(default_factory=dict)  # The key is days or months.
    has_status_in_name: bool = False

    @property
    def is_named(self) -> bool:
        """Says whether the heading names a component or a tariff. `Proposed price` does not."""
        words = words_only(" ".join(self.names)).split()
        return not all(map(_GENERIC_HEADING_WORDS.fullmatch, words))

    @property
    def units(self) -> list[str]:
        return self.price_units or self.quantity_units

    @property
    def base_measure(self) -> str:
        return next(filter(None, map(base_measure, self.units)), "")

    @property
    def component(self) -> str:
        if self.names:
            return " ".join(self.names)
        if any(words_only(text).startswith("metering") for text in self.qualifiers):
            return "Metering"
        return default_component_name(self.base_measure)

    def _extract_qualifiers_and_price_or_qty_word(self, text: str) -> str:
        """Stores a text's qualifiers and any last word such as Price, and gives what is left."""
        qualifiers, rest = split_qualifiers(text)
        self.qualifiers += [*qualifiers, *_INDICATIVE_WORD_PATTERN.findall(rest)]
        rest = _INDICATIVE_WORD_PATTERN.sub("", rest)
        if (named := statuses.statuses_in(rest)) and not self.has_status_in_name:
            self.qualifiers += named
            rest = statuses.without_status(rest)
        suffix = _PRICE_OR_QUANTITY_SUFFIX.search(rest.strip())
        if suffix and not _DAYS_MONTHS_OR_WAS_SUFFIX_PATTERN.search(rest):
            self.holds, rest = PRICE if suffix[1] else QUANTITY, rest.strip()[: suffix.start()]
        return tidy(rest).strip(_PUNCTUATION_TO_TRIM)

    def _store_text_if_only_units(self, text: str) -> bool:
        """Gives True if the text is only units, as `MWh or customers` and `kWh / kVA` are."""
        choices = re.split(" or | and ", text)
        parts = [tidy(part) for choice in choices for part in choice.split("/")]
        if all(map(units.is_price_unit, choices)):
            self.price_units += choices
        elif parts[1:] and all(map(units.quantity_unit_of, parts)):
            self.quantity_units += parts
        elif units.quantity_unit_of(text) or is_unit(text):
            self.quantity_units.append(text)
        else:
            return False
        return True

    def _extract_known_bracketed_items(self, brackets: re.Match[str]) -> str:
        """Stores any units, qualifiers or season in brackets, and gives what is left of them."""
        left = []
        for item in re.split(r", |; ?", tidy(brackets[1] or brackets[2] or "")):
            bare = self._extract_qualifiers_and_price_or_qty_word(item)
            if attribute := _DAYS_MONTHS_OR_WAS_SUFFIX_PATTERN.fullmatch(bare):
                self.holds = words_only(attribute[1]).replace(" ", "_")
            elif length := _N_DAYS_OR_N_MONTHS_PATTERN.fullmatch(bare):
                self.season_length[length[2].lower()] = length[1]
            elif bare and not self._store_text_if_only_units(bare):
                left.append(item)
        return f"({', '.join(left)})" if left else ""

    def add_cell(self, cell: str) -> None:
        text = units.BRACKETS.sub(self._extract_known_bracketed_items, without_footnote_mark(cell))
        text = self._extract_qualifiers_and_price_or_qty_word(tidy(text))
        if "/" in text and not units.is_price_unit(text) and self._store_text_if_only_units(text):
            return
        text, trailing_units = units.split_units(text)
        text = self._extract_qualifiers_and_price_or_qty_word(text) if trailing_units else text
        for unit in trailing_units:
            (self.price_units if units.is_price_unit(unit) else self.quantity_units).append(unit)
        if not self.units and (attribute := _DAYS_MONTHS_OR_WAS_SUFFIX_PATTERN.search(text)):
            self.holds, text = words_only(attribute[1]).replace(" ", "_"), text[: attribute.start()]
        if name := without_footnote_mark(text.strip(_PUNCTUATION_TO_TRIM)):
            self.names.append(name)


def _is_worded_as_count_rather_than_charge(name: str) -> bool:
    """Says whether a name is a unit of quantity, worded as a count and not as a charge.

    Service or Meter may be the name of a charge, but Customers can only be a count.
    """
    is_plural = re.search(r"s$|\bn(?:o|umber)\b|count|000", fold(name))
    return bool(is_plural and units.quantity_unit_of(name))


@lru_cache(maxsize=4096)
def read_heading(cells: Sequence[str], has_status_in_name: bool = False) -> Heading:
    """Reads one column's headings, from the top down. The result is shared, so don't change it."""
    heading = Heading(has_status_in_name=has_status_in_name)
    for text in dict.fromkeys(filter(None, map(tidy, cells))):
        heading.add_cell(text)
    names = heading.names
    if names and not heading.price_units and _is_worded_as_count_rather_than_charge(names[-1]):
        heading.quantity_units.append(names.pop())
        if len(names) == 1 and fold(names[0]) in ("customers", "nmis", "connections"):
            names.clear()  # Customers stands over a row of units that says `number`.
    names[:-1] = [re.sub(r"(?i)^network ", "", name) for name in names[:-1]]
    return heading


def _fill_group_headings_rightwards(by_column: dict[int, list[str]], level: int) -> None:
    """A group's heading runs on over the names under it, until its row or a higher one has text."""
    named_below = {
        at
        for at, texts in by_column.items()
        if any(text and not is_unit(text) for text in texts[level + 1 :])
    }
    for at, texts in by_column.items():
        if {at - 1, at} <= named_below and by_column[at - 1][:level] == texts[:level]:
            texts[level] = texts[level] or by_column[at - 1][level]


def _heading_texts_by_column(block: Block) -> dict[int, list[str]]:
    """Gives the headings over each column of figures.

    A CSV has no merged cells, so a group's heading is copied into the blank cells on its right.
    """
    by_column = {column.at: list(map(tidy, column.texts)) for column in block.figure_columns}
    merged = {n for top, left, end, right in block.sheet.merged if left < right for n in (top, end)}
    for level, (number, _) in enumerate(block.headings):
        if number not in merged:
            _fill_group_headings_rightwards(by_column, level)
    # A table that is headed only by a row of units keeps the names of the table before it.
    if block.previous and all(map(is_unit, filter(None, chain(*by_column.values())))):
        above = _heading_texts_by_column(block.previous)
        for at, texts in by_column.items():
            *names, unit = above.get(at, [""])
            by_column[at] = [*names, texts[-1] or unit]
    return by_column


def headings_of(block: Block) -> dict[Part, Heading]:
    """Reads the heading of each column of figures.

    Where only demand is headed Actual, that is a part of its name and not a status.
    """
    by_column = _heading_texts_by_column(block)
    joined = {at: fold(" ".join(texts)) for at, texts in by_column.items()}
    with_status = {at for at, text in joined.items() if statuses.statuses_in(text)}
    demand = {at for at, text in joined.items() if "demand" in text}
    is_only_on_demand = with_status <= demand < joined.keys()
    return {
        block.columns[at]: read_heading(tuple(texts), is_only_on_demand and "actual" in joined[at])
        for at, texts in by_column.items()
    }
