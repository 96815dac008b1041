"""Holds the wording that the terminal and the reports share."""

from collections.abc import Iterable, Mapping
from decimal import Decimal
from typing import Any, TypeVar

from domain.values.decimals import dollars, rounded
from domain.values.items import ACCOUNTS
from ledger.reports.table import BREACH, Amount, FormulaText, amount_value

Account = TypeVar("Account", bound=str)

VERDICTS = {True: "complies", False: BREACH, None: "untested"}
WITHIN_A_CENT = "{}>=-0.01"  # A workbook tests a headroom in dollars with this condition.
_WHO_OWES_FORMULA = (
    '=IF(ROUND({0},2)>0,"owed to customers",IF(ROUND({0},2)<0,"owed by customers","nothing owed"))'
)


def verdict(complies: bool | None, test: str, *amounts: Amount) -> FormulaText | str:
    """Makes a verdict's cell. `test` is the workbook's condition, with a {} for each amount."""
    if complies is None:
        return VERDICTS[None]
    return FormulaText(VERDICTS[complies], f'=IF({test},"{VERDICTS[True]}","{BREACH}")', amounts)


def owing(name: str, closing: Decimal) -> str:
    """Says who owes whom and how much, in a sentence without its full stop."""
    cents = rounded(closing, 2)
    if not cents:
        return "Nothing is owed either way"
    amount = dollars(cents.copy_abs())
    return f"{name} owes customers {amount}" if cents > 0 else f"Customers owe {name} {amount}"


def who_owes(balance: Amount) -> FormulaText | None:
    if (value := amount_value(balance)) is None:
        return None
    cents = rounded(value, 2)
    text = "owed to customers" if cents > 0 else "owed by customers" if cents else "nothing owed"
    return FormulaText(text, _WHO_OWES_FORMULA, (balance,))


def tariff_label(tariff: str, name: str | None) -> str:
    """Gives a tariff's code, followed by `name` unless that is None or repeats the code."""
    return tariff if name in (None, tariff) else f"{tariff} {name}"


def component_label(price: Mapping[str, Any]) -> str:
    return f"{price['tariff']} / {price['component']}"


def in_account_order(accounts: Iterable[Account]) -> list[Account]:
    """Lists each of these accounts once, in the order in which every table shows them."""
    return sorted(set(accounts), key=ACCOUNTS.index)


def lower_first(text: str) -> str:
    return text[0].lower() + text[1:]


def upper_first(text: str) -> str:
    """Unlike `str.capitalize`, this leaves the other letters as they are."""
    return text[0].upper() + text[1:]
