"""AER-shaped tables: `check`, and `import`."""

import csv
import re
from decimal import Decimal
from pathlib import Path

import pytest

from tests.support.commands import Unders, cents, near
from tests.support.examples import ACCOUNTS, EXAMPLES
from tests.support.workbooks import workbook

# Each table's entries, and the rows (counting from 1) that are derived in every column.
TABLES = {
    "aer-14-1-and-14-2": ("AER example", "duos", (7, 9, 10, 12, 16, 17, 19, 20)),
    "sa-13.1-duos": ("SA example", "duos", (4, 10, 14, 15, 16, 17)),
    "sa-13.2-dppc": ("SA example", "dppc", (4, 8, 12, 13, 14, 15)),
    "citipower-14.1-duos-lag": ("Lag example", "duos", (4, 8, 12, 17, 18, 19)),
    "citipower-16.15-metering": ("Victoria example", "metering", (4, 7, 11, 12, 13, 14)),
}
MISPRINTS = {
    "aer-14-1-and-14-2": [("D19", "100", near("109.884", "0.001"))],
    "sa-13.2-dppc": [("D8", "-2540", Decimal(36_609 - 39_200))],
}


def rows_of(name):
    with (EXAMPLES / "tables" / f"{name}.csv").open(encoding="utf-8") as file:
        return list(csv.reader(file))


def saved(rows):
    with open("table.csv", "w", newline="", encoding="utf-8") as file:
        csv.writer(file).writerows(rows)
    return Path("table.csv")


def faults(unders, file):
    found = unders.json("check", file, exits=None)["findings"]
    return [(each["cell"], each["printed"], Decimal(each["computed"])) for each in found]


def amount(cell):
    return int(cell.replace(" ", "").replace("–", "-"))


@pytest.mark.parametrize("name", TABLES)
def test_check_finds_the_two_misprints_where_they_start_and_nothing_else(unders, name):
    file = EXAMPLES / "tables" / f"{name}.csv"
    unders("check", file, exits=int(name in MISPRINTS))
    assert faults(unders, file) == MISPRINTS.get(name, [])
    assert not Path(unders.db).exists()


@pytest.mark.parametrize("by", [5, -5, 10, 1000])
@pytest.mark.parametrize("name", TABLES)
def test_check_points_at_any_one_derived_cell_that_is_moved(unders, name, by):
    original = rows_of(name)
    known = {cell for cell, _, _ in MISPRINTS.get(name, [])}
    first = 2 if name.startswith("aer") else 1
    openings = next(n for n, row in enumerate(original, 1) if row[0] == "Opening balance")
    cells = [(n, at) for n in TABLES[name][2] for at in range(first, len(original[0]))]
    cells += [(openings, at) for at in range(first + 1, len(original[0]))]
    for number, at in cells:
        rows = [list(row) for row in original]
        address = f"{'ABCDE'[at]}{number}"
        if rows[number - 1][at] != "n/a" and address not in known:
            rows[number - 1][at] = str(amount(rows[number - 1][at]) + by)
            assert {cell for cell, _, _ in faults(unders, saved(rows))} == known | {address}


def proposal(unders, name):
    distributor, account, _ = TABLES[name]
    [latest] = unders.json("balance", distributor, account)["balances"]
    year = str(int(latest["year"]) + 2) if "lag" in name and latest["status"] == "actual" else None
    return distributor, account, year or latest["year"]


@pytest.fixture(scope="module")
def from_entries(tmp_path_factory):
    unders = Unders(tmp_path_factory.mktemp("entries") / "unders.db")
    unders("import", *ACCOUNTS)
    return unders


def closings(unders, *words):
    years = unders.json("account", *words)["years"]
    return [(each["year"], each["status"], cents(each["closing"])) for each in years]


def assert_imports_as_its_entries(from_entries, name, file):
    distributor, account, year = words = proposal(from_entries, name)
    unders = Unders.fresh()
    options = ("--distributor", distributor, "--account", account, "--year", year)
    said = unders("import", file, *options).stderr
    assert closings(unders, *words) == closings(from_entries, *words)
    assert ("That cell is derived" in said) == (name in MISPRINTS)


@pytest.mark.parametrize("name", TABLES)
def test_a_table_gives_the_same_balances_as_its_entries(from_entries, name):
    assert_imports_as_its_entries(from_entries, name, EXAMPLES / "tables" / f"{name}.csv")


def relabelled(rows):
    words = {
        "Opening balance": "BALANCE BROUGHT FORWARD",
        "Closing balance": "Balance carried forward",
        "Nominal WACC (per cent)": "Rate of return",
        "(A) Revenue from DUoS charges": "DUoS revenue",
    }
    return [[words.get(row[0], row[0]), *row[1:]] for row in rows]


def typed(rows):
    def cell(text):
        if text.endswith("%"):
            return float(text[:-1]) / 100, "0.00%"
        return amount(text) if re.fullmatch(r"–?[0-9 ]+", text) else text

    return workbook(Cover=[["Proposal"]], Account=[list(map(cell, row)) for row in rows])


YEARS = ["", "2020–21 (actual)", "2021/22 (estimate)", "FY2022-23 (forecast)"]
RESHAPED = {
    "years as headings": lambda rows: saved([rows[0], YEARS, *rows[2:]]),
    "columns reversed": lambda rows: saved([row[0], *row[:0:-1]] for row in rows),
    "rows moved": lambda rows: saved([*rows[:2], rows[11], *rows[2:11], *rows[12:]]),
    "other labels": lambda rows: saved(relabelled(rows)),
    "notes below": lambda rows: saved([*rows, [], ["Notes: (a) Approved in 2019."]]),
    "a workbook": typed,
}


@pytest.mark.parametrize("shape", RESHAPED)
def test_rows_and_columns_are_known_by_their_meaning(from_entries, shape):
    file = RESHAPED[shape](rows_of("sa-13.1-duos"))
    assert_imports_as_its_entries(from_entries, "sa-13.1-duos", file)


IMPORT = ("--distributor", "SA", "--year", "2022-23")


def test_the_unit_comes_from_the_title_and_is_never_guessed(unders):
    rows = rows_of("sa-13.1-duos")
    rows[0][0] = "DUoS account"
    assert "has no unit" in unders.refuses("import", saved(rows), *IMPORT)
    rows[0][0] = "DUoS account ($m)"
    unders("import", saved(rows), *IMPORT)
    assert unders.json("log")["events"][0]["value"] == "45779000000"


def test_relative_years_need_year_t(unders):
    file = saved(rows_of("sa-13.1-duos"))
    assert "Give year t with --year" in unders.refuses("import", file, *IMPORT[:2])


@pytest.mark.parametrize("command", [("check",), ("import", *IMPORT)])
def test_a_row_that_is_not_understood_is_never_dropped(unders, command):
    rows = rows_of("sa-13.1-duos")
    rows.insert(9, ["Sundries", "5", "6", "7"])
    said = unders.refuses(*command, saved(rows))
    assert "A10: " in said
    assert "not understood" in said


def test_a_file_with_no_table_does_not_pass(unders):
    assert "no table to check" in unders.refuses("check", ACCOUNTS[0])


def test_a_formula_between_dollar_signs_is_no_unit(from_entries):
    rows = rows_of("aer-14-1-and-14-2")
    rows[-1][1] = "$G + H + E + I + J = K$"
    assert_imports_as_its_entries(from_entries, "aer-14-1-and-14-2", saved(rows))
