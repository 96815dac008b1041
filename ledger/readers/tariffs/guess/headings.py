"""What a heading says: that its column holds labels, or what its figures are."""

import re
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from functools import lru_cache
from itertools import chain

from domain.values.names import fold, tidy
from domain.values.spelling import words_only
from domain.values.tariff_units import DEFAULT_COMPONENT_NAMES, kind_of_measure, parse_unit
from ledger.readers.layout.model import Block, Part
from ledger.readers.numbers import is_figure
from ledger.readers.words import accounts, gst, statuses, units, years
from ledger.readers.words.notes import without_footnote_mark
from ledger.readers.words.patterns import lazy_pattern

NAMING = ("code", "tariff", "title")  # A tariff is known by the first of these that it has.
_PREVIOUS_WORDS = r"(?:was|previous|prior|old|former|last years?|last year s)"
# The first that matches wins.
_ROLE_PATTERNS = {
    "was_tariff": rf"{_PREVIOUS_WORDS} (?:tariff|code|tariff code|ntc)|predecessor|replaces",
    "was_component": rf"{_PREVIOUS_WORDS} component",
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
    **{name: name for name in ("status", "account")},
}
_ATTRIBUTE_WORDS = lazy_pattern(
    r"(?:^|(?<=\s)(?<!all )(?<![0-9] ))(days|months|was[ _](?:tariff|component|price))$", re.I
)
_DAYS_OR_MONTHS_COUNT = lazy_pattern(r"([0-9]+) (days|months)", re.I)
_PRICE_OR_QUANTITY_SUFFIX = lazy_pattern(
    r"(?:^|\s)(?:(prices?)|volumes?|quantity|quantities|qty)$", re.I
)
_INDICATIVE = lazy_pattern(r"\bindicative\b", re.I)
_ACCOUNT_YEAR_OR_GST_LABEL = lazy_pattern(
    rf"\b(?:{accounts.ACCOUNT_NAMES_PATTERN})\b|^(?:distribution|transmission)(?= )"
    r"|\b(?:fy ?)?20[0-9]{2}[-–/_](?:20)?[0-9]{2}\b",
    re.I,
)
_GENERIC_FIGURE_WORDS = lazy_pattern(
    r"proposed|approved|final|unit|rates?|charges?|tariffs?|values?"
)
_EDGE_PUNCTUATION = " ,:;-–"


def is_year(cell: str) -> bool:
    try:
        return bool(re.match(r"(?i).*(?:20|fy ?)[0-9]{2}", cell) and years.year_of_heading(cell))
    except ValueError:
        return fold(cell).startswith("fy")


@lru_cache(maxsize=4096)
def split_labels(text: str) -> tuple[tuple[str, ...], str]:
    """Separates what a heading says of an account, a year or GST from the rest of it."""
    if accounts.account_of_bare_label(text) or is_year(text):
        return (text,), ""
    if (
        text[-1:].isdigit()
        and accounts.account_named_outright(text[:-1])
        and accounts.account_of_bare_label(text[:-1])
    ):
        return (f"{text[:-1]} {text[-1]}",), ""  # The digit of DUoS1 was a footnote's mark.
    labels = [
        *_ACCOUNT_YEAR_OR_GST_LABEL.findall(text),
        *(f"GST {said}" for said in gst.gst_basis_in(text)),
    ]
    rest = (
        tidy(_ACCOUNT_YEAR_OR_GST_LABEL.sub("", gst.without_gst(text))).strip(_EDGE_PUNCTUATION)
        if labels
        else text
    )
    if labels and (accounts.account_of_bare_label(rest) or not accounts.distinctive_words(rest)):
        return (*labels, rest), rest if re.search(r"(?i)tariff|\$", rest) else ""
    return tuple(labels), rest


@lru_cache(maxsize=8192, typed=True)
def role_of(cell: str) -> str | None:
    """Says which labels a column holds, such as codes or classes, or which attribute."""
    if len(cell) > 60 or is_figure(cell):
        return None
    bare = units.BRACKETS.sub("", without_footnote_mark(cell))
    spellings = words_only(bare), words_only(split_labels(bare)[1])
    found = (
        role for role, each in _ROLE_PATTERNS.items() for s in spellings if re.fullmatch(each, s)
    )
    role = next(found, None)
    return role if role in (None, "was_price", "unit") or not has_unit(cell) else None


