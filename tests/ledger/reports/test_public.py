"""The public version holds no secret, and still adds up."""

import re
import zipfile
from decimal import Decimal
from pathlib import Path

import openpyxl
import pytest

from tests.support.commands import NAME, codes, near, write
from tests.support.libreoffice import saved_by_libreoffice
from tests.support.prepared import prepared_once
from tests.support.proposals import LAST, YEAR, books

HEADINGS = "year,class,tariff,tariff_name,component,unit,quantity,duos,metering,was_tariff"
# The smelter was ZQ6 last year. The mill's customers were on the confidential ZQ9, which has ended.
TARIFFS = f"""
    {LAST},Homes,R1,Flat,Supply,$/year,1000,300,,
    {LAST},Large,ZQ6,Xanadu potline,Supply,$/year,3,71357.19,,
    {LAST},Large,ZQ6,Xanadu potline,Crucible,c/kWh,4182937,1.93717,,
    {LAST},Large,ZQ8,Yarrow mine,Supply,$/year,2,24681.37,,
    {LAST},Large,ZQ9,Wombat mill,Supply,$/year,5,8642.97,,
    {LAST},Large,L1,Standard,Supply,$/year,10,9000,,
    {YEAR},Homes,R1,Flat,Supply,$/year,1000,303,,
    {YEAR},Large,ZQ7,Xanadu potline,Supply,$/year,3,71468.23,,ZQ6
    {YEAR},Large,ZQ7,Xanadu potline,Crucible,c/kWh,4293841,1.94823,,ZQ6
    {YEAR},Large,ZQ8,Yarrow mine,Supply,$/year,2,24792.41,,
    {YEAR},Large,L1,Standard,Supply,$/year,10,9050,,
    {YEAR},Large,L2,Backup for ZQ7,Supply,$/year,5,8700,,ZQ9
    {LAST},Large,L2,Backup for ZQ7,Supply,$/year,0,8600,,
"""
WORDS = "ZQ6 ZQ7 ZQ8 ZQ9 Xanadu potline Crucible Yarrow Wombat Quentin hush sotto dossier"
FIGURES = "71357 71468 4182937 4293841 1.9371 1.9482 24681 24792 8642.9 214404 83653 99352"


def unpacked(file):
    if not zipfile.is_zipfile(file):
        return Path(file).read_bytes()
    with zipfile.ZipFile(file) as book:
        return b"".join(name.encode() + book.read(name) for name in book.namelist())


def secrets_in(file):
    text = unpacked(file).decode().lower()
    text = text.replace(text.partition("ledger head: ")[2][:70].partition("<")[0] or "\0", "")
    found = [word for word in WORDS.split() if word.lower() in text]
    return found + re.findall(
        rf"(?<![\d.])(?:{'|'.join(map(re.escape, FIGURES.split()))})", text.replace(",", "")
    )


@pytest.fixture(autouse=True)
def _as_a_secret_user(monkeypatch):
    monkeypatch.setenv("UNDERS_USER", "Quentin")


@prepared_once
def planted(unders):
    books(
        unders, 800_000, f"{YEAR},duos,pass_through,Refund to Yarrow mines{' and so on' * 9},,1000"
    )
    unders("import", write(TARIFFS, HEADINGS, name="dossier.csv"), "--distributor", NAME)
    unders("approve", NAME, LAST, "--note", "hush")
    customer = write(
        "Quentin's home,R1,Supply,1", "customer,tariff,component,quantity", name="c.csv"
    )
    rule = write(
        "hush,price,ZQ8,at most,1,$/year", "rule,measure,tariff,is,plus,unit", name="p.csv"
    )
    unders("import", customer, rule, "--distributor", NAME)
    for tariff in ("ZQ7", "yarrow mine", "ZQ9"):
        unders("confidential", NAME, tariff, "--reason", "sotto voce")


def submit(unders, *options):
    return unders.json("submit", NAME, YEAR, "-o", "out", *options)


def test_no_byte_of_any_public_file_holds_a_planted_secret(planted):
    first = submit(planted, "--note", "hush")
    changed = f"{YEAR},Large,ZQ8,Yarrow mine,Supply,$/year,2,24792.01,,"
    planted("import", write(changed, HEADINGS), "--distributor", NAME, "--correct", "hush")
    planted("record", NAME, YEAR, "wacc", "5.1%", "--correct", "sotto", "--note", "hush")
    refund = ("--account=duos", f"--name=Refund to Yarrow mines{' and so on' * 9}", "--correct=x")
    planted("record", NAME, YEAR, "pass_through", 1100, *refund)
    planted("attach", planted.events() - 1, "dossier.csv", "--note", "hush")
    planted("sign", NAME, YEAR, "--note", "hush")
    second = submit(planted, "--note", "hush")
    public = [name for name in first["files"] + second["files"] if "public" in name]
    assert {name: secrets_in(name) for name in public} == {name: [] for name in public}
    assert len(public) == 6
    full = secrets_in(second["files"][0])  # The search finds them where they are.
    assert {*full, "Wombat"} >= {*WORDS.split(), "71468", "4293841", "1.9482", "8642.9", "214404"}
    assert "single-confidential-tariff" not in codes(second)


