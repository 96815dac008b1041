"""Concludes what each column of figures holds: whose prices or which quantities, and for when."""

import re
from contextlib import suppress

from domain.values.findings import error
from domain.values.items import ACCOUNTS, JSA
from domain.values.names import fold, listed, nearest, quoted
from domain.values.spelling import words_only
from domain.values.tariff_units import parse_unit
from ledger.readers.cells import unit_in_format
from ledger.readers.layout.keys import CHECK, IGNORE, RECORD
from ledger.readers.layout.model import Block, Part, cell_at
from ledger.readers.layout.titles import find_in_nearest_title
from ledger.readers.numbers import is_figure
from ledger.readers.tariffs.guess import titles
from ledger.readers.tariffs.guess.accounts import conclude_account, named_account
from ledger.readers.tariffs.guess.headings import Heading, headings_of, is_year, read_heading
from ledger.readers.tariffs.guess.labels import TEMPLATE, Labels, headed_role, is_code, tariff_names
from ledger.readers.tariffs.terms import ATTRIBUTES, HOLDINGS, PRICE, QUANTITY, columns_holding
from ledger.readers.words import accounts, units
from ledger.readers.words.notes import UNPUBLISHED, is_bare_total, why_no_figure
from ledger.readers.words.periods import period_in
from ledger.readers.words.statuses import statuses_in
from ledger.readers.words.years import status_of_year_heading, year_of_heading

_DESCRIPTIVE_HEADING = re.compile(
    r"\b(?:id|identifier|no|number|ref|reference|codes?|ntc|zone|region|voltage|kv|dlf|factor|order"
    r"|row|page|date|from|threshold|top|change|notes?|comments?|structure|type|category)\b"
)
_THRESHOLD_HEADING = re.compile(r"\b(?:eligib\w+|minimum|threshold)\b")
_REVENUE_HEADING = re.compile(r"\brev(?:enues?)?\b(?! (?:cap|meter))")
_SUMMED_OVER_TIME = re.compile(
    r"\b(?:customer|connection|nmi|[km](?:w|va)) (?:days|months)\b|(?<![0-9] )\b[kmg]wh\b"
)
_KNOWN_HEADINGS = (*TEMPLATE, *ACCOUNTS, *ATTRIBUTES, "distributor", "year", "status")
_NO_FIGURES = "it holds no prices or quantities"
_NOT_UNDERSTOOD = "it is headed in words that are not understood"


def _whether_headings_name_tariff_or_component(
    block: Block, labels: Labels, headings: dict[Part, Heading]
) -> str | None:
    """Says what the names in the headings are: components, tariffs, or nothing that is read."""
    has_names = all(headings[column].is_named for column in labels.figures if column in headings)
    if block.column_is:
        return block.column_is[-1]
    if "component" not in labels.roles:
        return "component" if has_names or "unit" not in labels.roles else None
    return "tariff" if has_names and not labels.naming else None


def _heading_reread_without_date_range(heading: Heading, column: Part) -> Heading:
    """Reads a heading again without its period.

    `DUoS Jul-Dec` holds DUoS prices, though the user must then be asked about its period.
    """
    period = period_in(" ".join(heading.names))
    texts = (text.replace(period.text, "").removesuffix("from ") for text in column.texts if period)
    return read_heading(tuple(texts)) if period else heading


