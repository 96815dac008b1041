"""When a signature stands, and when it is independent. All figures are made up."""

import pytest
import xlsxwriter

from domain.review.proposal_inputs import input_changes_since
from domain.review.signatures import signatures, warn_of_lapsed_signatures
from tests.support.books import MadeUpBooks, findings_text, refused
from tests.support.commands import NAME, PRICES, TARIFFS, Unders, codes, write
from tests.support.examples import BANKSIA
from tests.support.postgres import PASSWORD
from tests.support.sql import sql

LAST, YEAR = "2024-25", "2025-26"
CPI = "item,year,value"


@pytest.fixture
def books():
    """The analyst has recorded 2025-26 since 2024-25 was approved."""
    books = MadeUpBooks(f"""
        {LAST},,rules,,,aer-2024
        {LAST},,wacc,,,5%
        {LAST},duos,opening_balance,,,0
        {LAST},duos,annual_revenue,,,1000
        {LAST},duos,revenue,,estimate,1010
    """)
    books.load(f"{LAST},Homes,Flat,Use,c/kWh,10,10000", TARIFFS)
    books.load(f"{LAST},type-7,Lamp,$/year,10", PRICES)
    books.approve(LAST)
    books.import_files(write("cpi,2023-Q4,136.1\ncpi,2024-Q4,139.4", CPI))
    books.load(f"{YEAR},Homes,Flat,Use,c/kWh,10.2,10000", TARIFFS)
    books.load(f"{YEAR},,wacc,,,5%\n{YEAR},duos,x_factor,,,0%\n{YEAR},duos,incentive,STPIS,,7")
    return books


def signed(books, by="reviewer", **options):
    books = books.copy(by)
    books.ledger.sign(NAME, YEAR, **options)
    return books


def states(books):
    return [(each.stands, each.independent) for each in signatures(*books.at(YEAR))]


def lapses(books):
    return findings_text(warn_of_lapsed_signatures(*books.at(YEAR), signatures(*books.at(YEAR))))


@pytest.mark.parametrize(
    ("rows", "options", "named"),
    [
        (f"{YEAR},duos,x_factor,,,1%", {}, "DUoS 2025-26 x_factor went from 0.00% to 1.00%"),
        (f"{YEAR},duos,pass_through,Storm,,5", {}, 'pass_through "Storm": $5.00 was recorded'),
        (f"{YEAR},,cpi_change,,,2%", {}, "cpi_change: 2.00% was recorded"),
        (f"{YEAR},dppc,expenditure,,forecast,5", {}, "DPPC 2025-26 forecast expenditure"),
        (f"{LAST},,wacc,,,6%", {}, "2024-25 wacc went from 5.00% to 6.00%"),
        (f"{LAST},duos,revenue,,actual,1010", {}, "DUoS 2024-25 actual revenue"),
        ("cpi,2024-Q4,139.5", {"headings": CPI}, "cpi went from 139.4 to 139.5"),
        (f"{YEAR},Homes,Flat,Use,c/kWh,10.1,10000", {"headings": TARIFFS}, "to duos 10.1 c/kWh"),
        (f"{YEAR},Homes,Flat,Use,c/kWh,10.2,9000", {"headings": TARIFFS}, "from 10000 to 9000"),
        (f"{YEAR},type-7,Lamp,$/year,,9", {"headings": PRICES}, 'price "Lamp"'),
    ],
)
def test_a_change_to_what_the_proposal_rests_on_ends_it_and_is_named(books, rows, options, named):
    books = signed(books).copy("analyst")
    assert states(books) == [(True, True)]
    books.load(rows, correct="Made up", **options)
    assert states(books) == [(False, True)]
    assert named in lapses(books)
    assert f"(event {books.events()}, by analyst)" in lapses(books)


@pytest.mark.parametrize(
    ("rows", "options"),
    [
        ("2026-27,duos,x_factor,,,1%\n2026-27,,wacc,,,5%", {}),
        (f"{LAST},duos,revenue,,forecast,999", {}),
        (f"{YEAR},duos,x_factor,,,0.0%", {}),
        ("cpi,2025-Q1,140.7", {"headings": CPI}),
        (
            f"{LAST},duos,revenue,actual,84,Jul",
            {"headings": "year,account,item,status,value,month"},
        ),
        (f"Other,{YEAR},wacc,9%", {"headings": "distributor,year,item,value"}),
    ],
)
def test_a_figure_that_the_proposal_does_not_use_leaves_it_standing(books, rows, options):
    books = signed(books)
    books.load(rows, **options)
    assert states(books) == [(True, True)]


def test_a_term_that_a_recorded_figure_displaces_is_still_an_input(books):
    books.load(f"{YEAR},,real_wacc,,,2.5%")
    books = signed(books).copy("analyst")
    books.load(f"{YEAR},,real_wacc,,,3.5%", correct="Made up")
    assert "real_wacc went from 2.50% to 3.50%" in lapses(books)


@pytest.mark.parametrize(
    ("rows", "headings", "options", "named"),
    [
        ("Cottage,Flat,Use,4000", "customer,tariff,component,quantity", {}, "typical customers"),
        (
            "2026-27,Homes,Flat,Use,c/kWh,11",
            "year,class,tariff,component,unit,duos",
            {"indicative": YEAR},
            "indicative prices for 2026-27",
        ),
    ],
)
def test_a_table_that_the_proposal_shows_is_an_input(books, rows, headings, options, named):
    books = signed(books)
    books.load(rows, headings, **options)
    table = books.events()
    assert named in lapses(books)
    books = signed(books)
    assert states(books)[1] == (True, False)
    books.retract(table)
    assert f"event {table} retracted" in lapses(books)


