"""The words for tracking and the outlook, shared by the terminal and the reports."""

from __future__ import annotations

from typing import TYPE_CHECKING

from domain.values.items import ACCOUNT_LABELS, ITEMS
from domain.values.months import month_in_words

if TYPE_CHECKING:
    from domain.revenue.tracking import TrackedMonth

MARK = "*"
MARKED = f"{MARK} Rests on an assumption."
IMPLIED = f"{MARK} Rests on the implied figures. They are not recorded, and move no cap."
_EXPECTED = {"forecast": "the year's forecast", "cap": "the cap less any other revenue"}


def assumed_item(account: str | None, item: str) -> str:
    return f"{ACCOUNT_LABELS[account]} {item}" if account else ITEMS[item].label


def how_implied(expected_from: str, shares_from: str) -> str:
    return (
        f"Expected is {_EXPECTED[expected_from]}, shared among the months by {shares_from}. "
        "Implied is the actual to date, and what is expected of the other months."
    )


def month_title(tracked: TrackedMonth) -> str:
    is_partial = tracked.actual is not None and not tracked.billed
    return month_in_words(tracked.month) + ", incomplete" * is_partial
