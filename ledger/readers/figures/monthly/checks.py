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
from ledger.readers.figures.periods import MONTH
from ledger.readers.layout.keys import CHECK, IGNORE, RECORD
from ledger.readers.layout.model import Block, Part
from ledger.readers.questions import CUMULATIVE
from ledger.readers.sums import FactAndValue, check_totals, find_subtotal_parts
from ledger.readers.words.months import is_month, parse_month, without_status_or_unit
from ledger.readers.words.signs import REVERSED

# A total to date may leave out the forecast months, and one month may have several totals.
_DIMENSIONS_A_TOTAL_SHARES = (
    ("status", "item", "account", "year"),
    ("status", "item"),
    ("status",),
)
_MOST_LINES_COMPARED = 60


class Billed(NamedTuple):
    fact: Fact
    entry: Entry
    amount: Decimal
    line: Part  # This is the row or the column that names the figure's line.


def refuse_wrong_totals(block: Block, figures: Sequence[FactAndValue]) -> None:
    for total, printed, computed in check_totals(figures, _DIMENSIONS_A_TOTAL_SHARES, finest=2):
        if printed or computed:
            part = total.column if total.column.get("use") == CHECK else total.row
            question = (
                f"the total in {total.address} is {dollars(printed)}, but its parts add up to "
                f"{dollars(computed or Decimal(0))}. Correct it, or add what is missing."
            )
            block.refuse(part, question, code="total-differs", use=IGNORE)


def _ask_about_repeated_line(block: Block, first: Billed, again: Billed) -> None:
    question = f"{again.fact.address} is for the same line and month as {first.fact.address}."
    one, other = first.fact.row, again.fact.row
    unread = [c for c in block.label_columns if c.get("use") == IGNORE]
    differing = [c for c in unread if one.cells[c.at : c.at + 1] != other.cells[c.at : c.at + 1]]
    is_parted = any(row.is_subheading and one.at < row.at < other.at for row in block.rows)
    if differing:
        question += f" To add them up, have {quoted(differing[0].name)} join each line's name."
        block.refuse(differing[0], question, code="repeated-row", use=RECORD)
    elif block.label_columns and is_parted:
        question += " To add them up, have each sub-heading join the names of its lines."
        block.refuse(block.label_columns[0], question, code="repeated-row", subheading_is="class")
    else:
        part = again.fact.column if one is other else other
        name = f"{again.entry.name} 2".strip()
        block.refuse(part, question, code="repeated-row", name=name, use=IGNORE)


def refuse_double_counting(block: Block, billed: Sequence[Billed]) -> None:
    """Two figures for a line's month are refused, and so is a column of the whole beside a part."""
    first: dict[tuple[object, ...], Billed] = {}
    in_row: dict[tuple[object, ...], Billed] = {}
    for each in billed:
        e = each.entry
        kind = e.distributor, e.year, e.month, e.account, e.item, e.status
        if (same := first.setdefault((*kind, e.name.casefold()), each)) is not each:
            _ask_about_repeated_line(block, same, each)
            return
        beside = in_row.setdefault((*kind, each.fact.row), each)
        if beside is not each and each.fact.row in (each.line, beside.line):
            both = listed(quoted(one.fact.column.text) for one in (beside, each))
            question = (
                f"{both} would be added up. Head each part with its name, and their sum Total."
            )
            block.refuse(each.fact.column, question, code="repeated-row", use=IGNORE)


def refuse_months_past_the_end(block: Block, billed: Sequence[Billed]) -> None:
    """Refuses months that run past the end of the year.

    Apr to Mar, with no years, would be read as parts of two years.
    """
    months = {each.fact.column: each.entry.month or "" for each in billed}
    bare = dict.fromkeys(
        months[column]
        for column in block.figure_columns
        if column in months and not (column.get(MONTH) or column.get("year"))
        for text in filter(is_month, column.texts)
        if not parse_month(without_status_or_unit(text)).year
    )
    if list(bare) not in (sorted(bare), sorted(bare, reverse=True)):
        text = "its months run past the year's end. Write each with its year."
        block.report(error, block.place(), text, code="year-unclear")


def _looks_cumulative(by_month: dict[str, Decimal]) -> bool:
    """Says whether a line's months look like a running total.

    Each month of a running total is about the first month's amount more than the one before.
    """
    amounts = [by_month[month] for month in sorted(by_month)]
    steps = [EXACT.multiply(EXACT.subtract(b, a), 2) for a, b in pairwise(amounts)]
    return len(steps) > 1 and all(step > amounts[0] > 0 for step in steps)


def doubt_lines(block: Block, billed: Sequence[Billed]) -> None:
    """Doubts lines that look like unmarked subtotals or running totals, or have the wrong sign."""
    kinds: dict[tuple[object, ...], dict[str, dict[str, Decimal]]] = defaultdict(dict)
    for _, e, amount, _ in billed:
        lines = kinds[e.account, e.item, e.status, e.distributor, e.year]
        lines.setdefault(e.name, {})[e.month or ""] = amount
    parts = {each.entry.name: each.line for each in billed}
    for (account, item, *_), lines in kinds.items():
        names, series = list(lines), list(lines.values())
        whose = f"its {ACCOUNT_LABELS[str(account)]} {item}"
        for at, name in enumerate(names if len(names) <= _MOST_LINES_COMPARED else ()):
            if run := find_subtotal_parts(series, at, is_exact=True):
                question = (
                    f"{quoted(name)} equals the sum of {listed(quoted(names[n]) for n in run)}, "
                    "and is added to them. If it is their subtotal, put Total in its label."
                )
                block.ask(parts[name], question, code="unmarked-subtotal", make=doubt, use=CHECK)
        if {amount < 0 for each in series for amount in each.values() if amount} == {True}:
            question = f"all of {whose} is negative, as a general ledger's credits may be."
            block.ask(block.all, question, code="sign-unclear", make=doubt, sign=REVERSED)
        if all(map(_looks_cumulative, series)):
            question = f"{whose} rises like a running total. {CUMULATIVE.why}"
            block.ask(block.all, question, code=CUMULATIVE.code, make=doubt, period=MONTH)


def without_unbilled(billed: Sequence[Billed]) -> list[Billed]:
    """Drops the months that have not been billed yet.

    A report's formulas show 0 for months still to come, which would complete the year.
    """
    latest: dict[str | None, str] = defaultdict(str)
    for _, e, amount, _ in billed:
        if amount and (e.item, e.status) == ("revenue", ACTUAL):
            latest[e.distributor] = max(latest[e.distributor], e.month or "")

    def is_to_come(e: Entry) -> bool:
        return (e.item, e.status) == ("revenue", ACTUAL) and (e.month or "") > latest[e.distributor]

    if nil := [each for each in billed if is_to_come(each.entry)]:
        months = map(month_in_words, sorted({each.entry.month or "" for each in nil}))
        text = (
            f"revenue is nil in {listed(months, most=12)}, which is read as not yet billed. To "
            "record a nil month, use an entries file with a month column."
        )
        nil[0].fact.block.report(warning, nil[0].fact.place, text, code="not-read")
    for each in nil:
        each.fact.override_use(IGNORE)
    return [each for each in billed if not is_to_come(each.entry)]
