"""Makes entries from a billing report, and checks its totals against its lines."""

import re
from collections.abc import Callable, Sequence
from contextlib import suppress
from decimal import Decimal
from functools import lru_cache, partial
from itertools import groupby
from typing import NamedTuple

from domain.model.entries import Entry
from domain.values.findings import error, errors, warning
from domain.values.items import ACTUAL, DUOS, ITEMS, MONTHLY_ITEMS, match_name
from domain.values.names import fold, listed, quoted, tidy
from ledger.readers.extract import Fact
from ledger.readers.figures import amounts, questions, recording
from ledger.readers.figures.amounts import RefusedError, parse_dimension, refuse
from ledger.readers.figures.monthly import checks
from ledger.readers.figures.monthly.checks import MonthlyFigure
from ledger.readers.figures.monthly.columns import month_column, names_a_line
from ledger.readers.figures.monthly.describe import name_cells
from ledger.readers.figures.period_headings import MONTH
from ledger.readers.kind import ImportJob
from ledger.readers.layout.keys import CHECK, IGNORE, RECORD
from ledger.readers.layout.model import Block
from ledger.readers.layout.titles import applicable_titles
from ledger.readers.sums import FactAndValue
from ledger.readers.words import months
from ledger.readers.words.accounts import parse_account
from ledger.readers.words.notes import without_footnote_mark
from ledger.readers.words.signs import REVERSED, is_deduction
from ledger.readers.words.statuses import parse_status, status_in, statuses_in, without_status
from ledger.readers.words.units import is_unit
from ledger.readers.words.years import parse_year_cell

_TEXT_TO_STRIP_FROM_NAME = re.compile(
    r"[(\[].*?[)\]]|\$.*|\b(?:fy ?)?20[0-9]{2}[-/–][0-9]{2,4}\b|\b(?:amount|value)\b", re.IGNORECASE
)


class _RequiredLabelParserAndHints(NamedTuple):
    parse: Callable[[str], str]
    choices: str
    example: str


_REQUIRED_DIMENSIONS = {
    "item": _RequiredLabelParserAndHints(
        partial(match_name, known=MONTHLY_ITEMS, what="item"), "revenue or expenditure", "revenue"
    ),
    "account": _RequiredLabelParserAndHints(parse_account, "DUoS, DPPC, JSA or metering", DUOS),
    "status": _RequiredLabelParserAndHints(parse_status, "actual, estimate or forecast", ACTUAL),
}


def _parse_required_dimension(fact: Fact, key: str, default: str | None = None) -> str:
    parse, choices, example = _REQUIRED_DIMENSIONS[key]
    if not (text := fact.get(key) or default):
        question = f"nothing says whether it is {choices}. Put that in the title."
        refuse(fact.block, fact.block.all, question, code="item-unclear", **{key: example})
    return parse_dimension(fact, key, parse, example, text)


@lru_cache(maxsize=4096)
def _line_name_from_label(label: str) -> str:
    """Takes off any status, unit and year, so that a line's budget and actuals share one name."""

    def keep_if_naming(match: re.Match[str]) -> str:
        is_aside = match[0][0] in "([" and not is_unit(match[0])
        return match[0] if is_aside and names_a_line(match[0]) else ""

    parts = map(without_status, label.split(" / "))
    names = (tidy(_TEXT_TO_STRIP_FROM_NAME.sub(keep_if_naming, part)) for part in parts)
    return " / ".join(filter(names_a_line, names))


