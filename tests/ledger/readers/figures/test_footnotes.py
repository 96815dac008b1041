"""A footnote speaks of the year that has its mark. All figures are made up."""

from pathlib import Path

from tests.support.readings import read, warned


def test_a_part_of_a_year_is_cured_by_leaving_out_the_marked_year():
    Path("file.csv").write_text(
        "Metering revenue ($)\n,2022-23 actual**,2023-24 actual*\nRevenue,40,30\n"
        "* Revenue is 9 months to 31 March 2024 only\n** Restated"
    )
    line = warned("file.csv").partition("In the layout: ")[2]
    assert line == 'column."2023-24 actual*".use = "ignore"'
    Path("file.csv.layout.toml").write_text(f"[[block]]\n{line}")
    assert read("file.csv", "year") == [("2022-23", "40")]
    assert "In the layout" not in warned("file.csv")