@lru_cache(maxsize=8192, typed=True)
def is_unit(cell: str) -> bool:
    """Says whether a cell holds only a price's or a quantity's unit. $m and % are neither."""
    return units.is_unit(cell) and units.figure_unit_of(cell) in (None, "$", "$'000")


@lru_cache(maxsize=8192, typed=True)
def has_unit(cell: str) -> bool:
    if len(cell) > 80 or not re.search(r"[/$(¢]|[kmg](?:w|va)| per ", cell, re.I):
        return False
    return bool(read_heading((cell,)).counts_in) or is_unit(cell)


@lru_cache(maxsize=1024)
def counts_in(unit: str) -> str:
    """Gives what a unit counts, which a price shares with its quantity: kWh for $/MWh and GWh."""
    name = measure.name if (measure := units.quantity_unit_of(unit)) else None
    with suppress(ValueError):
        name = name or parse_unit(unit).measure or "customers"
    return f"k{name[1:]}" if name and name != "customers" else name or ""


@dataclass
class Heading:
    """All that the headings over a column of figures say, or the label beside a row of them."""

    names: list[str] = field(default_factory=list)
    # These words give an account, a year, GST or a status.
    labels: list[str] = field(default_factory=list)
    price_units: list[str] = field(default_factory=list)
    measures: list[str] = field(default_factory=list)
    holds: str | None = None
    counts: dict[str, str] = field(default_factory=dict)  # These are counts of days or months.
    has_status_in_name: bool = False

    @property
    def is_named(self) -> bool:
        """Says whether the heading names a component or a tariff. `Proposed price` does not."""
        return not all(
            map(_GENERIC_FIGURE_WORDS.fullmatch, words_only(" ".join(self.names)).split())
        )

    @property
    def has_unit(self) -> bool:
        return bool(self.price_units or self.measures)

    @property
    def counts_in(self) -> str:
        return next(filter(None, map(counts_in, self.price_units or self.measures)), "")

    @property
    def component(self) -> str:
        if self.names:
            return " ".join(self.names)
        if any(words_only(label).startswith("metering") for label in self.labels):
            return "Metering"
        return DEFAULT_COMPONENT_NAMES[kind_of_measure(self.counts_in)] if self.counts_in else ""

    def _take_labels_out_of_heading(self, text: str) -> str:
        labels, rest = split_labels(text)
        self.labels += [*labels, *_INDICATIVE.findall(rest)]
        rest = _INDICATIVE.sub("", rest)
        if (found := statuses.statuses_in(rest)) and not self.has_status_in_name:
            self.labels += found
            rest = statuses.without_status(rest)
        if not _ATTRIBUTE_WORDS.search(rest) and (
            held := _PRICE_OR_QUANTITY_SUFFIX.search(rest.strip())
        ):
            self.holds, rest = "price" if held[1] else "quantity", rest.strip()[: held.start()]
        return tidy(rest).strip(_EDGE_PUNCTUATION)

    def _record_units_if_text_is_only_units(self, text: str) -> bool:
        """Notes the units in a text, and says whether it held only units.

        One heading may list several, as in `MWh or customers` and `kWh / kVA`.
        """
        choices = re.split(" or | and ", text)
        if all(map(units.is_price_unit, choices)):
            self.price_units += choices
            return True
        parts = [tidy(part) for choice in choices for part in choice.split("/")]
        if parts[1:] and all(map(units.quantity_unit_of, parts)):
            self.measures += parts
        elif units.quantity_unit_of(text) or is_unit(text):
            self.measures.append(text)
        else:
            return False
        return True

    def _record_bracketed_item_unless_name(self, text: str) -> bool:
        """Notes what an item in brackets says, and returns False if it is a part of the name."""
        bare = self._take_labels_out_of_heading(text)
        if found := _ATTRIBUTE_WORDS.fullmatch(bare):
            self.holds = words_only(found[1]).replace(" ", "_")
        elif found := _DAYS_OR_MONTHS_COUNT.fullmatch(bare):
            self.counts[found[2].lower()] = found[1]
        return bool(found) or not bare or self._record_units_if_text_is_only_units(bare)

    def _take_known_items_out_of_brackets(self, found: re.Match[str]) -> str:
        items = re.split(r", |; ?", tidy(found[1] or found[2] or ""))
        left = [item for item in items if not self._record_bracketed_item_unless_name(item)]
        return f"({', '.join(left)})" if left else ""

    def take(self, cell: str) -> None:
        text = self._take_labels_out_of_heading(
            tidy(
                units.BRACKETS.sub(
                    self._take_known_items_out_of_brackets, without_footnote_mark(cell)
                )
            )
        )
        if (
            "/" in text
            and not units.is_price_unit(text)
            and self._record_units_if_text_is_only_units(text)
        ):
            return
        text, found = units.split_units(text)
        text = self._take_labels_out_of_heading(text) if found else text
        for unit in found:
            (self.price_units if units.is_price_unit(unit) else self.measures).append(unit)
        if attribute := None if self.has_unit else _ATTRIBUTE_WORDS.search(text):
            self.holds, text = words_only(attribute[1]).replace(" ", "_"), text[: attribute.start()]
        if name := without_footnote_mark(text.strip(_EDGE_PUNCTUATION)):
            self.names.append(name)


