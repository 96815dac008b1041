"""Infers what each column of figures holds: whose prices or which quantities, and for when."""

from collections.abc import Iterable, Sequence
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
from ledger.readers.tariffs.guess.accounts import named_account, set_account
from ledger.readers.tariffs.guess.headings import (
    Heading,
    headings_of,
    is_year,
    read_heading,
    role_of_column,
)
from ledger.readers.tariffs.guess.labels import (
    TEMPLATE_HEADINGS,
    LabelColumns,
    is_code,
    tariff_and_title,
)
from ledger.readers.tariffs.terms import (
    ATTRIBUTES,
    COLUMN_CONTENTS,
    PRICE,
    QUANTITY,
    columns_holding,
)
from ledger.readers.words import units
from ledger.readers.words.accounts import names_scheme, only_hints_at_nuos
from ledger.readers.words.notes import UNPUBLISHED, is_bare_total, why_no_figure
from ledger.readers.words.patterns import lazy_pattern
from ledger.readers.words.periods import period_in
from ledger.readers.words.statuses import statuses_in
from ledger.readers.words.years import status_of_year_heading, year_of_heading

_NON_PRICE_HEADING_WORD_PATTERN = lazy_pattern(
    r"\b(?:id|identifier|no|number|ref|reference|codes?|ntc|zone|region|voltage|kv|dlf|factor|order"
    r"|row|page|date|from|threshold|top|change|notes?|comments?|structure|type|category)\b"
)
_ELIGIBILITY_THRESHOLD_HEADING_PATTERN = lazy_pattern(r"\b(?:eligib\w+|minimum|threshold)\b")
_REVENUE_HEADING_PATTERN = lazy_pattern(r"\brev(?:enues?)?\b(?! (?:cap|meter))")
_QUANTITY_UNIT_IN_HEADING_WORDS_PATTERN = lazy_pattern(
    r"\b(?:customer|connection|nmi|[km](?:w|va)) (?:days|months)\b|(?<![0-9] )\b[kmg]wh\b"
)
_KNOWN_HEADINGS = (*TEMPLATE_HEADINGS, *ACCOUNTS, *ATTRIBUTES, "distributor", "year", "status")


def _tariff_or_component_named_by_headings(
    block: Block, labels: LabelColumns, headings: dict[Part, Heading]
) -> str | None:
    """Says whether the names in the headings are components, tariffs, or nothing that is read."""
    has_names = all(headings[c].is_named for c in labels.figure_columns if c in headings)
    if block.column_is:
        return block.column_is[-1]
    if "component" not in labels.by_role:
        return "component" if has_names or "unit" not in labels.by_role else None
    return "tariff" if has_names and not labels.tariff_columns else None


def _heading_without_date_range(heading: Heading, column: Part) -> Heading:
    """`DUoS Jul-Dec` holds DUoS prices, though the user must then be asked about its period."""
    if not (period := period_in(" ".join(heading.names))):
        return heading
    texts = (text.replace(period.text, "").removesuffix("from ") for text in column.texts)
    return read_heading(tuple(texts))


def _set_column_year_and_status(block: Block, column: Part, heading: Heading) -> None:
    dated = list(filter(is_year, heading.qualifiers))
    years = [year for text in heading.qualifiers for year in titles.years_named(block, text)]
    try:
        over = " ".join(title.text for title in block.titles)
        years = years or [year for text in dated if (year := year_of_heading(text, over))]
    except ValueError:
        question = f"{quoted(dated[0])} could be either of two years."
        block.ask(column, question, code="year-unclear", year="2025-26")
    block.infer(column, year=str(years[-1]) if years else None)
    if column.get("holds") == QUANTITY:
        by_letter = [status for text in dated if (status := status_of_year_heading(text))]
        titles.set_status(block, column, statuses_in(" ".join(heading.qualifiers)) or by_letter)


def _is_unnamed_total_without_price_unit(heading: Heading) -> bool:
    is_total = any(map(is_bare_total, heading.qualifiers))
    return is_total and not (heading.names or heading.price_units)


def _quantity_units_that_fit_heading(
    texts: Iterable[str], heading: Heading
) -> list[units.QuantityUnit]:
    """Every unit fits a heading that has no readable unit of price."""
    parsed = list(map(units.parse_quantity_unit, texts))
    with suppress(ValueError, IndexError):
        return [unit for unit in parsed if unit.fits(parse_unit(heading.price_units[0]))]
    return parsed


def _is_scale_only_in_title(
    titled: Sequence[units.QuantityUnit], headed: Sequence[units.QuantityUnit]
) -> bool:
    has_title_scale = any(unit.power and unit.name in (None, headed[0].name) for unit in titled)
    return has_title_scale and not any(unit.power for unit in headed)


