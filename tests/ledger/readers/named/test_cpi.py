"""The ABS's files, cut down to a few real figures in their own layouts."""

from datetime import datetime
from pathlib import Path

import pytest

from tests.support.commands import NAME, near, write
from tests.support.examples import CPI
from tests.support.workbooks import workbook

OLD, NEW = "2011-12 = 100", "September 2025 = 100"
API = "DATAFLOW,MEASURE,INDEX,TSEST,REGION,FREQ,TIME_PERIOD,OBS_VALUE,UNIT_MEASURE"


def time_series(*observations, series="A2325846C"):
    about = ["Unit", "Series Type", "Data Type", "Frequency", "Collection Month"]
    rows = [
        [None, "Index Numbers ;  All groups CPI ;  Sydney ;", "Index Numbers ;  Australia ;"],
        *([label, "x", "x"] for label in [*about, "Series Start", "Series End", "No. Obs"]),
        ["Series ID", "A2325806K", series],
        *([datetime(year, month, 1), 1.5, index] for year, month, index in observations),
    ]
    return workbook(Index=[["Time Series Workbook"]], Data1=rows, Enquiries=[["Enquiries"]])


def old_base():
    return time_series((2023, 12, 136.1), (2024, 12, 139.4))


def new_base():
    rows = """
        ABS:CPI(2.0.0),1,10001,10,50,Q,2025-Q4,100.32,IN
        ABS:CPI(2.0.0),1,10001,10,1,Q,2025-Q4,55,IN
        ABS:CPI(2.0.0),1,10001,10,50,Q,2024-Q4,96.81,IN
    """
    return write(rows, API)


@pytest.mark.parametrize("files", [(old_base, new_base), (new_base, old_base)])
def test_both_layouts_import_in_either_order_each_on_its_own_base(unders, files):
    for file in files:
        unders("import", file())
    assert {(e["year"], e["name"], e["value"]) for e in unders.json("log")["events"]} == {
        ("2023-Q4", OLD, "136.1"),
        ("2024-Q4", OLD, "139.4"),
        ("2024-Q4", NEW, "96.81"),
        ("2025-Q4", NEW, "100.32"),
    }
    unders.load("2024-25,,rules,,,aer-2024\n2024-25,duos,annual_revenue,,,100")
    for year, change, base in (("2025-26", "0.024247", OLD), ("2026-27", "0.036257", NEW)):
        unders.load(f"{year},duos,x_factor,,,0")
        cap = unders.cap(year)
        assert (cap["cpi_change"], cap["cpi_base"]) == (near(change, "1e-6"), base)
    assert unders.json("import", CPI)["unchanged"] == 4


def test_a_month_is_not_a_quarter(unders):
    assert "6401017" in unders.refuses("import", time_series((2025, 9, 100.0), (2025, 10, 100.1)))
    assert "6401017" in unders.refuses("import", time_series((2025, 9, 100), series="A130393720C"))


def test_a_base_that_the_values_do_not_tell_is_not_guessed(unders):
    said = unders.refuses("import", time_series((2023, 12, 136.1), (2024, 12, 96.81)))
    assert "can't tell the CPI's reference base" in said


def test_the_cpi_belongs_to_no_distributor(unders):
    assert "shared by all" in unders.refuses("record", NAME, "2024-Q4", "cpi", "139.4")


def table_g1(base, indices):
    """The Reserve Bank's layout, with the ABS's December quarters from 2021."""
    return [
        ["G1 CONSUMER PRICE INFLATION"],
        ["Title", "Consumer price index", "Year-ended inflation"],
        ["Frequency", "Quarterly", "Quarterly"],
        ["Units", f"Index: {base}", "Per cent"],
        ["Publication date", "30-Oct-2025", "30-Oct-2025"],
        ["Series ID", "GCPIAG", "GCPIAGYP"],
        *([datetime(year, 12, 31), index, 3.0] for year, index in indices.items()),
    ]


def as_csv(rows, dates="%d/%m/%Y"):
    lines = (",".join(c.strftime(dates) if hasattr(c, "day") else str(c) for c in r) for r in rows)
    return write("\n".join(lines), "")


SHAPES = [as_csv, lambda rows: as_csv(rows, "%d-%b-%Y"), lambda rows: workbook(Data=rows)]


@pytest.mark.parametrize("shape", SHAPES)
def test_table_g1_gives_the_changes_in_powercors_roll_forward_model(unders, shape):
    indices = {2021: 121.3, 2022: 130.8, 2023: 136.1, 2024: 139.4}
    unders("import", shape(table_g1("2011/12=100", indices)))
    unders.load("2022-23,,rules,,,sa-2020\n2022-23,duos,annual_revenue,,,100")
    unders.load(
        "\n".join(f"{year},duos,x_factor,,,0" for year in ("2023-24", "2024-25", "2025-26"))
    )
    assert unders.cap("2023-24")["cpi_change"] == near("0.078318", "5e-7")
    assert unders.cap("2025-26")["cpi_change"] == near("0.024247", "5e-7")


@pytest.mark.parametrize("shape", SHAPES)
def test_table_g1_is_read_on_the_new_base(unders, shape):
    unders("import", shape(table_g1("September 2025 month = 100", {2024: 96.81, 2025: 100.32})))
    assert [(e["year"], e["name"]) for e in unders.json("log")["events"]] == [
        ("2024-Q4", NEW),
        ("2025-Q4", NEW),
    ]


def test_a_layout_names_the_columns_of_a_users_own_table(unders):
    Path("own.csv").write_text("Quarter,Index\n2023-Q4,136.1\n31/12/2024,139.4")
    Path("own.toml").write_text(
        'kind = "cpi"\n[[block]]\nheading = "Index"\n'
        'column.Quarter.is = "year"\ncolumn.Index.is = "value"'
    )
    assert "--layout" in unders.refuses("import", "own.csv", "own.toml")
    unders("import", "own.csv", "--layout", "own.toml")
    assert [(e["year"], e["name"], e["value"]) for e in unders.json("log")["events"]] == [
        ("2023-Q4", "2011-12 = 100", "136.1"),
        ("2024-Q4", "2011-12 = 100", "139.4"),
    ]
