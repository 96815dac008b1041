"""Finds the tables of figures by year or by month, and passes each to its reader."""

import re
from collections import defaultdict
from collections.abc import Iterable, Sequence
from itertools import groupby

from domain.review.printed_rows import (
    ALLOWED,
    CLOSING,
    OPENING,
    RATE_ROLES,
    RECOVERY,
    TOTAL_REVENUE,
)
from domain.values.names import fold
from ledger.readers.cells import Row, Sheet
from ledger.readers.figures import locate
from ledger.readers.figures.headings import account_in_title
from ledger.readers.figures.labels import MEMO, assigned_role, role_of_label, role_of_section
from ledger.readers.figures.monthly.columns import monthly_item_in
from ledger.readers.figures.monthly.describe import describe_report
from ledger.readers.figures.monthly.entries import record_reports
from ledger.readers.figures.period_headings import MONTH, YEAR
from ledger.readers.figures.questions import leave_out_if_cancelled
from ledger.readers.figures.yearly.describe import describe_table, line_parts
from ledger.readers.figures.yearly.entries import record_tables
from ledger.readers.kind import FileKind, ImportJob
from ledger.readers.layout.model import CERTAIN, LIKELY, POSSIBLE, Block, File
from ledger.readers.layout.titles import assign_titles
from ledger.readers.named.headings import heading_name

_CORE_ACCOUNT_ROLES = {"revenue", TOTAL_REVENUE, ALLOWED, RECOVERY, OPENING, CLOSING}
_ROLES_IMPLYING_REGULATED_ACCOUNT = {
    *RATE_ROLES,
    ALLOWED,
    RECOVERY,
    "aar",
    "balancing",
    "incentive",
    "pass_through",
}
_HEADINGS_OF_OTHER_FILE_KINDS = ({"item", "value"}, {"group", "service"}, {"series_id"})


def _is_monthly(block: Block) -> bool:
    parts = [block.all, *block.columns.values()]
    is_stated = any(part.get(MONTH) or part.get("is") == MONTH for part in parts)
    return is_stated or MONTH in (*block.column_is, block.row_is)


def _certainty_monthly_table_is_network_revenue(texts: set[str], names_account: bool) -> int:
    """Rates how surely a table by month is of network revenue, and not of volumes or wages."""
    is_network = names_account or "transmission" in fold(" ".join(texts))
    return CERTAIN if is_network and any(map(monthly_item_in, texts)) else POSSIBLE


def _yearly_table_certainty(blocks: Sequence[Block], texts: set[str], names_account: bool) -> int:
    """A table is likely if it has the rows of an account, or if most of its labels are known."""
    roles_by_line = [
        {role_of_label(text) for text in line.texts if text} - {None, MEMO}
        for block in blocks
        for line in line_parts(block)
    ]
    roles = set().union(*roles_by_line)
    if names_account or roles & _ROLES_IMPLYING_REGULATED_ACCOUNT:
        if len(roles & _CORE_ACCOUNT_ROLES) >= 2:
            return CERTAIN
        if (
            sum(map(bool, roles_by_line)) * 2 > len(roles_by_line)
            or "expenditure" in map(role_of_section, texts)
            or len(roles & {*_CORE_ACCOUNT_ROLES, "aar", "balancing"}) >= 2
        ):
            return LIKELY
    return POSSIBLE if roles else 0


def _with_titles_and_certainty(candidates: Iterable[Block], top: Sequence[Row]) -> list[Block]:
    """Sets each block's titles and certainty. Gives no blocks if none is even possible."""
    if not (blocks := list(candidates)):
        return []
    assign_titles(blocks)
    texts = {cell for _, cells in top for cell in cells if re.search("[A-Za-z$]", cell)}
    texts.add(blocks[0].sheet.origin.sheet or "")
    names_account = bool(blocks[0].file.defaults.account) or any(map(account_in_title, texts))
    yearly = [block for block in blocks if not _is_monthly(block)]
    by_year = _yearly_table_certainty(yearly, texts, names_account) if yearly else 0
    by_month = (
        _certainty_monthly_table_is_network_revenue(texts, names_account) if yearly != blocks else 0
    )
    for block in blocks:
        block.certainty = by_month if _is_monthly(block) else by_year
    return blocks if by_year or by_month else []


def _find_blocks(file: File, sheet: Sheet) -> list[Block]:
    """Looks for periods across the sheet, and then down it, until a reading is certain."""
    top = sheet.first_rows
    rows = [set(map(heading_name, cells)) for _, cells in top[:20]]
    if any(row >= headings for row in rows for headings in _HEADINGS_OF_OTHER_FILE_KINDS):
        return []
    # Years that run down beside tariffs and components belong to a list of prices.
    has_components = any(row >= {"tariff", "component"} for row in rows)
    best = _with_titles_and_certainty(locate.tables_across(file, sheet, top), top)
    for dimension in (MONTH,) if has_components else (MONTH, YEAR):
        certainty = max((block.certainty for block in best), default=0)
        if certainty < CERTAIN:
            down = _with_titles_and_certainty(locate.tables_down(file, sheet, top, dimension), top)
            if down and down[0].certainty > certainty:
                best = down
    if best:
        return best
    of_one_year = _with_titles_and_certainty(locate.table_of_one_year(file, sheet, top), top)
    return [block for block in of_one_year if block.certainty == CERTAIN]


def checkable_blocks(blocks: Sequence[Block]) -> list[Block]:
    """Gives the tables by year on the sheets that hold an account, or else every likely one."""
    tables = [b for b in blocks if b.kind == FIGURES.name and not (_is_monthly(b) or b.is_ignored)]
    roles: dict[Sheet, set[str | None]] = defaultdict(set)
    for block in tables:
        roles[block.sheet].update(map(assigned_role, line_parts(block)))
    accounts = [block for block in tables if len(roles[block.sheet] & _CORE_ACCOUNT_ROLES) >= 2]
    return accounts or [block for block in tables if block.certainty > POSSIBLE]


def _infer_block_layout(block: Block) -> None:
    leave_out_if_cancelled(block, block.all)
    describe = describe_report if _is_monthly(block) else describe_table
    describe(block)


def _build_entries(blocks: Sequence[Block], job: ImportJob) -> None:
    for (_, is_monthly), group in groupby(blocks, lambda block: (block.sheet, _is_monthly(block))):
        record = record_reports if is_monthly else record_tables
        record(list(group), job)


FIGURES = FileKind(locate.KIND_NAME, _find_blocks, _infer_block_layout, _build_entries)