def _has_unreadable_quantity_unit(column: Part, heading: Heading) -> bool:
    return not heading.units and bool(
        _QUANTITY_UNIT_IN_HEADING_WORDS_PATTERN.search(words_only(column.text))
    )


class _ColumnMeaningGuesser:
    def __init__(self, block: Block, labels: LabelColumns) -> None:
        headings, lines = headings_of(block), block.lines
        self.across = _tariff_or_component_named_by_headings(block, labels, headings)
        if not self.across:
            headings = {c: _heading_without_date_range(each, c) for c, each in headings.items()}
        self.block, self.headings = block, headings
        self.cells = {
            column: [cell for row in lines if (cell := cell_at(row.cells, column.at)).strip()]
            for column in headings
        }
        used = [heading for column, heading in headings.items() if self.cells[column]]
        self.has_price_units = any(heading.price_units for heading in used)
        self.has_quantity_units = any(h.quantity_units and not h.price_units for h in used)
        titled = block.all.get("holds") or titles.price_or_quantity_by_title(block)
        self.is_table_of_quantities = titled == QUANTITY
        if not titled and (unit := labels.by_role.get("unit")):
            self.is_table_of_quantities = all(map(units.quantity_unit_of, labels.cells(unit)))
        self.not_understood: list[Part] = []

    def _guess_price_or_quantity(self, heading: Heading) -> str:
        if heading.price_units:  # A sheet of volumes may keep the price list's headings.
            is_copied = self.is_table_of_quantities and not self.has_quantity_units
            return QUANTITY if is_copied else PRICE
        if heading.quantity_units:
            return QUANTITY
        if not heading.is_named and heading.holds:
            return heading.holds
        if not (heading.is_named or self.across) and self._account_of_heading(heading):
            return PRICE
        is_among_quantities = self.across and self.has_quantity_units and not self.has_price_units
        return QUANTITY if is_among_quantities or self.is_table_of_quantities else PRICE

    def _account_of_heading(self, heading: Heading) -> str | None:
        texts = list(filter(named_account, heading.qualifiers))
        all_texts = (text for other in self.headings.values() for text in other.qualifiers)
        # If no column names another account, Network is only part of a name, as in Network Access.
        if self.across and all(map(only_hints_at_nuos, filter(named_account, all_texts))):
            texts = [text for text in texts if "total" in fold(text)]
        texts = [text for text in texts if not only_hints_at_nuos(text)] or texts
        return named_account(texts[-1]) if texts else None

    def _is_descriptive_column(self, column: Part, heading: Heading) -> bool:
        """Says whether a column holds codes, percentages or words, and not prices or quantities.

        A column whose heading marks it as figures never counts, so a mistyped figure in it is
        refused.
        """
        cells = self.cells[column]
        is_headed = not (self.across or heading.is_named or only_hints_at_nuos(column.text))
        if is_headed or heading.units or any("/" in unit_in_format(cell) for cell in cells):
            return False
        is_not_price = _NON_PRICE_HEADING_WORD_PATTERN.search(words_only(column.text))
        if heading.names and (is_not_price or "%" in column.text):
            return True
        has_figures = any(is_figure(cell) or why_no_figure(cell) == UNPUBLISHED for cell in cells)
        return bool(cells) and not has_figures

    def _why_column_is_left_out(self, column: Part, heading: Heading) -> str | None:
        """Gives the reason to leave a column out, or None if it is to be read.

        With one component a row, it also sets a column that is headed by a scheme's name to JSA.
        """
        words = words_only(column.text)
        if _REVENUE_HEADING_PATTERN.search(words):
            return "revenue is worked out from the prices and quantities"
        is_limit = _ELIGIBILITY_THRESHOLD_HEADING_PATTERN.search(words) and not heading.price_units
        if role_of_column(column) or is_limit or self._is_descriptive_column(column, heading):
            return "it holds no prices or quantities"
        if self.across:
            is_mixed = self.across == "component" and _is_unnamed_total_without_price_unit(heading)
            return "it is a total of several components" if is_mixed else None
        if names_scheme(column.text) and not self._account_of_heading(heading):
            self.block.infer(column, account=JSA, scheme=" ".join(heading.names))
            return None
        return self._why_unclear_heading_is_left_out(column, heading)

    def _why_unclear_heading_is_left_out(self, column: Part, heading: Heading) -> str | None:
        """With one component a row, a heading must say whose price it is, or say quantity."""
        if heading.is_named or not column.text:
            self.not_understood.append(column)
            return "it is headed in words that are not understood"
        if self._guess_price_or_quantity(heading) != PRICE or self._account_of_heading(heading):
            return None
        has_accounts = any(map(self._account_of_heading, self.headings.values()))
        return "the other columns give each account's price" if has_accounts else None

    def _leave_out_or_ask_if_misspelt(self, column: Part, why: str) -> None:
        name = words_only(column.text)
        present = {words_only(other.text) for other in self.block.columns.values()}
        absent = [known for known in _KNOWN_HEADINGS if words_only(known) not in present]
        close = [known for known in nearest(name, absent, 0.74) if len(name) <= len(known) + 2]
        if close and not (self.across or role_of_column(column)):
            meant = close[0]
            key = "account" if meant in ACCOUNTS else "holds" if meant in COLUMN_CONTENTS else "is"
            question = f"the heading {quoted(column.text)} is unknown. Did you mean {meant}?"
            answers = {key: meant, "use": IGNORE}
            self.block.ask(column, question, code="column-unclear", make=error, **answers)
        elif self.cells[column]:
            self.block.leave_out(column, why)

    def _set_column_quantity_unit(self, column: Part, heading: Heading) -> None:
        """A quantity's unit is in its heading, or else in a title such as `Volumes (MWh)`."""
        block, notes = self.block, self.is_table_of_quantities
        match = find_in_nearest_title(block, units.quantity_units_in, notes=notes)
        titled = _quantity_units_that_fit_heading(match.values, heading) if match else []
        headed = list(filter(None, map(units.quantity_unit_of, heading.quantity_units)))
        if headed and headed[0].name:
            if _is_scale_only_in_title(titled, headed):
                question = "the title gives a scale, but this heading does not."
                block.ask(column, question, code="unit-unclear", quantity_unit=str(headed[0]))
            titled = []
        elif headed or any(map(unit_in_format, self.cells[column])):
            titled = [unit for unit in titled if not unit.name]
        elif _has_unreadable_quantity_unit(column, heading):
            block.ask(column, units.UNKNOWN_QUANTITY_UNIT, code="unit-unclear", use=IGNORE)
        choices = " or ".join(dict.fromkeys([*heading.quantity_units, *map(str, titled)]))
        source = match.title.source if match and not heading.quantity_units else ""
        block.infer(column, source, quantity_unit=choices or None)

    def _set_column_component_or_tariff(self, column: Part, heading: Heading) -> None:
        if self.across == "component":
            self.block.infer(column, component=heading.component or None)
        elif self.across and any(map(is_bare_total, column.texts)) and not heading.is_named:
            self.block.infer(column, use=CHECK if column.get("holds") == QUANTITY else None)
        elif self.across == "tariff" and heading.names and not self.block.column_is[1:]:
            codes_first = sorted(heading.names, key=is_code)[::-1]
            self.block.infer(column, **tariff_and_title(codes_first))

    def _infer_all_settings_of_column(self, column: Part, heading: Heading) -> None:
        block = self.block
        block.infer(column, holds=self._guess_price_or_quantity(heading), **heading.season_length)
        if heading.price_units and column.get("unit") not in heading.price_units:
            block.infer(column, unit=" or ".join(dict.fromkeys(heading.price_units)))
        self._set_column_component_or_tariff(column, heading)
        if column.get("holds") == QUANTITY:
            self._set_column_quantity_unit(column, heading)
        elif (account := self._account_of_heading(heading)) and not column.get("scheme"):
            set_account(block, column, account)
        _set_column_year_and_status(block, column, heading)

    def infer(self, column: Part, heading: Heading) -> None:
        block, role = self.block, role_of_column(column)
        is_stated = column.get("use") in (RECORD, CHECK) or column.settings.keys() - {"use"}
        if column.get("holds", PRICE) not in COLUMN_CONTENTS:
            choices = listed(COLUMN_CONTENTS, "or")
            text = f'in the layout, set "holds" for this column to {choices}.'
            block.report(error, block.place_of(column), text, code="bad-layout")
        elif role in ATTRIBUTES:
            block.infer(column, holds=role)
        elif heading.holds in ATTRIBUTES:
            component = " ".join(heading.names) if self.across == "component" else ""
            block.infer(column, holds=heading.holds, component=component or None)
        elif not is_stated and (why := self._why_column_is_left_out(column, heading)):
            self._leave_out_or_ask_if_misspelt(column, why)
        elif column.text or self.cells[column]:
            self._infer_all_settings_of_column(column, heading)


def infer_figure_columns(block: Block, labels: LabelColumns) -> None:
    guesser = _ColumnMeaningGuesser(block, labels)
    for column, heading in guesser.headings.items():
        guesser.infer(column, heading)
    if columns_holding(block, *COLUMN_CONTENTS):
        return
    # To leave out every column would be to read nothing, so the user is asked.
    for column in guesser.not_understood:
        if column.get("use") == IGNORE and not column.is_stated("use"):
            del column.settings["use"]
            question = f"the heading {quoted(column.text)} does not say what its figures are."
            block.ask(column, question, code="column-unclear", holds=PRICE, use=IGNORE)
