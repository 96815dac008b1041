"""Finds the tables of tariffs on a sheet: where each one's headings, labels and figures lie."""

import re
from collections.abc import Sequence

from domain.values.spelling import words_only
from ledger.readers.cells import Row, Sheet
from ledger.readers.layout.model import CERTAIN, LIKELY, POSSIBLE, Block, File, cell_at
from ledger.readers.layout.titles import file_title
from ledger.readers.tariffs.guess.heading_rows import find_heading_rows, roles_in, table_edges
from ledger.readers.tariffs.guess.headings import (
    KEY_ROLES,
    NAME_ROLES,
    TARIFF_ROLES,
    read_heading,
    role_of_column,
)
from ledger.readers.tariffs.guess.labels import LabelColumns
from ledger.readers.tariffs.guess.titles import names_quantities
from ledger.readers.tariffs.terms import KIND, WAS_KEYS
from ledger.readers.words.accounts import account_of_bare_label
from ledger.readers.words.months import is_month

_MAX_CELLS_SEARCHED_FOR_TITLE = 100
_SERVICE_CUSTOMER_OR_MONTH_HEADING_PATTERN = re.compile(
    r"service|customer|measure|(?:\w+ )?(?:month|mth)"
)


def _dimension_of_each_heading_row(headings: Sequence[Row]) -> tuple[str, ...]:
    """Says what each row of headings gives, in a table with tariffs across the top."""
    roles = ["".join(roles_in(row).values()) for row in headings]
    dimensions = {r: r for r in ("title", "class", "year", "account", "status", "distributor")}
    dimensions["tariff"] = "title"
    # If no row is headed as the tariffs', they are in the row whose corner is blank.
    dimensions[next((role for role in TARIFF_ROLES if role in roles), "")] = "tariff"
    return tuple(dimensions.get(role, "") for role in roles)


def _table_has_units(labels: LabelColumns) -> bool:
    columns = [labels.by_role[role] for role in ("unit", "component") if role in labels.by_role]
    texts = {cell for column in columns for cell in labels.cells(column)}
    if labels.tariff_columns:
        texts |= {text for column in labels.figure_columns for text in column.texts}
    return any(read_heading((text,)).base_measure for text in texts)


def _looks_like_billing_service_or_customer_table(block: Block, labels: LabelColumns) -> bool:
    """Says whether the headings are those of monthly billing, services or typical customers.

    Such tables have a column of tariffs too.
    """
    has_months = sum(is_month(column.texts[-1]) for column in labels.figure_columns) > 1
    headings = (words_only(column.text) for column in block.columns.values())
    return has_months or any(map(_SERVICE_CUSTOMER_OR_MONTH_HEADING_PATTERN.fullmatch, headings))


def _is_titled_with_account_or_quantities(block: Block) -> bool:
    titles = [block.sheet.origin.sheet or file_title(block).text]
    titles += [cell for _, cells in block.file.rows(block.sheet, 0, block.top) for cell in cells]
    return any(
        account_of_bare_label(title) or names_quantities(title)
        for title in titles[:_MAX_CELLS_SEARCHED_FOR_TITLE]
    )


def _certainty_table_lists_tariffs(block: Block, labels: LabelColumns) -> int:
    has_key = any(role_of_column(column) in KEY_ROLES for column in labels.by_role.values())
    if _looks_like_billing_service_or_customer_table(block, labels):
        return POSSIBLE
    if block.column_is or (has_key and labels.has_tariff_and_component):
        return CERTAIN
    if not _table_has_units(labels):
        return LIKELY if has_key and _is_titled_with_account_or_quantities(block) else POSSIBLE
    if has_key:
        return CERTAIN
    return POSSIBLE if "unit" in labels.by_role else LIKELY


def _has_columns_needed_for_tariff_table(block: Block, labels: LabelColumns) -> bool:
    if not labels.by_role.keys() & NAME_ROLES:
        return False
    has_predecessors = any(role_of_column(c) in WAS_KEYS for c in block.columns.values())
    needs_no_figures = labels.has_tariff_and_component and (has_predecessors or not labels.rows)
    return bool(labels.figure_columns) or needs_no_figures


def _set_label_and_figure_columns(block: Block, labels: LabelColumns) -> None:
    """Sets which columns are labels, and where the figures start.

    A column left of the labels that holds only titles counts among the labels.
    """
    named = [column.at for column in labels.by_role.values()]
    margin = [c for c in block.columns.values() if c.at < min(named) and not labels.cells(c)]
    titled = [c.at for c in margin if c.text or any(cell_at(row, c.at) for row in labels.rows)]
    others = set(block.columns) - {*named, *(column.at for column in margin)}
    block.labels, block.left = sorted([*named, *titled]), min(others, default=max(named) + 1)
    block.set_stated_rules({})


def find_tables(file: File, sheet: Sheet) -> list[Block]:
    found = find_heading_rows(file, sheet)
    ends = [*(headings[0][0] for headings, _ in found[1:]), None]
    blocks: list[Block] = []
    above: list[Block] = []
    for (headings, has_tariffs_across), end in zip(found, ends, strict=False):
        column_is = _dimension_of_each_heading_row(headings) if has_tariffs_across else ()
        side_by_side = []
        for left, right in table_edges(headings):
            block = Block(KIND, file, sheet, headings, [], left, right, end, column_is)
            block.previous = above[-1] if above else None
            if _has_columns_needed_for_tariff_table(block, labels := LabelColumns(block)):
                block.certainty = _certainty_table_lists_tariffs(block, labels)
                _set_label_and_figure_columns(block, labels)
                side_by_side.append(block)
        if side_by_side:
            for block in above:
                block.end = None  # The table above ends at this one's title, which is found later.
        above = side_by_side
        blocks += side_by_side
    return blocks