def recalculated(files, **inputs):
    for file in files:
        book = openpyxl.load_workbook(file)
        for label, cell, *_ in book["Inputs"].iter_rows(min_row=5):
            cell.value = next((v for k, v in inputs.items() if label.value == k), cell.value)
        book.save(file)
    return [openpyxl.load_workbook(f, data_only=True) for f in saved_by_libreoffice(*files)]


def test_the_public_workbook_recalculates_to_the_confidential_totals(planted):
    files = submit(planted)["files"]
    price = {f"DUoS price ($/year): Large / L1 / Supply, {YEAR}": 12_000}
    full, public = recalculated([files[0], files[2]], **price)
    for sheet in ("DUoS", "Caps", "Tariffs"):
        ours, theirs = (
            [
                c
                for cells in book[sheet].iter_rows(min_row=5, min_col=2, values_only=True)
                for c in cells
                if c
            ]
            for book in (public, full)
        )
        assert ours == pytest.approx(theirs)
    assert "BREACH" in ours
    [line] = [c for c in public["Tariff schedule"].values if c[0] == "Large / Confidential tariffs"]
    by_hand = 3 * Decimal("71468.23") + 4293841 * Decimal("0.0194823") + 2 * Decimal("24792.41")
    assert Decimal(line[4]) == near(by_hand, "0.005")
    labels = [cells[0] for cells in public["Inputs"].values]
    assert labels.count(f"Revenue: Large / Confidential tariffs, DUoS {YEAR}") == 1


def claim_of(unders, tariff):
    [event] = [e for e in unders.json("log")["events"] if f'"{tariff}" claimed' in e["summary"]]
    return event["event"]


def public_report(unders, *options):
    return unders.json("report", NAME, YEAR, "--public", "-o", "public.xlsx", *options)


def test_retract_lifts_a_claim_and_a_line_of_one_tariff_draws_a_warning(planted):
    planted("retract", claim := claim_of(planted, "ZQ8"), "--reason", "Agreed")
    assert "single-confidential-tariff" in codes(public_report(planted))
    assert "Yarrow" in secrets_in("public.xlsx")
    assert "already lifted" in planted.refuses("retract", claim, "--reason", "Again")
    planted("undo", planted.events(), "--reason", "Not agreed")
    public_report(planted)
    assert secrets_in("public.xlsx") == []
    planted("verify")


def test_a_later_claim_covers_an_earlier_moment(planted):
    public_report(planted, "--as-of", f"approved:{LAST}")
    assert secrets_in("public.xlsx") == []


def test_the_confidential_version_lists_each_claim_and_its_reason(planted):
    planted("report", NAME, YEAR, "-o", "full.xlsx")
    rows = [cells[:2] for cells in openpyxl.load_workbook("full.xlsx")["Confidentiality"].values]
    assert {("ZQ7 and ZQ6", "sotto voce"), ("ZQ8", "sotto voce")} <= set(rows)


def test_a_claim_must_name_one_tariff_and_a_repeat_records_nothing(planted):
    assert "Did you mean" in planted.refuses("confidential", NAME, "Yarow mine", "--reason", "x")
    assert planted.json("confidential", NAME, "ZQ8", "--reason", "sotto voce")["recorded"] == 0
    assert "never carries" in planted.refuses(
        "report", NAME, YEAR, "--public", "--sources", "-o", "a.html"
    )


def test_a_metering_price_that_is_tested_alone_keeps_its_verdict_and_loses_its_figures(unders):
    unders.load("""
        2016,,rules,,,vic-2016
        2016,,wacc,,,5%
        2017,,wacc,,,5%
        2017,,cpi_change,,,0%
        2016,metering,annual_revenue,,,400000
        2016,metering,opening_balance,,,0
        2017,metering,opening_balance,,,0
        2017,metering,x_factor,,,0%
    """)
    rows = """
        2016,Homes,R1,Flat,Meter,$/year,1000,,100,
        2016,Large,ZQ7,Xanadu,Crucible,$/year,3,,71357.19,
        2017,Homes,R1,Flat,Meter,$/year,1000,,101,
        2017,Large,ZQ7,Xanadu,Crucible,$/year,3,,71468.23,
    """
    unders("import", write(rows, HEADINGS), "--distributor", NAME)
    unders("confidential", NAME, "ZQ7", "--reason", "hush")
    unders("report", NAME, "2017", "--public", "-o", "public.xlsx")
    [book] = recalculated(["public.xlsx"])
    tests = {cells[0]: cells[2:6] for cells in book["Compliance"].values}
    assert tests["Metering: [confidential]"][::3] == ("withheld", "complies")
    assert tests["Metering"][0] == pytest.approx(101_000 + 3 * 71468.23)
    shown = set(secrets_in("public.xlsx")) - {
        "214404"
    }  # The class's line is this tariff's revenue.
    assert shown == set()


def pass_through(unders, name, amount=700):
    options = ("--account=duos", f"--name={name}", "--correct=x")
    unders("record", NAME, YEAR, "pass_through", amount, *options)


