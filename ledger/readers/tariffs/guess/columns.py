"""Concludes what each column of a table of tariffs holds."""

import re
from contextlib import suppress

from domain.values.findings import error, note
from domain.values.items import ACCOUNTS, JSA
from domain.values.names import fold, listed, nearest, quoted, tidy
from domain.values.spelling import words
from domain.values.tariff_units import parse_unit
from ledger.readers.cells import address, shown_unit
from ledger.readers.layout.model import Block, Part, Title, cell_at
from ledger.readers.layout.titles import nearest_title
from ledger.readers.numbers import is_figure
from ledger.readers.tariffs.guess import titles
from ledger.readers.tariffs.guess.headings import (
    NAMING,
    Heading,
    is_unit,
    is_year,
    read_heading,
    role_of,
    split_labels,
)
from ledger.readers.tariffs.guess.labels import Labels, headed_role, is_code
from ledger.readers.tariffs.terms import HOLDINGS, PRICE, QUANTITY, SEASON_KEYS, WAS_KEYS
from ledger.readers.words import accounts, units
from ledger.readers.words.notes import UNPUBLISHED, is_bare_total, no_figure
from ledger.readers.words.periods import period_in
from ledger.readers.words.statuses import statuses_in
from ledger.readers.words.years import status_of_year, year_headed

_DESCRIBES = re.compile(
    r"\b(?:id|identifier|no|number|ref|reference|codes?|ntc|zone|region|voltage|kv|dlf|factor|order"
    r"|row|page|date|from|threshold|top|change|notes?|comments?|structure|type|category)\b"
)
_LIMITS = re.compile(r"\b(?:eligib\w+|minimum|threshold)\b")
_EARNINGS = re.compile(r"\brev(?:enues?)?\b(?! (?:cap|meter))")
_ANY_PRICE = re.compile(r"(?:(?:proposed|approved|final|unit) )*(?:(?:rate|charge|tariff)s?)?")
_SUMMED = re.compile(
    r"\b(?:customer|connection|nmi|[km](?:w|va)) (?:days|months)\b|(?<![0-9] )\b[kmg]wh\b"
)
_TEMPLATE = ("class", "tariff", "component", "unit", "quantity")
_HEADINGS = (*_TEMPLATE, *ACCOUNTS, *WAS_KEYS, "distributor", "year", "status", "days", "months")
_ATTRIBUTES = (*SEASON_KEYS, *WAS_KEYS)


def _conclude_labels(block: Block, labels: Labels) -> None:
    roles, headings = dict(labels.roles), {words(c.text): c for c in block.columns.values()}
    if headings.keys() >= set(_TEMPLATE) and "tariff" in roles:
        # Ledgers already know the tariffs of such a file by this column, whatever is beside it.
        if code := roles.pop("code", None):
            why = 'tariffs are known by the column Tariff. To use codes, head that "Tariff name"'
            block.leave_out(code, why)
        if (title := roles.get("title")) and words(title.text) != "tariff name":
            block.leave_out(roles.pop("title"), "tariffs are known by the column Tariff")
    if any(column.get("is") == "tariff" for column in block.columns.values()):
        roles.pop("code", None)
    naming = [roles.pop(role) for role in NAMING if role in roles]
    roles |= dict(zip(("tariff", "title"), naming[:1] + naming[1:][-1:], strict=False))
    for dimension, column in roles.items():
        block.conclude(column, **{"is": dimension})
    if guessed := [f"{c.source[:1]} as the {c.get('is')}" for c in labels.inferred if c.get("is")]:
        text = f"no heading names the tariffs, so these columns are read: {listed(guessed)}."
        block.tell(note, block.place(), text, code="assumed")


def _add_corner_titles(block: Block) -> None:
    """A title may stand among the headings of the labels, as DUoS may over `Tariff`."""
    for column in () if block.column_is else block.label_columns:
        is_split = role_of(column.text) and len(set(column.texts) - {""}) > 1
        for (number, cells), text in zip(block.headings, column.texts, strict=True):
            is_own = text.strip() and text == cell_at(cells, column.at) and column.get("is")
            if is_own and (split_labels(text)[0] or not (is_split or role_of(text))):
                block.titles.append(
                    Title(tidy(text), address(number, column.at), number, column.at)
                )


def heading_texts(block: Block) -> dict[Part, list[str]]:
    """A CSV has lost its merges, so there a group runs on over the bands that follow it."""
    texts = {column: list(column.texts) for column in block.figure_columns}
    edges: set[Part] = set()
    for level, (number, _) in enumerate(block.headings):
        edges |= {column for column, its in texts.items() if its[level].strip()}
        if any(
            top <= number <= end and left < right for top, left, end, right in block.sheet.merged
        ):
            continue
        banded = {
            column.at: its
            for column, its in texts.items()
            if any(text.strip() and not is_unit(text) for text in its[level + 1 :])
        }
        for column, its in texts.items():
            if column not in edges and column.at in banded and column.at - 1 in banded:
                its[level] = banded[column.at - 1][level]
    is_bare = all(is_unit(t) or not t.strip() for its in texts.values() for t in its)
    if is_bare and block.earlier:  # A row of units alone changes those of the table before it.
        above = {column.at: its for column, its in heading_texts(block.earlier).items()}
        for column, its in texts.items():
            *names, unit = above.get(column.at, [""])
            its[:] = [*names, its[-1].strip() or unit]
    return texts


