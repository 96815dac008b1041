"""Infers each year's heading and each line's role in a table by year.

Years usually run across and lines down, but a table may be the other way about. So a year or a
line is a part, which is either a column or a row.
"""

import re
from collections.abc import Iterator
from contextlib import suppress
from itertools import chain, pairwise

from domain.review import printed_rows as roles
from domain.values.findings import doubt
from domain.values.items import LAG
from domain.values.names import fold, quoted, tidy
from ledger.readers.figures import headings, labels, questions
from ledger.readers.figures.headings import account_in_title, texts_with_headings
from ledger.readers.figures.labels import Label, assigned_role, role_of_label, role_of_section
from ledger.readers.figures.period_headings import YEAR, is_period_qualifier, is_year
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
from ledger.readers.words.accounts import NUOS
from ledger.readers.words.notes import is_memo, is_remark, mentions_total, without_footnote_mark
from ledger.readers.words.periods import period_in
from ledger.readers.words.signs import debit_or_credit
from ledger.readers.words.statuses import is_status, status_in, statuses_in
from ledger.readers.words.subjects import EXPENDITURE, REVENUE, subjects_in, unexplained_words
from ledger.readers.words.units import is_unit
from ledger.readers.words.years import year_of_heading, years_before_t, years_in

# Only these lines show a table's account, since a cost may be named for another one.
ACCOUNT_NAMING_ROLES = (
    *("revenue", "aar", "x_factor", "balancing"),
    *(roles.TOTAL_REVENUE, roles.ALLOWED, roles.ALLOWED_WITH_B, roles.OPENING),
)
_NOTES_OR_SOURCES_HEADING_PATTERN = re.compile(
    r"(?:(?:notes?|comments?|sources?|ref(?:erences?)?|basis)\W*(?:and |or )?)+"
)
_EXAMPLE_YEAR = "2024-25"


def years_run_down(block: Block) -> bool:
    return block.row_is == YEAR or any(c.get("is") == YEAR for c in block.label_columns)


def year_parts(block: Block) -> list[Part]:
    return block.lines if years_run_down(block) else block.figure_columns


def line_parts(block: Block) -> list[Part]:
    return block.figure_columns if years_run_down(block) else block.lines


def label_of(block: Block, line: Part) -> Label:
    ignored = {column.text for column in block.label_columns if column.get("use") == IGNORE}
    texts = texts_with_headings(block, line)
    return labels.pick_label([(heading, text) for heading, text in texts if heading not in ignored])


def _filled_data_cells_in_row_or_column(block: Block, part: Part) -> list[str]:
    if part.axis == COLUMN:
        cells = [cell_at(row.cells, part.at) for row in block.lines]
    else:
        cells = [cell_at(part.cells, column.at) for column in block.figure_columns]
    return list(filter(headings.is_filled, cells))


def _guess_year_of_unclear_heading(unclear_heading: str) -> str:
    """FY25 is most often the year that ends in June 2025."""
    with suppress(ValueError):
        return str(year_of_heading(unclear_heading, "year ending 30 June") or _EXAMPLE_YEAR)
    return _EXAMPLE_YEAR


def _infer_row_or_column_year_from_heading(block: Block, part: Part, titles: str) -> None:
    texts = [without_footnote_mark(text) for text in part.texts if is_year(text)]
    try:
        years = [str(year) for text in texts if (year := year_of_heading(text, titles))]
    except ValueError as fault:
        question = f"found {quoted(part.text)}. {fault}"
        block.ask(
            part, question, code="year-unclear", year=_guess_year_of_unclear_heading(texts[0])
        )
        return
    years += [f"t-{n}" if n else "t" for n in map(years_before_t, texts) if n is not None]
    block.infer(part, year=years[0] if years else None)
    has_year = part.get(YEAR) or block.all.get(YEAR)
    if not has_year and any(map(is_figure, _filled_data_cells_in_row_or_column(block, part))):
        _ask_or_leave_out_yearless_figures(block, part)


def _ask_or_leave_out_yearless_figures(block: Block, part: Part) -> None:
    if not part.text or part.is_stated("use"):
        question = f"{part.axis} {part.name or part.at} has figures, but no year heads it."
        block.ask(part, question, code="bad-heading", year=_EXAMPLE_YEAR, use=IGNORE)
        return
    years = years_in(part.text)
    if len(years) == 1 and not labels.NOT_AN_AMOUNT_PATTERN.search(fold(part.text)):
        question = f"{quoted(part.text)} names a year, but says more, so it is not read."
        block.ask(part, question, code="year-unclear", make=doubt, year=str(years[0]), use=IGNORE)
    questions.leave_out_column(block, part, "it is not a year")


