"""Each word means the same to every kind of file. All figures are made up."""

from pathlib import Path

import pytest

from ledger.readers.pipeline import read_files
from ledger.readers.reading import Defaults
from tests.support.commands import NAME

# Each has a title, then its headings, then a row whose one figure is 110.
MONEY = {
    "entries": "{} revenue\nitem,value\nrevenue,110",
    "years across": "{} revenue\n,2024-25 actual\nRevenue,110",
    "months across": "{} revenue\n,Jul-24,Aug-24\nHomes,110,",
    "months down": "{} revenue\nMonth,Homes\nJul-24,110",
}
PRICES = {
    "a tariff a row": "{} prices\nCode,Class,Energy (c/kWh)\nA10,Homes,110",
    "a component a row": "{} prices\nClass,Tariff,Component,Unit,Price\nHomes,A10,Energy,c/kWh,110",
}
SERVICES = {"services": "{} prices\nService,Group,Price\nReconnection,ancillary,110"}
VOLUMES = {
    "volumes": "{} volumes\nCode,Energy (MWh)\nA10,110",
    "quantities": "{} volumes\nTariff,Component,Quantity (MWh)\nA10,Energy,110",
}
CUSTOMERS = {"customers": "{} usage\nCustomer,Tariff,Energy (kWh)\nFamily,A10,110"}


def kinds(*groups):
    return pytest.mark.parametrize(
        "shape", [pytest.param(text, id=name) for group in groups for name, text in group.items()]
    )


def reading(shape, **words):
    """The title has these words, and the usual ones for whatever else its kind must say."""
    usual = {"year": "2024-25"}
    if shape.startswith("{} revenue"):
        usual |= {"status": "actual", "unit": "($)", "account": "DUoS"}
    elif shape.startswith("{} prices") and "Service" not in shape:
        usual |= {"account": "DUoS"}
    said = usual | words
    title = " ".join(said[key] for key in sorted(said, key=lambda key: key == "account"))
    first, _, rest = shape.format(title).partition("\n")
    Path("file.csv").write_text(f'"{first}"\n{rest}')
    return read_files(["file.csv"], Defaults(distributor=NAME), lambda _: [])


def only_entry(shape, **words):
    found = reading(shape, **words)
    assert found.errors == []
    [entry] = found.entries
    return entry


def raised(found):
    return {each.code for each in (*found.errors, *found.warnings)}


@kinds(MONEY, PRICES)
@pytest.mark.parametrize(
    ("word", "account"),
    [
        ("Distribution", "duos"),
        ("Distribution use of system", "duos"),
        ("Transmission", "dppc"),
        ("TUOS", "dppc"),
        ("DPPC", "dppc"),
        ("Designated pricing proposal", "dppc"),
        ("JUOS", "jsa"),
        ("Jurisdictional scheme", "jsa"),
        ("Metering", "metering"),
        ("(excluding TUoS and metering) DUoS", "duos"),
    ],
)
def test_an_account(shape, word, account):
    entry = only_entry(shape, account=word)
    assert [account] == ([entry.account] if entry.account else list(entry.details["prices"]))


@kinds(MONEY, VOLUMES)
@pytest.mark.parametrize(
    ("word", "status"),
    [
        ("Audited", "actual"),
        ("Expected", "estimate"),
        ("Estimated", "estimate"),
        ("Budget", "forecast"),
        ("Plan", "forecast"),
        ("Projected", "forecast"),
    ],
)
def test_a_status(shape, word, status):
    if shape == MONEY["years across"]:
        assert only_entry(shape.replace("actual", word), status="").status == status
    else:
        assert only_entry(shape, status=word).status == status


@kinds({"entries": MONEY["entries"]}, PRICES, SERVICES, VOLUMES)
@pytest.mark.parametrize(
    "word",
    ["2024/25", "2024–25", "FY24/25", "2024-2025", "from 1 July 2024", "year ending 30 June 2025"],
)
def test_a_year(shape, word):
    assert only_entry(shape, year=word).year == "2024-25"


@kinds(MONEY)
@pytest.mark.parametrize(
    ("word", "dollars"),
    [
        ("($’000)", 110e3),
        ("$000s", 110e3),
        ("($k)", 110e3),
        ("in millions", 110e6),
        ("AUD m", 110e6),
    ],
)
def test_a_unit(shape, word, dollars):
    assert only_entry(shape, unit=word).value == dollars


