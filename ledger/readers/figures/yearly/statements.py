"""Gathers the facts of tables by year into printed statements, one for each account."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from decimal import Decimal
from itertools import combinations

from domain.review import printed_rows as roles
from domain.review.printed_rows import RATE_ROLES, Column, Printed, PrintedRow, Table
from domain.review.printed_tables import Misprint
from domain.values.decimals import decimal_places, times_ten_to, with_commas
from domain.values.findings import doubt, error, note
from domain.values.items import LAG, STATUSES
from domain.values.names import fold, listed, quoted
from domain.values.years import Timeline
from ledger.readers.cells import UnusableCell
from ledger.readers.extract import Fact, extract_facts
from ledger.readers.figures import labels
from ledger.readers.figures.amounts import RefusedError, amount_of, figure_in, parsed, power_in
from ledger.readers.figures.labels import UNKNOWN
from ledger.readers.figures.yearly import subtotals as totals
from ledger.readers.figures.yearly.balancing import settle_b
from ledger.readers.figures.yearly.describe import label_of, runs_down, years_of
from ledger.readers.layout.keys import CHECK, IGNORE, RECORD
from ledger.readers.layout.model import Block, FindingFactory, Part
from ledger.readers.numbers import NumberStyle, parse_number, parse_rate
from ledger.readers.words.accounts import parse_account
from ledger.readers.words.notes import ABSENT, why_no_figure
from ledger.readers.words.statuses import is_approved, parse_status
from ledger.readers.words.units import FRACTION, PERCENT, is_unit, names_percent
from ledger.readers.words.years import parse_year_cell, years_before_t

# A block's own sign is only that of its balances, if it has any.
BALANCE_ROLES = (
    *("opening", "closing", "adjustment", "recovery", "net_recovery"),
    *(roles.INTEREST, "interest_on_opening", "interest_on_recovery"),
)
_SINGLE_ROW_ROLES = (*RATE_ROLES, "opening", "closing", "balancing", "aar", roles.TOTAL_REVENUE)
_INPUT_ROLES = (*RATE_ROLES, *roles.REVENUE_ROLES, *roles.TERM_ROLES, "adjustment", "licence_fee")

Lines = dict[Part, list[Fact]]


@dataclass(eq=False)
class Statement:
    """One account's table, which may run over several blocks. Its amounts are all in one unit."""

    blocks: list[Block]
    account: str | None
    table: Table
    years: list[Part]  # These parts head the table's columns.
    # This is the statement's status, if the same years stand beside it with a firmer one.
    outranked: str | None = None
    power: int | None = None  # This is the unit's power of ten, if anything gives a unit.
    has_balances: bool = False
    lines: list[tuple[Block, Part]] = field(default_factory=list)  # The key is the row's number.
    facts: dict[str, Fact] = field(default_factory=dict)  # The key is the cell's address.

    @property
    def is_refused(self) -> bool:
        return any(f.severity == "error" for block in self.blocks for f in block.findings)

    def ask(
        self,
        row: PrintedRow,
        question: str,
        *,
        code: str,
        make: FindingFactory = error,
        **answers: str,
    ) -> None:
        block, line = self.lines[row.number]
        block.ask(line, f"{quoted(row.label)} {question}", code=code, make=make, **answers)

    def misprint_text(self, misprint: Misprint) -> str:
        row, column, printed, computed = misprint
        power, sign = (2, "%") if row.role in RATE_ROLES else (0, "")
        places = min(printed.places - power, 6)
        return (
            f"{quoted(row.label)} in {column.heading} is printed as "
            f"{with_commas(times_ten_to(printed.value, power), places)}{sign}, but the table's own "
            f"figures give {with_commas(times_ten_to(computed, power), max(places, 3))}{sign}."
        )


def _read_year_column_heading(block: Block, part: Part) -> Column:
    """Reads a year's part. It raises RefusedError if the layout has stated something else."""
    said, status = fold(part.text), part.get("status") or block.all.get("status")
    try:
        back = years_before_t(text := part.get("year") or block.all.get("year"))
        year = parse_year_cell(text) if back is None else None
        known = parse_status(status) if status else None
    except ValueError as fault:
        block.report(
            error, block.place_of(part), f"the layout is wrong. {fault}", code="bad-layout"
        )
        raise RefusedError from None
    back = next((n for n in (back, *map(years_before_t, part.texts)) if n is not None), 0)
    flags = is_approved(said), "restarted" in said, "before the half" in said
    return Column(part.text or text, year, back, known, *flags)


