"""The file of proposed prices imports as it is, and replaces no source."""

import csv
import shutil
from decimal import Decimal as D
from pathlib import Path

import openpyxl
import pytest

from tests.support.commands import NAME, codes, messages, write
from tests.support.examples import BANKSIA, BANKSIA_FILES
from tests.support.libreoffice import saved_by_libreoffice
from tests.support.proposals import (
    LAST,
    VOLUMES,
    YEAR,
    assert_imports_as_proposed,
    books,
    of_year,
    priced,
    prices,
    propose,
    refusal,
    volumes,
)

FILES = pytest.mark.parametrize("file", ["prices.csv", "prices.xlsx"])


@FILES
def test_it_holds_the_seasons_predecessors_and_quantities_that_its_tests_need(unders, file):
    """At last year's prices: 40,000 + 12,100 + 36,500 + 10,000 + 1,400 = 100,000."""
    books(unders, 101_000)
    priced(
        unders,
        """
        Shops,Big,Demand,$/kW/month,1,10,,,,,4
        Shops,Old,Demand,c/kVA/day,1,10,,,,121
        Homes,010,Supply,c/day,1,100,,,,365
        Homes,010,Use,c/kWh,1,10
        """,
    )
    rows = """
        ,Big,Demand,1000
        ,New,Capacity,1000,Old,Demand
        ,010,Supply,100
        ,010,Use,100000
        Homes,Trial,Use,10000,,,14,c/kWh
    """
    result = propose(unders, "--with", write(of_year(YEAR, rows), VOLUMES), "-o", file)
    assert [*prices(result).values()] == [D("10.1"), D("10.1"), 101, D("10.1"), D("14.14")]
    assert "Shops / Big / Demand (4 months) and Shops / New / Capacity (121 days)" in messages(
        result
    )
    assert "price-file-shape" not in codes(result)
    tested = assert_imports_as_proposed(unders, result, file)
    assert D(tested["revenue"][0]["forecast"]) == 101_000
    assert "season" not in codes(tested)


def test_the_workbook_keeps_the_users_rows_columns_codes_and_names(banksia):
    banksia("propose", BANKSIA, "2027-28", "-o", "prices.xlsx")
    book = openpyxl.load_workbook("prices.xlsx")
    assert book.sheetnames == ["DUoS", "DPPC", "JSA", "Volumes"]
    _, _, headings, *rows = book["DUoS"].values
    assert headings[5:8] == ("Fixed (c/day)", "Anytime (c/kWh)", "Peak (c/kWh)")
    assert rows[0][:5] == (BANKSIA, "2027-28", "Low voltage", "N70", "Residential flat")
    with (BANKSIA_FILES / "one-component-a-row.csv").open() as file:
        assert [row[3] for row in rows] == [*{row["tariff"]: 0 for row in csv.DictReader(file)}]


def test_the_workbook_still_imports_once_a_spreadsheet_has_saved_it(banksia):
    result = banksia.json("propose", BANKSIA, "2027-28", "-o", "prices.xlsx")
    assert_imports_as_proposed(banksia, result, *saved_by_libreoffice(Path("prices.xlsx")))


@FILES
def test_names_last_into_the_year_after(banksia, file):
    banksia("propose", BANKSIA, "2027-28", "-o", file)
    banksia("import", file)
    assert banksia("propose", BANKSIA, "2027-28", "--hold", "residential FLAT")


@FILES
def test_a_name_stays_text(unders, file):
    books(unders, 101_000)
    priced(unders, "@Homes,=1+1,Énergie,c/kWh,1,10")
    volumes(unders, ",=1+1,Énergie,1000000")
    result = propose(unders, "-o", file)
    assert prices(result) == {"=1+1 Énergie": D("10.1")}
    assert_imports_as_proposed(unders, result, file)
    if file.endswith("csv"):
        assert ",'@Homes,'=1+1,Énergie," in Path(file).read_text("utf-8-sig")
    else:
        cells = [cell for sheet in openpyxl.load_workbook(file) for row in sheet for cell in row]
        assert {cell.data_type for cell in cells if cell.value == "=1+1"} == {"s"}


@pytest.mark.parametrize("names", ["Total,Use", "A,Transmission", "A*,Use"])
def test_names_that_a_grid_would_change_get_one_component_a_row(unders, names):
    books(unders, 101_000)
    priced(unders, f"Homes,{names},c/kWh,1,10")
    volumes(unders, f",{names},1000000")
    result = propose(unders, "-o", "prices.xlsx")
    assert "one component a row" in messages(result)
    assert_imports_as_proposed(unders, result, "prices.xlsx")


def test_the_printed_csv_imports_with_its_seasons(unders):
    books(unders, 40_400)
    priced(unders, "Shops,Big,Demand,$/kW/month,1,10,,,,,4")
    volumes(unders, ",Big,Demand,1000")
    Path("printed.csv").write_text(unders("propose", NAME, YEAR, "--format", "csv").stdout)
    assert_imports_as_proposed(unders, propose(unders), "printed.csv")


def test_it_never_replaces_a_source_or_the_ledger(unders):
    books(unders, 101_000)
    priced(unders, "Homes,A,Use,c/kWh,1,10")
    source = write(of_year(YEAR, ",A,Use,1000000"), VOLUMES)
    other = write(f"Other,{LAST},,wacc,,,5%", "distributor,year,account,item,name,status,value")
    unders("import", other)
    kept = source.read_bytes(), other.read_bytes()
    assert "this answer reads" in refusal(unders, "--with", source, "-o", f"./{source}")
    unders("import", source, "--distributor", NAME)
    assert "was imported" in refusal(unders, "-o", source)
    assert "was imported" in refusal(unders, "-o", other)
    assert (source.read_bytes(), other.read_bytes()) == kept
    assert "is a ledger" in refusal(unders, "-o", shutil.copy(unders.db, "ledger.csv"))
    assert "End prices.txt with .csv" in refusal(unders, "-o", "prices.txt")


@pytest.mark.parametrize("file", ["prices.csv", "prices.xlsx"])
def test_it_writes_over_its_own_file_but_not_one_that_somebody_made_or_changed(banksia, file):
    command, path = ("propose", BANKSIA, "2027-28", "-o", file), Path(file)
    banksia(*command)
    first = path.read_bytes()
    banksia(*command, "--tilt", "High voltage=1%")
    assert path.read_bytes() != first
    if file.endswith(".csv"):
        path.write_bytes(first.replace(b"0.5846", b"0.5845", 1))
    else:
        openpyxl.load_workbook(file).save(file)
    for content in (path.read_bytes(), b"My own notes"):
        path.write_bytes(content)
        assert "not an unchanged file from `unders propose`" in " ".join(
            banksia.refuses(*command).split()
        )
        assert path.read_bytes() == content
