"""A line's name never carries a unit, and a line keeps one row across the years."""

import pytest

from domain.values.names import without_money_unit
from tests.support.commands import NAME, write

HEADINGS = "year,account,item,name,status,value,unit"
BOOKS = """
    2024-25,,wacc,,,5%,
    2025-26,,wacc,,,5%,
    2024-25,dppc,revenue,,actual,100,$'000
    2024-25,dppc,expenditure,Avoided TUoS ($'000),actual,60,$'000
    2025-26,dppc,expenditure,avoided-TUOS,forecast,70,$'000
"""


@pytest.mark.parametrize(
    ("name", "bare"),
    [
        ("STPIS ($'000)", "STPIS"),
        ("STPIS ($’000, nominal)", "STPIS"),
        ("STPIS [nominal $m] reward", "STPIS reward"),
        ("Storm ($m, 2023)", "Storm (2023)"),
        ("Storm, in $ million", "Storm"),
        ("Fund ($)", "Fund"),
        ("Rebate of $50", "Rebate of $50"),
        ("Rebate ($5m cap)", "Rebate ($5m cap)"),
        ("Audit fee (2000)", "Audit fee (2000)"),
    ],
)
def test_a_unit_leaves_a_name_and_an_amount_stays(name, bare):
    assert without_money_unit(name) == bare


def expenditure_rows(unders):
    shown = unders("account", NAME, "dppc", "2025-26").stdout
    return [line.split()[1:] for line in shown.splitlines() if "Expenditure:" in line]


def test_a_line_is_recorded_without_its_unit_and_has_one_row(unders):
    unders("import", write(BOOKS, HEADINGS), "--distributor", NAME)
    assert unders.json("log")["events"][3]["name"] == "Avoided TUoS"
    assert expenditure_rows(unders) == [["Avoided", "TUoS", "60", "70"]]


def test_two_spellings_in_one_year_both_show(unders):
    both = BOOKS + "2025-26,dppc,expenditure,Avoided TUoS,forecast,5,$'000"
    unders("import", write(both, HEADINGS), "--distributor", NAME)
    assert expenditure_rows(unders) == [["Avoided", "TUoS", "60", "5"], ["avoided-TUOS", "70"]]


def test_a_line_that_was_recorded_with_its_unit_is_not_counted_twice(unders, monkeypatch):
    file = write(BOOKS, HEADINGS)
    with monkeypatch.context() as earlier_release:
        earlier_release.setattr("domain.decisions.line_names.without_money_unit", str)
        unders("import", file, "--distributor", NAME)
    assert unders.json("import", file, "--distributor", NAME)["recorded"] == 0
    assert expenditure_rows(unders) == [["Avoided", "TUoS", "60", "70"]]
