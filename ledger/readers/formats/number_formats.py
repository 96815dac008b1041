"""Writes a workbook's number in the scale and unit that its format shows, without rounding it."""

import operator
import re
from decimal import Decimal
from functools import lru_cache
from typing import NamedTuple

from domain.values.decimals import decimal_places, rounded, times_ten_to
from ledger.readers.cells import NumberCell, UnusableCell
from ledger.readers.words.units import power_of_ten_in_format

_FORMAT_TOKEN_PATTERN = re.compile(r'"[^"]*"|\[[^\]]*\]|[\\_*].|general|e[-+]|.', re.IGNORECASE)
_NON_LITERAL_TOKEN_PATTERN = re.compile(r"general|e[-+]|[0-9#?.,%@/]", re.IGNORECASE)
_FORMAT_CONDITION_PATTERN = re.compile(r"\[(<=|>=|<>|<|>|=) ?(-?[0-9.]+)\]")
_COMPARISON_OPERATORS = {
    "<": operator.lt,
    "<=": operator.le,
    "=": operator.eq,
    "<>": operator.ne,
    ">=": operator.ge,
    ">": operator.gt,
}
_HIDDEN_THOUSANDS_MESSAGE = (
    "Its format hides thousands, so its unit is unclear. Format it as a plain number."
)
_REVERSED_SIGN_MESSAGE = "Its format shows it with the opposite sign. Format it as a plain number."


class _FormatSection(NamedTuple):
    """A number format has up to four sections, with semicolons between them."""

    condition: tuple[str, float] | None
    shows_number: bool
    is_percent: bool
    decimals: int
    hidden_power: int  # Each trailing comma divides by a thousand.
    literal: str
    shows_minus: bool
    padding_template: str  # An example is N-000. It is empty unless the format pads with zeros.


def _literal_text_of_token(token: str) -> str:
    if token[0] == "[":  # Brackets hold a currency, as in [$$-C09], a colour or a condition.
        return token[2:-1].partition("-")[0] if token[1] == "$" else ""
    if token[0] in "_*" or _NON_LITERAL_TOKEN_PATTERN.fullmatch(token):
        return ""
    return token[1:] if token[0] == "\\" else token.strip('"')


def _parse_format_section(tokens: list[str]) -> _FormatSection:
    placeholders = "".join(filter(_NON_LITERAL_TOKEN_PATTERN.fullmatch, tokens))
    literal = "".join(map(_literal_text_of_token, tokens))
    decimals = re.search(r"\.(0+)", placeholders)
    trailing_commas = re.search(r"[0#](,+)(?![0#,])", placeholders)
    condition = next(filter(None, map(_FORMAT_CONDITION_PATTERN.fullmatch, tokens)), None)
    template = "".join(t if t == "0" else _literal_text_of_token(t) for t in tokens).strip()
    is_code = re.fullmatch("(?:[A-Za-z]+-?)?0[-0]*0", template)
    return _FormatSection(
        condition=(condition[1], float(condition[2])) if condition else None,
        shows_number=bool(placeholders.strip("?@")),
        is_percent="%" in placeholders,
        decimals=len(decimals[1]) if decimals else 0,
        hidden_power=3 * len(trailing_commas[1]) if trailing_commas else 0,
        literal=" ".join(re.sub(r"[-+−–()]", "", literal).split()),
        shows_minus=bool(re.fullmatch(r"[\s$]*(?:[-−–]|\(\s*\$?\s*\))[\s$]*", literal)),
        padding_template=template if is_code and re.fullmatch("#*00+", placeholders) else "",
    )


@lru_cache(maxsize=256)
def _parse_format_sections(number_format: str) -> list[_FormatSection]:
    """A section with no condition of its own gets the one that Excel gives to its position."""
    parts: list[list[str]] = [[]]
    for token in _FORMAT_TOKEN_PATTERN.findall(number_format):
        if token == ";":
            parts.append([])
        else:
            parts[-1].append(token)
    sections = [_parse_format_section(tokens) for tokens in parts[:3]]
    for at, usual in enumerate([(">=", 0.0), ("<", 0.0)][: len(sections) - 1]):
        sections[at] = sections[at]._replace(condition=sections[at].condition or usual)
    return sections


@lru_cache(maxsize=4096)
def _section_with_fallback_unit_and_sign_flip(
    number_format: str, index: int, is_negative: bool
) -> _FormatSection:
    """Gives the section at `index`, with `shows_minus` true only if it reverses the sign.

    Where a section shows no number, as for a dash, the first that does gives the unit.
    """
    sections = _parse_format_sections(number_format)
    first = next((s for s in sections if s.shows_number), _parse_format_section(["0"]))
    section = sections[index] if sections[index].shows_number else first
    if not is_negative or len(sections) == 1:
        return section
    # A minus on a negative number is normal. The format reverses signs only if positives show one.
    is_reversed = sections[0].shows_minus and "[<" not in number_format
    literal = section.literal if section.literal.strip("$") else first.literal
    return section._replace(literal=literal, shows_minus=is_reversed)


def _format_section_for_value(value: float, number_format: str) -> _FormatSection:
    for index, section in enumerate(_parse_format_sections(number_format)):
        if not section.condition or _COMPARISON_OPERATORS[section.condition[0]](
            value, section.condition[1]
        ):
            return _section_with_fallback_unit_and_sign_flip(number_format, index, value < 0)
    return _section_with_fallback_unit_and_sign_flip(number_format, 0, value < 0)


def _fill_zero_padded_code_template(number: Decimal, padding_template: str) -> str:
    """A code such as 010 or N-010 is often a number under a format."""
    digits = f"{number:.0f}".zfill(padding_template.count("0"))
    if not padding_template.strip("0"):
        return NumberCell(digits)
    spare = len(digits) - padding_template.count("0")
    fillers = iter([digits[: spare + 1], *digits[spare + 1 :]])
    return re.sub("0", lambda _: next(fillers), padding_template)


def number_cell(value: float, number_format: str) -> str:
    # Excel keeps 15 significant digits. Any more are binary noise.
    number = Decimal(value if isinstance(value, int) else f"{value:.15g}")
    if not number.is_finite() or abs(number.adjusted()) > 50:
        return str(value)
    if number_format == "General":
        return NumberCell(f"{number:f}")
    shown = _format_section_for_value(value, number_format)
    if shown.padding_template and value >= 0 and value == int(value):
        return _fill_zero_padded_code_template(number, shown.padding_template)
    if shown.hidden_power and power_of_ten_in_format(shown.literal) != shown.hidden_power:
        return UnusableCell(f"{number:f}", _HIDDEN_THOUSANDS_MESSAGE)
    if shown.shows_minus and value:
        return UnusableCell(f"{number:f}", _REVERSED_SIGN_MESSAGE)
    return _unrounded_cell_in_format_units(number, shown)


def _unrounded_cell_in_format_units(number: Decimal, shown: _FormatSection) -> NumberCell:
    """Scales a number as its format does, and notes the unit. Decimals are padded, never cut."""
    if shown.is_percent or shown.hidden_power:
        number = times_ten_to(number, (2 if shown.is_percent else 0) - shown.hidden_power)
    number = rounded(number, shown.decimals) if decimal_places(number) < shown.decimals else number
    has_percent_sign = shown.is_percent or shown.literal.startswith("%")
    cell = NumberCell(f"{number:f}%" if has_percent_sign else f"{number:f}")
    if shown.literal:
        cell.unit_in_format = shown.literal
    return cell
