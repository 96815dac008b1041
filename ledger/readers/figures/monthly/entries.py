"""Makes entries from a billing report. Its totals are checked, and not recorded."""

import re
from collections.abc import Callable, Sequence
from contextlib import suppress
from decimal import Decimal
from functools import lru_cache, partial
from itertools import groupby

from domain.model.entries import Entry
from domain.values.decimals import MONEY_UNITS
from domain.values.findings import error, errors, warning
from domain.values.items import ACTUAL, DUOS, ITEMS, MONTHLY_ITEMS, match_name
from domain.values.names import fold, listed, quoted, tidy
from ledger.readers.extract import Fact, extract_facts
from ledger.readers.figures import amounts
from ledger.readers.figures.amounts import RefusedError, parsed, refuse
from ledger.readers.figures.monthly import checks
from ledger.readers.figures.monthly.checks import Billed
from ledger.readers.figures.monthly.columns import is_a_name, month_column
from ledger.readers.figures.monthly.describe import naming_texts
from ledger.readers.figures.periods import MONTH
from ledger.readers.figures.questions import (
    question_noted_statuses,
    question_titles,
    question_unknown_titles,
)
from ledger.readers.kind import ImportJob
from ledger.readers.layout.keys import CHECK, IGNORE, RECORD
from ledger.readers.layout.model import Block
from ledger.readers.layout.titles import applicable_titles
from ledger.readers.sums import FactAndValue
from ledger.readers.words.accounts import parse_account
from ledger.readers.words.months import (
    is_month,
    month_label_in_year,
    parse_month,
    without_status_or_unit,
)
from ledger.readers.words.notes import ABSENT, why_no_figure, without_footnote_mark
from ledger.readers.words.signs import REVERSED, is_deduction
from ledger.readers.words.statuses import parse_status, status_in, statuses_in, without_status
from ledger.readers.words.units import is_unit
from ledger.readers.words.years import parse_year_cell

_NOT_IN_A_NAME = re.compile(
    r"[(\[].*?[)\]]|\$.*|\b(?:fy ?)?20[0-9]{2}[-/–][0-9]{2,4}\b|\b(?:amount|value)\b", re.IGNORECASE
)
# Each dimension that a figure needs has its parser, its choices in words, and a likely answer.
_REQUIRED_DIMENSIONS: dict[str, tuple[Callable[[str], str], str, str]] = {
    "item": (
        partial(match_name, known=MONTHLY_ITEMS, what="item"),
        "revenue or expenditure",
        "revenue",
    ),
    "account": (parse_account, "DUoS, DPPC, JSA or metering", DUOS),
    "status": (parse_status, "actual, estimate or forecast", ACTUAL),
}


@lru_cache(maxsize=4096)
def _line_name_without_status_or_unit(label: str) -> str:
    """Makes a line's name from its label, so that its budget and its actuals share one name."""

    def kept(found: re.Match[str]) -> str:
        is_aside = found[0][0] in "([" and not is_unit(found[0])
        return found[0] if is_aside and is_a_name(found[0]) else ""

    parts = (tidy(_NOT_IN_A_NAME.sub(kept, without_status(part))) for part in label.split(" / "))
    return " / ".join(filter(is_a_name, parts))


class _BillingReportReader:
    def __init__(self, block: Block, job: ImportJob) -> None:
        self.block, self.defaults, self.months = block, block.file.defaults, month_column(block)
        self.is_across = MONTH in block.column_is or not (self.months or block.all.get(MONTH))
        self.distributor = amounts.distributor_of(block, job)
        self.has_names = any(column.get("is") == "name" for column in block.label_columns)
        texts = [title.text for title, _ in applicable_titles(block)]
        texts += [column.text for column in block.columns.values()]
        says_billed = re.search(r"\bbill(?:ed|ing)", fold(" ".join(texts)))
        self.is_billed = bool(says_billed) and not any(statuses_in(text)[1:] for text in texts)

    def name(self, fact: Fact) -> str:
        """Gives the name of a fact's line.

        A row's labels name its line, and so does a column's heading where months run down.
        """
        row, column, label = fact.row, fact.column, without_footnote_mark(fact.get("name"))
        if not (row.is_stated("name") or (self.has_names and row.get("use") != CHECK)):
            label = (
                "" if label in (without_footnote_mark(column.text), column.get("name")) else label
            )
            label = label if self.is_across else _line_name_without_status_or_unit(label)
            label = label if is_a_name(label) else ""
        heading = column.get(
            "name", "" if self.is_across else _line_name_without_status_or_unit(column.text)
        )
        groups = (tidy(fact.get(key)) for key in ("class", "tariff", "component"))
        return " / ".join(filter(None, (*groups, label, heading)))

    def needed(self, fact: Fact, key: str, default: str | None = None) -> str:
        parse, choices, example = _REQUIRED_DIMENSIONS[key]
        if not (text := fact.get(key) or default):
            question = f"nothing says whether it is {choices}. Put that in the title."
            refuse(self.block, self.block.all, question, code="item-unclear", **{key: example})
        return parsed(fact, key, parse, example, text)

    def status(self, fact: Fact) -> str:
        block, said, of_column = self.block, fact.get("status"), fact.column.get("status")
        if of_column and status_in(said) not in (None, status_in(of_column)):
            question = f"{fact.address} is marked as both {fold(said)} and {of_column}."
            block.ask(fact.row, question, code="status-unclear", status=of_column)
        if self.is_billed and not said:
            question = "it gives no status, so what was billed is read as actual."
            block.ask(block.all, question, code="assumed", make=warning, status=ACTUAL)
        return self.needed(fact, "status", ACTUAL if self.is_billed else None)

    def when(self, fact: Fact) -> tuple[str, str]:
        """Gives a fact's year and month.

        A month with no year gets one later, from the distributor's recorded years.
        """
        year, text = self.defaults.year, fact.get(MONTH)
        if fact.get("year"):
            year = parsed(fact, "year", parse_year_cell, "2026-27")
        if self.is_across and not fact.column.get(MONTH):
            text = next(filter(is_month, fact.column.texts), "")
        if not text:
            question = f"{fact.address} has no month. Give every figure its own."
            answer = {"fill": "yes"} if self.months else {MONTH: "2026-07"}
            refuse(self.block, self.months or fact.column, question, code="bad-heading", **answer)

        def parse(month: str) -> str:
            return month_label_in_year(parse_month(without_status_or_unit(month)), year)

        return str(year or ""), parsed(fact, MONTH, parse, "2026-07", text)

    def billed(self, fact: Fact, amount: Decimal) -> Billed:
        block, item = self.block, self.needed(fact, "item")
        account = self.needed(fact, "account", self.defaults.account)
        if account not in ITEMS[item].accounts:
            question = f"{item} needs the account {listed(ITEMS[item].accounts, 'or')}."
            part = amounts.giver_of(fact, "item")
            refuse(block, part, question, code="account-unclear", item="revenue")
        if not (distributor := tidy(fact.get("distributor")) or self.distributor):
            question = "the report names no distributor. Give --distributor."
            refuse(block, block.all, question, code="no-distributor", distributor="NAME")
        (year, month), name, status = self.when(fact), self.name(fact), self.status(fact)
        is_columns = not self.is_across and (
            fact.column.get("name") or _line_name_without_status_or_unit(fact.column.text)
        )
        line = fact.column if is_columns else fact.row
        if amount > 0 and any(map(is_deduction, name.split(" / "))) and not fact.get("sign"):
            question = f"{quoted(name)} could be added or taken away."
            block.ask(line, question, code="sign-unclear", sign=REVERSED)
        entry = Entry(distributor, year, account, item, name, status, amount, month=month)
        entry.origin, entry.row = block.sheet.origin, fact.row.at
        entry.note = tidy(fact.get("note")) or None
        return Billed(fact, entry, amount, line)


