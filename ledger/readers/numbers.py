"""Numbers as people write them. Where two readings are possible, neither is guessed."""

import re
from collections.abc import Callable
from decimal import Decimal
from functools import cache

from domain.values.decimals import (
    WORKING,
    all_digits,
    decimal_places,
    percent,
    rounded,
    times_ten_to,
)
from domain.values.names import fold, quoted
from ledger.boundary.arguments import parsed
from ledger.readers.cells import (
    MergedNumber,
    MergedText,
    NumberCell,
    Row,
    Sheet,
    UnusableCell,
    unit_in_format,
)
from ledger.readers.words.notes import NIL, why_no_figure
from ledger.readers.words.units import (
    FRACTION,
    PERCENT,
    parse_figure_unit,
    power_of_ten,
    power_of_ten_in_format,
)

# What a file shows of its decimal mark.
POINT, COMMA, SOME_COMMAS, UNSURE = "point", "comma", "some commas", "unsure"
NumberStyle = Callable[[], str]
_GST_MULTIPLIER = Decimal("1.1")
LARGEST = Decimal(10**15)
USUAL_WACC = (Decimal("0.005"), Decimal("0.2"))

_PLAIN_NUMBER = re.compile(r"-?[0-9]+(?:\.(?:[0-9]{1,2}|[0-9]{4,6}))?")
_FORMATTED_NUMBER = re.compile(
    r"'?(?P<before>[-+(]?) ?(?P<dollar>(?:a|au|aud ?)?\$|aud)? ?(?P<inside>[-+(]?) ?"
    r"(?P<digits>[0-9.,][0-9., ']*?)(?P<exponent>e[-+]?[0-9]{1,3})?"
    r" ?(?P<percent>%?) ?(?P<after>[-)]?) ?(?P<outside>%?)"
)
_AMBIGUOUS_SEPARATOR = re.compile(r"[1-9][0-9]{0,2}[.,][0-9]{3}")
_WITH_DECIMAL_POINT = re.compile(
    r"(?:[0-9]*|[1-9][0-9]{0,2}(?P<gap>[, '])[0-9]{3}(?:(?P=gap)[0-9]{3})*)(?:\.[0-9]*)?"
)
_WITH_DECIMAL_COMMA = re.compile(
    r"(?:[0-9]+|[1-9][0-9]{0,2}(?P<gap>[. '])[0-9]{3}(?:(?P=gap)[0-9]{3})*)(?:,[0-9]+)?"
)
_BINARY_NOISE = re.compile(r"[0-9]*\.[0-9]*(?:0{6}|9{6})[0-9]{1,2}")
_LOOKS_LIKE_FIGURE = re.compile(
    r"[-−–+(' ]*(?:a?\$)?[-−–( ]*[.,]?[0-9][0-9.,\s'’]*(?:e[-+]?[0-9]+)?[%)\s-]*", re.IGNORECASE
)
_THOUSANDS_UNIT = re.compile(
    r"\(?(?:\$? ?['’]|\$ ?,?)000\)?"
)  # $'000 is a unit, and not the number 0.
_NOT_A_NUMBER = "That is not a number. Write it like 1057.20, 1,057.20 or -50."


def is_figure(cell: str) -> bool:
    """The cell is meant as a number, though `parse_number` may yet refuse it."""
    if _PLAIN_NUMBER.fullmatch(cell) or isinstance(cell, (NumberCell, UnusableCell)):
        return True
    return bool(_LOOKS_LIKE_FIGURE.fullmatch(cell.strip())) and not _THOUSANDS_UNIT.fullmatch(
        cell.strip()
    )


def has_figure(row: Row) -> bool:
    return any(map(is_figure, row[1]))


def _decimal_mark_if_unambiguous(digits: str, is_percent: bool) -> str | None:
    """The decimal mark that these digits prove, if any."""
    if _AMBIGUOUS_SEPARATOR.fullmatch(digits):
        return (COMMA if "," in digits else POINT) if is_percent else None
    point, comma = _WITH_DECIMAL_POINT.fullmatch(digits), _WITH_DECIMAL_COMMA.fullmatch(digits)
    return None if bool(point) == bool(comma) else POINT if point else COMMA