def _statuses_outranked_in_same_year(block: Block) -> dict[Part, str]:
    """Gives the status of each year that also appears with a firmer status.

    A budget that stands beside the same year's actual is read as a statement of its own.
    """
    parts = [p for p in years_of(block) if p.get("status") in STATUSES and p.get("use") != IGNORE]
    parts.sort(key=lambda part: STATUSES.index(part.get("status")))
    highest = {(p.get("account"), p.get("year")): p.get("status") for p in parts}
    return {
        part: status
        for part in parts
        if (status := part.get("status")) != highest[part.get("account"), part.get("year")]
    }


def _read_year_columns_of_account(
    block: Block, account: str, parts: Iterable[Part]
) -> dict[Part, Column]:
    columns = {
        part: _read_year_column_heading(block, part)
        for part in parts
        if (part.get("year") or block.all.get("year"))
        and part.get("use") != IGNORE
        and part.get("account", account) == account
    }
    years = [column.year for column in columns.values() if column.year]
    for column in columns.values() if len(years) == len(columns) else ():
        column.back = len(Timeline(years).span(column.year or years[0], max(years))) - 1
    first: dict[int, Part] = {}
    for part, column in columns.items():
        if first.setdefault(column.back, part) is not part:
            question = f"{quoted(part.text)} is for the same year as {first[column.back].source}."
            block.refuse(part, question, code="repeated-row", use=IGNORE)
    return columns


def _parse_rate_cell(
    cell: str, role: str, said: str, row: Sequence[str], style: NumberStyle
) -> Decimal:
    """Reads a cell as a rate.

    `said` is what stands beside the row's figures, which may give their unit.
    """
    number, has_sign = parse_number(cell, style)
    if role in roles.WACC_ROLES:
        in_percent = names_percent(said) and number >= Decimal("0.5")
        return parse_rate(cell, PERCENT if in_percent else None, style, True)
    if role == "cpi_change" and not re.search("[0-9]", cell):
        raise ValueError("A rate is needed here, such as 2.5%. Leave it blank if it isn't known.")
    if role == "cpi_change" and number > 30 and not has_sign:
        raise ValueError(
            "That is an index, which belongs to a quarter. Give the year's change, such as 2.5%. "
            "Or start the label with Memo, and import the ABS's file."
        )
    # Under `CPI (%)`, 0.024 is as likely a fraction that has lost its format.
    is_clear = any(re.fullmatch(r"\W*(?:[1-9][0-9.,]*|0[.,][2-9][0-9]*)\)?", each) for each in row)
    in_percent = names_percent(said) and is_clear
    unit = PERCENT if in_percent else FRACTION if FRACTION in fold(said) else None
    return parse_rate(cell, None if has_sign else unit, style)


def _read_rate_or_amount_in_cell(
    statement: Statement, row: PrintedRow, fact: Fact, others: Sequence[Fact]
) -> Decimal:
    line, style = statement.lines[row.number][1], fact.block.style
    if row.role in RATE_ROLES:
        if line.is_stated("unit") and line.get("unit") in (PERCENT, FRACTION):
            return figure_in(fact, lambda cell: parse_rate(cell, line.get("unit"), style))
        said = " ".join([row.label, *filter(is_unit, line.texts)])
        cells = [each.cell for each in others]
        return figure_in(fact, lambda cell: _parse_rate_cell(cell, row.role, said, cells, style))
    power = power_in(fact)
    if statement.power is None:
        statement.power = power
    is_signed = row.role in BALANCE_ROLES or fact.get("sign") != fact.block.all.get("sign")
    is_signed = is_signed or not statement.has_balances
    power = (statement.power or 0) if power is None else power
    amount = amount_of(fact, power, row.role, is_signed or "sign" in line.settings)
    return times_ten_to(amount, -(statement.power or 0))


