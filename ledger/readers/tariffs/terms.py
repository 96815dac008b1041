"""Defines the terms in which a layout describes a table of tariffs."""

from ledger.readers.layout.keys import IGNORE
from ledger.readers.layout.model import Block, Part

KIND = "tariffs"

# A column `holds` prices, quantities or an attribute. An attribute gives a component's season, or
# what its customers paid last year.
PRICE, QUANTITY = "price", "quantity"
SEASON_KEYS = ("days", "months", "season")
WAS_KEYS = ("was_tariff", "was_component", "was_price")
ATTRIBUTES = (*SEASON_KEYS, *WAS_KEYS)
COLUMN_CONTENTS = (PRICE, QUANTITY, *ATTRIBUTES)


def label_column(block: Block, dimension: str) -> Part | None:
    used = (column for column in block.label_columns if column.get("use") != IGNORE)
    return next((column for column in used if column.get("is") == dimension), None)


def columns_holding(block: Block, *contents: str) -> list[Part]:
    used = (column for column in block.figure_columns if column.get("use") != IGNORE)
    return [column for column in used if column.get("holds") in contents]


def has_tariffs_across(block: Block) -> bool:
    return "tariff" in block.column_is or any(c.get("tariff") for c in block.figure_columns)


def is_grid(block: Block) -> bool:
    """Says whether a block is a grid, with a cell for every tariff and component.

    Many of a grid's cells stand for no charge. The other shape has one component a row, and lists
    only the charges that there are.
    """
    has_components_across = any(column.get("component") for column in block.figure_columns)
    return has_components_across or has_tariffs_across(block)