def lazy_number_style(sheet: Sheet) -> NumberStyle:
    """Gives the sheet's style of decimal mark, which is looked for only if some number needs it."""

    @cache
    def style() -> str:
        commas = points = 0
        for _, cells in sheet.rows():
            for cell in cells:
                if (
                    ("," in cell or "." in cell)
                    and type(cell) is str
                    and (found := _FORMATTED_NUMBER.fullmatch(fold(cell)))
                ):
                    digits, is_percent = found["digits"], bool(found["percent"] or found["outside"])
                    mark = _decimal_mark_if_unambiguous(digits, is_percent)
                    points += mark == POINT
                    # A lone 1,05 may be a slip, but 5,5% and 1.234,56 prove a decimal comma.
                    if mark == COMMA:
                        is_proof = is_percent or not digits.replace(",", "").isdigit()
                        commas += 2 if is_proof else 1
            if points and sheet.delimiter != ";":
                return POINT
        if sheet.delimiter == ";":
            return UNSURE if bool(points) == bool(commas) else POINT if points else COMMA
        if sheet.delimiter == ",":
            return (POINT, UNSURE, SOME_COMMAS, SOME_COMMAS, COMMA)[min(commas, 4)]
        return (POINT, SOME_COMMAS, COMMA)[min(commas, 2)]

    return style


def australian_style() -> str:
    return POINT


def _normalise_number_separators(digits: str, is_percent: bool, style: NumberStyle) -> str:
    mark = _decimal_mark_if_unambiguous(digits, is_percent)
    if mark is None and _AMBIGUOUS_SEPARATOR.fullmatch(digits):
        mark = style()
        if mark not in (POINT, COMMA):
            thousands, decimal = re.sub("[.,]", "", digits), digits.replace(",", ".")
            raise ValueError(
                f"That could be {thousands} or {decimal}, and the file doesn't show which mark is "
                "its decimal one. Leave out the thousands separator, or add a decimal place."
            )
    elif mark == COMMA and style() not in (COMMA, SOME_COMMAS):
        raise ValueError(
            "That has a misplaced separator, or a decimal comma where other numbers don't. "
            "Write it like 1057.20."
        )
    if mark == COMMA:
        return re.sub("[. ']", "", digits).replace(",", ".")
    if not _WITH_DECIMAL_POINT.fullmatch(digits) or not re.search("[0-9]", digits):
        raise ValueError(_NOT_A_NUMBER)
    return re.sub("[, ']", "", digits)


def _parse_decimal_refusing_lost_digits(digits: str, exponent: str) -> Decimal:
    """Refuses a number that has lost digits, and drops those that are a float's noise."""
    if len(digits) > 100:
        raise ValueError("That has too many digits. Amounts must be under 10^15.")
    number = Decimal(digits + exponent)
    count = len(number.as_tuple().digits)
    if decimal_places(number) < 0 and count > 2 and number < LARGEST:
        raise ValueError(
            "Excel's scientific notation drops digits. Format the cell as a number, and save again."
        )
    is_noisy = count in (16, 17) and _BINARY_NOISE.fullmatch(digits) and not exponent
    return Decimal(f"{float(digits):.15g}") if is_noisy else number


def _parse_formatted_number(text: str, style: NumberStyle) -> tuple[Decimal, bool]:
    written = fold(text)
    if why_no_figure(written) == NIL:
        return Decimal(0), "%" in written
    if written.startswith(("#", "=")):
        raise ValueError(
            "That is a spreadsheet error or formula, not a number. Mend it, and save its value."
        )
    found = _FORMATTED_NUMBER.fullmatch(written)
    signs = found["before"] + found["inside"] + found["after"] if found else "?"
    is_percent = bool(found and (found["percent"] or found["outside"]))
    if not found or signs not in ("", "+", "-", "()") or (is_percent and found["dollar"]):
        raise ValueError(_NOT_A_NUMBER)
    digits, exponent = (
        _normalise_number_separators(found["digits"], is_percent, style),
        found["exponent"] or "",
    )
    number = _parse_decimal_refusing_lost_digits(digits, exponent)
    return number.copy_negate() if number and signs in ("-", "()") else number, is_percent


def parse_number(text: str, style: NumberStyle = australian_style) -> tuple[Decimal, bool]:
    """The number as written, and whether it carries a per cent sign."""
    if isinstance(text, UnusableCell):
        raise ValueError(text.why)
    if _PLAIN_NUMBER.fullmatch(text) or isinstance(text, NumberCell):
        number, is_percent = Decimal(text.removesuffix("%")), text.endswith("%")
    elif not text.strip():
        raise ValueError("A value is needed. Write 0 if it is nil.")
    else:
        number, is_percent = _parse_formatted_number(text, style)
    if number.adjusted() < -60:
        raise ValueError("That has more than 60 decimal places. Round it.")
    return number, is_percent


