"""Reads a pricing policy, in which each row is one rule and reads across as a sentence."""

from collections.abc import Sequence
from decimal import Decimal
from typing import Any

from domain.model import policy_words as words
from domain.model.events import PolicyRule
from domain.values.decimals import MONEY_UNITS, times_ten_to
from domain.values.items import match_name
from domain.values.names import fold, listed, tidy
from domain.values.tariff_units import TariffUnit, compact_unit, parse_unit
from ledger.readers.cells import Sheet, address
from ledger.readers.kind import FileKind, ImportJob
from ledger.readers.layout.model import CERTAIN, Block, File
from ledger.readers.named.headings import Shape, block_under, describe_columns, heading_of
from ledger.readers.named.records import Record
from ledger.readers.named.rows import Rows
from ledger.readers.numbers import NumberStyle, parse_amount, parse_number
from ledger.readers.reading import PolicyRow
from ledger.readers.words.accounts import NUOS, account_of_bare_label, parse_account
from ledger.readers.words.units import figure_unit_of, split_units

_SELECTOR_FIELDS = {"class": "classes", "tariff": "tariffs", "component": "components"}
SHAPE = Shape(
    "policy",
    "a pricing policy",
    required=("measure", "is"),
    optional=(
        *("rule", *_SELECTOR_FIELDS, "customer", "account", "times", "of", "plus", "unit"),
        *("year", "option", "distributor", "note"),
    ),
    numeric=("times", "plus"),
)
_POLICY_ONLY_HEADINGS = frozenset(("measure", "is", "times", "of", "plus"))
_SURER_THAN_ANY_OTHER_KIND = CERTAIN + 1
_RELATION_SYNONYMS = {
    words.AT_MOST: ("no more than", "not more than", "up to", "maximum", "max", "<=", "≤"),
    words.AT_LEAST: ("no less than", "not less than", "minimum", "min", ">=", "≥"),
    words.EXACTLY: ("equal to", "equals", "equal", "=", "'="),
}
_DOLLARS_A_YEAR = TariffUnit("$", "", "", "year")
_LARGEST_MULTIPLE = 10**6


def _parse_rule_measure(cell: str) -> str:
    return match_name(fold(cell).removesuffix("s"), words.MEASURES, "measure")


def _parse_rule_comparison_operator(cell: str) -> str:
    for relation, others in _RELATION_SYNONYMS.items():
        if fold(cell) in (relation, *others):
            return relation
    raise ValueError(f"Write {listed(words.RELATIONS, 'or')}.")


def _parse_rule_account(cell: str) -> str | None:
    is_sum = fold(cell) in ("all", "total") or account_of_bare_label(cell) == NUOS
    return None if is_sum else parse_account(cell)


def _parse_rule_baseline(text: str, measure: str | None) -> str:
    return words.TOTAL if measure == words.REVENUE and fold(text) == words.TOTAL else text


def _parse_rule_multiplier(cell: str, style: NumberStyle) -> Decimal:
    number, is_percent = parse_number(cell, style)
    if number < 0:
        raise ValueError("It is the whole new amount, not the change: for a 5% fall, write 95%.")
    if number > _LARGEST_MULTIPLE:
        raise ValueError("That is too large to be meant. A plain amount goes under plus.")
    return times_ten_to(number, -2) if is_percent else number


def _parse_added_amount(cell: str, style: NumberStyle, unit: str) -> Decimal:
    if "%" in cell:
        raise ValueError("This is an amount. Put a percentage under times: 107% for a 7% rise.")
    power = MONEY_UNITS.get(unit, 0)
    return times_ten_to(parse_amount(cell, style, power), -power)


def _parse_rule_unit(cell: str, measure: str | None) -> str:
    money = figure_unit_of(cell)
    if measure == words.PRICE:
        if money:
            raise ValueError("A price's unit says what it is for, such as c/kWh, c/day or $/year.")
        return str(parse_unit(cell))
    if compact_unit(cell) == str(_DOLLARS_A_YEAR):
        return "$"
    if money not in MONEY_UNITS:
        raise ValueError(f"A {measure} is in dollars for the year. Write $, $'000 or $m.")
    return str(money)


