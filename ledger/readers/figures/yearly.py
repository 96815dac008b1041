"""Concludes what the years and the lines of a table by year are."""

import re

from domain.review.printed_rows import ALLOWED, NEXT_WACC, RATE_ROLES, TOTAL_REVENUE, WITH_B
from domain.values.items import LAG
from domain.values.names import fold, quoted, tidy
from ledger.readers.figures import labels
from ledger.readers.figures.labels import MEMO, Label, role_of, section_of
from ledger.readers.figures.shapes import YEAR, is_qualifier, is_year
from ledger.readers.figures.wording import (
    account_titled,
    conclude_account,
    conclude_unit,
    headed_texts,
    heed_standing,
    only,
    refuse_overflow,
    run_on_headings,
)
from ledger.readers.layout.keys import IGNORE
from ledger.readers.layout.model import COLUMN, Block, Part, Title, cell_at
from ledger.readers.layout.titles import corner_of, nearest_title, reaching
from ledger.readers.numbers import is_figure
from ledger.readers.words.accounts import NUOS, account_named
from ledger.readers.words.notes import ABSENT, is_memo, is_remark, no_figure
from ledger.readers.words.periods import period_in
from ledger.readers.words.said import said_in
from ledger.readers.words.statuses import is_status, status_in, statuses_in
from ledger.readers.words.units import is_unit, money_units_in
from ledger.readers.words.years import status_of_year, year_headed, years_back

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


def _cells_of(block: Block, part: Part) -> list[str]:
    if part.axis == COLUMN:
        cells = [cell_at(row.cells, part.at) for row in block.lines]
    else:
        cells = [cell_at(part.cells, column.at) for column in block.figure_columns]
    return [cell for cell in cells if no_figure(cell) != ABSENT]


def _describe_year(block: Block, part: Part, titles: str) -> None:
    texts = [text for text in part.texts if is_year(text) or is_qualifier(text)]
    try:
        years = [str(year) for text in texts if (year := year_headed(text, titles))]
    except ValueError as fault:
        block.ask(part, f"found {quoted(part.text)}. {fault}", code="year-unclear", year="2024-25")
        return
    years += [f"t-{back}" if back else "t" for back in map(years_back, texts) if back is not None]
    account = only(filter(None, map(account_named, texts)))
    block.conclude(
        part,
        year=years[0] if years else None,
        status=next(filter(None, map(status_of_year, reversed(texts))), None),
        unit=only(money_units_in(" ; ".join(texts))),
        account=account,
    )
    period = next(filter(None, map(period_in, texts)), None)
    if (
        period
        and not (period.spans and not period.spans[0].first)
        and "half" not in fold(part.text)
    ):
        question = (
            f"{quoted(part.text)} is part of a year, which can't stand for the whole. Give the "
            "whole year's estimate here, and record what is billed so far by month."
        )
        block.ask(part, question, code="part-of-year", use=IGNORE)
    elif account == NUOS:
        block.leave_out(part, "it is the total of the accounts")
    elif not part.get("year") and any(map(is_figure, _cells_of(block, part))):
        if part.text and not part.is_stated("use"):
            block.leave_out(part, "it is not a year")
        else:
            question = f"{part.axis} {part.name or part.at} has figures, but no year heads it."
            block.ask(part, question, code="no-heading", year="2024-25", use=IGNORE)


class _Lines:
    """Goes through a table's lines. A sub-heading or a group's label speaks for those below it."""

    def __init__(self, block: Block) -> None:
        self.block = block
        titles = [*corner_of(block)[:1], *block.titles[-1:]]
        self.section = next(filter(None, (section_of(title.text) for title in titles)), None)
        self.section = labels.parse_role(block.all.get("item")) or self.section
        self.status: str | None = None
        self.account: str | None = None
        self.group = self.role_above = ""

    def subheading(self, row: Part) -> None:
        text = tidy(" ".join(row.texts))
        section = labels.parse_role(row.get("item")) or section_of(text)
        is_unfilled_line = role_of(text) and not re.search("account|statement", fold(text))
        if not (section or row.said) and (is_memo(text) or is_remark(text) or is_unfilled_line):
            return
        cells = " ; ".join(cell for cell in row.cells if is_unit(cell))
        conclude_account(self.block, row, Title(text, row.source))
        self.block.conclude(row, unit=only(money_units_in(f"{text} ; {cells}")))
        if not said_in(text).rest:
            self.block.conclude(row, status=status_in(text))
        self.section, self.status = section, row.get("status") or None

    def line(self, line: Part) -> None:
        block, label = self.block, label_of(self.block, line)
        if label.group and label.group != self.group:
            self.group, self.section = label.group, section_of(label.group)
            self.account = account_titled(label.group) or self.account
        role = labels.parse_role(line.get("item")) or labels.role_in(
            label.text, self.section, self.role_above
        )
        heed_standing(block, line)
        if role == MEMO:
            return block.leave_out(line, "it is a note")
        if role != self.section and not re.match("sub.?total", fold(label.text)):
            self.section = labels.parse_role(block.all.get("item"))
        self.role_above = role or ""
        # A bare (E) is a formula's letter, and a true-up compares an actual with an estimate.
        said = [t for t in (label.text, *filter(is_status, label.others)) if len(t.strip()) > 3]
        status = None if "true" in fold(label.text) else status_in(" ".join(said))
        units = money_units_in(" ; ".join([label.text, *filter(is_unit, label.others)]))
        notes = (t for h, t in headed_texts(block, line) if _NOTES_HEADING.fullmatch(fold(h)))
        account = only(filter(None, map(account_named, label.others))) or self.account
        return block.conclude(
            line,
            item=labels.spelt(role),
            status=status or self.status,
            unit=None if role in RATE_ROLES else only(units),
            account=None if account == NUOS else account,
            note="; ".join(
                tidy(text) for text in notes if text.strip() and tidy(text) != label.text
            )
            or None,
        )