def _refuse_conflicting_unit_in_format(cell: str, power: int | None) -> None:
    """Refuses a cell whose format shows a unit other than the expected one.

    A bare $ says only that it is money: tables in $'000 are often formatted so.
    """
    shown = unit_in_format(cell)
    if shown and (power is None or power_of_ten_in_format(shown) not in (0, power)):
        raise ValueError(
            f"Its format shows {quoted(shown)}, which is not the unit that it would be read in. "
            "Make them agree, or format it as a plain number."
        )


def parse_amount(
    text: str, style: NumberStyle = australian_style, power: int = 0, shown_is_used: bool = False
) -> Decimal:
    """Reads a cell as an amount.

    `power` is the unit's power of ten. A cell whose format shows a unit (`cells.shown_unit`) is
    refused, unless that is a bare $ or the scale of money that `power` gives. A caller that has
    itself used that unit, or checked it against the stated one, says so with `shown_is_used`.
    """
    number, is_percent = parse_number(text, style)
    if is_percent:
        raise ValueError("That is a rate, but an amount is needed here.")
    if not shown_is_used:
        _refuse_conflicting_unit_in_format(text, power)
    number = times_ten_to(number, power) if power else number
    if number.copy_abs() >= LARGEST:
        raise ValueError("Amounts must be under 10^15. Check the figure and its unit.")
    return number


def remove_gst(amount: Decimal) -> Decimal:
    """Takes off GST of 10%, and rounds as finely as the amount was given, or to the cent."""
    places = max(decimal_places(amount), 2)
    return rounded(WORKING.divide(amount, _GST_MULTIPLIER), places)


def parse_unmerged_amount(
    text: str, style: NumberStyle = australian_style, power: int = 0, shown_is_used: bool = False
) -> Decimal:
    """As `parse_amount`, for a number that may not be merged: an amount of money, or a quantity.

    A merged price, rate or count of days holds for each of its cells, so it needs no such care.
    """
    if isinstance(text, MergedNumber | MergedText):
        raise ValueError(
            "The cell is merged, so the figure could be for each of its cells or for all of them "
            "together. Unmerge it, and give each its own figure."
        )
    return parse_amount(text, style, power, shown_is_used)


def _read_unitless_wacc_or_refuse(number: Decimal, is_wacc: bool) -> Decimal:
    """Reads a rate that has no unit.

    A number with no unit is a rate only if it is a WACC that is usual when read one way.
    """
    for rate in (number, times_ten_to(number, -2)) if is_wacc else ():
        if USUAL_WACC[0] <= rate <= USUAL_WACC[1]:
            return rate
    neither = ", and neither is a usual WACC" if is_wacc else ""
    raise ValueError(
        f"That could mean {all_digits(number)}% or "
        f"{all_digits(times_ten_to(number, 2))}%{neither}. Add a % "
        "sign, or give the unit as % or fraction."
    )


def parse_rate(
    text: str, unit: str | None, style: NumberStyle = australian_style, is_wacc: bool = False
) -> Decimal:
    """Reads a cell as a rate, and returns it as a fraction."""
    number, is_percent = parse_number(text, style)
    if "$" in text or (is_wacc and not re.search("[0-9]", text)):
        raise ValueError("A rate is needed here, such as 5.5%.")
    if not unit_in_format(text).startswith("%") and fold(unit_in_format(text)) not in (
        "pa",
        "p.a.",
    ):
        _refuse_conflicting_unit_in_format(text, None)
    if (
        is_percent
        and unit == FRACTION
        and (unit_in_format(text) or not isinstance(text, NumberCell))
    ):
        raise ValueError("It has a % sign, but its unit says fraction. Remove one of them.")
    if is_percent or unit == PERCENT:
        rate = times_ten_to(number, -2)
    elif unit == FRACTION or not number:
        rate = number
    else:
        rate = _read_unitless_wacc_or_refuse(number, is_wacc)
    if rate.copy_abs() >= 1:
        raise ValueError(f"That reads as {percent(rate)}. A rate must lie between -100% and 100%.")
    return rate


def money_unit(text: str) -> str:
    unit = parsed("--unit", parse_figure_unit, text)
    parsed("--unit", power_of_ten, unit)
    return unit