def _names_customer_count(name: str) -> bool:
    """Says whether a name means a count of customers.

    Service or Meter may be the name of a charge. Customers can only be a count.
    """
    is_plural = re.search(r"s$|\bn(?:o|umber)\b|count|000", fold(name))
    return bool(is_plural and units.quantity_unit_of(name))


@lru_cache(maxsize=4096)
def read_heading(cells: Sequence[str], has_status_in_name: bool = False) -> Heading:
    """Reads the cells that head one column, from the top down.

    The cells stand one above another. The result is shared, so it must not be changed.
    """
    heading = Heading(has_status_in_name=has_status_in_name)
    for text in dict.fromkeys(filter(None, map(tidy, cells))):
        heading.take(text)
    names = heading.names
    if names and not heading.price_units and _names_customer_count(names[-1]):
        heading.measures.append(names.pop())
        if len(names) == 1 and re.fullmatch(r"customers|nmis|connections", fold(names[0])):
            names.clear()  # It stands over a row of units that says `number`.
    names[:-1] = [re.sub(r"(?i)^network ", "", name) for name in names[:-1]]
    return heading


def _fill_group_headings_rightwards(texts: dict[int, list[str]], level: int) -> None:
    """Carries each group's heading across the blank cells to its right.

    A group runs on over the bands that follow it, until this row or a higher one has text.
    """
    banded = {
        at for at, its in texts.items() if any(t and not is_unit(t) for t in its[level + 1 :])
    }
    for at, its in texts.items():
        is_in_same_group = at - 1 in banded and texts[at - 1][:level] == its[:level]
        if at in banded and is_in_same_group and not its[level]:
            its[level] = texts[at - 1][level]


def _heading_texts_over_each_column(block: Block) -> dict[int, list[str]]:
    """Gives the headings over each column of figures. A CSV has lost its merges, so they run on."""
    texts = {column.at: list(map(tidy, column.texts)) for column in block.figure_columns}
    merged = {n for top, left, end, right in block.sheet.merged if left < right for n in (top, end)}
    for level, (number, _) in enumerate(block.headings):
        if number not in merged:
            _fill_group_headings_rightwards(texts, level)
    if block.previous and all(map(is_unit, filter(None, chain(*texts.values())))):
        above = _heading_texts_over_each_column(
            block.previous
        )  # A row of units alone changes the table before it.
        for at, its in texts.items():
            *names, unit = above.get(at, [""])
            texts[at] = [*names, its[-1] or unit]
    return texts


def headings_of(block: Block) -> dict[Part, Heading]:
    """Reads the heading of each column of figures.

    Where only demand is headed Actual, that is a part of its name and not a status.
    """
    texts = {
        block.columns[at]: tuple(its) for at, its in _heading_texts_over_each_column(block).items()
    }
    dated = {column for column, its in texts.items() if statuses.statuses_in(" ".join(its))}
    demand = {column for column, its in texts.items() if "demand" in fold(" ".join(its))}
    is_named = dated <= demand < texts.keys()
    return {
        column: read_heading(its, is_named and "actual" in fold(" ".join(its)))
        for column, its in texts.items()
    }
