"""What a workbook's number says, once its format is taken into account."""

import re
from decimal import Decimal
from functools import lru_cache
from typing import NamedTuple

from domain.values.decimals import places_of, rounded, shifted
from ledger.readers.cells import Broken, Typed
from ledger.readers.numbers import power_shown

_TOKEN = re.compile(r'"[^"]*"|\[[^\]]*\]|[\\_*].|general|e[-+]|.', re.IGNORECASE)
_PLACEHOLDER = re.compile(r"general|e[-+]|[0-9#?.,%@/]", re.IGNORECASE)
_SCALED = "Its format hides thousands, so its unit is unclear. Format it as a plain number."
_REVERSED = "Its format shows it with the opposite sign. Format it as a plain number."


class _Section(NamedTuple):
    is_percent: bool
    decimals: int
    hidden_power: int  # each trailing comma divides by a thousand
    literal: str
    shows_minus: bool


def _literal(token: str) -> str:
    if token[0] == "[":  # a currency, as in [$$-C09]; or else a colour or a condition
        return token[2:-1].partition("-")[0] if token[1] == "$" else ""
    if token[0] in "_*" or _PLACEHOLDER.fullmatch(token):
        return ""
    return token[1:] if token[0] == "\\" else token.strip('"')


def _section(tokens: list[str]) -> _Section:
    active = "".join(filter(_PLACEHOLDER.fullmatch, tokens))
    literal = "".join(map(_literal, tokens))
    decimals, commas = re.search(r"\.(0+)", active), re.search(r"[0#](,+)(?![0#,])", active)
    return _Section(
        "%" in active,
        len(decimals[1]) if decimals else 0,
        3 * len(commas[1]) if commas else 0,
        " ".join(re.sub(r"[-+−–()]", "", literal).split()),
        bool(re.fullmatch(r"[\s$]*(?:[-−–]|\(\s*\$?\s*\))[\s$]*", literal)),
    )


@lru_cache(maxsize=256)
def _sections(number_format: str) -> tuple[_Section, _Section]:
    """How a positive number is shown, and how a negative one is."""
    parts: list[list[str]] = [[]]
    for token in _TOKEN.findall(number_format):
        if token == ";":
            parts.append([])
        else:
            parts[-1].append(token)
    positive = _section(parts[0])
    if len(parts) == 1 or re.search(r"\[[<>=]", number_format):
        return positive, positive
    words = _section(parts[1]).literal
    return positive, positive._replace(literal=words if words.strip("$") else positive.literal)


def number_cell(value: float, number_format: str) -> str:
    # Excel keeps 15 significant digits. Any more are binary noise.
    number = Decimal(value if isinstance(value, int) else f"{value:.15g}")
    if not number.is_finite() or abs(number.adjusted()) > 50:
        return str(value)
    is_percent, decimals, hidden, literal, shows_minus = _sections(number_format)[value < 0]
    if hidden and power_shown(literal) != hidden:
        return Broken(f"{number:f}", _SCALED)
    if shows_minus and value:
        return Broken(f"{number:f}", _REVERSED)
    if is_percent or hidden:
        number = shifted(number, 2 * is_percent - hidden)
    number = rounded(number, decimals) if places_of(number) < decimals else number
    cell = Typed(f"{number:f}{'%' if is_percent or literal.startswith('%') else ''}")
    if literal:
        cell.shown_unit = literal
    return cell
