"""`import`, `record`, `retract` and `log`."""

import hashlib
from decimal import Decimal
from pathlib import Path

import pytest

import ledger
from ledger import InputError, Ledger
from tests.support.commands import NAME, messages, write
from tests.support.examples import ACCOUNTS

REVENUE = ("record", NAME, "2024-25", "revenue")
ACTUAL = ("--account", "duos", "--status", "actual")


def test_every_faulty_row_is_reported_at_once_and_nothing_is_written(unders):
    file = write(
        """
        2024-25,duos,revenu,,actual,1
        2024-25,dous,revenue,,actual,1
        2024-25,duos,revenue,,,1
        2024-25,duos,adjustment,,,1.2.3
        2024-25,,wacc,,,5%
        2025-26,duos,x_factor,,,-0.1193
    """,
        name="figures.csv",
    )
    said = unders.refuses("import", file, "--distributor", NAME).splitlines()
    expected = [
        ('row 2, column item (C2): found "revenu"', "Did you mean revenue"),
        ('row 3, column account (B3): found "dous"', "Did you mean duos"),
        ("row 4, column status (E4): found nothing", "forecast, estimate or actual"),
        ('row 5, column value (F5): found "1.2.3"', "Write it like"),
        ('row 7, column value (F7): found "-0.1193"', "-0.1193% or -11.93%"),
    ]
    for line, (place, cure) in zip(said, expected, strict=True):
        assert line.startswith(f"error: figures.csv, {place}")
        assert cure in line
    assert not Path(unders.db).exists()


def test_one_faulty_file_stops_all_of_an_import(unders):
    unders.load("2024-25,,wacc,,,5%")
    assert "absent.csv" in unders.refuses("import", *ACCOUNTS, "absent.csv")


def test_one_figure_twice_in_a_file_names_both_rows(unders):
    said = unders.refuses_rows("2024-25,duos,adjustment,Fine,,5\n2024-25,DUoS,adjustment, fine,,5")
    assert "row 3" in said
    assert "also in row 2" in said


def test_a_forecast_supersedes_but_a_changed_actual_needs_a_reason(unders):
    for value in ("1", "2"):
        assert unders.json(*REVENUE, value, "--account=duos", "--status=forecast")["recorded"] == 1
    unders(*REVENUE, "3", *ACTUAL)
    assert "--correct REASON" in unders.refuses(*REVENUE, "4", *ACTUAL)
    unders(*REVENUE, "4", *ACTUAL, "--correct", "Audited")
    assert [(e["value"], e["reason"]) for e in unders.json("log")["events"]] == [
        ("1", None),
        ("2", None),
        ("3", None),
        ("4", "Audited"),
    ]


def test_a_dry_run_shows_old_and_new_and_writes_nothing(unders):
    unders.load("2024-25,duos,revenue,,estimate,100")
    file = write("2024-25,duos,revenue,,estimate,0.25,$'000")
    assert "$100.00 -> $250.00" in unders("import", file, "--distributor", NAME, "--dry-run").stdout
    assert unders.events() == 1


def test_a_negative_value_needs_no_separator(unders):
    unders("record", NAME, "2024-25", "adjustment", "-1.5", "--account", "duos", "--unit", "$m")
    assert unders.json("log")["events"][0]["value"] == "-1500000"


def test_a_retracted_figure_is_absent_but_its_event_stays(unders):
    unders.load(
        "2024-25,,wacc,,,5%\n2024-25,duos,allowed_revenue,,,9\n2024-25,duos,revenue,,actual,9"
    )
    unders("retract", 1, "--reason", "Wrong year")
    assert "no WACC" in unders.refuses("balance")
    assert unders.json("balance", "--as-of", 3)["balances"][0]["closing"] == "0"
    assert "already retracted" in unders.refuses("retract", 1, "--reason", "Again")
    assert "no event 9" in unders.refuses("retract", 9, "--reason", "None")
    assert unders.json("log", "--limit", 1)["events"][0]["type"] == "retracted"


def test_an_event_says_who_and_from_which_file_and_row(unders):
    file = write("\n2024-25,,wacc,,,5%\n\n2024-25,jsa,subsidy,,,7", name="figures.csv")
    unders("import", file, "--distributor", NAME)
    [event] = unders.json("log", NAME, "jsa", "--year", "2024-25")["events"]
    digest = hashlib.sha256(file.read_bytes()).hexdigest()
    assert (event["event"], event["type"], event["by"]) == (2, "revenue-recorded", "analyst")
    assert event["source"] == f"figures.csv, row 4 (SHA-256 {digest})"


def test_a_new_distributor_is_announced_and_an_unknown_one_gets_the_nearest(unders):
    assert '"SA example" is a new distributor' in messages(unders.json("import", *ACCOUNTS))
    assert "Did you mean SA example" in unders.refuses("balance", "SA exmaple")
    assert "a typo for SA example" in messages(
        unders.json("record", "SA exmaple", "2024-25", "wacc", "5%")
    )


def test_names_ignore_case_and_spaces(unders):
    unders("import", *ACCOUNTS)
    [row] = unders.json("balance", " sa  EXAMPLE", "TUoS")["balances"]
    assert (row["distributor"], row["account"]) == ("SA example", "dppc")


def test_a_query_never_creates_a_ledger(unders):
    assert "unders import FILE" in unders.refuses("balance")
    assert not list(Path().iterdir())


def test_python_gets_the_same_answers_with_figures_as_decimal(unders):
    assert sorted(ledger.__all__) == ["InputError", "Ledger", "StoreError", "UndersError"]
    books = Ledger(f"sqlite:///{unders.db}", by="script")
    books.import_files(*ACCOUNTS)
    [row] = books.balance("AER example", "duos", year="2024-25")["balances"]
    [same] = unders.json("balance", "AER example", "duos", "--year", "2024-25")["balances"]
    assert row["closing"] == Decimal(same["closing"])
    assert books.log(limit=1)["events"][0]["by"] == "script"
    with pytest.raises(InputError, match="a float can't hold money exactly"):
        books.record(NAME, "2024-25", "adjustment", 0.1, account="duos")


def test_reopening_says_how_far_the_cap_moves(unders):
    unders.load("""
        2025-26,,wacc,,,0%
        2026-27,,wacc,,,0%
        2025-26,duos,opening_balance,,,0
        2025-26,duos,allowed_revenue,,,1000
        2025-26,duos,revenue,,estimate,1000
        2026-27,duos,allowed_revenue,,,1000
    """)
    unders("approve", NAME, "2026-27")
    unders.load("2025-26,duos,revenue,,actual,1040")
    said = messages(unders.json("reopen", NAME, "2026-27", "--reason=Varied"))
    assert "cap for DUoS 2026-27 falls by $40.00, to $960.00" in said
    assert unders.json("explain", NAME, "duos", "2026-27", "opening_balance")["figure"]
