"""What `explain` says of notes, corrections and approvals."""

import shutil
from decimal import Decimal as D

from domain.decisions import recording
from domain.pricing.price_caps import price_cap, services
from domain.revenue.caps import revenue_cap
from ledger import Ledger
from ledger.queries import explain
from tests.support.commands import NAME, PRICES, write
from tests.support.examples import DATA, WATTLE

# It closes at 1,430, so next year's b is -1,430 × 1.1.
TWO_YEARS = """
2024-25,,wacc,,,21%
2024-25,duos,opening_balance,,,1000
2024-25,duos,allowed_revenue,,,5000
2024-25,duos,revenue,,estimate,5200
2025-26,,wacc,,,21%
2025-26,duos,allowed_revenue,,,6000
"""
B = ("explain", NAME, "duos", "2025-26", "balancing")


def nodes(node):
    yield node
    for each in node["inputs"]:
        yield from nodes(each)


def leaves(node):
    return {each["event"]: each["value"] for each in nodes(node) if not each["inputs"]}


def test_a_note_and_a_reason_stand_with_their_event_as_text(unders):
    unders.load(TWO_YEARS)
    words = ("2024-25", "opening_balance", 900, "--account", "duos")
    unders("record", NAME, *words, "--note", "AER letter, page 3", "--correct", "\x1b[2J[b]Typo")
    query = ("explain", NAME, "duos", "2024-25", "--depth", 9)
    said = {n["event"]: (n["reason"], n["note"]) for n in nodes(unders.json(*query)["figure"])}
    assert (said[7], said[4]) == (("\x1b[2J[b]Typo", "AER letter, page 3"), (None, None))
    shown = unders(*query).stdout
    assert "Reason: \\x1b[2J[b]Typo" in shown
    assert "Note: AER letter, page 3" in shown
    assert "AER letter, page 3" in unders(*query, "--format", "csv").stdout


def test_an_approved_figure_is_worked_from_what_stood_at_its_approval(unders):
    unders.load(TWO_YEARS)
    unders("approve", NAME, "2025-26", "--note", "Decision of 9 May")
    unders.load("2024-25,duos,revenue,,actual,9000\n2024-25,,wacc,,,5%", "--correct", "Later")
    b = unders.json(*B)["figure"]
    assert (D(b["value"]), b["formula"]) == (-1573, "-$1,430.00 × (1 + 21.00%)^½")
    assert (b["event"], b["approved"], b["note"]) == (7, "2025-26", "Decision of 9 May")
    assert leaves(b) == {1: "0.21", 2: "1000", 3: "5000", 4: "5200", 5: "0.21"}
    assert "approved in event 7" in unders(*B).stdout
    assert "Note: Decision of 9 May" in unders(*B).stdout


def test_a_year_approved_again_is_worked_as_of_the_second_approval(unders):
    unders.load(TWO_YEARS)
    unders("approve", NAME, "2025-26")
    unders("reopen", NAME, "2025-26", "--reason", "Varied")
    unders.load("2025-26,duos,balancing,,,-1500")
    unders("approve", NAME, "2025-26")
    assert leaves(unders.json(*B)["figure"]) == {10: "-1500"}
    assert 4 in leaves(unders.json(*B, "--as-of", 8)["figure"])


def test_a_value_that_todays_formulas_dont_give_has_no_working(unders, monkeypatch):
    unders.load(TWO_YEARS)
    draft = recording.draft_approval
    with monkeypatch.context() as earlier:
        earlier.setattr(recording, "FORMULAS", None)
        earlier.setattr(
            recording,
            "draft_approval",
            lambda *given: draft(*given)._replace(balancing={"duos": D("-1573.004")}),
        )
        unders("approve", NAME, "2025-26")
    b = unders.json(*B)["figure"]
    assert (b["value"], b["formula"], b["inputs"]) == ("-1573.004", None, [])
    assert "version 1 of the formulas" in b["caveat"]
    assert "today's formulas give -$1,573.00, which differs by $0.004" in b["caveat"]
    assert "No working is shown" in unders(*B).stdout


def approved_nodes(unders, name):
    with Ledger(unders.db)._open_snapshot(name, None, ()) as snapshot:
        books = snapshot.books(name)
        explainer, figures = explain.Explainer(books, snapshot.head.number), []
        for year in books.approvals:
            figures += [revenue_cap(books, a, year).total for a in books.accounts_in(year)]
            figures += [price_cap(books, line, year) for line in services(books, year)]
        return [n for each in figures for n in nodes(explainer.node(each, 99)) if n["approved"]]


def test_every_kind_of_approved_figure_has_a_working(unders):
    unders.load(
        """
        2024-25,,rules,,,aer-2024
        2024-25,metering,annual_revenue,,,1000
        2024-25,duos,annual_revenue,,,5000
        2024-25,duos,revenue,,actual,5000
        2024-25,jsa,revenue,,actual,50
        2024-25,jsa,expenditure,,actual,70
        2024-25,,wacc,,,5%
        2025-26,jsa,ceased,,,yes
        2025-26,jsa,revenue,,estimate,0
        2025-26,duos,revenue,,estimate,5100
        2025-26,duos,bespoke,Storm,,40,,2024-25
        2024-25,metering,opex,,actual,105
        """
    )
    unders.load("2024-25,metering,Read,,100\n2024-25,metering,Meter,$/day,0.0849", headings=PRICES)
    for last, year in (("2024-25", "2025-26"), ("2025-26", "2026-27")):
        unders.load(
            f"""
            {year},,wacc,,,5%
            {year},,cpi_change,,,2%
            {year},metering,x_factor,,,-1%
            {year},duos,x_factor,,,-1%
            {last},metering,opex,,forecast,100
            {last},metering,opex,,estimate,104
            """
        )
        unders.load(f"{year},metering,,,,,0%", headings=PRICES)
        unders("approve", NAME, year)
    found = approved_nodes(unders, NAME)
    for kind in ("Balancing", "Adjusted", "Storm", "residue", "Price", "Annual", "(u)", "g opex"):
        assert any(kind in node["label"] for node in found), kind
    assert [node["label"] for node in found if node["caveat"] or not node["formula"]] == []


def test_the_first_releases_approvals_have_their_workings(unders):
    shutil.copy(DATA / "format-0002.db", unders.db)
    found = approved_nodes(unders, WATTLE) + approved_nodes(unders, "Gum Power")
    assert len(found) > 20
    assert [node["label"] for node in found if not node["formula"]] == []


def test_approvals_are_left_closed_once_a_tree_is_large(wattle, monkeypatch):
    query = ("explain", WATTLE, "duos", "2026-27", "total")
    whole = list(nodes(wattle.json(*query)["figure"]))
    monkeypatch.setattr(explain, "_MAX_NODES_BEFORE_CUTTING_APPROVALS", 0)
    bounded = list(nodes(wattle.json(*query)["figure"]))
    assert len(bounded) < len(whole)
    assert {node["cut"] for node in bounded if node["approved"] and "AAR" in node["label"]} == {
        True
    }


def test_a_document_attached_to_an_approval_shows_with_its_figures(unders):
    unders.load(TWO_YEARS)
    unders("approve", NAME, "2025-26")
    unders("attach", 8, write("", name="decision.txt"), "--note", "Page 3")
    [attached] = unders.json(*B)["figure"]["attachments"]
    assert (attached["event"], attached["note"]) == (9, "Page 3")
    assert "Attached: decision.txt (event 9)\n      Note: Page 3" in unders(*B).stdout
