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


class _FormulaWriter:
    def __init__(self, write_named: Callable[[Figure], str], notation: Notation) -> None:
        self._write_named, self._notation = write_named, notation

    def write_operand(self, part: Figure, least_precedence: int) -> str:
        """Writes one input of an operation, in brackets if its precedence is too low."""
        if part.label:
            return self._write_named(part)
        text, precedence = self.write_operation(part)
        return f"({text})" if precedence < least_precedence else text

    def write_operation(self, part: Figure) -> tuple[str, int]:
        """Writes one operation, and gives its precedence, which decides its brackets."""
        if part.op == GIVEN:
            return "?" if part.value is None else all_digits(part.value), _HIGHEST_PRECEDENCE
        first = part.inputs[0]
        if part.op == SAME:
            if first.label:
                return self._write_named(first), _HIGHEST_PRECEDENCE
            return self.write_operation(first)
        if part.op == "negate":
            text = self.write_operand(first, 2)
            return f"-({text})" if text[0] == "-" else f"-{text}", 2
        if function := self._notation.functions.get(part.op):
            arguments = [self.write_operand(each, 0) for each in part.inputs]
            return function.format(*arguments), _HIGHEST_PRECEDENCE
        precedence = _PRECEDENCE[part.op]
        texts = [self.write_operand(first, precedence)]
        for each in part.inputs[1:]:
            # The brackets in a - (b - c) and a / (b * c) are needed even at equal precedence.
            text = self.write_operand(each, precedence + (part.op in "-/"))
            texts.append(f"({text})" if part.op != SUM and text[0] == "-" else text)
        text = self._notation.signs[part.op].join(texts)
        return text.replace(" + -", " - ") if part.op == SUM else text, precedence


def formula(
    figure: Figure, write_named: Callable[[Figure], str], notation: Notation = WORDS
) -> str:
    """Writes a figure's own formula. `write_named` writes each named figure that it uses."""
    return _FormulaWriter(write_named, notation).write_operation(figure)[0]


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
