"""Gathers the facts of tables by year into statements, one for each account."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from decimal import Decimal
from itertools import combinations

from domain.review import printed_rows as roles
from domain.review.printed_rows import (
    RATE_ROLES,
    PrintedCell,
    PrintedColumn,
    PrintedRow,
    PrintedTable,
)
from domain.values.decimals import decimal_places, times_ten_to
from domain.values.findings import error
from domain.values.items import LAG, STATUSES
from domain.values.names import fold, listed, quoted
from domain.values.years import Timeline
from ledger.readers.cells import UnusableCell
from ledger.readers.extract import Fact
from ledger.readers.figures import amounts, labels
from ledger.readers.figures.amounts import RefusedError, parse_dimension, parse_figure
from ledger.readers.figures.labels import UNKNOWN, assigned_role
from ledger.readers.figures.yearly.balancing import mark_totals_that_include_b
from ledger.readers.figures.yearly.describe import label_of, year_parts, years_run_down
from ledger.readers.figures.yearly.statement import SourceLine, Statement
from ledger.readers.figures.yearly.subtotals import mark_subtotals
from ledger.readers.layout.keys import IGNORE
from ledger.readers.layout.model import Block, Part
from ledger.readers.numbers import NumberStyle, parse_number, parse_rate
from ledger.readers.words.accounts import parse_account
from ledger.readers.words.statuses import is_approved, parse_status
from ledger.readers.words.units import FRACTION, PERCENT, is_unit, names_percent
from ledger.readers.words.years import parse_year_cell, years_before_t

_BALANCE_AND_MOVEMENT_ROLES = (
    *(roles.OPENING, roles.CLOSING, "adjustment"),
    *(*roles.RECOVERY_ROLES, roles.INTEREST, *roles.INTEREST_PARTS),
)
_SINGLE_ROW_ROLES = (
    *(*RATE_ROLES, roles.OPENING, roles.CLOSING),
    *("balancing", "aar", roles.TOTAL_REVENUE),
)
_INPUT_ROLES = (*RATE_ROLES, *roles.REVENUE_ROLES, *roles.TERM_ROLES, "adjustment", "licence_fee")

_LineFactsByYearHeading = dict[Part, Fact]
_FactsByLineAndYear = dict[Part, _LineFactsByYearHeading]


def _build_printed_column_from_year_heading(block: Block, part: Part) -> PrintedColumn:
    """Makes a statement's column from the year, status and heading of a row or column.

    It refuses a year or a status that doesn't parse, which only a layout can give.
    """
    year_text = part.get("year") or block.all.get("year")
    status_text = part.get("status") or block.all.get("status")
    try:
        year = parse_year_cell(year_text) if years_before_t(year_text) is None else None
        status = parse_status(status_text) if status_text else None
    except ValueError as fault:
        text = f"the layout is wrong. {fault}"
        block.report(error, block.place_of(part), text, code="bad-layout")
        raise RefusedError from None
    offsets = map(years_before_t, (year_text, *part.texts))
    heading = fold(part.text)
    return PrintedColumn(
        heading=part.text or year_text,
        year=year,
        years_before_t=next((n for n in offsets if n is not None), 0),
        status=status,
        is_approved=is_approved(heading),
        is_restarted="restarted" in heading,
        is_before_half_year="before the half" in heading,
    )


def _superseded_statuses(block: Block) -> dict[Part, str]:
    """Gives the status of each year that also appears with a firmer status.

    A budget that stands beside the same year's actual is read as a statement of its own.
    """
    parts = [p for p in year_parts(block) if p.get("status") in STATUSES and p.get("use") != IGNORE]
    parts.sort(key=lambda part: STATUSES.index(part.get("status")))
    firmest = {(p.get("account"), p.get("year")): p.get("status") for p in parts}
    return {
        part: status
        for part in parts
        if (status := part.get("status")) != firmest[part.get("account"), part.get("year")]
    }


def _year_columns_of_account(
    block: Block, account: str, parts: Iterable[Part]
) -> dict[Part, PrintedColumn]:
    columns = {
        part: _build_printed_column_from_year_heading(block, part)
        for part in parts
        if (part.get("year") or block.all.get("year"))
        and part.get("use") != IGNORE
        and part.get("account", account) == account
    }
    years = [column.year for column in columns.values() if column.year]
    if len(years) == len(columns):
        for column, year in zip(columns.values(), years, strict=True):
            column.years_before_t = len(Timeline(years).span(year, max(years))) - 1
    first_parts: dict[int, Part] = {}
    for part, column in columns.items():
        if (first := first_parts.setdefault(column.years_before_t, part)) is not part:
            question = f"{quoted(part.text)} is for the same year as {first.source}."
            block.refuse(part, question, code="repeated-row", use=IGNORE)
    return columns


def _parse_rate_by_its_label(
    cell: str, role: str, label: str, line_cells: Iterable[str], style: NumberStyle
) -> Decimal:
    """Reads a rate whose unit the layout doesn't state. Its label may give one."""
    number, has_percent_sign = parse_number(cell, style)
    if role in roles.WACC_ROLES:
        in_percent = names_percent(label) and number >= Decimal("0.5")
        return parse_rate(cell, PERCENT if in_percent else None, style, is_wacc=True)
    if role == "cpi_change" and not re.search("[0-9]", cell):
        raise ValueError("A rate is needed here, such as 2.5%. Leave it blank if it isn't known.")
    if has_percent_sign:
        return parse_rate(cell, None, style)
    if role == "cpi_change" and number > 30:
        raise ValueError(
            "That is an index, which belongs to a quarter. Give the year's change, such as 2.5%. "
            "Or start the label with Memo, and import the ABS's file."
        )
    # Under `CPI (%)`, 0.024 may be a fraction that lost its format. A figure from 0.2 up is not.
    too_large_for_fraction = r"\W*(?:[1-9][0-9.,]*|0[.,][2-9][0-9]*)\)?"
    if names_percent(label) and any(re.fullmatch(too_large_for_fraction, c) for c in line_cells):
        return parse_rate(cell, PERCENT, style)
    return parse_rate(cell, FRACTION if FRACTION in fold(label) else None, style)