def _add_row_to_statement(
    statement: Statement, line: Part, facts: list[Fact], places: dict[Part, int]
) -> None:
    block = facts[0].block
    label, role = label_of(block, line), labels.parse_role(line.get("item")) or UNKNOWN
    row = PrintedRow(len(statement.lines), label.text, role, label.is_added, {})
    statement.lines.append((block, line))
    statement.table.rows.append(row)
    for broken in (text for text in line.texts[:1] if isinstance(text, UnusableCell)):
        block.report(
            error, block.place_of(line), f"found {quoted(broken)}. {broken.why}", code="bad-cell"
        )
    for fact in facts:
        told = len(block.findings)
        try:
            if line.get("status"):
                row.status = parsed(fact, "status", parse_status, "actual", line.get("status"))
            value = _read_rate_or_amount_in_cell(statement, row, fact, facts)
        except RefusedError:
            if role == UNKNOWN:  # Its label is the fault, and is asked about.
                del block.findings[told:]
            continue
        at = places[_year_row_or_column_of_fact(fact)]
        row.cells[at] = Printed(value, decimal_places(value), fact.address)
        statement.facts[fact.address] = fact


def _continues_statement(
    last: Statement, block: Block, account: str | None, columns: list[Column]
) -> bool:
    """Says whether a block carries on the last statement, under a new row of the same years."""
    before = {(c.year, c.back): c.status for c in last.table.columns}
    has_revenue = any(line.get("item") == "revenue" for line in block.rows)
    return (
        last.blocks[-1] is block.previous
        and (account is None or last.account in (None, account))
        and before.keys() == {(c.year, c.back) for c in columns}
        and not any(c.status and before[c.year, c.back] not in (None, c.status) for c in columns)
        and not (last.table.having("revenue") and (has_revenue or last.table.having("closing")))
    )


def _year_row_or_column_of_fact(fact: Fact) -> Part:
    return fact.row if runs_down(fact.block) else fact.column


def _facts_by_account_status_and_line(
    block: Block, outranked: Mapping[Part, str]
) -> dict[tuple[str, str | None], Lines]:
    """Groups a block's facts by their account and any outranked status, and then by their line."""
    groups: dict[tuple[str, str | None], Lines] = defaultdict(dict)
    is_down = runs_down(block)
    for fact in extract_facts(block):
        if fact.use != IGNORE and why_no_figure(fact.cell) != ABSENT:
            year, line = (fact.row, fact.column) if is_down else (fact.column, fact.row)
            lines = groups[fact.get("account"), outranked.get(year)]
            lines.setdefault(line, []).append(fact)
    return groups


def _add_lines_to_statement(
    statement: Statement, block: Block, columns: Mapping[Part, Column], lines: Lines
) -> None:
    statement.blocks.append(block)
    statement.has_balances |= any(labels.parse_role(p.get("item")) in BALANCE_ROLES for p in lines)
    statement.table.lagged |= fold(block.all.get("method")) == LAG
    backs = [column.back for column in statement.table.columns]
    places = {part: backs.index(column.back) for part, column in columns.items()}
    for line in sorted(lines, key=lambda part: part.at):
        if facts := [fact for fact in lines[line] if _year_row_or_column_of_fact(fact) in places]:
            _add_row_to_statement(statement, line, facts, places)


def _add_block_to_statements(statements: list[Statement], block: Block) -> None:
    outranked = _statuses_outranked_in_same_year(block)
    for (named, status), lines in _facts_by_account_status_and_line(block, outranked).items():
        first = next(iter(lines.values()))[0]
        account = parsed(first, "account", parse_account, "duos") if named else None
        columns = _read_year_columns_of_account(
            block, named, (p for p in years_of(block) if outranked.get(p) == status)
        )
        table = Table([*columns.values()])
        if status or not (
            statements and _continues_statement(statements[-1], block, account, table.columns)
        ):
            statements.append(Statement([], account, table, [*columns], status))
        statements[-1].account = statements[-1].account or account
        _add_lines_to_statement(statements[-1], block, columns, lines)


def _drop_unadjusted_aar_rows(statement: Statement) -> None:
    table = statement.table
    adjusted = [row for row in table.having("aar") if re.search("adjusted|aar", fold(row.label))]
    for row in table.having("aar") if adjusted else ():
        if row not in adjusted and row.cells.keys() & adjusted[0].cells.keys():
            block, line = statement.lines[row.number]
            block.leave_out(line, f"it is passed over for {quoted(adjusted[0].label)}")
            table.rows = [r for r in table.rows if r is not row or line.get("use") != IGNORE]