def headings_of(block: Block) -> dict[Part, Heading]:
    """Where only demand is headed Actual, that is a part of its name and not a status."""
    texts = {column: tuple(its) for column, its in heading_texts(block).items()}
    dated = [c for c, its in texts.items() if statuses_in(" ".join(its))]
    demand = [c for c, its in texts.items() if "demand" in fold(" ".join(its))]
    is_named = set(dated) <= set(demand) and len(demand) < len(texts)
    return {
        column: read_heading(its, is_named and "actual" in fold(" ".join(its)))
        for column, its in texts.items()
    }


class _Columns:
    def __init__(self, block: Block, labels: Labels) -> None:
        self.block, self.headings = block, headings_of(block)
        self.cells = {
            column: [c for row in block.lines if (c := cell_at(row.cells, column.at)).strip()]
            for column in self.headings
        }
        headings = [heading for column, heading in self.headings.items() if self.cells[column]]
        self.is_priced = any(heading.price_units for heading in headings)
        self.is_measured = any(h.measures and not h.price_units for h in headings)
        self.by_title = block.all.get("holds") or titles.titled_holding(block)
        if unit := labels.roles.get("unit"):
            is_counted = all(map(units.measure_of, labels.cells(unit)))
            self.by_title = self.by_title or QUANTITY * is_counted
        self.across = self._across(labels)

    def _across(self, labels: Labels) -> str | None:
        """Says what the names in the headings are: components, tariffs, or nothing that is read."""
        has_names = all(self.headings[c].names for c in labels.figures if c in self.headings)
        if self.block.column_is:
            return self.block.column_is[-1]
        if "component" not in labels.roles:
            return "component" if has_names or "unit" not in labels.roles else None
        is_named = has_names and not any(
            _ANY_PRICE.fullmatch(words(self.headings[c].component)) for c in labels.figures[:1]
        )
        return "tariff" if is_named and not labels.naming else None

    def _holds(self, heading: Heading) -> str:
        if heading.price_units:  # A sheet of volumes may keep the price list's headings.
            return QUANTITY if self.by_title == QUANTITY and not self.is_measured else PRICE
        if heading.measures:
            return QUANTITY
        if heading.holds and not heading.names:
            return heading.holds
        if not self.across and any(map(titles.named_account, heading.labels)):
            return PRICE
        is_counted = self.across and self.is_measured and not self.is_priced
        return QUANTITY if is_counted or self.by_title == QUANTITY else PRICE

    def _why_unread(self, column: Part, heading: Heading) -> str | None:
        text, cells = words(column.text), self.cells[column]
        is_measured = heading.has_unit or any("/" in shown_unit(cell) for cell in cells)
        if _EARNINGS.search(text):
            return "revenue is worked out from the prices and quantities"
        if headed_role(column) or (_LIMITS.search(text) and not heading.price_units):
            return "it holds no prices or quantities"
        is_nameless = self.across == "component" and not (heading.names or heading.price_units)
        if is_nameless and any(map(is_bare_total, heading.labels)):
            return "it is a total of several components"
        is_described = heading.names and (_DESCRIBES.search(text) or "%" in column.text)
        is_worded = cells and not any(is_figure(c) or no_figure(c) == UNPUBLISHED for c in cells)
        is_account = not self.across and not heading.names and column.text and "total" not in text
        is_account = is_account and not accounts.is_vague(column.text)
        if not (is_measured or is_account) and (is_described or is_worded):
            return "it holds no prices or quantities"
        return None if self.across else self._why_not_listed(column, heading)

    def _why_not_listed(self, column: Part, heading: Heading) -> str | None:
        """With one component a row, a column of figures must say whose or what they are."""
        name = " ".join(heading.names)
        if period := period_in(name):
            name = name.replace(period.text, "").removesuffix("from ").strip("() ")
        if accounts.names_scheme(name) and not heading.labels:
            self.block.conclude(column, account=JSA, scheme=name)
            return None
        if not column.text or not _ANY_PRICE.fullmatch(words(name)):
            return "its heading is not understood"
        has_accounts = any(map(self._account, self.headings.values()))
        is_spare = has_accounts and not self._account(heading) and self._holds(heading) == PRICE
        return "the other columns give each account's price" if is_spare else None

    def _account(self, heading: Heading) -> str | None:
        """Network over Access names a charge, where no column is another account's."""
        labels = [label for label in heading.labels if titles.named_account(label)]
        others = (label for each in self.headings.values() for label in each.labels)
        if all(accounts.is_vague(label) for label in others if titles.named_account(label)):
            labels = [label for label in labels if not self.across or "total" in fold(label)]
        firm = [label for label in labels if not accounts.is_vague(label)] or labels
        return titles.named_account(firm[-1]) if firm else None

    def _titled_measure(self, column: Part, heading: Heading) -> None:
        """A title or a note may give the unit, as `Volumes (MWh)` and `Energy is in GWh` do."""
        found = nearest_title(self.block, units.measures_in, notes=True)
        titled = [units.parse_measure(each) for each in found.values] if found else []
        own = [each for text in heading.measures if (each := units.measure_of(text))]
        with suppress(ValueError, IndexError):
            unit = parse_unit(heading.price_units[0])
            titled = [each for each in titled if each.fits(unit)]
        if own or any(map(shown_unit, self.cells[column])):
            is_unscaled = own and own[0].name and not any(each.power for each in own)
            if is_unscaled and any(m.power and m.name in (None, own[0].name) for m in titled):
                question = "the title gives a scale, but this heading does not."
                self.block.ask(column, question, code="unit-unclear", quantity_unit=str(own[0]))
                return
            titled = [] if is_unscaled else [each for each in titled if not each.name]
        elif not heading.has_unit and _SUMMED.search(words(column.text)):
            self.block.ask(column, units.NOT_A_MEASURE, code="unknown-unit", use="ignore")
        source = found.title.source if found and not heading.measures else ""
        measures = dict.fromkeys([*heading.measures, *map(str, titled)])
        self.block.conclude(column, source, quantity_unit=" or ".join(measures) or None)

    def _conclude_when(self, column: Part, heading: Heading) -> None:
        years = [y for label in heading.labels for y in titles.years_named(self.block, label)]
        for label in filter(is_year, () if years else heading.labels):
            try:
                years += filter(
                    None, [year_headed(label, " ".join(t.text for t in self.block.titles))]
                )
            except ValueError:
                question = f"{quoted(label)} could be either of two years."
                self.block.ask(column, question, code="year-unclear", year="2025-26")
        self.block.conclude(column, year=str(years[-1]) if years else None)
        if column.get("holds") == QUANTITY:
            found = statuses_in(" ".join(heading.labels))
            by_letter = (status_of_year(label) for label in filter(is_year, heading.labels))
            titles.conclude_status(self.block, column, found or [*filter(None, by_letter)])

    def _names(self, heading: Heading) -> dict[str, str | None]:
        if self.across == "tariff" and not self.block.column_is[1:]:
            *others, tariff = sorted(heading.names, key=is_code) or [""]
            return {"tariff": tariff or None, "title": others[-1] if others else None}
        return {"component": heading.component or None} if self.across == "component" else {}

    def _ask_if_misspelt(self, column: Part) -> None:
        name, known = words(column.text), {words(c.text) for c in self.block.columns.values()}
        absent = [each for each in _HEADINGS if words(each) not in known]
        for each in [each for each in nearest(name, absent, 0.74) if len(name) <= len(each) + 2][
            :1
        ]:
            question = f"the heading {quoted(column.text)} is unknown. Did you mean {each}?"
            key = "account" if each in ACCOUNTS else "holds" if each in HOLDINGS else "is"
            lines = {key: each, "use": "ignore"}
            self.block.ask(column, question, code="column-unclear", make=error, **lines)

    def describe(self, column: Part, heading: Heading) -> None:
        block, role = self.block, headed_role(column)
        if attribute := next((x for x in (role, heading.holds) if x in _ATTRIBUTES), None):
            owner = " ".join(heading.names) if not role and self.across == "component" else None
            block.conclude(column, holds=attribute, component=owner or None)
            return
        why = self._why_unread(column, heading)
        if why and not any(map(column.is_stated, ("holds", "account", "unit", "component"))):
            if not self.across and not role:
                self._ask_if_misspelt(column)
            if self.cells[column] and not column.asked:
                block.leave_out(column, why)
            if column.get("use") != "record":
                return
        if not (column.text or self.cells[column]):
            return
        block.conclude(column, holds=self._holds(heading), **self._names(heading), **heading.counts)
        block.conclude(column, unit=" or ".join(dict.fromkeys(heading.price_units)) or None)
        if column.get("holds") == QUANTITY:
            self._titled_measure(column, heading)
        elif account := self._account(heading):
            titles.conclude_account(block, column, account)
        self._conclude_when(column, heading)


def describe_columns(block: Block) -> None:
    labels = Labels(block)
    _conclude_labels(block, labels)
    _add_corner_titles(block)
    columns = _Columns(block, labels)
    for column, heading in columns.headings.items():
        columns.describe(column, heading)