def _read_rate(row: PrintedRow, line: Part, fact: Fact, line_facts: Iterable[Fact]) -> Decimal:
    style = fact.block.style
    if line.is_stated("unit") and line.get("unit") in (PERCENT, FRACTION):
        return parse_figure(fact, lambda cell: parse_rate(cell, line.get("unit"), style))
    label = " ".join([row.label, *filter(is_unit, line.texts)])
    cells = [each.cell for each in line_facts]
    return parse_figure(fact, lambda c: _parse_rate_by_its_label(c, row.role, label, cells, style))


def _read_amount_in_statement_unit(statement: Statement, row: PrintedRow, fact: Fact) -> Decimal:
    """Reads an amount in the statement's unit, which is set by the first cell that gives one."""
    power = amounts.unit_power(fact)
    if statement.unit_power is None:
        statement.unit_power = power
    statement_power = statement.unit_power or 0
    # In a table that has balances, a sign for the whole block applies only to them.
    has_own_sign = (
        fact.get("sign") != fact.block.all.get("sign") or "sign" in statement.line_of(row).settings
    )
    applies_sign = (
        has_own_sign or row.role in _BALANCE_AND_MOVEMENT_ROLES or not statement.has_balances
    )
    power = statement_power if power is None else power
    amount = amounts.parse_dollars(fact, power, row.role, applies_sign)
    return times_ten_to(amount, -statement_power)