def _is_part_year_heading(part: Part) -> bool:
    """Says whether a heading names a span of months that is less than a year.

    A heading with only an end date counts as a whole year, and so does Victoria's half year.
    """
    period = next(filter(None, map(period_in, filter(is_period_qualifier, part.texts))), None)
    if not period or "half" in fold(part.text):
        return False
    return not period.spans or period.spans[0].first is not None


def _infer_years_and_flag_part_years_and_totals(block: Block) -> None:
    titles = " ".join(title.text for title, _ in applicable_titles(block))
    for before, part in pairwise([block.all, *year_parts(block)]):
        if before.axis == COLUMN and part.text and not any(map(is_year, part.texts)):
            headings.carry_heading_right(block, YEAR, [before, part])
        _infer_row_or_column_year_from_heading(block, part, titles)
        if not (part.get(YEAR) or block.all.get(YEAR)):
            continue
        headings.infer_period_qualifiers(block, part)
        questions.leave_out_if_cancelled(block, part)
        if _is_part_year_heading(part):
            question = (
                f"{quoted(part.text)} is part of a year, which can't stand for the whole. Give the "
                "whole year's estimate here, and record what is billed so far by month."
            )
            block.ask(part, question, code="part-of-year", use=IGNORE)
        elif part.get("account") == NUOS or (mentions_total(part.text) and not part.get(YEAR)):
            block.leave_out(part, "it is the total of the accounts")


def _infer_subheading_account_unit_and_status(block: Block, row: Part) -> None:
    headings.infer_account(block, row, Title(row.text, row.source))
    block.infer(
        row,
        unit=headings.sole_money_unit(row.text, *filter(is_unit, row.cells)),
        status=None if unexplained_words(row.text) else status_in(row.text),
    )


def _infer_settings_from_label(block: Block, line: Part, label: Label, role: str | None) -> None:
    """Reads the status, unit, account, sign and note that stand with a line's label."""
    # A bare (E) is a formula's letter, and a true-up compares an actual with an estimate.
    texts = [text for text in (label.text, *filter(is_status, label.others)) if len(text) > 3]
    status = None if "true" in fold(label.text) else status_in(" ".join(texts))
    unit = headings.sole_money_unit(label.text, *filter(is_unit, label.others))
    notes = [
        tidy(text)
        for heading, text in texts_with_headings(block, line)
        if _NOTES_OR_SOURCES_HEADING_PATTERN.fullmatch(fold(heading))
    ]
    block.infer(
        line,
        status=status,
        unit=None if role in roles.RATE_ROLES else unit,
        account=headings.sole_bare_account(label.others),
        sign=next(filter(debit_or_credit, label.others), None),
        note="; ".join(note for note in notes if note != label.text) or None,
    )


def _section_role_in_titles(block: Block) -> str | None:
    titles = [title.text for title in own_titles(block)]
    subjects = {subject for title in titles for subject in subjects_in(title)}
    default = EXPENDITURE if EXPENDITURE in subjects and REVENUE not in subjects else None
    return next(filter(None, map(role_of_section, titles[:2])), default)


class _LineSettingsInferrer:
    """Infers each line's role, status, account, unit, sign and note, in the table's order.

    A sub-heading or a group applies to the lines below it.
    """

    def __init__(self, block: Block) -> None:
        self.block, self.table_role = block, assigned_role(block.all)
        self.section_role = self.table_role or _section_role_in_titles(block)
        self.status: str | None = None
        self.account: str | None = None
        self.group = self.role_above = ""

    def read_subheading(self, row: Part) -> None:
        text = row.text
        role = assigned_role(row) or role_of_section(text)
        is_unfilled_line = role_of_label(text) and not re.search("account|statement", fold(text))
        if role or row.settings or not (is_memo(text) or is_remark(text) or is_unfilled_line):
            _infer_subheading_account_unit_and_status(self.block, row)
            self.section_role, self.status = role or self.table_role, row.get("status") or None

    def read_line(self, line: Part) -> None:
        block, label = self.block, label_of(self.block, line)
        if label.group and label.group != self.group:
            self.group, self.section_role = label.group, role_of_section(label.group)
            self.account = account_in_title(label.group) or self.account
        role = assigned_role(line) or labels.role_within_section(
            label.text, self.section_role, self.role_above
        )
        questions.leave_out_if_cancelled(block, line)
        if role == labels.MEMO:
            block.leave_out(line, "it is a note")
            return
        if role != self.section_role and not labels.starts_with_subtotal(label.text):
            self.section_role = self.table_role  # A line of another role ends the section.
        self.role_above = role or labels.UNKNOWN
        block.infer(line, item=role, status=self.status, account=self.account)
        _infer_settings_from_label(block, line, label, role)


