"""An ordinary file gives what a clean one gives, or a message that names the cause."""

import codecs
import re
import zipfile
from datetime import datetime
from pathlib import Path

import openpyxl
import pytest

from tests.support.libreoffice import saved_by_libreoffice
from tests.support.workbooks import workbook

HEADINGS = ["distributor", "year", "account", "item", "status", "value"]
ROWS = [
    ["Réseau – Nord", "2011-12", "", "wacc", "", "5.5%"],
    ["Réseau – Nord", "2011-12", "duos", "revenue", "actual", "1057.2"],
    ["Réseau – Nord", "2011-12", "duos", "adjustment", "", "-50"],
]
RECORDED = [
    ("Réseau – Nord", "2011-12", "wacc", "0.055"),
    ("Réseau – Nord", "2011-12", "revenue", "1057.2"),
    ("Réseau – Nord", "2011-12", "adjustment", "-50"),
]


def text(rows=(HEADINGS, *ROWS), between=",", end="\n"):
    return "".join(between.join(row) + end for row in rows)


def saved(content, name="figures.csv"):
    Path(name).write_bytes(content if isinstance(content, bytes) else content.encode())
    return name


def recorded(unders, file):
    unders("import", file)
    events = unders.json("log")["events"]
    return [(e["distributor"], e["year"], e["item"], e["value"]) for e in events]


FORMS = {
    "clean": text(),
    "UTF-8 with a BOM": text().encode("utf-8-sig"),
    "UTF-16": text(between="\t").encode("utf-16"),
    "UTF-16, big-endian": codecs.BOM_UTF16_BE + text().encode("utf-16-be"),
    "UTF-16 with no BOM": text().encode("utf-16-le"),
    "Windows-1252": text().encode("cp1252"),
    "CRLF": text(end="\r\n"),
    "CR": text(end="\r"),
    "no last line end": text().rstrip(),
    "tabs": text(between="\t"),
    "semicolons": text(between=";"),
    "decimal commas": text(between=";").replace(".", ","),
    "a declared separator": "sep=;\n" + text(between=";"),
    "every cell quoted": text([f'"{cell}"' for cell in row] for row in (HEADINGS, *ROWS)),
    "padded cells": text(between=" , "),
    "titles": "Pricing proposal, draft 3\nPrepared in May\n\n" + text(),
    "blank rows": text(end="\n,,,,,\n\n"),
    "notes below": text() + "\nNotes: audited in 2013.\nSource: billing system\n",
    "extra columns": text(
        [[*HEADINGS, "Checked by"], *([*row, "Finance 2"] for row in ROWS)],
    ),
    "trailing commas": text(end=",,\n"),
    "headings in capitals": text([[cell.upper() for cell in HEADINGS], *ROWS]),
    "columns reversed": text(row[::-1] for row in (HEADINGS, *ROWS)),
    "headings repeated": text([HEADINGS, ROWS[0], HEADINGS, *ROWS[1:]]),
}


@pytest.mark.parametrize("form", FORMS)
def test_each_form_of_text_file_reads_as_the_clean_one(unders, form):
    assert recorded(unders, saved(FORMS[form])) == RECORDED


def typed_rows(year="2011-12"):
    values = [(0.055, "0.0%"), 1057.1999999999998, -50]
    rows = zip(ROWS, values, strict=True)
    return [HEADINGS, *([row[0], year, *row[2:5], value] for row, value in rows)]


@pytest.mark.parametrize(
    "sheets",
    [
        {"Figures": [HEADINGS, *ROWS]},
        {"Figures": typed_rows()},
        {"Figures": typed_rows(datetime(2011, 12, 1))},
        {"Cover": [["Pricing proposal"]], "Empty": [], "Data": [["Title"], [], *typed_rows()]},
        {"Figures": [[None, *row] for row in typed_rows()]},
    ],
    ids=["text", "numbers", "a year as a date", "a later sheet", "a margin"],
)
def test_each_form_of_workbook_reads_as_the_clean_file(unders, sheets):
    assert recorded(unders, workbook(**sheets)) == RECORDED