def _refuse_unknown_or_repeated_rows(statement: Statement) -> None:
    for row in statement.table.having(UNKNOWN):
        block, line = statement.lines[row.number]
        question, item = labels.not_understood(line.get("item") or row.label)
        block.refuse(line, question, code="item-unclear", item=item, use=IGNORE)
    for role in _SINGLE_ROW_ROLES:
        for first, row in combinations(statement.table.having(role)[:10], 2):
            if first.status == row.status and first.cells.keys() & row.cells.keys():
                block, line = statement.lines[row.number]
                other = statement.lines[first.number][1].source
                question = f"{quoted(row.label)} means the same as {other}. Keep one."
                block.refuse(line, question, code="repeated-row", use=IGNORE)


def _give_zeros_the_usual_decimal_places(table: Table) -> None:
    """A nil that is printed as 0 is as exact as the figures around it."""
    money = [row for row in table.rows if row.role not in RATE_ROLES]
    usual = Counter(c.places for row in money for c in row.cells.values() if c.value).most_common(1)
    for row in money if usual and usual[0][0] < 4 else ():
        row.cells = {
            at: cell if cell.value else cell._replace(places=max(cell.places, usual[0][0]))
            for at, cell in row.cells.items()
        }


def _classify_totals_and_doubt_guesses(statement: Statement) -> None:
    table, lines = statement.table, statement.lines
    uses = {row: lines[row.number][1].get("use") for row in table.rows}
    indents = {row: labels.indent_of(lines[row.number][1].texts) for row in table.rows}
    totals.name_lines_by_their_total(table)
    for row, parts, is_sure in totals.settle_subtotals(table, uses, indents):
        block, line = lines[row.number]
        text = f"{quoted(row.label)} equals the sum of {listed(quoted(p.label) for p in parts)}"
        if is_sure:
            text += ", so it is read as their subtotal."
            block.ask(line, text, code="unmarked-subtotal", make=note, use=RECORD)
        else:
            text += ", and is added to them. If it is their subtotal, put Total in its label."
            block.ask(line, text, code="unmarked-subtotal", make=doubt, use=CHECK)
    for row, holds_b in settle_b(table):
        block, line = lines[row.number]
        read, other = ("including", "before") if holds_b else ("leaving out", "including")
        text = (
            f"{quoted(row.label)} is read as {read} b, by its place. If that is wrong, add "
            f'"{other} b" to its label.'
        )
        item = labels.spelt(labels.BEFORE_B if holds_b else roles.WITH_B) or ""
        block.report(
            doubt,
            block.place_of(line),
            f"{text} Or in the layout: {block.format_answer(line, item=item)}",
            code="assumed",
        )


def _warn_of_uncalculated_input_formulas(statement: Statement) -> None:
    """Reports the inputs whose formulas were never calculated. Other cells are checked anyway."""
    inputs = {
        c.address for row in statement.table.having(*_INPUT_ROLES) for c in row.cells.values()
    }
    spots = {(f.row.at, f.column.at) for at, f in statement.facts.items() if at in inputs}
    block = statement.blocks[0]
    sheet = replace(
        block.sheet,
        uncalculated_zeros=[cell for cell in block.sheet.uncalculated_zeros if cell in spots],
    )
    block.findings += sheet.warn_of_unseen_details(
        {fact.column.at for fact in statement.facts.values()}
    )


def statements_in(blocks: Sequence[Block]) -> list[Statement]:
    statements: list[Statement] = []
    for block in blocks:
        with suppress(RefusedError):
            _add_block_to_statements(statements, block)
    for statement in statements:
        _drop_unadjusted_aar_rows(statement)
        _classify_totals_and_doubt_guesses(statement)
        rows = statement.table.rows
        # The statement's own recovery comes first, wherever its row stands.
        rows.sort(
            key=lambda r: not (r.role == "recovery" and re.search("minus|^total", fold(r.label)))
        )
        _refuse_unknown_or_repeated_rows(statement)
        _give_zeros_the_usual_decimal_places(statement.table)
        _warn_of_uncalculated_input_formulas(statement)
    return [statement for statement in statements if statement.table.rows]