def public_lines(unders):
    result = public_report(unders)
    labels = (str(cells[0]) for cells in openpyxl.load_workbook("public.xlsx")["Caps"].values)
    return [label.partition(": ")[2] for label in labels if label.startswith("Pass")], codes(result)


@pytest.mark.parametrize("name", ["ZQ-7 feeder", "Xanadu-Potline refund", "Bilby works feeder"])
def test_a_name_goes_if_it_respells_a_secret_or_names_a_typical_customer_on_one(planted, name):
    uses = "Bilby works,ZQ7,Supply,1\nLarge,ZQ8,Supply,1"
    planted("import", write(uses, "customer,tariff,component,quantity"), "--distributor", NAME)
    pass_through(planted, name)
    pass_through(planted, "Large storm", 900)
    lines, said = public_lines(planted)
    assert sorted(lines) == ["Large storm", "[confidential]", "[confidential]"]
    assert "name-hints-at-secret" not in said


def test_a_name_that_shares_a_telling_word_with_a_secret_draws_a_warning(planted):
    pass_through(planted, "Xanadu feeder")
    lines, said = public_lines(planted)
    assert "Xanadu feeder" in lines
    assert "name-hints-at-secret" in said


def test_no_part_of_a_long_secret_name_is_among_the_changes(planted):
    name = f"Bilby feeder{' and so on' * 9} for ZQ7"
    submit(planted)
    pass_through(planted, name)
    assert b"Bilby" not in unpacked(submit(planted)["files"][2])


def test_a_public_code_that_begins_with_a_confidential_one_is_published_whole(planted):
    rows = "\n".join(
        f"{year},Large,{code},,Supply,$/year,1,{price},,"
        for year in (LAST, YEAR)
        for code, price in (("NEE11", 77), ("NEE11S", 55))
    )
    planted("reopen", NAME, LAST, "--reason", "More tariffs")
    planted("import", write(rows, HEADINGS), "--distributor", NAME)
    planted("confidential", NAME, "NEE11", "--reason", "hush")
    price_list = Path(submit(planted)["files"][-1]).read_text("utf-8-sig")
    assert re.findall(r"NEE11\w*", price_list) == ["NEE11S"]


def recode_the_mine(unders, title):
    rows = TARIFFS.replace(f"{YEAR},Large,ZQ8,Yarrow mine", f"{YEAR},Large,ZR1,{title}")
    file = write(rows, HEADINGS, name="dossier.csv")
    unders("import", file, "--distributor", NAME, "--replace", "--correct", "A new code")


def test_a_confidential_tariff_that_may_be_back_under_another_code_draws_a_warning(planted):
    assert "unclaimed-successor" not in codes(public_report(planted))
    recode_the_mine(planted, "Pit")
    assert "unclaimed-successor" in codes(public_report(planted))


def test_a_claim_follows_a_new_tariff_whose_code_is_corrected(planted):
    for code in ("ZQ5", "ZR5"):
        rows = f"{TARIFFS}\n{YEAR},Large,{code},Quoll kiln,Supply,$/year,1,5317.53,,L1"
        file = write(rows, HEADINGS, name="dossier.csv")
        planted("import", file, "--distributor", NAME, "--replace", "--correct", "A new code")
        if code == "ZQ5":
            planted("confidential", NAME, code, "--reason", "hush")
    public_report(planted)
    assert not re.search(rb"Z[QR]5|Quoll|5317\.53", unpacked("public.xlsx"))
    planted("report", NAME, YEAR, "-o", "full.xlsx")
    assert b"ZQ5 and ZR5" in unpacked("full.xlsx")


def test_a_claim_that_comes_after_a_version_warns_that_its_files_show_the_tariff(planted):
    submit(planted)
    late, reworded = (planted.json("confidential", NAME, t, "--reason", "x") for t in ("L1", "ZQ8"))
    assert "claimed-after-submitting" in codes(late)
    assert "claimed-after-submitting" not in codes(reworded)


def test_a_name_that_only_the_volumes_give_reaches_the_prices_and_is_kept_secret(unders):
    books(unders, 800_000, f"{YEAR},duos,pass_through,Quoll kiln feeder,,1000")
    prices = (
        f"{LAST},Homes,R1,Flat,Supply,$/year,1000,790,,\n{LAST},Large,ZQ6,,Supply,$/year,1,9000,,"
    )
    volumes = f"{YEAR},Homes,R1,Flat,Supply,1000,\n{YEAR},Large,ZQ7,Quoll kiln,Supply,1,ZQ6"
    headings = "year,class,tariff,tariff_name,component,quantity,was_tariff"
    unders("import", write(prices, HEADINGS), "--distributor", NAME)
    unders("import", write(volumes, headings), "--distributor", NAME)
    unders("confidential", NAME, "Quoll kiln", "--reason", "hush")
    unders("propose", NAME, YEAR, "-o", "prices.csv")
    assert "ZQ7,Quoll kiln" in Path("prices.csv").read_text("utf-8-sig")
    unders("import", "prices.csv")
    assert public_lines(unders)[0] == ["[confidential]"]
