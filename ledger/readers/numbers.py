"""Reads numbers as people write them. Where two readings are possible, neither is guessed."""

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
from ledger.readers.words.patterns import lazy_pattern
from ledger.readers.words.units import (
    FRACTION,
    PERCENT,
    parse_figure_unit,
    power_of_ten,
    power_of_ten_in_format,
)

# A file's style says which decimal mark it uses. SOME_COMMAS is too little evidence to settle
# 1,234, but enough to accept 1,23. A style is a function, as finding it may read the whole file.
POINT, COMMA, SOME_COMMAS, UNSURE = "point", "comma", "some commas", "unsure"
NumberStyle = Callable[[], str]
_GST_MULTIPLIER = Decimal("1.1")
_AMOUNT_LIMIT = Decimal(10**15)
USUAL_WACC = (Decimal("0.005"), Decimal("0.2"))

# A number with three decimals doesn't match, since the point in 1.234 may separate thousands.
_UNAMBIGUOUS_PLAIN_NUMBER_PATTERN = lazy_pattern(r"-?[0-9]+(?:\.(?:[0-9]{1,2}|[0-9]{4,6}))?")
_FORMATTED_NUMBER_PATTERN = lazy_pattern(
    r"'?(?P<before>[-+(]?) ?(?P<dollar>(?:a|au|aud ?)?\$|aud)? ?(?P<inside>[-+(]?) ?"
    r"(?P<digits>[0-9.,][0-9., ']*?)(?P<exponent>e[-+]?[0-9]{1,3})?"
    r" ?(?P<percent>%?) ?(?P<after>[-)]?) ?(?P<outside>%?)"
)
_AMBIGUOUS_SEPARATOR_PATTERN = lazy_pattern(r"[1-9][0-9]{0,2}[.,][0-9]{3}")
_FITS_POINT_STYLE_PATTERN = lazy_pattern(
    r"(?:[0-9]*|[1-9][0-9]{0,2}(?P<gap>[, '])[0-9]{3}(?:(?P=gap)[0-9]{3})*)(?:\.[0-9]*)?"
)
_FITS_COMMA_STYLE_PATTERN = lazy_pattern(
    r"(?:[0-9]+|[1-9][0-9]{0,2}(?P<gap>[. '])[0-9]{3}(?:(?P=gap)[0-9]{3})*)(?:,[0-9]+)?"
)
_FLOAT_NOISE_PATTERN = lazy_pattern(r"[0-9]*\.[0-9]*(?:0{6}|9{6})[0-9]{1,2}")
_NUMBER_LIKE_PATTERN = lazy_pattern(
    r"[-−–+(' ]*(?:a?\$)?[-−–( ]*[.,]?[0-9][0-9.,\s'’]*(?:e[-+]?[0-9]+)?[%)\s-]*", re.IGNORECASE
)
# $'000 is a unit, and not the number 0.
_THOUSANDS_UNIT_THAT_LOOKS_LIKE_ZERO_PATTERN = lazy_pattern(r"\(?(?:\$? ?['’]|\$ ?,?)000\)?")
_NOT_A_NUMBER_MESSAGE = "That is not a number. Write it like 1057.20, 1,057.20 or -50."


def is_figure(cell: str) -> bool:
    """Says whether a cell is meant as a number, though `parse_number` may yet refuse it."""
    if _UNAMBIGUOUS_PLAIN_NUMBER_PATTERN.fullmatch(cell) or isinstance(
        cell, (NumberCell, UnusableCell)
    ):
        return True
    text = cell.strip()
    looks_like_number = bool(_NUMBER_LIKE_PATTERN.fullmatch(text))
    return looks_like_number and not _THOUSANDS_UNIT_THAT_LOOKS_LIKE_ZERO_PATTERN.fullmatch(text)


def has_figure(row: Row) -> bool:
    return any(map(is_figure, row[1]))


def _decimal_mark_if_unambiguous(digits: str, is_percent: bool) -> str | None:
    if _AMBIGUOUS_SEPARATOR_PATTERN.fullmatch(digits):
        mark = COMMA if "," in digits else POINT
        return mark if is_percent else None  # No percentage runs to thousands.
    fits_point = bool(_FITS_POINT_STYLE_PATTERN.fullmatch(digits))
    if fits_point == bool(_FITS_COMMA_STYLE_PATTERN.fullmatch(digits)):
        return None
    return POINT if fits_point else COMMA