class _MonthlyEntryBuilder:
    def __init__(self, block: Block, job: ImportJob) -> None:
        self.block, self.month_column = block, month_column(block)
        self.is_across = MONTH in block.column_is or not (self.month_column or block.all.get(MONTH))
        self.distributor = recording.find_distributor(block, job)
        self.has_name_column = any(column.get("is") == "name" for column in block.label_columns)
        texts = [title.text for title, _ in applicable_titles(block)]
        texts += [column.text for column in block.columns.values()]
        says_billed = re.search(r"\bbill(?:ed|ing)", fold(" ".join(texts)))
        compares_statuses = any(len(statuses_in(text)) > 1 for text in texts)
        self.default_status = ACTUAL if says_billed and not compares_statuses else None

    def _line_name_from_row_and_column_labels(self, fact: Fact) -> str:
        """A row's labels name its line, and so does a column's heading where months run down."""
        row, column, label = fact.row, fact.column, without_footnote_mark(fact.get("name"))
        if not (row.is_stated("name") or (self.has_name_column and row.get("use") != CHECK)):
            if label in (without_footnote_mark(column.text), column.get("name")):
                label = ""
            elif not self.is_across:
                label = _line_name_from_label(label)
            if not names_a_line(label):
                label = ""
        heading = column.get("name", "" if self.is_across else _line_name_from_label(column.text))
        groups = (tidy(fact.get(key)) for key in ("class", "tariff", "component"))
        return " / ".join(filter(None, (*groups, label, heading)))

    def _entry_status(self, fact: Fact) -> str:
        block, status, column_status = self.block, fact.get("status"), fact.column.get("status")
        if column_status and status_in(status) not in (None, status_in(column_status)):
            question = f"{fact.address} is marked as both {fold(status)} and {column_status}."
            block.ask(fact.row, question, code="status-unclear", status=column_status)
        if self.default_status and not status:
            question = "it gives no status, so what was billed is read as actual."
            block.ask(block.all, question, code="assumed", make=warning, status=ACTUAL)
        return _parse_required_dimension(fact, "status", self.default_status)

    def _year_and_month(self, fact: Fact) -> tuple[str, str]:
        """Gives a figure's year and month, or refuses a figure that has no month.

        The year may be blank. It is then filled in from the distributor's recorded years.
        """
        year, text = self.block.file.defaults.year, fact.get(MONTH)
        if fact.get("year"):
            year = parse_dimension(fact, "year", parse_year_cell, "2026-27")
        if self.is_across and not fact.column.get(MONTH):
            text = next(filter(months.is_month, fact.column.texts), "")
        if not text:
            question = f"{fact.address} has no month. Give every figure its own."
            answer = {"fill": "yes"} if self.month_column else {MONTH: "2026-07"}
            part = self.month_column or fact.column
            refuse(self.block, part, question, code="bad-heading", **answer)

        def parse(month: str) -> str:
            return months.month_label_in_year(
                months.parse_month(months.without_status_or_unit(month)), year
            )

        return str(year or ""), parse_dimension(fact, MONTH, parse, "2026-07", text)

    def build(self, fact: Fact, amount: Decimal) -> MonthlyFigure:
        block, item = self.block, _parse_required_dimension(fact, "item")
        account = _parse_required_dimension(fact, "account", block.file.defaults.account)
        if account not in ITEMS[item].accounts:
            question = f"{item} needs the account {listed(ITEMS[item].accounts, 'or')}."
            part = amounts.part_giving(fact, "item")
            refuse(block, part, question, code="account-unclear", item="revenue")
        if not (distributor := tidy(fact.get("distributor")) or self.distributor):
            question = "the report names no distributor. Give --distributor."
            refuse(block, block.all, question, code="no-distributor", distributor="NAME")
        year, month = self._year_and_month(fact)
        name, status = self._line_name_from_row_and_column_labels(fact), self._entry_status(fact)
        is_named_by_column = not self.is_across and (
            fact.column.get("name") or _line_name_from_label(fact.column.text)
        )
        line = fact.column if is_named_by_column else fact.row
        if amount > 0 and any(map(is_deduction, name.split(" / "))) and not fact.get("sign"):
            question = f"{quoted(name)} could be added or taken away."
            block.ask(line, question, code="sign-unclear", sign=REVERSED)
        entry = Entry(distributor, year, account, item, name, status, amount, month=month)
        entry.origin, entry.row = block.sheet.origin, fact.row.at
        entry.note = tidy(fact.get("note")) or None
        return MonthlyFigure(fact, entry, month, amount, line)


def _read_dollar_amounts(block: Block) -> list[FactAndValue]:
    values = []
    for fact in amounts.facts_to_read(block):
        with suppress(RefusedError):
            power, item = amounts.unit_power(fact) or 0, fold(fact.get("item"))
            values.append((fact, amounts.parse_dollars(fact, power, item)))
    return values


def _mark_lone_totals_for_recording(values: list[FactAndValue]) -> None:
    """A row of totals is recorded if the report has no lines of its kind for it to total.

    Beside the lines of several accounts, a total is always checked.
    """
    keys = ("account", "item", "status")
    line_kinds = {tuple(map(fact.get, keys)) for fact, _ in values if fact.use == RECORD}
    if len({account for account, _, _ in line_kinds}) > 1:
        return

    def has_lines(total: Fact) -> bool:
        return any(
            all(total.get(key) in ("", value) for key, value in zip(keys, kind, strict=True))
            for kind in line_kinds
        )

    for index, (fact, amount) in enumerate(values):
        if fact.use == CHECK and fact.column.get("use") != CHECK and not has_lines(fact):
            fact.override_use(RECORD)
            values[index] = fact._replace(use=RECORD), amount


def _read_and_check_report(block: Block, job: ImportJob) -> tuple[list[MonthlyFigure], int]:
    """Gives the figures to record, and a count of the others."""
    questions.ask_about_dollar_basis(block)
    builder, values, figures = _MonthlyEntryBuilder(block, job), _read_dollar_amounts(block), []
    if builder.is_across:
        _mark_lone_totals_for_recording(values)
    for fact, amount in values:
        if fact.use == RECORD:
            with suppress(RefusedError):
                figures.append(builder.build(fact, amount))
    if all(column.get("use") == IGNORE for column in block.figure_columns):
        text = "no column holds money. Head one like DUoS revenue ($)."
        block.report(error, block.place(), text, code="unit-unclear")
    if not errors(block.findings):  # A cell that was refused would upset its totals too.
        checks.refuse_wrong_totals(block, values)
        checks.refuse_double_counting(block, figures)
        checks.refuse_months_past_year_end(block, figures)
    checks.doubt_suspicious_lines(block, figures)
    questions.doubt_statuses_in_notes(block, {figure.entry.status for figure in figures})
    in_titles = {flag: block.all.get(flag) for flag in ("unit", "account", "year")}
    recording.warn_of_overruled_flags(block, **in_titles)
    columns = [column.at for column in block.columns.values() if column.get("use") != IGNORE]
    block.findings += block.sheet.warn_of_unseen_details(columns)
    return figures, len(values) - len(figures)


def record_reports(blocks: Sequence[Block], job: ImportJob) -> None:
    """Makes entries from the billing reports on one sheet."""
    questions.ask_about_unknown_titles(
        blocks, lambda block, row: [fold(" ".join(name_cells(block, row)))]
    )
    all_figures, checked = [], {}
    for block in blocks:
        figures, checked[block] = _read_and_check_report(block, job)
        all_figures += figures
    for block, group in groupby(checks.drop_unbilled_months(all_figures), lambda f: f.fact.block):
        figures = list(group)
        units = recording.units_of_powers({amounts.unit_power(f.fact) or 0 for f in figures})
        recording.add_entries(job, block, [f.entry for f in figures], units, checked[block])
