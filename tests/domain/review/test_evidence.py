"""`status` notes when the actuals of t-2 have nothing attached."""

import pytest

from tests.support.commands import NAME, write


@pytest.fixture
def books(unders):
    unders.load("""
        2023-24,dppc,expenditure,,actual,90
        2023-24,dppc,revenue,,actual,100
        2023-24,dppc,revenue,,estimate,95
        2023-24,,wacc,,,5%
        2024-25,dppc,revenue,,estimate,100
    """)
    return unders


def notes(unders, year, *options):
    findings = unders.json("status", NAME, year, *options)["findings"]
    return [(f["severity"], f["command"]) for f in findings if "nothing attached" in f["message"]]


def test_only_a_document_on_an_actual_of_that_year_answers_the_note(books):
    report = write("A made-up assurance report")
    for other in (3, 4, 5):
        books("attach", other, report)
    assert notes(books, "2025-26") == [("note", "unders attach 2 FILE")]
    books("attach", 1, report)
    assert notes(books, "2025-26") == []
    assert len(notes(books, "2025-26", "--as-of", 8)) == 1
    books("retract", 9, "--reason", "The wrong report")
    assert len(notes(books, "2025-26")) == 1


def test_with_no_recorded_actuals_there_is_nothing_to_attach_to(books):
    supposed = write("2024-25,dppc,revenue,,actual,101")
    assert notes(books, "2026-27") == notes(books, "2026-27", "--with", supposed) == []
