"""Holds the wording that the terminal and the reports share."""

from decimal import Decimal

from domain.values.decimals import dollars, rounded
from ledger.reports.table import BREACH, Amount, Live, value_in

VERDICTS = {True: "complies", False: BREACH, None: "untested"}
WITHIN_A_CENT = "{}>=-0.01"  # A headroom in dollars complies if it passes this.
_WHO_OWES_FORMULA = (
    '=IF(ROUND({0},2)>0,"owed to customers",IF(ROUND({0},2)<0,"owed by customers","nothing owed"))'
)


def verdict(complies: bool | None, test: str, *amounts: Amount) -> Live | str:
    """Makes a verdict's cell. `test` is a spreadsheet's condition, with a {} for each amount."""
    if complies is None:
        return VERDICTS[None]
    return Live(VERDICTS[complies], f'=IF({test},"{VERDICTS[True]}","{BREACH}")', amounts)


def owing(name: str, closing: Decimal) -> str:
    """Says who owes whom and how much, in a sentence without its full stop."""
    cents = rounded(closing, 2)
    if not cents:
        return "Nothing is owed either way"
    amount = dollars(cents.copy_abs())
    return f"{name} owes customers {amount}" if cents > 0 else f"Customers owe {name} {amount}"


def who_owes(balance: Amount) -> Live | None:
    if (value := value_in(balance)) is None:
        return None
    cents = rounded(value, 2)
    text = "owed to customers" if cents > 0 else "owed by customers" if cents else "nothing owed"
    return Live(text, _WHO_OWES_FORMULA, (balance,))


def tariff_label(tariff: str, name: str | None) -> str:
    """Gives a tariff's code, followed by its name or its typical customer's."""
    return tariff if name in (None, tariff) else f"{tariff} {name}"
