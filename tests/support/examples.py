"""Locates the example files that ship with the package, and records them in a ledger."""

from pathlib import Path

ROOT = Path(__file__).parents[2]
DATA = ROOT / "tests" / "data"
EXAMPLES = ROOT / "ledger" / "examples"
MADE_UP = EXAMPLES / "made-up"
CPI = EXAMPLES / "cpi.csv"
ACCOUNTS = sorted((EXAMPLES / "accounts").glob("*.csv"))
WATTLE = "Wattle Networks"
BANKSIA, BANKSIA_FILES = "Banksia Energy", EXAMPLES / "banksia"


def made_up(*names):
    return [MADE_UP / f"{name}.csv" for name in names]


def record_wattle(unders):
    unders("import", CPI, *made_up("2024-25", "tariffs-2024-25", "price-list"))
    unders("approve", WATTLE, "2024-25")
    unders("import", *made_up("2025-26", "tariffs-2025-26"))
    unders("approve", WATTLE, "2025-26")
    unders("import", *made_up("2026-27", "forecast-2026-27"))


def record_banksia(unders):
    """2026-27 is approved, and 2027-28 has only its volumes."""
    unders("import", BANKSIA_FILES / "books.csv", BANKSIA_FILES / "sheet-per-account.xlsx")
    unders("approve", BANKSIA, "2026-27")
    unders("import", BANKSIA_FILES / "volumes-2027-28.csv")


def record_banksia_with_prices(unders):
    """The prices proposed for 2027-28 are recorded too, from prices.csv."""
    record_banksia(unders)
    unders("propose", BANKSIA, "2027-28", "-o", "prices.csv")
    unders("import", "prices.csv")
