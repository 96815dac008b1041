"""The words for tracking and the outlook, shared by the terminal and the reports."""

from domain.values.items import ACCOUNT_LABELS, ITEMS

MARK = "*"
MARKED = f"{MARK} Rests on an assumption."
_EXPECTED = {"forecast": "the year's forecast", "cap": "the cap less any other revenue"}


def assumed_item(account: str | None, item: str) -> str:
    return f"{ACCOUNT_LABELS[account]} {item}" if account else ITEMS[item].label


def how_implied(expected_from: str, shares_from: str) -> str:
    return (
        f"Expected is {_EXPECTED[expected_from]}, shared among the months by {shares_from}. "
        "Implied is the actual to date, and what is expected of the other months."
    )
