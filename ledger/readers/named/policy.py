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
from ledger.readers.named.headings import Schema, block_under, describe_columns, full_heading
from ledger.readers.named.record_reader import RecordReader
from ledger.readers.named.records import Record
from ledger.readers.numbers import NumberStyle, parse_amount, parse_number
from ledger.readers.reading import PolicyRow
from ledger.readers.words.accounts import NUOS, account_of_bare_label, parse_account
from ledger.readers.words.units import figure_unit_of, split_units

SCHEMA = Schema(
    "policy",
    "a pricing policy",
    required=("measure", "is"),
    optional=(
        *("rule", "class", "tariff", "component", "customer", "account", "times", "of", "plus"),
        *("unit", "year", "option", "distributor", "note"),
    ),
    numeric=("times", "plus"),
)
_POLICY_ONLY_HEADINGS = frozenset(("measure", "is", "times", "of", "plus"))
_CERTAINTY_ABOVE_OTHER_KINDS = CERTAIN + 1
_RELATION_SYNONYMS = {
    words.AT_MOST: ("no more than", "not more than", "up to", "maximum", "max", "<=", "≤"),
    words.AT_LEAST: ("no less than", "not less than", "minimum", "min", ">=", "≥"),
    words.EXACTLY: ("equal to", "equals", "equal", "=", "'="),
}
_DOLLARS_A_YEAR_TARIFF_UNIT = TariffUnit("$", "", "", "year")
_MAX_MULTIPLIER = 10**6


def _parse_rule_measure(cell: str) -> str:
    return match_name(fold(cell).removesuffix("s"), words.MEASURES, "measure")


def _parse_rule_comparison_operator(cell: str) -> str:
    for relation, synonyms in _RELATION_SYNONYMS.items():
        if fold(cell) in (relation, *synonyms):
            return relation
    raise ValueError(f"Write {listed(words.RELATIONS, 'or')}.")


def _parse_rule_account(cell: str) -> str | None:
    is_sum = fold(cell) in ("all", "total") or account_of_bare_label(cell) == NUOS
    return None if is_sum else parse_account(cell)


def _parse_rule_multiplier(cell: str, style: NumberStyle) -> Decimal:
    number, is_percent = parse_number(cell, style)
    if number < 0:
        raise ValueError("It is the whole new amount, not the change: for a 5% fall, write 95%.")
    if number > _MAX_MULTIPLIER:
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
    if compact_unit(cell) == str(_DOLLARS_A_YEAR_TARIFF_UNIT):
        return "$"
    if money not in MONEY_UNITS:
        raise ValueError(f"A {measure} is in dollars for the year. Write $, $'000 or $m.")
    return str(money)


def _read_semicolon_separated_names(record: Record, column: str) -> tuple[str, ...]:
    names = tuple(dict.fromkeys(filter(None, map(tidy, record.text(column).split(";")))))
    if column in record.cells and not (names or record.is_refused):
        record.refuse(column, "Give names with a semicolon between them, or leave it empty.")
    return names


def _read_rule_limit_fields(record: Record, measure: str | None) -> dict[str, Any]:
    if "plus" in record.cells and "unit" not in record.cells:
        record.set_cell("unit", record.setting("plus", "unit"))
    unit = record.optional("unit", _parse_rule_unit, measure) if measure else None
    style, cell = record.context.style, record.cells.get("plus", "")
    if measure == words.PRICE and "$" in cell and not (unit or "").startswith("$"):
        text = "It is in dollars, but the price may be in cents. Give a unit such as $/year."
        record.refuse("plus", text, code="rule-mixes-units")
    if "times" in record.cells and "of" not in record.cells:
        text = "Say under `of` what it multiplies, such as last year."
        record.refuse("times", f"{text} A plain amount goes under plus.")
    times, baseline = record.optional("times", _parse_rule_multiplier, style), record.text("of")
    is_total_revenue = measure == words.REVENUE and fold(baseline) == words.TOTAL
    return {
        "times": times,
        "of": words.TOTAL if is_total_revenue else baseline,
        "plus": record.optional("plus", _parse_added_amount, style, unit or ""),
        "unit": unit,
    }


def _read_rule(record: Record) -> PolicyRule | None:
    context, measure = record.context, record.read("measure", _parse_rule_measure)
    if "customer" in record.cells and measure not in (words.BILL, None):
        record.refuse(
            "customer", "Only a bill has a customer. Make the measure bill, or clear this."
        )
    year = record.year() if "year" in record.cells else None
    fields = {
        "name": record.text("rule") or f"Row {record.number}",
        "measure": measure,
        "classes": _read_semicolon_separated_names(record, "class"),
        "tariffs": _read_semicolon_separated_names(record, "tariff"),
        "components": _read_semicolon_separated_names(record, "component"),
        "customers": _read_semicolon_separated_names(record, "customer"),
        "account": record.optional("account", _parse_rule_account),
        "relation": record.read("is", _parse_rule_comparison_operator),
        **_read_rule_limit_fields(record, measure),
        "year": year and str(year),
        "options": _read_semicolon_separated_names(record, "option"),
        "sheet": context.origin and context.origin.sheet,
        "row": record.number,
        "cells": {name: address(record.number, at) for name, at in context.positions.items()},
    }
    given = {name: value for name, value in fields.items() if value is not None}
    return None if record.is_refused else PolicyRule.model_validate(given)


def _find_policy_rules_table(file: File, sheet: Sheet) -> list[Block]:
    """A policy shares most headings with a price list, so only those unique to a policy count."""
    for row in sheet.first_rows:
        if len(_POLICY_ONLY_HEADINGS.intersection(map(SCHEMA.column_for, row[1]))) >= 2:
            return [block_under(file, sheet, SCHEMA, row, _CERTAINTY_ABOVE_OTHER_KINDS)]
    return []


def _identify_policy_columns(block: Block) -> None:
    """Titles are not read, since a rule's year and account may come only from the rule's row."""
    describe_columns(block, SCHEMA)
    for column in block.columns.values():
        if column.get("is") == "plus" and (units := split_units(full_heading(column))[1]):
            block.infer(column, unit=units[0])


def _read_policy_rules(blocks: Sequence[Block], job: ImportJob) -> None:
    for block in blocks:
        reader = RecordReader(block, SCHEMA, job)
        for record in reader:
            distributor = record.distributor()
            if rule := _read_rule(record):
                job.reading.rules.append(PolicyRow(rule, distributor, block.sheet.origin))
        reader.report_how_read("a pricing policy")


KIND = FileKind(SCHEMA.kind, _find_policy_rules_table, _identify_policy_columns, _read_policy_rules)