def _mark_text_rows_as_subheadings(block: Block) -> None:
    """Turns a row of units, or of words beside a label that names no figure, into a sub-heading."""
    for row in block.lines:
        cells = _filled_data_cells_in_row_or_column(block, row)
        has_digits = any(is_figure(c) or (re.search("[0-9]", c) and not is_unit(c)) for c in cells)
        if not (row.get("item") or has_digits):
            has_role = role_of_label(label_of(block, row).text) and not is_memo(row.text)
            row.is_subheading = all(map(is_period_qualifier, cells)) or not has_role


def _infer_statuses_from_status_rows(block: Block) -> None:
    for row in (row for row in block.rows if row.is_subheading):
        for column in block.figure_columns:
            if is_status(cell := cell_at(row.cells, column.at)) and (status := status_in(cell)):
                if column.get("status", status) != status:
                    question = f"it says {cell}, under a year headed {column.get('status')}."
                    block.ask(row, question, code="status-unclear", status=status)
                else:
                    block.infer(column, row.source, status=status)


def _labels_that_may_name_account(block: Block) -> Iterator[Title]:
    yield from (Title(r.text, r.source) for r in block.rows if r.is_subheading and r.get("account"))
    for line in line_parts(block):
        may_name = assigned_role(line) in ACCOUNT_NAMING_ROLES and not line.get("account")
        if may_name and "/" not in (label := label_of(block, line).text):
            yield Title(label, line.source)


def _title_naming_account(block: Block) -> Title | None:
    """A table's own titles and labels come before an earlier table's title or the sheet's name."""
    for title in chain(own_titles(block), _labels_that_may_name_account(block)):
        if account_in_title(title.text):
            return title
    if not (further := find_in_nearest_title(block, account_in_title)):
        return None
    # An earlier table's title gives way to --account, and to a new title that is not understood.
    may_differ = block.file.defaults.account or unexplained_words(newly_added_title(block))
    return None if further.title.row and may_differ else further.title


def _address_showing_two_year_lag(block: Block) -> str | None:
    for line in line_parts(block):
        role = assigned_role(line)
        if role == roles.NEXT_WACC or (
            role == roles.INTEREST_ON_RECOVERY
            and re.search(r"\b(?:2|two) (?:regulatory )?years", fold(line.text))
        ):
            return line.source
    titles = [*own_titles(block), *(Title(r.text, r.source) for r in block.rows if r.is_subheading)]
    return next((title.source for title in titles if "two-year lag" in fold(title.text)), None)


def _infer_whole_table_settings(block: Block) -> None:
    if title := _title_naming_account(block):
        headings.infer_account(block, block.all, title)
    status = find_in_nearest_title(block, statuses_in)
    years = (part for part in year_parts(block) if part.get("use") != IGNORE)
    if status and status.is_own and status.title.row and not all(p.get("status") for p in years):
        block.infer(block.all, status.title.source, status=status.value)
    if address := _address_showing_two_year_lag(block):
        block.infer(block.all, address, method=LAG)
    headings.infer_table_unit(block)


def _infer_layout_with_items_as_rows(block: Block) -> None:
    headings.update_label_columns(block, YEAR)
    _mark_text_rows_as_subheadings(block)
    if YEAR not in block.column_is:  # Its columns are the accounts or statuses of one year.
        infer_from_titles(block, [YEAR])
        if not block.all.get(YEAR) and (year := block.file.defaults.year):
            block.infer(block.all, "--year", year=str(year))
    _infer_years_and_flag_part_years_and_totals(block)
    _infer_statuses_from_status_rows(block)
    headings.carry_heading_right(block, "account", block.figure_columns)
    inferrer = _LineSettingsInferrer(block)
    for row in block.rows:
        if row.is_subheading:
            inferrer.read_subheading(row)
        else:
            inferrer.read_line(row)


def _infer_layout_with_items_as_columns(block: Block) -> None:
    _infer_years_and_flag_part_years_and_totals(block)
    for row in block.rows:
        if row.is_subheading and not is_remark(row.text):
            _infer_subheading_account_unit_and_status(block, row)
    inferrer = _LineSettingsInferrer(block)
    for column in block.figure_columns:
        inferrer.read_line(column)


def describe_table(block: Block) -> None:
    if years_run_down(block):
        _infer_layout_with_items_as_columns(block)
    else:
        _infer_layout_with_items_as_rows(block)
    _infer_whole_table_settings(block)
    questions.refuse_cells_past_headings(block)