class _ColumnHeadingInterpreter:
    def __init__(self, block: Block, labels: Labels) -> None:
        self.block, self.headings, lines = block, headings_of(block), block.lines
        self.across = _whether_headings_name_tariff_or_component(block, labels, self.headings)
        if not self.across:
            self.headings = {
                c: _heading_reread_without_date_range(each, c) for c, each in self.headings.items()
            }
        self.cells = {
            column: [cell for row in lines if (cell := cell_at(row.cells, column.at)).strip()]
            for column in self.headings
        }
        used = [heading for column, heading in self.headings.items() if self.cells[column]]
        self.is_priced = any(heading.price_units for heading in used)
        self.is_measured = any(each.measures and not each.price_units for each in used)
        unit = labels.roles.get("unit")
        is_counted = unit and all(map(units.quantity_unit_of, labels.cells(unit)))
        titled = block.all.get("holds") or titles.titled_holding(block)
        self.is_of_quantities = titled == QUANTITY or bool(is_counted and not titled)

    def _whether_column_is_price_or_quantity(self, heading: Heading) -> str:
        if heading.price_units:  # A sheet of volumes may keep the price list's headings.
            return QUANTITY if self.is_of_quantities and not self.is_measured else PRICE
        if heading.measures:
            return QUANTITY
        if not heading.is_named and (
            heading.holds or (self._account_of_heading(heading) and not self.across)
        ):
            return heading.holds or PRICE
        is_counted = self.across and self.is_measured and not self.is_priced
        return QUANTITY if is_counted or self.is_of_quantities else PRICE

    def _account_of_heading(self, heading: Heading) -> str | None:
        """Gives the account that a heading names.

        Network over Access names a charge, where no column is another account's.
        """
        labels = [label for label in heading.labels if named_account(label)]
        every = (label for each in self.headings.values() for label in each.labels)
        if self.across and all(
            accounts.only_hints_at_nuos(each) for each in every if named_account(each)
        ):
            labels = [label for label in labels if "total" in fold(label)]
        firm = [label for label in labels if not accounts.only_hints_at_nuos(label)] or labels
        return named_account(firm[-1]) if firm else None

    def _holds_only_words(self, column: Part, heading: Heading) -> bool:
        """Says whether a column holds words and not figures.

        A column that is headed as figures holds them, so that a slip in it is refused.
        """
        cells = self.cells[column]
        is_headed = not (
            self.across or heading.is_named or accounts.only_hints_at_nuos(column.text)
        )
        if is_headed or heading.has_unit or any("/" in unit_in_format(cell) for cell in cells):
            return False
        if heading.names and (
            _DESCRIPTIVE_HEADING.search(words_only(column.text)) or "%" in column.text
        ):
            return True
        return bool(cells) and not any(
            is_figure(c) or why_no_figure(c) == UNPUBLISHED for c in cells
        )

    def _why_column_is_left_out(self, column: Part, heading: Heading) -> str | None:
        if _REVENUE_HEADING.search(words_only(column.text)):
            return "revenue is worked out from the prices and quantities"
        is_limit = _THRESHOLD_HEADING.search(words_only(column.text)) and not heading.price_units
        if headed_role(column) or is_limit or self._holds_only_words(column, heading):
            return _NO_FIGURES
        if not self.across:
            return self._mark_scheme_or_say_why_not_a_price(column, heading)
        is_total = any(map(is_bare_total, heading.labels)) and not heading.price_units
        is_mixed = is_total and self.across == "component" and not heading.names
        return "it is a total of several components" if is_mixed else None

    def _mark_scheme_or_say_why_not_a_price(self, column: Part, heading: Heading) -> str | None:
        """Says why a column is neither an account's price nor a quantity, if it is neither.

        With one component a row, a heading must say whose price it is, or say quantity.
        """
        if accounts.names_scheme(column.text) and not self._account_of_heading(heading):
            self.block.infer(column, account=JSA, scheme=" ".join(heading.names))
        elif heading.is_named or not column.text:
            return _NOT_UNDERSTOOD
        elif self._whether_column_is_price_or_quantity(
            heading
        ) == PRICE and not self._account_of_heading(heading):
            has_accounts = any(map(self._account_of_heading, self.headings.values()))
            return "the other columns give each account's price" if has_accounts else None
        return None

    def _quantity_units_in_title(self, heading: Heading) -> tuple[list[units.QuantityUnit], str]:
        """Gives the quantity units in a title or note, as in `Volumes (MWh)`, and their source."""
        if not (
            found := find_in_nearest_title(
                self.block, units.quantity_units_in, notes=self.is_of_quantities
            )
        ):
            return [], ""
        titled = list(map(units.parse_quantity_unit, found.values))
        with suppress(ValueError, IndexError):
            titled = [each for each in titled if each.fits(parse_unit(heading.price_units[0]))]
        return titled, "" if heading.measures else found.title.source

    def _ask_if_title_scale_applies(
        self, column: Part, own: units.QuantityUnit, titled: list[units.QuantityUnit]
    ) -> None:
        if any(each.power and each.name in (None, own.name) for each in titled):
            question = "the title gives a scale, but this heading does not."
            self.block.ask(column, question, code="unit-unclear", quantity_unit=str(own))

    def _set_column_quantity_unit(self, column: Part, heading: Heading) -> None:
        own = [*filter(None, map(units.quantity_unit_of, heading.measures))]
        titled, source = self._quantity_units_in_title(heading)
        if own and own[0].name:
            if not any(each.power for each in own):
                self._ask_if_title_scale_applies(column, own[0], titled)
            titled = []
        elif own or any(map(unit_in_format, self.cells[column])):
            titled = [each for each in titled if not each.name]
        elif not heading.has_unit and _SUMMED_OVER_TIME.search(words_only(column.text)):
            self.block.ask(column, units.UNKNOWN_QUANTITY_UNIT, code="unit-unclear", use=IGNORE)
        measures = " or ".join(dict.fromkeys([*heading.measures, *map(str, titled)]))
        self.block.infer(column, source, quantity_unit=measures or None)

    def _set_column_year_and_status(self, column: Part, heading: Heading) -> None:
        block, dated = self.block, list(filter(is_year, heading.labels))
        years = [year for label in heading.labels for year in titles.years_named(block, label)]
        try:
            over = " ".join(title.text for title in block.titles)
            years = years or [year for label in dated if (year := year_of_heading(label, over))]
        except ValueError:
            question = f"{quoted(dated[0])} could be either of two years."
            block.ask(column, question, code="year-unclear", year="2025-26")
        block.infer(column, year=str(years[-1]) if years else None)
        if column.get("holds") == QUANTITY:
            by_letter = [status for label in dated if (status := status_of_year_heading(label))]
            titles.conclude_status(
                block, column, statuses_in(" ".join(heading.labels)) or by_letter
            )

    def _set_column_component_or_tariff(self, column: Part, heading: Heading) -> None:
        if self.across == "component":
            self.block.infer(column, component=heading.component or None)
        elif self.across and any(map(is_bare_total, column.texts)) and not heading.is_named:
            self.block.infer(column, use=CHECK if column.get("holds") == QUANTITY else None)
        elif self.across == "tariff" and heading.names and not self.block.column_is[1:]:
            names = sorted(heading.names, key=is_code)[::-1]
            self.block.infer(column, **tariff_names(names))

    def _leave_out_column_or_ask_if_misspelt(self, column: Part, why: str) -> None:
        """Leaves out a column, but asks if its heading looks like a misspelling of a known one."""
        name, known = (
            words_only(column.text),
            {words_only(c.text) for c in self.block.columns.values()},
        )
        absent = (
            []
            if self.across
            else [each for each in _KNOWN_HEADINGS if words_only(each) not in known]
        )
        close = [each for each in nearest(name, absent, 0.74) if len(name) <= len(each) + 2]
        if close and not headed_role(column):
            key = "account" if close[0] in ACCOUNTS else "holds" if close[0] in HOLDINGS else "is"
            question = f"the heading {quoted(column.text)} is unknown. Did you mean {close[0]}?"
            lines = {key: close[0], "use": IGNORE}
            self.block.ask(column, question, code="column-unclear", make=error, **lines)
        elif self.cells[column]:
            self.block.leave_out(column, why)

    def _interpret_price_or_quantity_column(self, column: Part, heading: Heading) -> None:
        self.block.infer(
            column, holds=self._whether_column_is_price_or_quantity(heading), **heading.counts
        )
        if heading.price_units and column.get("unit") not in heading.price_units:
            self.block.infer(column, unit=" or ".join(dict.fromkeys(heading.price_units)))
        self._set_column_component_or_tariff(column, heading)
        if column.get("holds") == QUANTITY:
            self._set_column_quantity_unit(column, heading)
        elif (account := self._account_of_heading(heading)) and not column.get("scheme"):
            conclude_account(self.block, column, account)
        self._set_column_year_and_status(column, heading)

    def describe(self, column: Part, heading: Heading) -> None:
        block, role = self.block, headed_role(column)
        is_meant = column.get("use") in (RECORD, CHECK) or column.settings.keys() - {"use"}
        if column.get("holds", PRICE) not in HOLDINGS:
            text = f"the layout says what it holds, which can be {listed(HOLDINGS, 'or')}."
            block.report(error, block.place_of(column), text, code="bad-layout")
        elif role in ATTRIBUTES:
            block.infer(column, holds=role)
        elif heading.holds in ATTRIBUTES:
            owner = " ".join(heading.names) if self.across == "component" else ""
            block.infer(column, holds=heading.holds, component=owner or None)
        elif not is_meant and (why := self._why_column_is_left_out(column, heading)):
            self._leave_out_column_or_ask_if_misspelt(column, why)
        elif column.text or self.cells[column]:
            self._interpret_price_or_quantity_column(column, heading)


def describe_columns(block: Block, labels: Labels) -> None:
    """Concludes what each of a block's columns of figures holds.

    Where no column is understood, to leave them all out would be to read nothing.
    """
    columns = _ColumnHeadingInterpreter(block, labels)
    for column, heading in columns.headings.items():
        columns.describe(column, heading)
    for column in () if columns_holding(block, *HOLDINGS) else columns.headings:
        if column.settings.get("use") == (IGNORE, _NOT_UNDERSTOOD):
            del column.settings["use"]
            question = f"the heading {quoted(column.text)} does not say what its figures are."
            block.ask(column, question, code="column-unclear", holds=PRICE, use=IGNORE)
