"""An import's warning that it may have misread a file stands until it is confirmed."""

import pytest
import xlsxwriter

from tests.support.commands import codes

DOUBT = "uncalculated-formula"


def uncalculated(name="books.xlsx", distributors=("Gum",), pass_through=None):
    """One formula has its result. The other has the 0 that XlsxWriter saves in place of one."""
    with xlsxwriter.Workbook(name) as book:
        sheet = book.add_worksheet("Entries")
        rows = [("distributor", "year", "account", "item", "value")]
        for each in distributors:
            rows.append((each, "2024-25", "duos", "aar", 1_000_000))
            rows.append((each, "2024-25", "duos", "pass_through", pass_through or "=2*5000"))
        for number, row in enumerate(rows):
            sheet.write_row(number, 0, row)
        sheet.write_formula("E2", "=1000*1000", value=1_000_000)
    return name


def doubted(unders, name="Gum"):
    cap = unders.json("cap", name, "duos", "2024-25")
    return [finding for finding in cap["findings"] if finding["code"] == DOUBT]


def test_the_doubt_reaches_later_answers_with_its_event_and_cell(unders):
    assert codes(unders.json("import", uncalculated())).count(DOUBT) == 1
    [finding] = doubted(unders)
    assert (finding["event"], finding["place"]) == (1, "books.xlsx, sheet Entries, E3")
    assert unders.json("status", "Gum", "2024-25", exits=None)["doubts"] == 1
    unders("verify")


@pytest.mark.parametrize("event", [1, 2, 4])
def test_one_confirmation_ends_it_for_every_figure_of_the_write(on_both, event):
    on_both("import", uncalculated(distributors=("Gum", "Wattle")))
    assert doubted(on_both, "Gum")
    assert doubted(on_both, "Wattle")
    on_both("confirm", event, "--reason", "There was no pass-through")
    assert doubted(on_both, "Gum") == doubted(on_both, "Wattle") == []
    on_both("verify")


def test_a_mended_file_ends_it_and_an_undo_brings_it_back(unders):
    unders("import", uncalculated())
    mended = unders.json("import", uncalculated(pass_through=10_000), "--correct", "Calculated")
    assert doubted(unders) == []
    unders("undo", mended["head"]["event"], "--reason", "Too soon")
    assert len(doubted(unders)) == 1


def test_a_what_if_has_the_doubt_but_no_event_to_confirm(unders):
    unders("record", "Gum", "2024-25", "wacc", "5%")
    cap = unders.json("cap", "Gum", "duos", "2024-25", "--with", uncalculated())
    assert [each["event"] for each in cap["findings"] if each["code"] == DOUBT] == [None]
