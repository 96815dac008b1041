"""The page, in a real browser."""

from base64 import b64encode
from pathlib import Path

import pytest

from tests.support.commands import NAME, PRICES, cents, write
from tests.support.examples import WATTLE, made_up
from tests.support.proposals import PRICED, YEAR, priced


def test_the_page_opens_with_the_cap_and_who_owes_whom(opened, wattle):
    page = opened(wattle, WATTLE, "2026-27")
    card = page.locator(".card").first.inner_text()
    assert f"${cents(wattle.json('cap', WATTLE, 'duos', '2026-27')['total']):,}" in card
    assert "owe" in card
    assert page.locator("section.charts figure svg").count() == 3 * 3


def test_a_figure_opens_to_show_its_explanation(opened, wattle):
    cell = opened(wattle, WATTLE, "2026-27").locator("tr:has(th:text-is('Closing balance')) td")
    why = cell.first.locator(".why")
    assert not why.is_visible()
    cell.first.locator("summary").click()
    assert why.is_visible()
    assert "Opening balance, DUoS 2024-25: -$6,200,000.00" in why.inner_text()
    assert "2024-25.csv, row 4" in why.inner_text()
    corner = why.bounding_box()
    why.page.mouse.click(corner["x"] + corner["width"] - 10, corner["y"] - 10)  # on Close
    assert not why.is_visible()


def test_the_page_fits_a_phone(opened, wattle):
    page = opened(wattle, WATTLE, "2025-26")
    page.set_viewport_size({"width": 360, "height": 740})
    assert page.evaluate("document.documentElement.scrollWidth") == 360


def test_markup_in_a_name_stays_text(opened, unders):
    name, line = "<script>alert(1)</script>", "</svg><img src=x onerror=alert(2)>"
    rows = f"""
        {name},2024-25,,wacc,,,5%
        {name},2024-25,dppc,revenue,,actual,10
        {name},2024-25,dppc,expenditure,{line},actual,7
    """
    unders("import", write(rows, "distributor,year,account,item,name,status,value"))
    page = opened(unders, name, "2024-25")
    assert page.locator("h1").inner_text() == name
    assert line in page.locator("table").first.inner_text()
    assert page.locator("script, img").count() == 0


def test_an_account_that_lacks_figures_is_shown_as_lacking_them(opened, unders):
    unders.load("2024-25,duos,allowed_revenue,,,5\n2024-25,duos,revenue,,actual,6")
    text = opened(unders, NAME, "2024-25").locator("main").inner_text()
    assert "This account lacks figures" in text
    assert "has no WACC for 2024-25" in text


MARKUP = "<img src=x onerror=alert(1)> & </td>"


def test_the_cap_opens_step_by_step_through_an_approval(opened, wattle):
    page = opened(wattle, WATTLE, "2025-26")
    page.locator(".card summary").first.click()
    aar = page.locator(".card .why li li", has_text="(AAR), DUoS 2025-26 approved").first
    assert "$408,000,000.00 × (1 + 2.4247%)" in aar.inner_text()
    aar.get_by_role("button").click()
    panel = page.locator(":popover-open")
    panel.locator("li", has_text="CPI change").get_by_role("button").click()
    assert "cpi.csv, row" in panel.last.inner_text()
    panel.last.get_by_text("Back").click()
    assert "X factor" in panel.inner_text()


def test_the_history_says_who_corrected_what_why_and_to_what_effect(opened, unders):
    unders.load(
        "2024-25,,wacc,,,21%\n2024-25,duos,allowed_revenue,,,5000\n2024-25,duos,revenue,,actual,5200"
    )
    words = ("2024-25", "revenue", 5300, "--account", "duos", "--status", "actual")
    unders("record", NAME, *words, "--correct", f"Audit {MARKUP}", "--note", f"Letter {MARKUP}")
    unders("approve", NAME, "2024-25", "--note", f"Decision {MARKUP}")
    page = opened(unders, NAME, "2024-25")
    approval, correction = page.locator("#history tbody tr").all_inner_texts()
    assert f"Decision {MARKUP}" in approval
    for part in ("by analyst", "$5,200.00 (event 3) $5,300.00", MARKUP, "+110.00"):
        assert part in " ".join(correction.split())
    assert f"Letter {MARKUP}" in page.locator("#notes").inner_text()
    page.locator("tr:has(th:text-matches('^Total revenue')) summary").click()
    assert f"Reason: Audit {MARKUP}" in page.locator("details[open] .why").inner_text()
    assert page.locator("img").count() == 0


