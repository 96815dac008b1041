"""Finds the tables of tariffs on a sheet: where each one's headings, labels and figures lie."""

import re
from collections.abc import Sequence
from pathlib import PurePath

from domain.values.spelling import words_only
from ledger.readers.cells import Row, Sheet
from ledger.readers.layout.model import CERTAIN, LIKELY, POSSIBLE, Block, File, cell_at
from ledger.readers.tariffs.guess.heading_rows import KEYS, headings_on, roles_in, sides_of
from ledger.readers.tariffs.guess.headings import (
    NAMING,
    read_heading,
)
from ledger.readers.tariffs.guess.labels import Labels, headed_role
from ledger.readers.tariffs.guess.titles import names_quantities
from ledger.readers.tariffs.terms import KIND, WAS_KEYS
from ledger.readers.words.accounts import account_of_bare_label
from ledger.readers.words.months import is_month

_MOST_TITLES_SEARCHED = 100
_HEADINGS_OF_OTHER_KINDS = re.compile(r"service|customer|measure|(?:\w+ )?(?:month|mth)")
_DIMENSION_OF_HEADING_ROW = {
    "code": "tariff",
    "tariff": "title",
    "title": "title",
    "class": "class",
}


def _what_each_heading_row_names(headings: Sequence[Row]) -> tuple[str, ...]:
    roles = ["".join(roles_in(row).values()) for row in headings]
    known_by = next((role for role in NAMING if role in roles), "")
    others = {role: role for role in ("year", "account", "status", "distributor")}
    return tuple(
        (_DIMENSION_OF_HEADING_ROW | others | {known_by: "tariff"}).get(role, "") for role in roles
    )


def _has_units(labels: Labels) -> bool:
    columns = [labels.roles[role] for role in ("unit", "component") if role in labels.roles]
    texts = {cell for column in columns for cell in labels.cells(column)}
    if labels.naming:
        texts |= {text for column in labels.figures for text in column.texts}
    return any(read_heading((text,)).counts_in for text in texts)


def _is_billing_services_or_customers(block: Block, labels: Labels) -> bool:
    """Says whether a table belongs to another kind of file.

    Billing by month, services and typical customers name tariffs too.
    """
    has_months = sum(is_month(column.texts[-1]) for column in labels.figures) > 1
    return has_months or any(
        _HEADINGS_OF_OTHER_KINDS.fullmatch(words_only(c.text)) for c in block.columns.values()
    )


def _is_titled_as_tariffs(block: Block) -> bool:
    origin, above = block.sheet.origin, block.file.rows(block.sheet, 0, block.top)
    titles = [origin.sheet or PurePath(origin.file).stem, *(c for _, cells in above for c in cells)]
    return any(
        account_of_bare_label(title) or names_quantities(title)
        for title in titles[:_MOST_TITLES_SEARCHED]
    )


def _certainty_table_lists_tariffs(block: Block, labels: Labels) -> int:
    is_keyed = set(map(headed_role, labels.roles.values())) & {"code", "tariff", "component"}
    if _is_billing_services_or_customers(block, labels):
        return POSSIBLE
    if block.column_is or (is_keyed and labels.is_listed):
        return CERTAIN
    if not _has_units(labels):
        return LIKELY if is_keyed and _is_titled_as_tariffs(block) else POSSIBLE
    if is_keyed:
        return CERTAIN
    return POSSIBLE if "unit" in labels.roles else LIKELY


def _set_label_and_figure_columns(block: Block, labels: Labels) -> None:
    """Sets a block's columns of labels and of figures.

    A column left of the labels that holds only titles counts among the labels.
    """
    named, columns = [column.at for column in labels.roles.values()], block.columns.values()
    margin = [c for c in columns if c.at < min(named) and not labels.cells(c)]
    titled = [c.at for c in margin if c.text or any(cell_at(row, c.at) for row in labels.rows)]
    others = set(block.columns) - {*named, *(column.at for column in margin)}
    block.labels, block.left = sorted([*named, *titled]), min(others, default=max(named) + 1)
    block.set_stated_rules({})


def _set_columns_if_table_of_tariffs(block: Block) -> bool:
    """Sets the block's labels and figures. One that lacks either is no table of tariffs."""
    labels = Labels(block)
    has_predecessors = any(headed_role(column) in WAS_KEYS for column in block.columns.values())
    has_figures = labels.figures or (labels.is_listed and (has_predecessors or not labels.rows))
    if not has_figures or not labels.roles.keys() & set(KEYS):
        return False
    block.certainty = _certainty_table_lists_tariffs(block, labels)
    _set_label_and_figure_columns(block, labels)
    return True


def find(file: File, sheet: Sheet) -> list[Block]:
    found = headings_on(file, sheet)
    ends = [*(headings[0][0] for headings, _ in found[1:]), None]
    blocks: list[Block] = []
    above: list[Block] = []
    for (headings, is_transposed), end in zip(found, ends, strict=False):
        levels, earlier = (
            _what_each_heading_row_names(headings) if is_transposed else (),
            above[-1] if above else None,
        )
        sides = [
            Block(KIND, file, sheet, headings, [], left, right, end, levels, previous=earlier)
            for left, right in sides_of(headings)
        ]
        sides = list(filter(_set_columns_if_table_of_tariffs, sides))
        for block in above if sides else ():
            block.end = None  # It ends at this table's title.
        blocks += (above := sides)
    return blocks
