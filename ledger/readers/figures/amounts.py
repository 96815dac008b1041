"""Reads a fact's number, unit and other dimensions, and refuses those that can't be read."""

import re
from collections.abc import Callable, Iterator
from decimal import Decimal
from typing import NoReturn, TypeVar

from domain.values.decimals import MONEY_UNITS
from domain.values.findings import error, warning
from domain.values.names import fold, quoted
from ledger.readers.cells import UnusableCell, unit_in_format
from ledger.readers.extract import Fact, extract_facts
from ledger.readers.figures.headings import is_filled
from ledger.readers.layout.keys import IGNORE
from ledger.readers.layout.model import Block, Part
from ledger.readers.numbers import parse_unmerged_amount, remove_gst
from ledger.readers.words.gst import EXCLUDED, INCLUDED
from ledger.readers.words.notes import figure_without_footnote
from ledger.readers.words.signs import AS_WRITTEN, debit_or_credit, parse_sign
from ledger.readers.words.units import parse_figure_unit, power_of_ten, power_of_ten_in_format

T = TypeVar("T")


class RefusedError(Exception):
    """A fact can't be read. Its block's findings already say why."""


def refuse(block: Block, part: Part, question: str, *, code: str, **suggested: str) -> NoReturn:
    block.refuse(part, question, code=code, **suggested)
    raise RefusedError from None


def facts_to_read(block: Block) -> Iterator[Fact]:
    return (fact for fact in extract_facts(block) if fact.use != IGNORE and is_filled(fact.cell))


def part_giving(fact: Fact, key: str) -> Part:
    """Finds the row, the column or the block that gave a fact one of its dimensions."""
    if key in fact.row.settings or any(c.get("is") == key for c in fact.block.label_columns):
        return fact.row
    is_from_column = key in fact.column.settings or key in fact.block.column_is
    return fact.column if is_from_column else fact.block.all


def parse_dimension(
    fact: Fact, key: str, parse: Callable[[str], T], example: str, text: str = ""
) -> T:
    """Parses `text`, or else the fact's own value for `key`. A refusal suggests `example`."""
    text = text or fact.get(key)
    try:
        return parse(text)
    except ValueError as fault:
        question = f"found {quoted(text)} as the {key}. {fault}"
        refuse(fact.block, part_giving(fact, key), question, code="bad-cell", **{key: example})


def parse_figure(fact: Fact, parse: Callable[[str], Decimal]) -> Decimal:
    block, figure = fact.block, figure_without_footnote(fact.cell)
    if figure is not fact.cell:
        text = f"{quoted(fact.cell)} is read as {figure} with a footnote mark."
        block.report(warning, fact.place, text, code="footnote-mark")
    try:
        return parse(figure)
    except ValueError as fault:
        text = f"found {quoted(fact.cell.strip())}. {fault}"
        is_broken = isinstance(figure, UnusableCell) or "#" in figure
        if re.fullmatch(r"\D+", figure) and not is_broken:
            answer = block.format_answer(block.all, blank=figure.strip())
            text += f" If there is no figure yet, in the layout: {answer}"
            block.suggest(block.all, f"{fact.address} is no number.", blank=figure.strip())
            block.needs_answer = True
        block.report(error, fact.place, text, code="bad-cell")
        raise RefusedError from None


def unit_power(fact: Fact) -> int | None:
    """Gives the power of ten of the fact's unit, or else of its cell's format, or of --unit."""
    block, unit = fact.block, fact.get("unit")
    if not unit:
        in_format = power_of_ten_in_format(unit_in_format(fact.cell))
        return in_format or MONEY_UNITS.get(block.file.defaults.unit or "")
    power = parse_dimension(fact, "unit", lambda text: power_of_ten(parse_figure_unit(text)), "$")
    # A bare $ beside a title in $m may only say that the figure is money.
    for wider in (fact.column,) if power else (fact.column, block.all):
        differs = MONEY_UNITS.get(wider.get("unit"), power) != power
        if differs and not wider.settings["unit"].is_assumed:
            where = wider.source or "the title"
            question = f"it is in {unit}, but {where} says {wider.get('unit')}."
            block.ask(part_giving(fact, "unit"), question, code="unit-unclear", unit=unit)
    return power


def _parse_is_gst_included(text: str) -> bool:
    if fold(text) not in (INCLUDED, EXCLUDED):
        raise ValueError(f"Use {INCLUDED} or {EXCLUDED}.")
    return fold(text) == INCLUDED


def parse_dollars(fact: Fact, power: int, item: str, applies_sign: bool = True) -> Decimal:
    """Gives a fact's amount in dollars without GST, reversed if its `sign` says so."""
    amount = parse_figure(fact, lambda text: parse_unmerged_amount(text, fact.block.style, power))
    if fact.get("gst") and parse_dimension(fact, "gst", _parse_is_gst_included, EXCLUDED):
        amount = remove_gst(amount)
    if not (applies_sign and fact.get("sign") and amount):
        return amount
    sign = parse_dimension(fact, "sign", lambda text: parse_sign(text, item), AS_WRITTEN)
    if amount < 0 and debit_or_credit(fact.get("sign")):
        question = f"{fact.address} is negative, and is marked {fact.get('sign')} as well."
        fact.block.ask(fact.row, question, code="sign-unclear", sign=AS_WRITTEN)
    return amount if sign > 0 else amount.copy_negate()