def test_a_full_page_says_where_it_stops(opened, wattle, monkeypatch):
    monkeypatch.setattr("ledger.reports.html.workings.MOST_PANELS", 3)
    page = opened(wattle, WATTLE, "2026-27")
    assert page.locator("[popover]").count() == 3
    assert page.get_by_text("The page stops here").count() > 0


def downloaded(page, link):
    """Follows a file's name to the list of sources, and from there to the file."""
    link.click()
    with page.expect_download() as saving:
        page.locator("tr:target a[download]").click()
    return saving.value.suggested_filename, Path(saving.value.path()).read_bytes()


def test_a_cap_leads_to_its_source_file_in_three_clicks(opened, wattle):
    page = opened(wattle, WATTLE, "2025-26", "--sources")
    page.locator(".card summary").first.click()
    behind = page.locator("details[open] .behind a")
    # An approved cap rests on these, and not on the actuals that came in 2026-27.csv.
    assert behind.all_inner_texts() == ["2025-26.csv", "2024-25.csv", "cpi.csv"]
    [file] = made_up("2024-25")
    assert downloaded(page, behind.nth(1)) == (file.name, file.read_bytes())
    assert Path("page.html").read_bytes().count(b64encode(file.read_bytes())) == 1


@pytest.mark.parametrize(
    ("name", "offered"),
    [
        ("letter.html", "letter.html"),
        ("a\"'><img src=x> #&.svg", "a_'__img src=x_ #&.svg"),
        ("lettre é\u202efdp.txt", "lettre é_fdp.txt"),
    ],
)
def test_an_attachment_is_only_ever_a_download(opened, wattle, name, offered):
    content = b"<svg onload=alert(1)><script>alert(2)</script><p id=shown>\x00\xff</p></svg>"
    Path(name).write_bytes(content)
    approval = wattle.json("log", "--as-of", "approved:2025-26", WATTLE)["as_of"]["event"]
    for event in (approval, approval - 1):
        wattle("attach", event, name, "--note", MARKUP)
    page = opened(wattle, WATTLE, "2025-26", "--sources")
    page.locator(".card summary").first.click()
    attached = page.locator("details[open] .remark", has_text="Attached").first
    assert MARKUP in attached.inner_text()
    assert downloaded(page, attached.locator("a")) == (offered, content)
    assert page.locator("script, img, iframe, object, embed, #shown").count() == 0
    carried = f"data:application/octet-stream;base64,{b64encode(content).decode()}"
    assert Path("page.html").read_text("utf-8").count(carried) == 1


def test_files_are_carried_only_when_asked_for_and_only_the_distributors_own(opened, wattle):
    wattle("import", write("2024-25,,wacc,,,5%", name="other.csv"), "--distributor", "Other")
    page = opened(wattle, WATTLE, "2025-26")
    assert "2025-26.csv" in page.locator("#sources").inner_text()
    assert page.locator("a[download]").count() == 0
    carried = opened(wattle, WATTLE, "2025-26", "--sources", "--as-of", "approved:2024-25")
    assert sorted(
        link.get_attribute("download") for link in carried.locator("[download]").all()
    ) == [
        "2024-25.csv",
        "cpi.csv",
        "price-list.csv",
        "tariffs-2024-25.csv",
    ]
    assert "other.csv" not in opened(wattle, WATTLE, "2026-27", "--sources").content()


def test_a_file_that_is_not_kept_is_named_as_such(opened, unders):
    unders.load("2024-25,,wacc,,,5%\n2024-25,duos,allowed_revenue,,,5", "--no-keep")
    what_if = ("--with", write("2024-25,duos,revenue,,actual,6", name="guess.csv"))
    listed = opened(unders, NAME, "2024-25", "--sources", *what_if).locator("#sources")
    assert "Not kept in the ledger" in listed.inner_text()
    assert "guess.csv" not in listed.inner_text()
    said = unders("report", NAME, "2024-25", "--sources", "-o", "again.html").stderr
    assert "can't carry what the ledger doesn't keep" in said
    assert "Only a page" in unders.refuses("report", NAME, "2024-25", "--sources", "-o", "a.xlsx")


