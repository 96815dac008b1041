"""Infers the account, status and unit that a table's titles and headings give its figures."""

import re
from collections.abc import Iterable, Mapping, Sequence
from itertools import pairwise

from domain.values.findings import warning
from domain.values.items import JSA, METERING
from domain.values.names import fold, listed, quoted
from ledger.readers.figures.labels import NOT_AN_AMOUNT_PATTERN, role_of_section
from ledger.readers.figures.period_headings import MONTH, YEAR, is_period, is_period_qualifier
from ledger.readers.layout.keys import IGNORE
from ledger.readers.layout.model import ALL, COLUMN, Block, Part, Setting, Title, assumed, cell_at
from ledger.readers.layout.titles import block_notes, find_in_nearest_title, own_titles
from ledger.readers.numbers import has_figure, is_figure
from ledger.readers.words.accounts import (
    DISPLAY_NAMES,
    account_named_outright,
    account_of_bare_label,
    accounts_mentioned,
    likeliest_account,
    names_scheme,
)
from ledger.readers.words.notes import ABSENT, why_no_figure, without_footnote_mark
from ledger.readers.words.units import money_units_in
from ledger.readers.words.years import status_of_year_heading

CARRIED_FROM_LEFT = assumed("the heading to its left runs on")


def sole_value(values: Iterable[object]) -> str | None:
    """Gives the one distinct value that is not blank, or None if there are none or several."""
    distinct = {str(value) for value in values if value}
    return distinct.pop() if len(distinct) == 1 else None


def sole_money_unit(*texts: str) -> str | None:
    return sole_value(money_units_in(" ; ".join(texts)))


def sole_bare_account(texts: Iterable[str]) -> str | None:
    """Gives the one account that is named by a text that says nothing else."""
    return sole_value(account_of_bare_label(text) for text in texts if accounts_mentioned(text))


def is_filled(cell: str) -> bool:
    """Says whether a cell is neither blank nor n/a."""
    return why_no_figure(cell) != ABSENT


def texts_with_headings(block: Block, part: Part) -> list[tuple[str, str]]:
    """Gives a (heading, text) pair for each label of a row. A column's texts have no headings."""
    if part.axis == COLUMN or part.is_subheading:
        return [("", text) for text in part.texts if text.strip()]
    cells = ((column, cell_at(part.cells, column.at)) for column in block.label_columns)
    return [(column.text, cell) for column, cell in cells if cell.strip()]


def distinct_cells(block: Block, column: Part) -> set[str]:
    """Gives the filled cells of a column, on the rows that have figures.

    It doesn't use `block.rows`, whose labels depend on what each column is.
    """
    cells = {cell_at(row[1], column.at) for row in block.body_rows() if has_figure(row)}
    return set(filter(is_filled, cells))


def _is_text_column(block: Block, column: Part) -> bool:
    cells = distinct_cells(block, column)
    return bool(cells) and not any(is_figure(cell) or why_no_figure(cell) for cell in cells)


def update_label_columns(block: Block, dimension: str) -> None:
    """Corrects the columns of labels that an earlier file's layout gave.

    A column of notes moves to the right as periods are added, so its letter can't be trusted.
    """
    labels = set(block.labels)
    for column in (column for column in block.columns.values() if column.at > block.left):
        if column.get(dimension) or any(is_period(text, dimension) for text in column.texts):
            labels.discard(column.at)
        elif column.text and not column.settings and _is_text_column(block, column):
            labels.add(column.at)
    block.labels = sorted(labels)


def account_in_title(title: str) -> str | None:
    """Finds the account that a title names, where a jurisdictional scheme's name means JSA."""
    if account := likeliest_account(title):
        return account
    is_scheme = names_scheme(title) and not (role_of_section(title) or "incentive" in fold(title))
    return JSA if is_scheme and re.search("unders|revenue", fold(title)) else None


def only_hints_at(account: str, text: str) -> bool:
    """A word such as transmission only hints at an account, where TUoS or metering names one."""
    return account != METERING and not account_named_outright(text)


