"""Concludes what titles and headings say of a table's figures, whether by year or by month."""

import re
from collections.abc import Iterable, Mapping, Sequence
from itertools import pairwise

from domain.values.findings import warning
from domain.values.items import JSA, METERING
from domain.values.names import fold, listed, quoted
from ledger.readers.figures.labels import NO_AMOUNT, section_of
from ledger.readers.figures.periods import MONTH, YEAR, is_period, is_qualifier
from ledger.readers.layout.keys import IGNORE
from ledger.readers.layout.model import ALL, ASSUMED, COLUMN, Block, Part, Setting, Title, cell_at
from ledger.readers.layout.titles import block_notes, find_in_nearest_title, own_titles
from ledger.readers.numbers import is_figure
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

RUNS_ON = f"{ASSUMED}: the heading to its left runs on"


def only(values: Iterable[str | None]) -> str | None:
    found = set(filter(None, values))
    return found.pop() if len(found) == 1 else None


def headed_texts(block: Block, part: Part) -> list[tuple[str, str]]:
    """Gives a row's cells of text, each with its heading, or else a column's own headings."""
    if part.axis == COLUMN or part.is_subheading:
        return [("", text) for text in part.texts if text.strip()]
    found = ((column.text, cell_at(part.cells, column.at)) for column in block.label_columns)
    return [(heading, cell) for heading, cell in found if cell.strip()]


def cells_under(block: Block, column: Part) -> set[str]:
    """Gives the distinct texts in a column, on the rows that have figures.

    It doesn't use the block's rows, whose labels depend on what each column is.
    """
    lines = (cells for _, cells in block.body_rows() if any(map(is_figure, cells)))
    found = {cell_at(cells, column.at) for cells in lines}
    return {cell for cell in found if why_no_figure(cell) != ABSENT}


def _holds_only_text(block: Block, column: Part) -> bool:
    cells = cells_under(block, column)
    return bool(cells) and not any(is_figure(cell) or why_no_figure(cell) for cell in cells)


def follow_moved_labels(block: Block, dimension: str) -> None:
    """Corrects the columns of labels that an earlier file's layout gave.

    A column of notes moves to the right as periods are added, so its letter can't be trusted.
    """
    labels = set(block.labels)
    for column in (each for each in block.columns.values() if each.at > block.left):
        if column.get(dimension) or any(is_period(text, dimension) for text in column.texts):
            labels.discard(column.at)
        elif column.text and not column.settings and _holds_only_text(block, column):
            labels.add(column.at)
    block.labels = sorted(labels)


def account_titled(title: str) -> str | None:
    """Gives the account that a title names.

    A jurisdictional scheme's own name means JSA, but an incentive scheme's does not.
    """
    said = fold(title)
    is_scheme = names_scheme(title) and not (section_of(title) or "incentive" in said)
    return likeliest_account(title) or (
        JSA if is_scheme and re.search("unders|revenue", said) else None
    )


def conclude_account(block: Block, part: Part, title: Title) -> None:
    """Concludes a part's account from a title.

    A word such as transmission only hints at an account, so it doesn't overrule --account.
    """
    account, given = account_titled(title.text), block.file.defaults.account
    is_hint = account != METERING and not account_named_outright(title.text)
    if account and is_hint and given not in (None, account) and part.axis == ALL:
        question = (
            f"{quoted(title.text)} suggests {DISPLAY_NAMES[account]}, but --account says {given}."
        )
        block.ask(part, question, code="account-unclear", account=account)
    else:
        block.infer(part, title.source, account=account)


def conclude_qualifiers(block: Block, period: Part) -> None:
    """Reads the status, unit and account that stand with a year or a month."""
    texts = [text for text in period.texts if is_qualifier(text) or is_period(text, MONTH)]
    block.infer(
        period,
        status=next(
            filter(None, map(status_of_year_heading, map(without_footnote_mark, reversed(texts)))),
            None,
        ),
        unit=only(money_units_in(" ; ".join(texts))),
        account=only(account_of_bare_label(text) for text in texts if accounts_mentioned(text)),
    )
    others = [t for t in period.texts if t.strip() and t not in texts and not is_figure(t)]
    if others and period.axis == COLUMN:
        _ask_about_unknown_column_heading(block, period, others[0])


def _ask_about_unknown_column_heading(block: Block, column: Part, text: str) -> None:
    """Asks about an unknown word in a heading, such as Variance beside Budget and Actual."""
    if NO_AMOUNT.search(fold(text)) or "%" in text:
        block.leave_out(column, "it is worked out, or is not money")
    elif not any(part.is_stated(key) for part in (column, block.all) for key in (YEAR, MONTH)):
        question = f"{quoted(text)} is not understood as a heading."
        block.ask(column, question, code="column-unclear", use=IGNORE)


def run_on_headings(block: Block, key: str, columns: Sequence[Part]) -> None:
    """Carries an upper heading across the columns to its right.

    A CSV has lost its merges, so a heading in an upper row runs on over the blanks after it.
    """
    for before, column in pairwise(columns):
        is_bare = len(column.texts) > 1 and not column.texts[0].strip()
        if is_bare and before.get(key) and not column.get(key):
            is_from_above = before.texts[0].strip() or before.settings[key].source == RUNS_ON
            block.infer(column, RUNS_ON, **{key: before.get(key) if is_from_above else None})


def _only_money_unit_named_in_table(
    block: Block, named: Mapping[str, Part], noted: Mapping[str, Title]
) -> Setting | None:
    """Gives the only unit that a table names anywhere, for use where its own titles give none."""
    if unit := only(named):
        return Setting(unit, f"{ASSUMED}: {named[unit].source} gives the only unit")
    if (unit := only(noted)) and not (named or block.file.defaults.unit):
        return Setting(unit, noted[unit].source)
    further = find_in_nearest_title(block, money_units_in)
    return Setting(further.value, further.title.source) if further and further.value else None


def conclude_unit(block: Block) -> None:
    parts = [*block.columns.values(), *block.rows]
    named = {part.get("unit"): part for part in parts if money_units_in(part.get("unit"))}
    noted = {unit: note for note in block_notes(block) for unit in money_units_in(note.text)}
    title = next((title for title in own_titles(block) if money_units_in(title.text)), None)
    if title and len(units := sorted(money_units_in(title.text))) > 1:
        question = f"{quoted(title.text)} names the units {listed(units)}."
        block.ask(block.all, question, code="unit-unclear", unit=units[0])
    elif title:
        block.infer(block.all, title.source, unit=units[0])
    elif found := _only_money_unit_named_in_table(block, named, noted):
        block.infer(block.all, found.source, unit=found.value)
    for unit in noted.keys() - {"$", *named, block.all.get("unit") or block.file.defaults.unit}:
        text = f"a note mentions {unit}, which is not used as the unit."
        block.report(warning, block.place(noted[unit].row), text, code="unit-unclear")