def _score_decimal_point_and_comma(sheet: Sheet) -> tuple[int, int]:
    """Scores the sheet's evidence for a decimal point, and for a decimal comma.

    The first row with a decimal point settles it, unless the file is separated by semicolons.
    """
    commas = points = 0
    for _, cells in sheet.rows():
        for cell in cells:
            has_mark = ("," in cell or "." in cell) and type(cell) is str
            if has_mark and (match := _FORMATTED_NUMBER_PATTERN.fullmatch(fold(cell))):
                digits, is_percent = match["digits"], bool(match["percent"] or match["outside"])
                mark = _decimal_mark_if_unambiguous(digits, is_percent)
                points += mark == POINT
                if mark == COMMA:
                    # A lone 1,05 may be a slip, but 5,5% and 1.234,56 prove a decimal comma.
                    is_proof = is_percent or not digits.replace(",", "").isdigit()
                    commas += 2 if is_proof else 1
        if points and sheet.delimiter != ";":
            break
    return points, commas


def _detect_decimal_mark(sheet: Sheet) -> str:
    points, commas = _score_decimal_point_and_comma(sheet)
    if sheet.delimiter == ";":
        if bool(points) == bool(commas):
            return UNSURE
        return POINT if points else COMMA
    if points:
        return POINT
    # A file that has commas between its cells is less likely to use them as decimal marks.
    if sheet.delimiter == ",":
        return (POINT, UNSURE, SOME_COMMAS, SOME_COMMAS, COMMA)[min(commas, 4)]
    return (POINT, SOME_COMMAS, COMMA)[min(commas, 2)]


def lazy_number_style(sheet: Sheet) -> NumberStyle:
    """Gives the sheet's style of decimal mark, which is looked for only if some number needs it."""
    return cache(lambda: _detect_decimal_mark(sheet))


def australian_style() -> str:
    return POINT


def _normalise_number_separators(digits: str, is_percent: bool, style: NumberStyle) -> str:
    mark = _decimal_mark_if_unambiguous(digits, is_percent)
    if mark is None and _AMBIGUOUS_SEPARATOR_PATTERN.fullmatch(digits):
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
    if not _FITS_POINT_STYLE_PATTERN.fullmatch(digits) or not re.search("[0-9]", digits):
        raise ValueError(_NOT_A_NUMBER_MESSAGE)
    return re.sub("[, ']", "", digits)


def _parse_decimal_refusing_lost_digits(digits: str, exponent: str) -> Decimal:
    """Digits that are only a float's noise, as in 0.30000000000000004, are dropped."""
    if len(digits) > 100:
        raise ValueError("That has too many digits. Amounts must be under 10^15.")
    number = Decimal(digits + exponent)
    count = len(number.as_tuple().digits)
    if decimal_places(number) < 0 and count > 2 and number < _AMOUNT_LIMIT:
        raise ValueError(
            "Excel's scientific notation drops digits. Format the cell as a number, and save again."
        )
    is_noisy = count in (16, 17) and _FLOAT_NOISE_PATTERN.fullmatch(digits) and not exponent
    return Decimal(f"{float(digits):.15g}") if is_noisy else number


def _parse_formatted_number_and_is_percent(text: str, style: NumberStyle) -> tuple[Decimal, bool]:
    written = fold(text)
    if why_no_figure(written) == NIL:
        return Decimal(0), "%" in written
    if written.startswith(("#", "=")):
        raise ValueError(
            "That is a spreadsheet error or formula, not a number. Mend it, and save its value."
        )
    if not (match := _FORMATTED_NUMBER_PATTERN.fullmatch(written)):
        raise ValueError(_NOT_A_NUMBER_MESSAGE)
    signs = match["before"] + match["inside"] + match["after"]
    is_percent = bool(match["percent"] or match["outside"])
    if signs not in ("", "+", "-", "()") or (is_percent and match["dollar"]):
        raise ValueError(_NOT_A_NUMBER_MESSAGE)
    digits = _normalise_number_separators(match["digits"], is_percent, style)
    number = _parse_decimal_refusing_lost_digits(digits, match["exponent"] or "")
    return number.copy_negate() if number and signs in ("-", "()") else number, is_percent


