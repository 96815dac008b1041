"""Concludes what the years and the lines of a table by year are, whichever way they run."""

import re
from collections.abc import Iterator
from itertools import chain, pairwise

from domain.review.printed_rows import ALLOWED, NEXT_WACC, RATE_ROLES, TOTAL_REVENUE, WITH_B
from domain.values.findings import doubt
from domain.values.items import LAG
from domain.values.names import fold, quoted, tidy
from ledger.readers.figures import headings as wording
from ledger.readers.figures import labels
from ledger.readers.figures.headings import account_titled, conclude_account, headed_texts, only
from ledger.readers.figures.labels import MEMO, NO_AMOUNT, Label, parse_role, role_of, section_of
from ledger.readers.figures.periods import YEAR, is_qualifier, is_year
from ledger.readers.figures.questions import heed_standing, leave_out_column, refuse_overflow
from ledger.readers.layout.keys import IGNORE
from ledger.readers.layout.model import COLUMN, Block, Part, Title, cell_at
from ledger.readers.layout.titles import (
    applicable_titles,
    find_in_nearest_title,
    newly_added_title,
    own_titles,
)
from ledger.readers.numbers import is_figure
from ledger.readers.title_settings import infer_from_titles
from ledger.readers.words.accounts import NUOS, account_of_bare_label, accounts_mentioned
from ledger.readers.words.notes import (
    ABSENT,
    is_memo,
    is_remark,
    mentions_total,
    why_no_figure,
    without_footnote_mark,
)
from ledger.readers.words.periods import period_in
from ledger.readers.words.signs import debit_or_credit
from ledger.readers.words.statuses import is_status, status_in, statuses_in
from ledger.readers.words.subjects import EXPENDITURE, REVENUE, subjects_in, unexplained_words
from ledger.readers.words.units import is_unit, money_units_in
from ledger.readers.words.years import year_of_heading, years_before_t, years_in

# Only these rows show a table's account, since a cost may be named for another one.
OWN_ROLES = ("revenue", TOTAL_REVENUE, ALLOWED, WITH_B, "aar", "x_factor", "opening", "balancing")
_NOTES_HEADING = re.compile(
    r"(?:(?:notes?|comments?|sources?|ref(?:erences?)?|basis)\W*(?:and |or )?)+"
)


def runs_down(block: Block) -> bool:
    return block.row_is == YEAR or any(c.get("is") == YEAR for c in block.label_columns)


def years_of(block: Block) -> list[Part]:
    return block.lines if runs_down(block) else block.figure_columns


def items_of(block: Block) -> list[Part]:
    return block.figure_columns if runs_down(block) else block.lines


def label_of(block: Block, line: Part) -> Label:
    unused = {column.text for column in block.label_columns if column.get("use") == IGNORE}
    return labels.label_among([each for each in headed_texts(block, line) if each[0] not in unused])


def _filled_cells_of_row_or_column(block: Block, part: Part) -> list[str]:
    if part.axis == COLUMN:
        cells = [cell_at(row.cells, part.at) for row in block.lines]
    else:
        cells = [cell_at(part.cells, column.at) for column in block.figure_columns]
    return [cell for cell in cells if why_no_figure(cell) != ABSENT]


def _year_to_suggest_for_unclear_heading(heading: str) -> str:
    """Suggests the year that an unclear heading means.

    FY25 is most often the year that ends in June 2025.
    """
    try:
        return str(year_of_heading(heading, "year ending 30 June") or "2024-25")
    except ValueError:
        return "2024-25"


def _set_year_from_heading(block: Block, part: Part, titles: str) -> None:
    texts = list(map(without_footnote_mark, filter(is_year, part.texts)))
    try:
        years = [str(year) for text in texts if (year := year_of_heading(text, titles))]
    except ValueError as fault:
        question = f"found {quoted(part.text)}. {fault}"
        block.ask(
            part, question, code="year-unclear", year=_year_to_suggest_for_unclear_heading(texts[0])
        )
        return
    years += [
        f"t-{back}" if back else "t" for back in map(years_before_t, texts) if back is not None
    ]
    block.infer(part, year=years[0] if years else None)
    is_dated = part.get("year") or block.all.get("year")
    if not is_dated and any(map(is_figure, _filled_cells_of_row_or_column(block, part))):
        _question_column_without_year(block, part)


