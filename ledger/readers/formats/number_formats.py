"""What a workbook's number says, once its format is taken into account."""

import operator
import re
from decimal import Decimal
from functools import lru_cache
from typing import NamedTuple

from domain.values.decimals import decimal_places, rounded, times_ten_to
from ledger.readers.cells import NumberCell, UnusableCell
from ledger.readers.words.units import power_of_ten_in_format

_FORMAT_TOKEN = re.compile(r'"[^"]*"|\[[^\]]*\]|[\\_*].|general|e[-+]|.', re.IGNORECASE)
_PLACEHOLDER = re.compile(r"general|e[-+]|[0-9#?.,%@/]", re.IGNORECASE)
_CONDITION = re.compile(r"\[(<=|>=|<>|<|>|=) ?(-?[0-9.]+)\]")
_COMPARISONS = {
    "<": operator.lt,
    "<=": operator.le,
    "=": operator.eq,
    "<>": operator.ne,
    ">=": operator.ge,
    ">": operator.gt,
}
_HIDDEN_THOUSANDS_FAULT = (
    "Its format hides thousands, so its unit is unclear. Format it as a plain number."
)
_REVERSED_SIGN_FAULT = "Its format shows it with the opposite sign. Format it as a plain number."


class _Section(NamedTuple):
    """One of the parts, between semicolons, of a number format."""

    condition: tuple[str, float] | None
    shows_number: bool
    is_percent: bool
    decimals: int
    hidden_power: int  # Each trailing comma divides by a thousand.
    literal: str
    shows_minus: bool
    picture: str  # It is the text shown, with a 0 for each digit, if the format pads with zeros.


def _literal_text(token: str) -> str:
    if token[0] == "[":  # This is a currency, as in [$$-C09], or else a colour or a condition.
        return token[2:-1].partition("-")[0] if token[1] == "$" else ""
    if token[0] in "_*" or _PLACEHOLDER.fullmatch(token):
        return ""
    return token[1:] if token[0] == "\\" else token.strip('"')


def _parse_section(tokens: list[str]) -> _Section:
    active = "".join(filter(_PLACEHOLDER.fullmatch, tokens))
    literal = "".join(map(_literal_text, tokens))
    decimals, commas = re.search(r"\.(0+)", active), re.search(r"[0#](,+)(?![0#,])", active)
    condition = next(filter(None, map(_CONDITION.fullmatch, tokens)), None)
    picture = "".join(token if token == "0" else _literal_text(token) for token in tokens).strip()
    is_padded = re.fullmatch("#*00+", active) and re.fullmatch("[A-Za-z]*-?0[-0]*0", picture)
    return _Section(
        (condition[1], float(condition[2])) if condition else None,
        bool(active.strip("?@")),
        "%" in active,
        len(decimals[1]) if decimals else 0,
        3 * len(commas[1]) if commas else 0,
        " ".join(re.sub(r"[-+−–()]", "", literal).split()),
        bool(re.fullmatch(r"[\s$]*(?:[-−–]|\(\s*\$?\s*\))[\s$]*", literal)),
        picture if is_padded and picture[0] != "-" else "",
    )


@lru_cache(maxsize=256)
def _parse_sections(number_format: str) -> list[_Section]:
    """Splits a number format into its sections.

    A section with no condition of its own gets the one that Excel gives to its place.
    """
    parts: list[list[str]] = [[]]
    for token in _FORMAT_TOKEN.findall(number_format):
        if token == ";":
            parts.append([])
        else:
            parts[-1].append(token)
    sections = [_parse_section(tokens) for tokens in parts[:3]]
    for at, usual in enumerate([(">=", 0.0), ("<", 0.0)][: len(sections) - 1]):
        sections[at] = sections[at]._replace(condition=sections[at].condition or usual)
    return sections


@lru_cache(maxsize=4096)
def _format_section_with_fallback_unit(
    number_format: str, place: int, is_negative: bool
) -> _Section:
    """Gives the section of a format that applies to a number.

    Where its own section shows no number, as for a dash, the first that does gives its unit.
    """
    sections = _parse_sections(number_format)
    first = next((each for each in sections if each.shows_number), _parse_section(["0"]))
    own = sections[place] if sections[place].shows_number else first
    if not is_negative or len(sections) == 1:
        return own
    # A negative number's minus is its own, unless positive numbers are the ones that show it.
    is_reversed = sections[0].shows_minus and "[<" not in number_format
    literal = own.literal if own.literal.strip("$") else first.literal
    return own._replace(literal=literal, shows_minus=is_reversed)


def _format_section_for_value(value: float, number_format: str) -> _Section:
    for place, section in enumerate(_parse_sections(number_format)):
        if not section.condition or _COMPARISONS[section.condition[0]](value, section.condition[1]):
            return _format_section_with_fallback_unit(number_format, place, value < 0)
    return _format_section_with_fallback_unit(number_format, 0, value < 0)


def _zero_padded(number: Decimal, picture: str) -> str:
    """Pads a number with the zeros that its format shows.

    A code such as 010 or N-010 is often a number under a format.
    """
    digits = f"{number:.0f}".zfill(picture.count("0"))
    if not picture.strip("0"):
        return NumberCell(digits)
    spare = len(digits) - picture.count("0")
    fillers = iter([digits[: spare + 1], *digits[spare + 1 :]])
    return re.sub("0", lambda _: next(fillers), picture)


def number_cell(value: float, number_format: str) -> str:
    # Excel keeps 15 significant digits. Any more are binary noise.
    number = Decimal(value if isinstance(value, int) else f"{value:.15g}")
    if not number.is_finite() or abs(number.adjusted()) > 50:
        return str(value)
    if number_format == "General":
        return NumberCell(f"{number:f}")
    shown = _format_section_for_value(value, number_format)
    if shown.picture and value >= 0 and value == int(value):
        return _zero_padded(number, shown.picture)
    if shown.hidden_power and power_of_ten_in_format(shown.literal) != shown.hidden_power:
        return UnusableCell(f"{number:f}", _HIDDEN_THOUSANDS_FAULT)
    if shown.shows_minus and value:
        return UnusableCell(f"{number:f}", _REVERSED_SIGN_FAULT)
    return _cell_text_as_format_shows_number(number, shown)


def _cell_text_as_format_shows_number(number: Decimal, shown: _Section) -> NumberCell:
    if shown.is_percent or shown.hidden_power:
        number = times_ten_to(number, (2 if shown.is_percent else 0) - shown.hidden_power)
    number = rounded(number, shown.decimals) if decimal_places(number) < shown.decimals else number
    cell = NumberCell(
        f"{number:f}{'%' if shown.is_percent or shown.literal.startswith('%') else ''}"
    )
    if shown.literal:
        cell.unit_in_format = shown.literal
    return cell