def infer_account(block: Block, part: Part, title: Title) -> None:
    """A title that only hints at an account doesn't overrule --account."""
    account, flag = account_in_title(title.text), block.file.defaults.account
    contradicts_flag = part.axis == ALL and flag not in (None, account)
    if account and contradicts_flag and only_hints_at(account, title.text):
        question = (
            f"{quoted(title.text)} suggests {DISPLAY_NAMES[account]}, but --account says {flag}."
        )
        block.ask(part, question, code="account-unclear", account=account)
    else:
        block.infer(part, title.source, account=account)


def infer_period_qualifiers(block: Block, period: Part) -> None:
    """Reads the status, unit and account that stand with a year or a month."""
    known = [text for text in period.texts if is_period_qualifier(text) or is_period(text, MONTH)]
    statuses = (status_of_year_heading(without_footnote_mark(text)) for text in reversed(known))
    block.infer(
        period,
        status=next(filter(None, statuses), None),
        unit=sole_money_unit(*known),
        account=sole_bare_account(known),
    )
    unknown = [t for t in period.texts if t.strip() and t not in known and not is_figure(t)]
    if unknown and period.axis == COLUMN:
        _skip_non_amount_column_or_ask_what_it_is(block, period, unknown[0])


def _skip_non_amount_column_or_ask_what_it_is(block: Block, column: Part, text: str) -> None:
    """Leaves out a column that holds no amounts, such as Variance, or asks what it is.

    Nothing is asked if the column's year or month is already stated.
    """
    if NOT_AN_AMOUNT_PATTERN.search(fold(text)) or "%" in text:
        block.leave_out(column, "it is worked out, or is not money")
    elif not any(part.is_stated(key) for part in (column, block.all) for key in (YEAR, MONTH)):
        question = f"{quoted(text)} is not understood as a heading."
        block.ask(column, question, code="column-unclear", use=IGNORE)


def carry_heading_right(block: Block, key: str, columns: Sequence[Part]) -> None:
    """Carries what an upper heading says of `key` over the blank cells to its right.

    A heading that was merged across columns looks like that once it is saved as CSV.
    """
    for before, column in pairwise(columns):
        is_blank_above = len(column.texts) > 1 and not column.texts[0].strip()
        if is_blank_above and before.get(key) and not column.get(key):
            # A column's year, status or account is assumed only if it was carried to it.
            was_carried = before.settings[key].is_assumed
            if before.texts[0].strip() or was_carried:
                block.infer(column, CARRIED_FROM_LEFT, **{key: before.get(key)})


def _fallback_unit(
    block: Block, in_parts: Mapping[str, Part], in_notes: Mapping[str, Title]
) -> Setting | None:
    """Gives the unit of a table whose own titles name none."""
    if unit := sole_value(in_parts):
        return Setting(unit, assumed(f"{in_parts[unit].source} gives the only unit"))
    if (unit := sole_value(in_notes)) and not (in_parts or block.file.defaults.unit):
        return Setting(unit, in_notes[unit].source)
    further = find_in_nearest_title(block, money_units_in)
    return Setting(further.value, further.title.source) if further and further.value else None


def infer_table_unit(block: Block) -> None:
    parts = [*block.columns.values(), *block.rows]
    in_parts = {part.get("unit"): part for part in parts if money_units_in(part.get("unit"))}
    in_notes = {unit: note for note in block_notes(block) for unit in money_units_in(note.text)}
    title = next((title for title in own_titles(block) if money_units_in(title.text)), None)
    if title and len(units := sorted(money_units_in(title.text))) > 1:
        question = f"{quoted(title.text)} names the units {listed(units)}."
        block.ask(block.all, question, code="unit-unclear", unit=units[0])
    elif title:
        block.infer(block.all, title.source, unit=units[0])
    elif fallback := _fallback_unit(block, in_parts, in_notes):
        block.infer(block.all, fallback.source, unit=fallback.value)
    used = {"$", *in_parts, block.all.get("unit") or block.file.defaults.unit}
    for unit in sorted(in_notes.keys() - used):
        text = f"a note mentions {unit}, which is not used as the unit."
        block.report(warning, block.place(in_notes[unit].row), text, code="unit-unclear")