def _add_row_to_statement(
    statement: Statement, line: Part, facts: _LineFactsByYearHeading, positions: Mapping[Part, int]
) -> None:
    block = statement.blocks[-1]
    label, role = label_of(block, line).text, assigned_role(line) or UNKNOWN
    row = PrintedRow(len(statement.sources), label, role, labels.starts_with_plus(label))
    statement.sources.append(SourceLine(block, line))
    statement.table.rows.append(row)
    if line.texts and isinstance(broken := line.texts[0], UnusableCell):
        text = f"found {quoted(broken)}. {broken.why}"
        block.report(error, block.place_of(line), text, code="bad-cell")
    for year, fact in facts.items():
        findings_before = len(block.findings)
        try:
            if status := line.get("status"):
                row.status = parse_dimension(fact, "status", parse_status, "actual", status)
            if role in RATE_ROLES:
                value = _read_rate(row, line, fact, facts.values())
            else:
                value = _read_amount_in_statement_unit(statement, row, fact)
        except RefusedError:
            if role == UNKNOWN:  # The label is the real fault, and is asked about later.
                del block.findings[findings_before:]
            continue
        row.cells[positions[year]] = PrintedCell(value, decimal_places(value), fact.address)
        statement.facts_by_address[fact.address] = fact


def _continues_statement(
    last: Statement, block: Block, account: str | None, columns: list[PrintedColumn]
) -> bool:
    """Says whether a block carries on the last statement, under a new row of the same years."""
    before = {(c.year, c.years_before_t): c.status for c in last.table.columns}
    has_revenue = any(line.get("item") == "revenue" for line in block.rows)
    starts_again = last.table.with_role("revenue") and (
        has_revenue or last.table.with_role(roles.CLOSING)
    )
    return (
        last.blocks[-1] is block.previous
        and (account is None or last.account in (None, account))
        and before.keys() == {(c.year, c.years_before_t) for c in columns}
        and all(before[c.year, c.years_before_t] in (None, c.status) for c in columns if c.status)
        and not starts_again
    )


def _facts_by_account_and_superseded_status(
    block: Block, superseded: Mapping[Part, str]
) -> dict[tuple[str, str | None], _FactsByLineAndYear]:
    """Groups a block's facts by account, and by the status of their year if it is superseded."""
    groups: dict[tuple[str, str | None], _FactsByLineAndYear] = defaultdict(dict)
    is_down = years_run_down(block)
    for fact in amounts.facts_to_read(block):
        year, line = (fact.row, fact.column) if is_down else (fact.column, fact.row)
        groups[fact.get("account"), superseded.get(year)].setdefault(line, {})[year] = fact
    return groups


def _add_lines_to_statement(
    statement: Statement,
    block: Block,
    columns: Mapping[Part, PrintedColumn],
    lines: _FactsByLineAndYear,
) -> None:
    statement.blocks.append(block)
    statement.has_balances |= any(
        assigned_role(line) in _BALANCE_AND_MOVEMENT_ROLES for line in lines
    )
    statement.table.is_lagged |= fold(block.all.get("method")) == LAG
    offsets = [column.years_before_t for column in statement.table.columns]
    positions = {part: offsets.index(column.years_before_t) for part, column in columns.items()}
    for line in sorted(lines, key=lambda part: part.at):
        if facts := {year: fact for year, fact in lines[line].items() if year in positions}:
            _add_row_to_statement(statement, line, facts, positions)


def _start_or_continue_statements_from_block(statements: list[Statement], block: Block) -> None:
    superseded = _superseded_statuses(block)
    for (account_text, status), lines in _facts_by_account_and_superseded_status(
        block, superseded
    ).items():
        fact = next(fact for facts in lines.values() for fact in facts.values())
        account = parse_dimension(fact, "account", parse_account, "duos") if account_text else None
        parts = (part for part in year_parts(block) if superseded.get(part) == status)
        columns = _year_columns_of_account(block, account_text, parts)
        table = PrintedTable(list(columns.values()))
        may_continue = statements and not status
        if may_continue and _continues_statement(statements[-1], block, account, table.columns):
            statements[-1].account = statements[-1].account or account
        else:
            statements.append(Statement(account, table, list(columns), status))
        _add_lines_to_statement(statements[-1], block, columns, lines)


