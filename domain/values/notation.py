"""Writes a traced figure's formula: in words, in numbers, or for a spreadsheet."""

from collections.abc import Callable
from decimal import Decimal
from typing import NamedTuple

from domain.values.decimals import all_digits, dollars, percent, with_commas
from domain.values.figures import GIVEN, MONEY, RATE, SAME, SUM, Figure


class Notation(NamedTuple):
    signs: dict[str, str]
    functions: dict[str, str]


WORDS = Notation(
    {SUM: " + ", "-": " - ", "*": " × ", "/": " ÷ "},
    {
        "root": "({})^½",
        "round": "round({}, {})",
        "min": "min({}, 0)",
        "max": "max({}, 0)",
        "power": "({})^({})",
    },
)
SPREADSHEET = Notation(
    {SUM: "+", "-": "-", "*": "*", "/": "/"},
    {
        "root": "SQRT({})",
        "round": "ROUND({},{})",
        "min": "MIN({},0)",
        "max": "MAX({},0)",
        "power": "POWER({},{})",
    },
)
_PRECEDENCE = {SUM: 1, "-": 1, "*": 2, "/": 2}
_HIGHEST_PRECEDENCE = 3


Refer = Callable[[Figure], str]


def _operand_text_bracketed_if_needed(
    part: Figure, at_least: int, refer: Refer, notation: Notation
) -> str:
    if part.label:
        return refer(part)
    text, binding = _operation_text_and_precedence(part, refer, notation)
    return f"({text})" if binding < at_least else text


def _operation_text_and_precedence(
    part: Figure, refer: Refer, notation: Notation
) -> tuple[str, int]:
    """Writes one operation, and says how tightly it binds, which decides its brackets."""
    if part.op == GIVEN:
        return "?" if part.value is None else all_digits(part.value), _HIGHEST_PRECEDENCE
    first = part.inputs[0]
    if part.op == SAME:
        return (
            (refer(first), _HIGHEST_PRECEDENCE)
            if first.label
            else _operation_text_and_precedence(first, refer, notation)
        )
    if part.op == "negate":
        text = _operand_text_bracketed_if_needed(first, 2, refer, notation)
        return f"-({text})" if text[0] == "-" else f"-{text}", 2
    if part.op in notation.functions:
        arguments = [
            _operand_text_bracketed_if_needed(each, 0, refer, notation) for each in part.inputs
        ]
        return notation.functions[part.op].format(*arguments), _HIGHEST_PRECEDENCE
    binding = _PRECEDENCE[part.op]
    texts = [_operand_text_bracketed_if_needed(first, binding, refer, notation)]
    for each in part.inputs[1:]:
        text = _operand_text_bracketed_if_needed(each, binding + (part.op in "-/"), refer, notation)
        texts.append(f"({text})" if part.op != SUM and text[0] == "-" else text)
    text = notation.signs[part.op].join(texts)
    return text.replace(" + -", " - ") if part.op == SUM else text, binding


def formula(figure: Figure, refer: Refer, notation: Notation = WORDS) -> str:
    """Writes the figure's own formula. `refer` writes each named figure that it uses."""
    return _operation_text_and_precedence(figure, refer, notation)[0]


def named_inputs(figure: Figure) -> list[Figure]:
    """Lists the named figures in a figure's formula, each once."""
    found: list[Figure] = []
    for part in figure.inputs:
        found += [part] if part.label else named_inputs(part)
    return list(dict.fromkeys(found))


def unwrapped(figure: Figure) -> Figure:
    """Looks through the nameless wrappers that only carry notes."""
    while not figure.label and figure.op == SAME:
        figure = figure.inputs[0]
    return figure


def format_value(value: Decimal | None, unit: str) -> str:
    if value is None:
        return "?"
    if unit == RATE:
        return percent(value)
    return dollars(value) if unit == MONEY else with_commas(value, 6).rstrip("0").rstrip(".")


def format_figure(figure: Figure) -> str:
    return format_value(figure.value, figure.unit)
