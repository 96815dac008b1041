"""Lists the accounts, statuses and items that a user can record."""

from collections.abc import Collection
from functools import lru_cache
from typing import NamedTuple

from domain.values.figures import MONEY, NUMBER, RATE
from domain.values.names import fold, suggestion

DUOS, DPPC, JSA, METERING = ACCOUNTS = ("duos", "dppc", "jsa", "metering")
CAPPED_ACCOUNTS = (DUOS, METERING)
ACCOUNT_LABELS = {DUOS: "DUoS", DPPC: "DPPC", JSA: "JSA", METERING: "Metering"}

FORECAST, ESTIMATE, ACTUAL = STATUSES = ("forecast", "estimate", "actual")
RUNNING, LAG = METHODS = ("running", "two-year-lag")
SERVICE_GROUPS = ("ancillary", "labour", "metering", "type-7", "lighting", "exit-fee")
WORD = "word"  # An item with this unit takes a word, such as a rule set's name, and not a number.


class Item(NamedTuple):
    label: str
    unit: str
    accounts: tuple[str, ...] = ()
    needs_status: bool = False


ITEMS = {
    "rules": Item("Rule set", WORD),
    "wacc": Item("Nominal WACC", RATE),
    "real_wacc": Item("Real WACC", RATE),
    "cpi_change": Item("CPI change", RATE),
    "cpi": Item("CPI", NUMBER),
    "method": Item("Method", WORD, ACCOUNTS),
    "opening_balance": Item("Opening balance", MONEY, ACCOUNTS),
    "adjustment": Item("Adjustment", MONEY, ACCOUNTS),
    "balancing": Item("Balancing adjustment", MONEY, ACCOUNTS),
    "revenue": Item("Revenue from charges", MONEY, ACCOUNTS, needs_status=True),
    "deliberate_under_recovery": Item("Deliberate under-recoveries", MONEY, ACCOUNTS),
    "unpaid_rolr": Item("Unpaid network charges (ROLR)", MONEY, ACCOUNTS),
    "cross_boundary_revenue": Item("Cross-boundary revenue", MONEY, (DPPC,)),
    "subsidy": Item("Subsidy", MONEY, (JSA,)),
    "expenditure": Item("Expenditure", MONEY, (DPPC, JSA), needs_status=True),
    "ceased": Item("Schemes ceased", WORD, (JSA,)),
    "allowed_revenue": Item("Allowed revenue", MONEY, CAPPED_ACCOUNTS),
    "annual_revenue": Item("Annual smoothed revenue", MONEY, CAPPED_ACCOUNTS),
    "aar": Item("Adjusted annual revenue (AAR)", MONEY, CAPPED_ACCOUNTS),
    "x_factor": Item("X factor", RATE, CAPPED_ACCOUNTS),
    "s_factor": Item("S factor", RATE, CAPPED_ACCOUNTS),
    "incentive": Item("Incentive schemes", MONEY, CAPPED_ACCOUNTS),
    "pass_through": Item("Pass-through amounts", MONEY, CAPPED_ACCOUNTS),
    "transitional": Item("Transitional amounts", MONEY, CAPPED_ACCOUNTS),
    "bespoke": Item("Bespoke adjustment", MONEY, CAPPED_ACCOUNTS),
    "licence_fee": Item("Licence fee", MONEY, (DUOS,)),
    "levy": Item("Levy", MONEY, (DUOS,), needs_status=True),
    "opex": Item("Metering opex", MONEY, (METERING,), needs_status=True),
}

# The items below can't be typed in. They come only from files of rule sets, tariffs and prices.
RULE_SET = "rule_set"
TARIFF, QUANTITY, PREDECESSOR = COMPONENT_ITEMS = ("tariff", "quantity", "predecessor")
PRICE_CAP, PRICE, PRICE_X, PRICE_ADJUSTMENT = PRICE_ITEMS = (
    "price_cap",
    "price",
    "price_x_factor",
    "price_adjustment",
)

OTHER_REVENUE = ("cross_boundary_revenue", "subsidy", "deliberate_under_recovery", "unpaid_rolr")
ADDED_TERMS = ("incentive", "transitional", "pass_through", "bespoke")
# An item's monthly figures are kept apart from its yearly ones, under these keys.
MONTHLY_ITEMS = {"revenue": "monthly revenue", "expenditure": "monthly expenditure"}
PAID_YEAR_BEFORE = ("licence_fee", "levy")  # Each is recovered in the next year's cap.
CAP_ITEMS = ("allowed_revenue", "annual_revenue", "aar", "x_factor", "s_factor", *ADDED_TERMS)

_ALTERNATIVE_SPELLINGS = {"tuos": DPPC, "license_fee": "licence_fee", "labor": "labour"}


def match_name(text: str, known: Collection[str], what: str) -> str:
    """Finds the known name that `text` spells, whether with spaces, hyphens or underscores."""
    if text in known:
        return text
    words = fold(text).replace("-", " ").replace("_", " ").split()
    for joiner in "_-":
        spelling = _ALTERNATIVE_SPELLINGS.get(joiner.join(words), joiner.join(words))
        if spelling in known:
            return spelling
    raise ValueError(f"That is not a known {what}. {suggestion(text, known)}")


@lru_cache(maxsize=256)
def parse_account(text: str) -> str:
    return match_name(text, ACCOUNTS, "account")


@lru_cache(maxsize=4096)
def account_and_year(account: str | None, year: object) -> str:
    """Writes "DUoS 2024-25", or only the year if there is no account."""
    return f"{ACCOUNT_LABELS[account]} {year}" if account else str(year)


def cap_label(account: str) -> str:
    return "Total allowable revenue" if account in CAPPED_ACCOUNTS else "Total to recover"


def expenditure_label(name: str) -> str:
    """Labels a line of expenditure with the name that its user gave it, if there is one."""
    return name or ITEMS["expenditure"].label


def is_unnamed_expenditure(label: str) -> bool:
    """Reads back `expenditure_label`, since a result holds a line's label but not its name."""
    return label == expenditure_label("")