def _demote_worded_lines(block: Block) -> None:
    """A row of units, or of words beside a label that names no figure, is a sub-heading."""
    for row in block.lines:
        cells = _cells_of(block, row)
        if not (
            row.get("item")
            or any(is_figure(c) or (re.search("[0-9]", c) and not is_unit(c)) for c in cells)
        ):
            is_item = role_of(label_of(block, row).text) and not is_memo(row.text)
            row.is_subheading = all(map(is_qualifier, cells)) or not is_item
    for row in (row for row in block.rows if row.is_subheading):
        for column in block.figure_columns:
            cell = cell_at(row.cells, column.at)
            if is_status(cell) and column.get("status", status_in(cell) or "") != status_in(cell):
                question = f"it says {cell}, under a year that is headed {column.get('status')}."
                block.ask(row, question, code="status-unclear", status=status_in(cell) or "")
            elif is_status(cell):
                block.conclude(column, row.source, status=status_in(cell))


def _account_title(block: Block) -> Title | None:
    """A table's own titles and rows come before an earlier table's title."""
    titled = nearest_title(block, account_titled)
    if titled and titled.is_own and titled.title.row:
        return titled.title
    parts = [row for row in block.rows if row.is_subheading and row.get("account")]
    texts = [Title(row.text, row.source) for row in parts] + [
        Title(label, line.source)
        for line in items_of(block)
        if labels.parse_role(line.get("item")) in OWN_ROLES
        and not line.get("account")
        and "/" not in (label := label_of(block, line).text)
    ]
    own = next((title for title in texts if account_titled(title.text)), None)
    if own or not titled or not titled.title.row:
        return own or (titled and titled.title)
    says_more = any(said_in(title.text).rest for title in block.titles if not is_remark(title.text))
    return None if says_more or block.file.defaults.account else titled.title


def _is_lagged(block: Block) -> str | None:
    """Gives the address of the cell that shows the two-year-lag method."""
    for line in items_of(block):
        role, text = labels.parse_role(line.get("item")), fold(line.text)
        is_long = re.search(r"\b(?:2|two) (?:regulatory )?years", text)
        if role == NEXT_WACC or (role == "interest_on_recovery" and is_long):
            return line.source
    titles = [*block.titles, *(Title(r.text, r.source) for r in block.rows if r.is_subheading)]
    return next((title.source for title in titles if "two-year lag" in fold(title.text)), None)


def describe(block: Block) -> None:
    titles = " ".join(title.text for title, _ in reaching(block))
    for part in years_of(block):
        _describe_year(block, part, titles)
    lines = _Lines(block)
    if runs_down(block):
        for row in block.rows:
            if row.is_subheading and not is_remark(row.text):
                conclude_account(block, row, Title(row.text, row.source))
                block.conclude(row, unit=only(money_units_in(row.text)))
    else:
        _demote_worded_lines(block)
        run_on_headings(block, "account", block.figure_columns)
    for part in block.figure_columns if runs_down(block) else block.rows:
        (lines.subheading if part.is_subheading else lines.line)(part)
    if title := _account_title(block):
        conclude_account(block, block.all, title)
    status, is_lacking = (
        nearest_title(block, statuses_in),
        not all(p.get("status") for p in years_of(block)),
    )
    if is_lacking and status and status.is_own and status.title.row:
        block.conclude(block.all, status.title.source, status=status.value)
    if source := _is_lagged(block):
        block.conclude(block.all, source, method=LAG)
    conclude_unit(block)
    refuse_overflow(block)