def _figures_of_block(block: Block) -> list[FactAndValue]:
    found = []
    for fact in extract_facts(block):
        if fact.use != IGNORE and why_no_figure(fact.cell) != ABSENT:
            with suppress(RefusedError):
                power, item = amounts.power_in(fact) or 0, fold(fact.get("item"))
                found.append((fact, amounts.amount_of(fact, power, item)))
    return found


def _record_totals_that_have_no_lines(figures: list[FactAndValue]) -> list[FactAndValue]:
    """A row of totals is recorded if the report has no lines of its kind for it to total."""
    keys = ("account", "item", "status")
    kinds = {tuple(map(fact.get, keys)) for fact, _ in figures if fact.use == RECORD}

    def promoted(fact: Fact) -> Fact:
        if fact.use != CHECK or fact.column.get("use") == CHECK:
            return fact
        own = tuple(map(fact.get, keys))
        fits = (all(a in ("", b) for a, b in zip(own, kind, strict=True)) for kind in kinds)
        if any(fits) or len({kind[0] for kind in kinds}) > 1:
            return fact
        fact.override_use(RECORD)
        return fact._replace(use=RECORD)

    return [(promoted(fact), amount) for fact, amount in figures]


def _read_billed_amounts_and_count_totals(block: Block, job: ImportJob) -> tuple[list[Billed], int]:
    """Gives the block's figures, and the count of its totals."""
    question_titles(block)
    report, figures, billed = _BillingReportReader(block, job), _figures_of_block(block), []
    figures = _record_totals_that_have_no_lines(figures) if report.is_across else figures
    for fact, amount in figures:
        with suppress(RefusedError):
            billed += [report.billed(fact, amount)] if fact.use == RECORD else []
    if all(column.get("use") == IGNORE for column in block.figure_columns):
        text = "no column holds money. Head one like DUoS revenue ($)."
        block.report(error, block.place(), text, code="unit-unclear")
    if not errors(block.findings):  # A cell that was refused would upset its totals too.
        checks.refuse_wrong_totals(block, figures)
        checks.refuse_double_counting(block, billed)
        checks.refuse_months_past_the_end(block, billed)
    checks.doubt_lines(block, billed)
    question_noted_statuses(block, {each.entry.status for each in billed})
    amounts.name_unused_flags(block, **{k: block.all.get(k) for k in ("unit", "account", "year")})
    read = [column.at for column in block.columns.values() if column.get("use") != IGNORE]
    block.findings += block.sheet.warn_of_unseen_details(read)
    return billed, len(figures) - len(billed)


def record_reports(blocks: Sequence[Block], job: ImportJob) -> None:
    """Makes entries from the billing reports on one sheet."""
    question_unknown_titles(blocks, lambda block, row: [fold(" ".join(naming_texts(block, row)))])
    read = {block: _read_billed_amounts_and_count_totals(block, job) for block in blocks}
    kept = checks.without_unbilled([each for billed, _ in read.values() for each in billed])
    for block, group in groupby(kept, lambda each: each.fact.block):
        billed = list(group)
        entries, powers = [b.entry for b in billed], {amounts.power_in(b.fact) or 0 for b in billed}
        units = [unit for unit, power in MONEY_UNITS.items() if power in powers]
        job.reading.entries += entries
        job.reading.note_how_read(amounts.summary(block, entries, units, read[block][1]))
