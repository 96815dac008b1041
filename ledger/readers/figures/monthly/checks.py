"""Checks a billing report's figures: its totals, and lines that may count twice or wrongly."""

from collections import defaultdict
from collections.abc import Sequence
from decimal import Decimal
from itertools import pairwise
from typing import NamedTuple

from domain.model.entries import Entry
from domain.values.decimals import EXACT, dollars
from domain.values.findings import doubt, error, warning
from domain.values.items import ACCOUNT_LABELS, ACTUAL
from domain.values.months import month_in_words
from domain.values.names import listed, quoted
from ledger.readers.extract import Fact
from ledger.readers.figures.period_headings import MONTH
from ledger.readers.figures.questions import doubt_unmarked_subtotal
from ledger.readers.layout.keys import CHECK, IGNORE, RECORD
from ledger.readers.layout.model import Block, Part
from ledger.readers.questions import CUMULATIVE
from ledger.readers.sums import FactAndValue, check_totals, find_subtotal_parts
from ledger.readers.words.months import is_month, parse_month, without_status_or_unit
from ledger.readers.words.signs import REVERSED

# A total to date may leave out the forecast months, and one month may have several totals.
_DIMENSION_SETS_TO_MATCH_TOTALS_ON = (
    ("status", "item", "account", "year"),
    ("status", "item"),
    ("status",),
)
_MAX_LINES_SEARCHED_FOR_SUBTOTALS = 60

_AmountsByMonth = dict[str, Decimal]


class MonthlyFigure(NamedTuple):
    fact: Fact
    entry: Entry
    month: str
    amount: Decimal
    line: Part  # A line is a row, or a column where months run down.


def refuse_wrong_totals(block: Block, amounts: Sequence[FactAndValue]) -> None:
    mismatches = check_totals(amounts, _DIMENSION_SETS_TO_MATCH_TOTALS_ON, most_places=2)
    for total, printed, computed in mismatches:
        if printed or computed:
            part = total.column if total.column.get("use") == CHECK else total.row
            question = (
                f"the total in {total.address} is {dollars(printed)}, but its parts add up to "
                f"{dollars(computed or Decimal(0))}. Correct it, or add what is missing."
            )
            block.refuse(part, question, code="total-differs", use=IGNORE)


def _refuse_repeated_figure(block: Block, first: MonthlyFigure, repeat: MonthlyFigure) -> None:
    """Suggests naming the lines by whatever tells them apart: a column or a sub-heading."""
    question = f"{repeat.fact.address} is for the same line and month as {first.fact.address}."
    one, other = first.fact.row, repeat.fact.row
    ignored = [c for c in block.label_columns if c.get("use") == IGNORE]
    differing = [c for c in ignored if one.cells[c.at : c.at + 1] != other.cells[c.at : c.at + 1]]
    in_other_section = any(row.is_subheading and one.at < row.at < other.at for row in block.rows)
    if differing:
        question += f" To add them up, have {quoted(differing[0].name)} join each line's name."
        block.refuse(differing[0], question, code="repeated-row", use=RECORD)
    elif block.label_columns and in_other_section:
        question += " To add them up, have each sub-heading join the names of its lines."
        block.refuse(block.label_columns[0], question, code="repeated-row", subheading_is="class")
    else:
        part = repeat.fact.column if one is other else other
        name = f"{repeat.entry.name} 2".strip()
        block.refuse(part, question, code="repeated-row", name=name, use=IGNORE)


def refuse_double_counting(block: Block, figures: Sequence[MonthlyFigure]) -> None:
    """Refuses two figures for one line and month.

    It also refuses a row with two like figures, if one is under a heading that names no line. That
    column may be the sum of the others.
    """
    first_of_line: dict[tuple[object, ...], MonthlyFigure] = {}
    first_in_row: dict[tuple[object, ...], MonthlyFigure] = {}
    for figure in figures:
        entry, row = figure.entry, figure.fact.row
        key = entry.distributor, entry.year, entry.month, entry.account, entry.item, entry.status
        if (first := first_of_line.setdefault((*key, entry.name.casefold()), figure)) is not figure:
            _refuse_repeated_figure(block, first, figure)
            return
        beside = first_in_row.setdefault((*key, row), figure)
        if beside is not figure and row in (figure.line, beside.line):
            question = (
                f"{quoted(beside.fact.column.text)} and {quoted(figure.fact.column.text)} would "
                "be added up. Give each part its name as its heading, and give their sum the "
                "heading Total."
            )
            block.refuse(figure.fact.column, question, code="repeated-row", use=IGNORE)