def _question_column_without_year(block: Block, part: Part) -> None:
    if not part.text or part.is_stated("use"):
        question = f"{part.axis} {part.name or part.at} has figures, but no year heads it."
        block.ask(part, question, code="bad-heading", year="2024-25", use=IGNORE)
        return
    if len(named := years_in(part.text)) == 1 and not NO_AMOUNT.search(fold(part.text)):
        question = f"{quoted(part.text)} names a year, but says more, so it is not read."
        block.ask(part, question, code="year-unclear", make=doubt, year=str(named[0]), use=IGNORE)
    leave_out_column(block, part, "it is not a year")


def _interpret_year_heading(block: Block, part: Part, titles: str) -> None:
    _set_year_from_heading(block, part, titles)
    if not (part.get("year") or block.all.get("year")):
        return
    wording.conclude_qualifiers(block, part)
    heed_standing(block, part)
    period = next((found for t in part.texts if is_qualifier(t) and (found := period_in(t))), None)
    is_year_end = period and period.spans and period.spans[0].first is None
    if period and not is_year_end and "half" not in fold(part.text):
        question = (
            f"{quoted(part.text)} is part of a year, which can't stand for the whole. Give the "
            "whole year's estimate here, and record what is billed so far by month."
        )
        block.ask(part, question, code="part-of-year", use=IGNORE)
    elif part.get("account") == NUOS or (mentions_total(part.text) and not part.get("year")):
        block.leave_out(part, "it is the total of the accounts")


def _interpret_subheading(block: Block, row: Part) -> None:
    units = money_units_in(" ; ".join([row.text, *filter(is_unit, row.cells)]))
    conclude_account(block, row, Title(row.text, row.source))
    block.infer(row, unit=only(units))
    block.infer(row, status=None if unexplained_words(row.text) else status_in(row.text))


def _set_status_unit_and_note_of_line(
    block: Block, line: Part, label: Label, role: str | None
) -> None:
    """Reads what stands with a label: its status, unit, account, sign and note."""
    # A bare (E) is a formula's letter, and a true-up compares an actual with an estimate.
    said = [text for text in (label.text, *filter(is_status, label.others)) if len(text) > 3]
    units = money_units_in(" ; ".join([label.text, *filter(is_unit, label.others)]))
    notes = [tidy(t) for h, t in headed_texts(block, line) if _NOTES_HEADING.fullmatch(fold(h))]
    block.infer(
        line,
        status=None if "true" in fold(label.text) else status_in(" ".join(said)),
        unit=None if role in RATE_ROLES else only(units),
        account=only(
            account_of_bare_label(text) for text in label.others if accounts_mentioned(text)
        ),
        sign=next(filter(debit_or_credit, label.others), None),
        note="; ".join(note for note in notes if note != label.text) or None,
    )


class _LineLabelInterpreter:
    """Goes through a table's lines. A sub-heading or a group's label speaks for those below it."""

    def __init__(self, block: Block) -> None:
        self.block, self.stated = block, parse_role(block.all.get("item"))
        sections = (section_of(title.text) for title in own_titles(block)[:2])
        subjects = {each for title in own_titles(block) for each in subjects_in(title.text)}
        spent = EXPENDITURE if EXPENDITURE in subjects and REVENUE not in subjects else None
        self.section = self.stated or next(filter(None, sections), spent)
        self.status: str | None = None
        self.account: str | None = None
        self.group = self.role_above = ""

    def subheading(self, row: Part) -> None:
        text = row.text
        section = parse_role(row.get("item")) or section_of(text)
        is_unfilled_line = role_of(text) and not re.search("account|statement", fold(text))
        if section or row.settings or not (is_memo(text) or is_remark(text) or is_unfilled_line):
            _interpret_subheading(self.block, row)
            self.section, self.status = section or self.stated, row.get("status") or None

    def line(self, line: Part) -> None:
        block, label = self.block, label_of(self.block, line)
        if label.group and label.group != self.group:
            self.group, self.section = label.group, section_of(label.group)
            self.account = account_titled(label.group) or self.account
        role = parse_role(line.get("item"))
        role = role or labels.role_in(label.text, self.section, self.role_above)
        heed_standing(block, line)
        if role == MEMO:
            block.leave_out(line, "it is a note")
            return
        if role != self.section and not re.match("sub.?total", fold(label.text)):
            self.section = self.stated
        self.role_above = role or labels.UNKNOWN
        block.infer(line, item=labels.spelt(role), status=self.status, account=self.account)
        _set_status_unit_and_note_of_line(block, line, label, role)


def _make_wordy_rows_subheadings(block: Block) -> None:
    """Turns a row of units, or of words beside a label that names no figure, into a sub-heading."""
    for row in block.lines:
        cells = _filled_cells_of_row_or_column(block, row)
        has_digits = any(is_figure(c) or (re.search("[0-9]", c) and not is_unit(c)) for c in cells)
        if not (row.get("item") or has_digits):
            is_item = role_of(label_of(block, row).text) and not is_memo(row.text)
            row.is_subheading = all(map(is_qualifier, cells)) or not is_item