def test_a_retraction_ends_it_and_undoing_that_restores_it(books):
    incentive, books = books.events(), signed(books)
    books.retract(incentive)
    assert f'"STPIS": $7.00 (event {incentive}) was withdrawn' in lapses(books)
    books.ledger.undo(books.events(), reason="Made up")
    assert states(books) == [(True, True)]


def test_approval_changes_neither_a_signature_nor_its_independence(books):
    books = signed(signed(books, "Analyst"))
    books.approve(YEAR)
    assert states(books) == [(True, False), (True, True)]


def test_a_reopening_that_moves_the_proposal_is_named(books):
    books.load(f"{LAST},duos,revenue,,estimate,1020")
    books.approve(YEAR)
    books.load(f"{LAST},duos,revenue,,actual,1030")
    books = signed(books)
    books.reopen(YEAR)
    assert "2025-26 reopened" in lapses(books)


def test_work_before_the_last_approval_leaves_a_signer_independent(books):
    books = books.copy("reviewer")
    books.load(f"{LAST},duos,revenue,,estimate,1011")
    assert states(signed(books)) == [(True, False)]
    books.reopen(LAST)
    books.approve(LAST)
    assert states(signed(books)) == [(True, True)]


def test_a_figure_stays_the_signers_work_once_someone_else_has_revised_it(books):
    books = books.copy("reviewer")
    books.load(f"{LAST},duos,revenue,,estimate,1011")
    books = books.copy("analyst")
    books.load(f"{LAST},duos,revenue,,estimate,1012")
    assert states(signed(books)) == [(True, False)]


def test_whoever_confirms_a_doubted_figure_is_not_independent(books):
    [doubt] = [f for f in books.load(f"{YEAR},duos,pass_through,Storm,,900000") if f.is_doubt]
    books = books.copy("reviewer")
    books.confirm(doubt.event)
    assert states(signed(books)) == [(True, False)]


def test_confirming_a_doubted_file_is_confirming_each_of_its_figures(books):
    with xlsxwriter.Workbook("terms.xlsx") as book:  # It saves 0 as a formula's result.
        sheet = book.add_worksheet()
        sheet.write_row(0, 0, ["year", "account", "item", "value"])
        sheet.write_row(1, 0, ["2026-27", "duos", "incentive", 5])
        sheet.write_row(2, 0, [YEAR, "duos", "pass_through", "=2*5"])
        sheet.write_formula("D2", "=2+3", value=5)
    books.import_files("terms.xlsx", distributor=NAME)
    books = books.copy("reviewer")
    books.confirm(books.events() - 1)
    assert states(signed(books)) == [(True, False)]


def test_signing_again_records_nothing_until_something_has_changed(books):
    once = signed(books)
    assert signed(once).events() == once.events()
    changed = once.copy("analyst")
    changed.load(f"{LAST},duos,revenue,,estimate,1011")
    again = signed(changed)
    assert (states(again), lapses(again)) == ([(False, True), (True, True)], "")
    [change] = input_changes_since(*again.at(YEAR), once.events())
    assert (change.before.value, change.after.value) == (1010, 1011)


def test_an_undone_signature_is_gone(books):
    books = signed(books)
    books.ledger.undo(books.events(), reason="Made up")
    assert states(books) == []


def test_a_signer_is_told_of_own_work_and_of_a_proposal_that_is_not_ready(books):
    books.load(f"{YEAR},Homes,Flat,Use,c/kWh,12,10000", TARIFFS, correct="Made up")
    found = codes(books.ledger.sign(NAME, YEAR))
    assert found == ["not-ready", "not-independent", "name-unverified"]


def test_a_year_with_no_figures_cannot_be_signed(books):
    assert codes(refused(books.ledger.sign, NAME, "2035-36")) == ["nothing-recorded"]


def test_status_lists_signatures_and_names_what_ended_one(banksia, monkeypatch):
    def status():
        return banksia.json("status", BANKSIA, "2027-28")

    assert status()["signatures"] == []
    monkeypatch.setenv("UNDERS_USER", "Priya")
    event = banksia.json("sign", BANKSIA, "2027-28", "--note", "Checked")["head"]["event"]
    signature = {"event": event, "by": "Priya", "role": None, "note": "Checked"}
    signature |= {"stands": True, "independent": True}
    assert status()["signatures"] == [signature]
    change = write("2027-28,duos,x_factor,,,-1.2%")
    tried = banksia.json("status", BANKSIA, "2027-28", "--with", change)
    assert tried["signatures"] == [signature | {"stands": False}]
    assert "signature-lapsed" in codes(tried)
    assert "signature-lapsed" not in codes(status())
    assert banksia.json("verify")["findings"] == []


def test_on_postgresql_another_name_does_not_make_a_role_independent(postgres, monkeypatch):
    owner = Unders(postgres.new_database())
    owner.load(f"{LAST},,wacc,,,5%")
    sql(owner, f"CREATE ROLE signing_ann LOGIN PASSWORD '{PASSWORD}' IN ROLE owner")
    ann = Unders(owner.db.replace("owner:", "signing_ann:"))
    monkeypatch.setenv("UNDERS_USER", "signing_ann")
    ann.load(f"{LAST},duos,aar,,,100\n{LAST},duos,opening_balance,,,0")
    monkeypatch.setenv("UNDERS_USER", "Bob")
    assert codes(ann.json("sign", NAME, LAST)) == ["not-independent"]
    assert codes(owner.json("sign", NAME, LAST)) == []
    found = owner.json("status", NAME, LAST)["signatures"]
    assert [(each["by"], each["role"], each["independent"]) for each in found] == [
        ("Bob", "signing_ann", False),
        ("Bob", "owner", True),
    ]
