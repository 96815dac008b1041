"""What we need of our libraries. CI also runs these at the lower bounds in pyproject.toml."""

import openpyxl

from tests.support.commands import NAME
from tests.support.examples import ACCOUNTS


def test_a_workbooks_print_titles_do_not_get_into_the_output(unders):
    book = openpyxl.Workbook()
    book.active.append(["distributor", "year", "item", "value"])
    book.active.append([NAME, "2024-25", "wacc", "5%"])
    book.active.print_title_rows = "1:1"
    book.save("figures.xlsx")
    assert unders.json("import", "figures.xlsx")["recorded"] == 1


def test_each_database_takes_figures_and_gives_them_back(on_both):
    on_both("import", *ACCOUNTS)
    on_both("verify")
    assert "10,199.84" in on_both("balance", "AER example").stdout  # the AER's worked DUoS account


def test_a_file_is_kept_unless_no_keep_is_given(unders):
    for year, flags in (("2024-25", []), ("2025-26", ["--no-keep"])):
        unders.load(f"{year},,wacc,,,5%", *flags)
    unders("source", 1, "-o", "out")
    unders("source", 2, "-o", "out", exits=2)