def _set_column_statuses_from_status_rows(block: Block) -> None:
    for row in (row for row in block.rows if row.is_subheading):
        for column in block.figure_columns:
            if is_status(cell := cell_at(row.cells, column.at)) and (status := status_in(cell)):
                if column.get("status", status) != status:
                    question = f"it says {cell}, under a year headed {column.get('status')}."
                    block.ask(row, question, code="status-unclear", status=status)
                else:
                    block.infer(column, row.source, status=status)


def _rows_naming_account(block: Block) -> Iterator[Title]:
    yield from (Title(r.text, r.source) for r in block.rows if r.is_subheading and r.get("account"))
    for line in items_of(block):
        is_own = parse_role(line.get("item")) in OWN_ROLES and not line.get("account")
        if is_own and "/" not in (label := label_of(block, line).text):
            yield Title(label, line.source)


def _title_that_names_the_account(block: Block) -> Title | None:
    """Finds the title that gives a table's account.

    A table's own titles and rows come before an earlier table's title or the sheet's name.
    """
    own = chain(own_titles(block), _rows_naming_account(block))
    if found := next((title for title in own if account_titled(title.text)), None):
        return found
    further = find_in_nearest_title(block, account_titled)
    says_more = unexplained_words(newly_added_title(block))
    is_earlier_tables = further and further.title.row
    is_overruled = is_earlier_tables and (says_more or block.file.defaults.account)
    return further.title if further and not is_overruled else None


def _cell_showing_two_year_lag_method(block: Block) -> str | None:
    """Gives the address of the cell that shows the two-year-lag method."""
    for line in items_of(block):
        role = parse_role(line.get("item"))
        is_long = re.search(r"\b(?:2|two) (?:regulatory )?years", fold(line.text))
        if role == NEXT_WACC or (role == "interest_on_recovery" and is_long):
            return line.source
    titles = [*own_titles(block), *(Title(r.text, r.source) for r in block.rows if r.is_subheading)]
    return next((title.source for title in titles if "two-year lag" in fold(title.text)), None)


def _interpret_table_titles(block: Block) -> None:
    if title := _title_that_names_the_account(block):
        conclude_account(block, block.all, title)
    status = find_in_nearest_title(block, statuses_in)
    is_lacking = not all(
        part.get("status") for part in years_of(block) if part.get("use") != IGNORE
    )
    if is_lacking and status and status.is_own and status.title.row:
        block.infer(block.all, status.title.source, status=status.value)
    if source := _cell_showing_two_year_lag_method(block):
        block.infer(block.all, source, method=LAG)
    wording.conclude_unit(block)


def _set_table_year_from_title_or_flag(block: Block) -> None:
    """A table whose columns are accounts or statuses takes its year from its title or --year."""
    infer_from_titles(block, [YEAR])
    if not block.all.get(YEAR) and (year := block.file.defaults.year):
        block.infer(block.all, "--year", year=str(year))


def _interpret_year_headings(block: Block) -> None:
    titles = " ".join(title.text for title, _ in applicable_titles(block))
    for before, part in pairwise([block.all, *years_of(block)]):
        if before.axis == COLUMN and part.text and not any(map(is_year, part.texts)):
            wording.run_on_headings(block, YEAR, [before, part])
        _interpret_year_heading(block, part, titles)


def _interpret_table_with_years_across(block: Block) -> None:
    wording.follow_moved_labels(block, YEAR)
    _make_wordy_rows_subheadings(block)
    if YEAR not in block.column_is:
        _set_table_year_from_title_or_flag(block)
    _interpret_year_headings(block)
    _set_column_statuses_from_status_rows(block)
    wording.run_on_headings(block, "account", block.figure_columns)
    lines = _LineLabelInterpreter(block)
    for row in block.rows:
        (lines.subheading if row.is_subheading else lines.line)(row)


def _interpret_table_with_years_down(block: Block) -> None:
    _interpret_year_headings(block)
    for row in block.rows:
        if row.is_subheading and not is_remark(row.text):
            _interpret_subheading(block, row)
    lines = _LineLabelInterpreter(block)
    for column in block.figure_columns:
        lines.line(column)


def describe(block: Block) -> None:
    (_interpret_table_with_years_down if runs_down(block) else _interpret_table_with_years_across)(
        block
    )
    _interpret_table_titles(block)
    refuse_overflow(block)
