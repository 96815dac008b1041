"""The kind of file that holds figures by year or by month."""

import re
from collections import defaultdict
from collections.abc import Sequence
from itertools import groupby

from domain.review.printed_rows import ALLOWED, RATE_ROLES, TOTAL_REVENUE
from domain.values.names import fold
from ledger.readers.cells import Row, Sheet
from ledger.readers.figures.headings import account_titled
from ledger.readers.figures.labels import MEMO, parse_role, role_of, section_of
from ledger.readers.figures.locate import table_of_one_year, tables_across, tables_down
from ledger.readers.figures.monthly import describe as monthly
from ledger.readers.figures.monthly.columns import item_in
from ledger.readers.figures.monthly.entries import record_reports
from ledger.readers.figures.periods import MONTH, YEAR
from ledger.readers.figures.questions import heed_standing, question_unknown_titles
from ledger.readers.figures.yearly import describe as yearly
from ledger.readers.figures.yearly.entries import record_statement
from ledger.readers.figures.yearly.statements import statements_in
from ledger.readers.kind import FileKind, ImportJob
from ledger.readers.layout.model import CERTAIN, LIKELY, POSSIBLE, Block, File, Part
from ledger.readers.layout.titles import assign_titles
from ledger.readers.named.headings import heading_name

_ACCOUNT_ROLES = {"revenue", TOTAL_REVENUE, ALLOWED, "recovery", "opening", "closing"}
_DISTINCTIVE_ROLES = {
    *RATE_ROLES,
    "aar",
    "balancing",
    "recovery",
    ALLOWED,
    "incentive",
    "pass_through",
}
_HEADINGS_OF_OTHER_KINDS = ({"item", "value"}, {"group", "service"}, {"series_id"})


def is_monthly(block: Block) -> bool:
    parts = [block.all, *block.columns.values()]
    is_stated = any(part.get(MONTH) or part.get("is") == MONTH for part in parts)
    return is_stated or MONTH in (*block.column_is, block.row_is)


def _sheet_texts(sheet: Sheet, top: Sequence[Row]) -> set[str]:
    cells = {cell for _, row in top for cell in row if re.search("[A-Za-z$]", cell)}
    return cells | {sheet.origin.sheet or ""}


def _certainty_sheet_is_billing_report(file: File, texts: set[str]) -> int:
    """Rates how surely a sheet is a billing report.

    Other things come by month too, such as volumes and wages.
    """
    is_money = any(map(item_in, texts))
    is_ours = file.defaults.account or any(map(account_titled, texts))
    return (
        CERTAIN if is_money and (is_ours or "transmission" in fold(" ".join(texts))) else POSSIBLE
    )


def _certainty_sheet_has_yearly_figures(
    file: File, blocks: Sequence[Block], texts: set[str]
) -> int:
    """Rates how surely a sheet holds figures by year.

    It does if it has the rows of an account, or if most of its labels are known.
    """
    lines = [line for block in blocks for line in yearly.items_of(block)]
    found = [{role_of(text) for text in line.texts if text} - {None, MEMO} for line in lines]
    roles, known = set().union(*found), sum(map(bool, found))
    is_named = (
        file.defaults.account or any(map(account_titled, texts)) or roles & _DISTINCTIVE_ROLES
    )
    if is_named and len(roles & _ACCOUNT_ROLES) >= 2:
        return CERTAIN
    is_table = known * 2 > len(lines) or "expenditure" in map(section_of, texts)
    is_table = is_table or len(roles & {*_ACCOUNT_ROLES, "aar", "balancing"}) >= 2
    return LIKELY if is_table and is_named else POSSIBLE if roles else 0


def _arrange_blocks_and_rate_certainty(
    file: File, blocks: list[Block], top: Sequence[Row]
) -> list[Block]:
    assign_titles(blocks)
    by_year = [block for block in blocks if not is_monthly(block)]
    texts = _sheet_texts(blocks[0].sheet, top) if blocks else set()
    of_years = _certainty_sheet_has_yearly_figures(file, by_year, texts) if by_year else 0
    of_months = _certainty_sheet_is_billing_report(file, texts) if len(by_year) < len(blocks) else 0
    for block in blocks:
        block.certainty = of_months if is_monthly(block) else of_years
    return blocks if max(of_years, of_months) else []


def _likeliest_blocks(
    file: File, sheet: Sheet, top: Sequence[Row], down: Sequence[str]
) -> list[Block]:
    """Gives the likeliest blocks on a sheet.

    Periods are looked for across the sheet, and then down it, until a reading is certain.
    """
    best = _arrange_blocks_and_rate_certainty(file, list(tables_across(file, sheet, top)), top)
    for dimension in down:
        if (sureness := max((block.certainty for block in best), default=0)) < CERTAIN:
            found = _arrange_blocks_and_rate_certainty(
                file, list(tables_down(file, sheet, top, dimension)), top
            )
            best = found if found and found[0].certainty > sureness else best
    return best


def find(file: File, sheet: Sheet) -> list[Block]:
    top = sheet.first_rows()
    rows = [set(map(heading_name, cells)) for _, cells in top[:20]]
    if any(row >= headings for row in rows for headings in _HEADINGS_OF_OTHER_KINDS):
        return []
    is_by_component = any(row >= {"tariff", "component"} for row in rows)
    if found := _likeliest_blocks(file, sheet, top, (MONTH,) if is_by_component else (MONTH, YEAR)):
        return found
    of_one_year = _arrange_blocks_and_rate_certainty(
        file, list(table_of_one_year(file, sheet, top)), top
    )
    return [block for block in of_one_year if block.certainty == CERTAIN]


def accounts_among(blocks: Sequence[Block]) -> list[Block]:
    """Gives the tables by year that `check` looks at. A sheet of inputs gives way to an account."""
    tables = [b for b in blocks if b.kind == "figures" and not (is_monthly(b) or b.is_ignored)]
    roles: dict[Sheet, set[str | None]] = defaultdict(set)
    for block in tables:
        roles[block.sheet] |= {parse_role(line.get("item")) for line in yearly.items_of(block)}
    accounts = [block for block in tables if len(roles[block.sheet] & _ACCOUNT_ROLES) >= 2]
    return accounts or [block for block in tables if block.certainty > POSSIBLE]


def describe(block: Block) -> None:
    heed_standing(block, block.all)
    (monthly.describe if is_monthly(block) else yearly.describe)(block)


def _account_roles_of_unassigned_lines(block: Block, row: Part) -> list[str]:
    lines = block.figure_columns if yearly.runs_down(block) else [row]
    roles = (parse_role(line.get("item")) for line in lines if not line.get("account"))
    return [role for role in roles if role and role in yearly.OWN_ROLES]


def _record_yearly_statements(blocks: Sequence[Block], job: ImportJob) -> None:
    question_unknown_titles(blocks, _account_roles_of_unassigned_lines)
    for statement in statements_in(blocks):
        record_statement(statement, job)


def build(blocks: Sequence[Block], job: ImportJob) -> None:
    for (_, are_monthly), group in groupby(blocks, lambda block: (block.sheet, is_monthly(block))):
        if are_monthly:
            record_reports(list(group), job)
        else:
            _record_yearly_statements(list(group), job)


FIGURES = FileKind("figures", find, describe, build)