def parse_number(text: str, style: NumberStyle = australian_style) -> tuple[Decimal, bool]:
    """Gives the number as it is written, and whether it has a per cent sign."""
    if isinstance(text, UnusableCell):
        raise ValueError(text.why)
    if _UNAMBIGUOUS_PLAIN_NUMBER_PATTERN.fullmatch(text):
        return Decimal(text), False
    if isinstance(text, NumberCell):
        number, is_percent = Decimal(text.removesuffix("%")), text.endswith("%")
    elif not text.strip():
        raise ValueError("A value is needed. Write 0 if it is nil.")
    else:
        number, is_percent = _parse_formatted_number_and_is_percent(text, style)
    if number.adjusted() < -60:
        raise ValueError("That has more than 60 decimal places. Round it.")
    return number, is_percent


def _refuse_conflicting_unit_in_format(cell: str, power: int | None) -> None:
    """A bare $ never conflicts, since tables in $'000 are often formatted with one."""
    shown = unit_in_format(cell)
    if shown and (power is None or power_of_ten_in_format(shown) not in (0, power)):
        raise ValueError(
            f"Its format shows {quoted(shown)}, which is not the unit that it would be read in. "
            "Make them agree, or format it as a plain number."
        )


def parse_amount(
    text: str,
    style: NumberStyle = australian_style,
    power: int = 0,
    is_format_checked: bool = False,
) -> Decimal:
    """Reads a cell as an amount, in a unit whose power of ten is `power`.

    A cell whose format shows a unit is refused, unless that is a bare $ or the scale that `power`
    gives. A caller that has itself used or checked that unit says so with `is_format_checked`.
    """
    number, is_percent = parse_number(text, style)
    if is_percent:
        raise ValueError("That is a rate, but an amount is needed here.")
    if isinstance(text, NumberCell) and not is_format_checked:
        _refuse_conflicting_unit_in_format(text, power)
    number = times_ten_to(number, power) if power else number
    if number.copy_abs() >= _AMOUNT_LIMIT:
        raise ValueError("Amounts must be under 10^15. Check the figure and its unit.")
    return number


def remove_gst(amount: Decimal) -> Decimal:
    """Takes off GST of 10%, and rounds as finely as the amount was given, or to the cent."""
    places = max(decimal_places(amount), 2)
    return rounded(WORKING.divide(amount, _GST_MULTIPLIER), places)


def parse_unmerged_amount(
    text: str,
    style: NumberStyle = australian_style,
    power: int = 0,
    is_format_checked: bool = False,
) -> Decimal:
    """Reads money or a quantity as `parse_amount` does, but refuses a merged cell.

    A merged price, rate or count of days holds for each of its cells, so it needs no such care.
    """
    if isinstance(text, (MergedNumber, MergedText)):
        raise ValueError(
            "The cell is merged, so the figure could be for each of its cells or for all of them "
            "together. Unmerge it, and give each its own figure."
        )
    return parse_amount(text, style, power, is_format_checked)


def _infer_scale_of_unitless_wacc_or_refuse(number: Decimal, is_wacc: bool) -> Decimal:
    """A rate with no unit is accepted only if it is a WACC that is usual when read one way."""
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
    shown = unit_in_format(text)
    if not shown.startswith("%") and fold(shown) not in ("pa", "p.a."):
        _refuse_conflicting_unit_in_format(text, None)
    # Under Excel's own percentage format the cell does hold a fraction, so nothing conflicts.
    has_percent_format = isinstance(text, NumberCell) and not shown
    if is_percent and unit == FRACTION and not has_percent_format:
        raise ValueError("It has a % sign, but its unit says fraction. Remove one of them.")
    if is_percent or unit == PERCENT:
        rate = times_ten_to(number, -2)
    elif unit == FRACTION or not number:
        rate = number
    else:
        rate = _infer_scale_of_unitless_wacc_or_refuse(number, is_wacc)
    if rate.copy_abs() >= 1:
        raise ValueError(f"That reads as {percent(rate)}. A rate must lie between -100% and 100%.")
    return rate


def money_unit(text: str) -> str:
    """Reads the --unit of a command that shows money."""
    unit = parsed("--unit", parse_figure_unit, text)
    parsed("--unit", power_of_ten, unit)
    return unit
