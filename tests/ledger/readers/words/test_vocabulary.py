import pytest

from domain.values.tariff_units import parse_unit
from domain.values.years import parse_year
from ledger.readers.questions import about_dollar_basis
from ledger.readers.words import accounts, gst, notes, periods, signs, statuses, units, years
from ledger.readers.words.subjects import unexplained_words

YEAR = parse_year("2024-25")


@pytest.mark.parametrize(
    ("title", "account"),
    [
        ("Gum: actual transmission revenue billed, 2024-25 ($'000)", "dppc"),
        ("Distribution revenue billed excluding metering, actual", "duos"),
        ("DUoS revenue (excl. TUoS, JSA and metering)", "duos"),
        ("Revenue net of avoided TUoS", None),
        ("Prices ex GST DUoS", "duos"),
        ("JUOS unders and overs ($m)", "jsa"),
        ("Table 7.4 – Transmission overs and unders account balance", "dppc"),
        ("Gum Distribution Ltd", None),
        ("Sub-transmission tariffs", None),
        ("Type 5 and 6 metering ($m)", "metering"),
        ("Revenue including metering", None),
        ("DUoS revenue incl. TUoS", "nuos"),
        ("DUoS and TUoS", "nuos"),
    ],
)
def test_a_title_is_about_the_account_that_it_does_not_exclude(title, account):
    assert accounts.likeliest_account(title) == account


@pytest.mark.parametrize(
    ("text", "days", "months"),
    [
        ("Demand 1 Nov - 31 Mar", 30 + 31 + 31 + 28 + 31, 5),
        ("Demand 1 Nov-31 Mar", 151, 5),
        ("Demand Nov 1 to Mar 31", 151, 5),
        ("Demand (Dec, Jan, Feb) (kW)", 31 + 31 + 28, 3),
        ("Demand Dec Jan Feb", 90, 3),
        ("Demand Dec/Jan/Feb", 90, 3),
        ("Demand Nov-Mar and Jun-Aug", 151 + 30 + 31 + 31, 8),
        ("Demand 15 Dec to 15 Jan", 17 + 15, None),
        ("Actual volumes 2024-25 (July to April)", 365 - 31 - 30, 10),
        ("Effective 1 January 2025 to 30 June 2025", 181, 6),
        ("Effective 1/1/2025", 181, 6),
        ("Jul-24 to Sep-24", 92, 3),
        ("YTD March 2025", 365 - 91, 9),
        ("Effective 1 July 2024", 365, 12),
        ("Year ending 30 June 2025", 365, 12),
        ("1 July 2024 - 30 June 2029", 365, 12),
        ("2024-07-01 to 2024-12-31", 184, 6),
    ],
)
def test_a_period_is_counted_in_its_year(text, days, months):
    period = periods.period_in(text)
    assert period.length_in(YEAR) == (days, months)
    assert period.is_part_of(YEAR) == (days < 365)


@pytest.mark.parametrize("text", ["Revenue YTD", "9 months to March", "Q1", "2024-25 H1"])
def test_a_part_of_a_year_needs_no_dates(text):
    assert periods.period_in(text).is_part_of(YEAR)


@pytest.mark.parametrize("text", ["Issued 15 May 2024", "Prices may change", "2021-H1", "Market"])
def test_a_date_of_writing_is_no_period(text):
    assert periods.period_in(text) is None


@pytest.mark.parametrize(
    ("heading", "titles", "year"),
    [
        ("Actual FY16", "Financial Year Ending", "2015-16"),
        ("2026", "Year ending 30 June", "2025-26"),
        ("2025-26F", "", "2025-26"),
        ("2014/15 (Expected)", "", "2014-15"),
        ("Year t-2 (2016)", "", "2016"),
        ("Revenue 2016", "", "None"),
    ],
)
def test_a_heading_gives_its_year(heading, titles, year):
    assert str(years.year_of_heading(heading, titles)) == year


def test_a_year_that_could_be_two_is_refused():
    with pytest.raises(ValueError, match="2015-16 or 2016-17"):
        years.year_of_heading("FY16")


@pytest.mark.parametrize(
    ("ask", "text", "answer"),
    [
        (statuses.parse_status, "Audited", "actual"),
        (statuses.parse_status, "Plan", "forecast"),
        (statuses.parse_status, "Expected", "estimate"),
        (statuses.status_in, "Pricing plan", None),
        (statuses.posting_state_in, "Cancelled", statuses.VOID),
        (statuses.posting_state_in, "Invoice 7 (void)", statuses.VOID),
        (statuses.posting_state_in, "Cancelled bills", None),
        (statuses.posting_state_in, "On hold", statuses.UNSETTLED),
        (accounts.parse_account, "Transmission", "dppc"),
        (gst.gst_basis_in, "(GSTInclusive)", {gst.INCLUDED}),
        (gst.gst_basis_in, "Prices do not include GST", {gst.EXCLUDED}),
        (notes.why_no_figure, "N/A", notes.ABSENT),
        (notes.why_no_figure, "–", notes.NIL),
        (notes.why_no_figure, "Site-specific prices are confidential", notes.UNPUBLISHED),
        (notes.without_footnote_mark, "LVDed**", "LVDed"),
        (notes.figure_without_footnote, "(50)¹", "(50)"),
        (signs.debit_or_credit, "CR", signs.CREDIT),
        (periods.frequency_in, "Typical quarterly usage", "quarter"),
        (periods.frequency_in, "Fixed ($/day)", None),
        (units.figure_unit_of, "($’000, nominal)", "$'000"),
        (units.figure_unit_of, "$'000,000", "$m"),
        (units.money_units_in, "Revenue in thousands of dollars", {"$'000"}),
        (units.money_units_in, "Includes $2 million of refunds", set()),
        (units.money_units_in, "Revenue ($, ex GST)", {"$"}),
        (units.quantity_unit_of, "'000 customers", units.QuantityUnit("customers", 3)),
        (units.quantity_units_in, "Under 100 MWh, at c/kWh", ()),
        (units.split_units, "Demand (Dec, Jan) (kW)", ("Demand (Dec, Jan)", ("kW",))),
        (units.split_units, "Peak Demand $/kVA/M", ("Peak Demand", ("$/kVA/M",))),
        (parse_unit, "c/day/connection point", ("c", "", "connection", "day")),
    ],
)
def test_a_word_has_one_meaning(ask, text, answer):
    assert ask(text) == answer


def test_a_nearer_heading_overrules_a_title():
    assert [q.code for q in about_dollar_basis("All amounts include GST")] == ["gst-included"]
    assert not any(about_dollar_basis("All amounts include GST", despite="Value ex GST"))


def test_what_no_word_explains_is_left_over():
    title = "Gum: actual DUoS revenue billed, 2024-25 (July to April) ($'000, ex GST)"
    assert unexplained_words(title) == "gum"