def _read_semicolon_separated_names(record: Record, column: str) -> tuple[str, ...]:
    names = tuple(dict.fromkeys(filter(None, map(tidy, record.text(column).split(";")))))
    if record.has(column) and not (names or record.faulty):
        record.fail(column, "Give names with a semicolon between them, or leave it empty.")
    return names


def _read_limit_fields(record: Record, measure: str | None) -> dict[str, Any]:
    if record.has("plus") and not record.has("unit"):
        record.cells["unit"] = record.said_of("plus", "unit")
    unit = record.optional("unit", _parse_rule_unit, measure) if measure else None
    style, cell = record.form.style, record.cells.get("plus", "")
    if measure == words.PRICE and "$" in cell and not (unit or "").startswith("$"):
        text = "It is in dollars, but the price may be in cents. Give a unit such as $/year."
        record.fail("plus", text, code="rule-mixes-units")
    if record.has("times") and not record.has("of"):
        text = (
            "Say under `of` what it multiplies, such as last year. A plain amount goes under plus."
        )
        record.fail("times", text)
    return {
        "times": record.optional("times", _parse_rule_multiplier, style),
        "of": _parse_rule_baseline(record.text("of"), measure),
        "plus": record.optional("plus", _parse_added_amount, style, unit or ""),
        "unit": unit,
    }


def _read_rule(record: Record) -> PolicyRule | None:
    form, measure = record.form, record.read("measure", _parse_rule_measure)
    if record.has("customer") and measure not in (words.BILL, None):
        record.fail("customer", "Only a bill has a customer. Make the measure bill, or clear this.")
    year = record.year() if record.has("year") else None
    fields = {
        "name": record.text("rule") or f"Row {record.number}",
        "measure": measure,
        **{
            field: _read_semicolon_separated_names(record, column)
            for column, field in _SELECTOR_FIELDS.items()
        },
        "customers": _read_semicolon_separated_names(record, "customer"),
        "account": record.optional("account", _parse_rule_account),
        "relation": record.read("is", _parse_rule_comparison_operator),
        **_read_limit_fields(record, measure),
        "year": year and str(year),
        "options": _read_semicolon_separated_names(record, "option"),
        "sheet": form.origin and form.origin.sheet,
        "row": record.number,
        "cells": {name: address(record.number, at) for name, at in form.columns.items()},
    }
    given = {name: each for name, each in fields.items() if each is not None}
    return None if record.faulty else PolicyRule.model_validate(given)


def _find_policy_rules_table(file: File, sheet: Sheet) -> list[Block]:
    """Finds the table of rules on a sheet.

    A policy shares most of its headings with a price list, so only its own ones count.
    """
    for row in sheet.first_rows():
        if len(_POLICY_ONLY_HEADINGS.intersection(map(SHAPE.name_of, row[1]))) >= 2:
            return [block_under(file, sheet, SHAPE, row, _SURER_THAN_ANY_OTHER_KIND)]
    return []


def _mark_policy_columns(block: Block) -> None:
    """Concludes what the policy's columns are.

    A title or a flag never narrows a rule to a year or an account, as only its own row may.
    """
    describe_columns(block, SHAPE)
    for column in block.columns.values():
        if column.get("is") == "plus" and (found := split_units(heading_of(column))[1]):
            block.infer(column, unit=found[0])


def _build_policy(blocks: Sequence[Block], job: ImportJob) -> None:
    for block in blocks:
        rows = Rows(block, SHAPE, job)
        for record in rows:
            distributor = record.distributor()
            if rule := _read_rule(record):
                job.reading.rules.append(PolicyRow(rule, distributor, block.sheet.origin))
        rows.say_how_read("a pricing policy")


KIND = FileKind(SHAPE.kind, _find_policy_rules_table, _mark_policy_columns, _build_policy)