def refuse_months_past_year_end(block: Block, figures: Sequence[MonthlyFigure]) -> None:
    """Apr to Mar, with no years, would be read as parts of two years."""
    months = {figure.fact.column: figure.month for figure in figures}
    undated = dict.fromkeys(
        months[column]
        for column in block.figure_columns
        if column in months and not (column.get(MONTH) or column.get("year"))
        for text in filter(is_month, column.texts)
        if not parse_month(without_status_or_unit(text)).year
    )
    if list(undated) not in (sorted(undated), sorted(undated, reverse=True)):
        text = "its months run past the year's end. Write each with its year."
        block.report(error, block.place(), text, code="year-unclear")


def _looks_cumulative(line: _AmountsByMonth) -> bool:
    """In a running total, each month rises by more than half of the first month's amount."""
    amounts = [line[month] for month in sorted(line)]
    doubled_rises = [EXACT.multiply(EXACT.subtract(b, a), 2) for a, b in pairwise(amounts)]
    return len(amounts) > 2 and all(rise > amounts[0] > 0 for rise in doubled_rises)


def doubt_suspicious_lines(block: Block, figures: Sequence[MonthlyFigure]) -> None:
    """Doubts lines that look like unmarked subtotals or running totals, or have the wrong sign."""
    groups: dict[tuple[object, ...], dict[str, _AmountsByMonth]] = defaultdict(dict)
    for _, entry, month, amount, _ in figures:
        group = groups[entry.account, entry.item, entry.status, entry.distributor, entry.year]
        group.setdefault(entry.name, {})[month] = amount
    parts = {figure.entry.name: figure.line for figure in figures}
    for (account, item, *_), group in groups.items():
        names, lines = list(group), list(group.values())
        if len(names) <= _MAX_LINES_SEARCHED_FOR_SUBTOTALS:
            for index, name in enumerate(names):
                if summed := find_subtotal_parts(lines, index, is_exact=True):
                    doubt_unmarked_subtotal(block, parts[name], name, (names[n] for n in summed))
        subject = f"its {ACCOUNT_LABELS[str(account)]} {item}"
        amounts = [amount for line in lines for amount in line.values()]
        if any(amounts) and max(amounts) <= 0:
            question = f"all of {subject} is negative, as a general ledger's credits may be."
            block.ask(block.all, question, code="sign-unclear", make=doubt, sign=REVERSED)
        if all(map(_looks_cumulative, lines)):
            question = f"{subject} rises like a running total. {CUMULATIVE.why}"
            block.ask(block.all, question, code=CUMULATIVE.code, make=doubt, period=MONTH)


def drop_unbilled_months(figures: Sequence[MonthlyFigure]) -> list[MonthlyFigure]:
    """Leaves out the months of nil actual revenue that follow the last month billed.

    A report's formulas show 0 for months still to come. Recording those would make the year look
    complete.
    """

    def is_actual_revenue(figure: MonthlyFigure) -> bool:
        return figure.entry.item == "revenue" and figure.entry.status == ACTUAL

    last_billed: dict[str | None, str] = defaultdict(str)
    for _, entry, month, amount, _ in filter(is_actual_revenue, figures):
        if amount:
            last_billed[entry.distributor] = max(last_billed[entry.distributor], month)

    def is_unbilled(figure: MonthlyFigure) -> bool:
        return is_actual_revenue(figure) and figure.month > last_billed[figure.entry.distributor]

    if unbilled := list(filter(is_unbilled, figures)):
        months = map(month_in_words, sorted({figure.month for figure in unbilled}))
        text = (
            f"revenue is nil in {listed(months, most=12)}, which is read as not yet billed. To "
            "record a nil month, use an entries file with a month column."
        )
        unbilled[0].fact.block.report(warning, unbilled[0].fact.place, text, code="not-read")
    for figure in unbilled:
        figure.fact.override_use(IGNORE)
    return [figure for figure in figures if not is_unbilled(figure)]