def test_a_formula_needs_the_value_that_a_spreadsheet_program_saves(unders):
    rows = typed_rows()
    rows[2][-1] = "=1000+57.2"
    file = workbook(Figures=rows)
    said = unders.refuses("import", file)
    assert "(F3)" in said
    assert "no saved value" in said
    assert recorded(unders, *saved_by_libreoffice(file)) == RECORDED


def test_a_hidden_sheet_is_named_and_not_read(unders):
    book = openpyxl.load_workbook(workbook(Now=typed_rows(), Old=typed_rows("2010-11")))
    book["Old"].sheet_state = "hidden"
    book.save("book.xlsx")
    assert "Old (hidden)" in unders("import", "book.xlsx").stderr
    assert unders.events() == 3


@pytest.mark.parametrize(
    ("content", "said"),
    [
        (b"%PDF-1.7\n", "is a PDF"),
        (b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1" + bytes(500), "damaged old .xls workbook"),
        (b"\xd0\xcf\x11\xe0" + "EncryptedPackage".encode("utf-16-le"), "sensitivity label"),
        (b".pfile" + bytes(500), "sensitivity label"),
        (b"PK\x03\x04 cut short", "is damaged"),
        (b"<html><table>", "web page"),
        (b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR", "not text"),
    ],
    ids=lambda each: each if isinstance(each, str) else "",
)
def test_another_kind_of_file_is_told_what_to_save_as(unders, content, said):
    message = unders.refuses("import", saved(content, "figures.xlsx"))
    assert said in message
    assert ".xlsx" in message.replace("figures.xlsx", "")


@pytest.mark.parametrize(
    ("content", "said"),
    [
        ("", "is empty"),
        ("a,b\n1,2\n", "no headings that Unders knows"),
        (text().replace("1057.2", "1,057.2"), "run on into the next cell"),
        (text().replace("revenue", '"revenue'), "never closed"),
        (text().replace("status", "value"), "appears twice"),
        (text().replace("account", "acount"), "Did you mean account?"),
        (text().replace("2011-12", "1/07/2024"), "Excel may have turned a year into one"),
    ],
    ids=lambda each: each[:20],
)
def test_a_file_that_could_be_misread_is_refused(unders, content, said):
    assert said in unders.refuses("import", saved(content))


def test_a_file_over_200_mb_is_refused(unders):
    with open("large.csv", "wb") as file:
        file.truncate(200 * 10**6 + 1)
    assert "200 MB" in unders.refuses("import", "large.csv")


def test_a_workbook_that_unpacks_to_over_200_mb_is_refused(unders):
    with (
        zipfile.ZipFile(workbook(Figures=typed_rows()), "a", zipfile.ZIP_DEFLATED, True, 1) as book,
        book.open("xl/sharedStrings2.xml", "w") as part,
    ):
        for _ in range(201):
            part.write(bytes(10**6))
    assert "unpacked size" in unders.refuses("import", "book.xlsx")


def test_over_two_million_rows_are_refused(unders):
    assert "2,000,000 rows" in unders.refuses("import", saved(text() + "x\n" * 2_000_000))


@pytest.mark.parametrize("kind", ["csv", "xlsx"])
def test_a_cell_may_have_10_000_characters_and_no_more(unders, kind):
    def with_note(length):
        rows = [[*HEADINGS, "note"], [*ROWS[0], "x" * length]]
        return saved(text(rows)) if kind == "csv" else workbook(Figures=rows)

    assert re.search(r"\(G2\).* is over the limit", unders.refuses("import", with_note(10_001)))
    assert unders.json("import", with_note(10_000))["recorded"] == 1


def test_a_hidden_row_is_read_with_a_warning(unders):
    book = openpyxl.load_workbook(workbook(Figures=typed_rows()))
    book.active.row_dimensions[3].hidden = True
    book.save("book.xlsx")
    assert "hidden or filtered rows" in unders("import", "book.xlsx").stderr
    assert unders.events() == 3


def test_no_output_overwrites_a_file_of_figures(unders):
    file = workbook(Figures=typed_rows())
    before = file.read_bytes()
    unders("import", file)
    assert "was imported" in unders.refuses("report", ROWS[0][0], "2011-12", "-o", file)
    assert ".jsonl" in unders.refuses("export", file)
    assert file.read_bytes() == before