@kinds(MONEY, PRICES, SERVICES)
@pytest.mark.parametrize(
    ("word", "code"),
    [
        ("(incl. GST)", "gst-included"),
        ("(GST inclusive)", "gst-included"),
        ("(with goods and services tax)", "gst-included"),
        ("(real terms)", "real-terms"),
        ("(NZD)", "other-currency"),
    ],
)
def test_words_that_change_what_money_is(shape, word, code):
    found = reading(shape, basis=word)
    assert found.errors
    assert code in raised(found)


@kinds(MONEY, PRICES, SERVICES)
@pytest.mark.parametrize("word", ["(ex GST)", "(GST exclusive)", "(net of GST)", "(nominal)"])
def test_words_that_change_nothing(shape, word):
    assert not any(each.is_doubt for each in reading(shape, basis=word).warnings)
    entry = only_entry(shape, basis=word)
    assert (entry.value or entry.details["prices"]["duos"]) == 110


@kinds({k: MONEY[k] for k in ("entries", "years across")}, PRICES, SERVICES, VOLUMES, CUSTOMERS)
@pytest.mark.parametrize("word", ["(July to April)", "(1 January 2025 to 30 June 2025)"])
def test_a_part_of_a_year(shape, word):
    status = {"status": "actual"} if shape in VOLUMES.values() else {}
    code = "mid-year-prices" if shape.startswith("{} prices") else "part-of-year"
    assert code in raised(reading(shape, period=word, **status))


def with_row(shape, row, heading="", cell=""):
    """Adds a second row, and perhaps a last column."""
    title, headings, first = shape.split("\n")
    more = (f",{heading}", ",", f",{cell}") if heading else ("", "", "")
    return "\n".join([title, headings + more[0], first + more[1], row + more[2]])


SECOND_ROWS = {
    MONEY["entries"]: "adjustment,7",
    MONEY["years across"]: "Adjustment,7",
    MONEY["months across"]: "Shops,7,",
    MONEY["months down"]: "Aug-24,7",
    PRICES["a tariff a row"]: "B20,Shops,7",
    PRICES["a component a row"]: "Shops,B20,Energy,c/kWh,7",
    SERVICES["services"]: "Special read,ancillary,7",
    VOLUMES["volumes"]: "B20,7",
    VOLUMES["quantities"]: "B20,Energy,7",
    CUSTOMERS["customers"]: "Shop,B20,7",
}


@kinds(MONEY, PRICES, SERVICES, VOLUMES, CUSTOMERS)
@pytest.mark.parametrize("word", ["Cancelled", "VOID"])
def test_a_row_that_does_not_count(shape, word):
    found = reading(with_row(shape, SECOND_ROWS[shape], "State", word))
    assert (found.errors, len(found.entries) + len(found.customers)) == ([], 1)
    assert any(word in each.text for each in found.warnings)


@kinds(PRICES, SERVICES)
@pytest.mark.parametrize("word", ["POA", "Site specific", "On application", "Various"])
def test_a_price_that_is_not_published(shape, word):
    found = reading(with_row(shape, SECOND_ROWS[shape].replace("7", word)))
    assert (found.errors, len(found.entries)) == ([], 1)
    assert found.warnings


@kinds(MONEY, PRICES)
@pytest.mark.parametrize("word", ["including TUoS", "incl. JSA", "includes metering charges"])
@pytest.mark.parametrize("flag", ["duos", None])
def test_an_account_inside_another(shape, word, flag):
    title = f"2024-25 actual ($) ({word})" if flag else f"DUoS 2024-25 actual ($) ({word})"
    Path("file.csv").write_text(
        shape.format(title.replace(" actual ($)", "") if "Class" in shape else title)
    )
    found = read_files(["file.csv"], Defaults(distributor=NAME, account=flag), lambda _: [])
    assert found.errors or "account-unclear" in {
        each.code for each in found.warnings if each.is_doubt
    }


@kinds(MONEY)
@pytest.mark.parametrize("word", ["DPPC (including avoided TUoS)", "DUoS (not including TUoS)"])
def test_an_account_that_includes_no_other(shape, word):
    found = reading(shape, account=word)
    assert (len(found.entries), "account-unclear" in raised(found)) == (1, False)