def test_the_contents_list_only_what_is_there_and_a_price_keeps_its_decimals(opened, unders):
    unders.load(
        "2024-25,metering,A,$/day,0.0849,0.08\n2024-25,metering,B,,24.5,24", headings=PRICES
    )
    page = opened(unders, NAME, "2024-25")
    assert page.locator("nav a").all_inner_texts() == [
        "Compliance",
        "Price caps",
        "Sign-off",
        "History",
        "Source files",
    ]
    page.locator("nav a", has_text="Price caps").click()
    assert page.locator(":target summary").all_inner_texts() == ["0.0849", "0.08", "24.50", "24.00"]


def test_an_undone_import_is_in_the_history_but_its_file_is_not_carried(opened, wattle):
    wrong = write("2026-27,duos,incentive,STPIS,,7\n2026-27,duos,bespoke,X,,9", name="wrong.csv")
    wattle("import", wrong, "--distributor", WATTLE, "--correct", "Newer")
    wattle("undo", wattle.events(), "--reason", "Another network's file")
    wattle("rename", WATTLE, "Acacia", "--reason", "Sold")
    page = opened(wattle, "Acacia", "2026-27", "--sources")
    assert "Another network's file" in page.locator("#history").inner_text()
    assert "wrong.csv" not in page.content()
    assert page.locator(".caveat").count() == 0


def cells_of(row):
    return [" ".join(text.split()) for text in row.locator("th, td").all_inner_texts()]


def test_the_price_list_and_bills_keep_the_users_order_and_show_the_change(opened, unders):
    name = "<img src=x onerror=alert(1)>"
    priced(unders, f"H,Z,Supply,$/year,7,365\nH,Z,Use,c/kWh,7,10,2\nH,{name},Supply,c/day,7,50")
    rows = f"H,Z,Supply,c/day,10,110\nH,Z,Use,c/kWh,10000,11,1\nH,{name},Supply,c/day,1,40"
    priced(unders, rows, YEAR)
    page = opened(unders, NAME, YEAR)
    total, _, dppc = page.locator(".prices table").all()
    assert [cells_of(row) for row in total.locator("tr").all()] == [
        [f"Prices for {YEAR}", "Supply c/day", "Use c/kWh"],
        ["H"],
        ["Z", "110.00 was 100.00 +10.00%", "12.00 was 12.00 0.00%"],
        [name, "40.00 was 50.00 -20.00%", ""],
    ]
    assert cells_of(dppc.locator("tr").last) == ["Z", "1.00 was 2.00 -50.00%"]
    whole, by_account = (table.locator("tr").nth(1) for table in page.locator("#bills table").all())
    assert cells_of(whole) == ["Z", "10", "485.00", "521.50", "+36.50", "+7.53%"]
    assert cells_of(by_account) == ["Z", "+46.50", "+10.00%", "-10.00", "-50.00%"]
    assert "+7.53%" in page.locator(".bills svg").text_content()
    assert page.locator("img").count() == 0


def test_one_table_holds_every_test_and_its_verdict(opened, wattle):
    def verdicts(*words):
        rows = map(cells_of, opened(wattle, WATTLE, *words).locator("#compliance tr").all())
        return {cells[0]: cells[-1] for cells in rows}

    approved = verdicts("2025-26")
    assert {"Revenue cap", "Side constraint", "Price cap"} <= approved.keys()
    assert approved["DUoS: Small business"] == "complies"
    assert approved["Special meter read ($/service)"] == "complies"
    assert verdicts("2026-27")["DUoS: no tariffs"] == "untested"
    new = write("2026-27,Homes,New,Use,c/kWh,9000000000,10", PRICED)
    unknown = verdicts("2026-27", "--with", new)
    assert unknown["DUoS: Homes"] == "no verdict"
