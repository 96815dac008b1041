"""One row of a table: its label, its role and its figures."""

import re
from decimal import Decimal
from typing import NamedTuple

from domain.review.printed_rows import ALLOWED, TOTAL_REVENUE, WACC_ROLES, PrintedRow
from domain.values.names import fold, tidy
from ledger.readers.numbers import FRACTION, PERCENT, Style, parse_number, parse_rate
from ledger.readers.qualifiers import is_unit
from ledger.readers.tables.labels import (
    MEMO,
    accounts_named_in,
    bare,
    is_note,
    is_status,
    role_of,
    section_of,
    status_in,
)

UNKNOWN = "unknown"
NO_AMOUNT = re.compile(
    r"\b(?:cumulative|running total|variance|difference|[kmg](?:wh?|vah?)|volumes?|nuos)\b"
    r"|customer (?:numbers|count)|number of|^customers$"
    r"|^(?:plus |less )?gst\b|\bytd\b|year to date|(?:last|prior) year"
)
_ASIDES = re.compile(r"\b(?:notes?|comments?|sources?|ref\w*|basis|formula|units?|code)\b")
_NOTES = re.compile(r"(?:(?:notes?|comments?|sources?|ref(?:erences?)?|basis)\W*(?:and |or )?)+")
_WORDS = re.compile(r"(?!minus|plus)\b[^\W\d]{3}|^[xb]$", re.IGNORECASE)
_FORMULA = re.compile(r"=|^\W*[a-z]{1,3} \(from|^[ivx]+$", re.IGNORECASE)
_BARE_TOTAL = re.compile(r"(?:grand |sub.?)?total(?: ?\(.*\))?")
_SPENT = re.compile(r"payment|paid|expenditure|cost|avoided|transmission")
_NOT_A_LINE = re.compile(r"%|\b(?:totals?|balance|net|interest|surplus|deficit|shortfall|margin)\b")


class Label(NamedTuple):
    at: int
    text: str
    group: str  # what a column to its left says of it


def label_of(cells: list[str], headings: list[str], years: list[int]) -> Label:
    beside = [at for at, cell in enumerate(cells) if at not in years and cell.strip()]
    wordy = [at for at in beside if _WORDS.search(cells[at].strip()) and not is_unit(cells[at])]
    first = next(iter(wordy), next(iter(beside), 0))
    for at in wordy[1:2]:
        is_aside = _ASIDES.search(fold("".join(headings[at : at + 1]))) or is_status(cells[at])
        is_group = section_of(cells[first]) or (role_of(cells[at]) and not role_of(cells[first]))
        if at < min(years) and not (is_aside or _FORMULA.search(cells[at])) and is_group:
            return Label(at, tidy(cells[at]), tidy(cells[first]))
    return Label(first, tidy(" ".join(cells[at] for at in beside if at <= first)), "")


def note_of(cells: list[str], headings: list[str], label_at: int) -> str | None:
    """What a row has under a heading such as Notes or Source."""
    under = zip(map(fold, headings), cells, strict=False)
    said = [c for at, (h, c) in enumerate(under) if at != label_at and _NOTES.fullmatch(h)]
    return "; ".join(filter(None, map(tidy, said))) or None


def role_in(label: str, section: str | None, above: PrintedRow | None) -> str:
    """A row under a title such as Expenditure may have any name."""
    role, text = role_of(label), fold(bare(label))
    if is_note(label) or section == MEMO:
        return MEMO
    if _BARE_TOTAL.fullmatch(text) and above:
        if section in ("incentive", "pass_through"):
            return section
        return TOTAL_REVENUE if above.role == "revenue" else ALLOWED
    is_line = not (NO_AMOUNT.search(text) or _NOT_A_LINE.search(text))
    if section == "revenue" and role == "expenditure" and not _SPENT.search(text):
        return section
    if role is None and section and is_line:
        return section
    return role or ("expenditure" if label.lstrip("'").startswith("+") else UNKNOWN)


def own_status(label: str, others: list[str]) -> str | None:
    """As in `Revenue (forecast)`, or in a column of statuses. A bare (E) is a formula's letter."""
    said = [text for text in (label, *filter(is_status, others)) if len(text.strip()) > 3]
    return None if "true" in fold(label) else status_in(" ".join(said))


def account_of(title: str) -> str | None:
    named = accounts_named_in(re.sub(r"\b(?:excl\w*|ex|without|net of)\b[^),]*", "", fold(title)))
    return named.pop() if len(named) == 1 else None


def rate_of(cell: str, role: str, said: str, row: list[str], style: Style) -> Decimal:
    """`said` is what stands beside the row's figures, which may give their unit."""
    number, has_sign = parse_number(cell, style)
    in_percent = bool(re.search(r"per ?cent|%", fold(said)))
    if role in WACC_ROLES:
        return parse_rate(
            cell, PERCENT if in_percent and number >= Decimal("0.5") else None, style, True
        )
    if role == "cpi_change" and not re.search("[0-9]", cell):
        raise ValueError("A rate is needed here, such as 2.5%. Leave it blank if it isn't known.")
    if role == "cpi_change" and number > 30 and not has_sign:
        raise ValueError(
            "That is an index, which belongs to a quarter. Give the year's change, such as 2.5%. "
            "Or start the label with Memo, and import the ABS's file."
        )
    # Under `CPI (%)`, 0.024 is as likely a fraction that has lost its format.
    is_clear = any(re.fullmatch(r"\W*(?:[1-9][0-9.,]*|0[.,][2-9][0-9]*)\)?", each) for each in row)
    unit = PERCENT if in_percent and is_clear else FRACTION if FRACTION in fold(said) else None
    return parse_rate(cell, None if has_sign else unit, style)
