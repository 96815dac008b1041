"""Does decimal arithmetic whatever the caller's context is, and writes numbers as text."""

from decimal import (
    ROUND_HALF_EVEN,
    ROUND_HALF_UP,
    Context,
    Decimal,
    DivisionByZero,
    InvalidOperation,
    Overflow,
)
from functools import cache


def _decimal_context(digits: int, rounding: str) -> Context:
    """Builds a context with every setting given, because a caller can edit Python's defaults."""
    traps = [InvalidOperation, DivisionByZero, Overflow]
    return Context(digits, rounding, -999_999, 999_999, capitals=1, clamp=0, flags=[], traps=traps)


# Formulas work to 34 digits. EXACT has so many that adding or scaling money never rounds it.
WORKING = _decimal_context(34, ROUND_HALF_EVEN)
EXACT = _decimal_context(400, ROUND_HALF_UP)
CENT = Decimal("0.01")
ZERO, ONE = Decimal(0), Decimal(1)

MONEY_UNITS = {"$": 0, "$'000": 3, "$m": 6}  # Each unit is this power of ten dollars.


@cache
def _rounding_step(places: int) -> Decimal:
    """Gives 0.01 for 2 places, and 1000 for -3."""
    return Decimal((0, (1,), -places))


def rounded(value: Decimal, places: int) -> Decimal:
    """Rounds to the nearest, with halves away from zero. A zero has no sign."""
    result = EXACT.quantize(value, _rounding_step(places))
    return result or result.copy_abs()


def times_ten_to(value: Decimal, power: int) -> Decimal:
    """Multiplies by a power of ten, and keeps the precision to which the value was written."""
    return value.scaleb(power, EXACT)


def decimal_places(value: Decimal) -> int:
    """Counts the decimal places as written, which is -3 for a figure given in thousands."""
    return -int(value.as_tuple().exponent)


def rounding_error(places: int) -> Decimal:
    """Gives the most that rounding to so many places can have moved a figure."""
    return Decimal((0, (5,), -places - 1))


def differ(one: Decimal, other: Decimal, allowance: Decimal) -> bool:
    return EXACT.subtract(one, other).copy_abs() > allowance


def all_digits(value: Decimal) -> str:
    """Writes every digit of a value, with no exponent and no trailing zeros."""
    return f"{value.normalize(EXACT):f}" if value else "0"


def with_commas(value: Decimal, places: int) -> str:
    return f"{rounded(value, places):,f}"


def dollars(value: Decimal) -> str:
    text = with_commas(value, 2)
    return f"-${text[1:]}" if text.startswith("-") else f"${text}"


def percent(value: Decimal, places: int = 4) -> str:
    """Writes a rate as a percentage, with at least two decimals and at most `places`."""
    whole, _, fraction = with_commas(times_ten_to(value, 2), places).partition(".")
    return f"{whole}.{fraction.rstrip('0').ljust(2, '0')}%"