def _drop_unadjusted_aar_rows(statement: Statement) -> None:
    """A table may print smoothed revenue beside the adjusted figure that replaces it."""
    rows = statement.table.with_role("aar")
    adjusted = [row for row in rows if re.search("adjusted|aar", fold(row.label))]
    for row in rows:
        if adjusted and row not in adjusted and row.cells.keys() & adjusted[0].cells.keys():
            block, line = statement.sources[row.number]
            block.leave_out(line, f"it is passed over for {quoted(adjusted[0].label)}")
            if line.get("use") == IGNORE:  # The layout may have kept it.
                statement.table.rows.remove(row)


def _is_total_recovery_row(row: PrintedRow) -> bool:
    return row.role == roles.RECOVERY and bool(re.search("minus|^total", fold(row.label)))


def _refuse_unknown_labels(statement: Statement) -> None:
    for row in statement.table.with_role(UNKNOWN):
        block, line = statement.sources[row.number]
        label = line.get("item") or row.label
        hint, item = "The manual lists the known labels.", "expenditure"
        if nearest := labels.nearest_known_labels(label):
            hint = f"The nearest known labels: {listed(map(quoted, nearest))}."
            item = labels.role_of_label(nearest[0]) or ""
        question = f"{quoted(label)} has figures, but is not understood as a label. {hint}"
        block.refuse(line, question, code="item-unclear", item=item, use=IGNORE)


def _refuse_second_row_in_single_row_role(statement: Statement) -> None:
    for role in _SINGLE_ROW_ROLES:
        for first, row in combinations(statement.table.with_role(role)[:10], 2):
            if first.status == row.status and first.cells.keys() & row.cells.keys():
                question = f"means the same as {statement.line_of(first).source}. Keep one."
                statement.refuse(row, question, code="repeated-row", use=IGNORE)


def _give_zeros_usual_decimal_places(table: PrintedTable) -> None:
    """A nil that is printed as 0 is as exact as the figures around it."""
    rows = [row for row in table.rows if row.role not in RATE_ROLES]
    counts = Counter(cell.places for row in rows for cell in row.cells.values() if cell.value)
    if not counts or (usual := counts.most_common(1)[0][0]) > 3:
        return
    for row in rows:
        for at, cell in row.cells.items():
            if not cell.value:
                row.cells[at] = cell._replace(places=max(cell.places, usual))


def _warn_of_hidden_or_uncalculated_cells(statement: Statement) -> None:
    """An uncalculated formula matters only in an input, since the other cells are checked."""
    rows = statement.table.with_role(*_INPUT_ROLES)
    facts = (statement.fact_of(cell) for row in rows for cell in row.cells.values())
    inputs = {(fact.row.at, fact.column.at) for fact in facts}
    block = statement.blocks[0]
    zeros = [cell for cell in block.sheet.uncalculated_zeros if cell in inputs]
    columns = {fact.column.at for fact in statement.facts_by_address.values()}
    block.findings += replace(block.sheet, uncalculated_zeros=zeros).warn_of_unseen_details(columns)


def gather_statements(blocks: Sequence[Block]) -> list[Statement]:
    statements: list[Statement] = []
    for block in blocks:
        with suppress(RefusedError):
            _start_or_continue_statements_from_block(statements, block)
    for statement in statements:
        _drop_unadjusted_aar_rows(statement)
        mark_subtotals(statement)
        mark_totals_that_include_b(statement)
        # The checks take the first recovery as revenue less allowed revenue, and others as copies.
        statement.table.rows.sort(key=_is_total_recovery_row, reverse=True)
        _refuse_unknown_labels(statement)
        _refuse_second_row_in_single_row_role(statement)
        _give_zeros_usual_decimal_places(statement.table)
        _warn_of_hidden_or_uncalculated_cells(statement)
    return [statement for statement in statements if statement.table.rows]
