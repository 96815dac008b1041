"""Each publisher's layout gives the same revenue. Every figure is made up.

The layouts are as the repository yehezkieled/standardise_network_tariff_tables describes them.
"""

from decimal import Decimal as D
from pathlib import Path

import pytest

from ledger import examples
from tests.support.commands import NAME, messages
from tests.support.gum_power import (
    MEASURES,
    NAMES,
    PRICES,
    REVENUE,
    SCHEMES,
    TARIFFS,
    UNITS,
    VOLUMES,
    headed,
    listed,
    queensland,
    volumes,
)
from tests.support.price_lists import OPTIONS, load, merged, refusal, revenue, table
from tests.support.workbooks import workbook

BANKSIA = Path(examples.__file__).parent / "banksia"


@pytest.mark.parametrize(
    "files",
    [
        ["one-component-a-row.csv"],
        ["sheet-per-account.xlsx"],
        ["stacked-blocks.csv", "volumes-2026-27.csv"],
        ["volumes-2026-27.csv", "stacked-blocks.csv"],
    ],
)
@pytest.mark.parametrize("is_together", [True, False])
def test_each_of_banksias_layouts_gives_its_revenue(unders, files, is_together):
    paths = [BANKSIA / name for name in files]
    unders("import", BANKSIA / "books.csv")
    for these in [paths] if is_together else [[path] for path in paths]:
        assert "not read" not in messages(unders.json("import", *these))
    assert revenue(unders, "Banksia Energy") == {
        "duos": D("900118040.345"),
        "dppc": D("203117724.45"),
        "jsa": D("85998224"),
    }


def victorian(title, figures, units=UNITS, band="Jul-Jun"):
    return [
        [title],
        ["EXCLUSIVE OF GST"],
        ["Network Tariff 2026-27", "Code", "PFIT", "Fixed*", "Usage", None, "Demand Charges"],
        [None, None, None, None, "Peak", "Off-peak", band],
        [None, None, None, *units],
        ["Residential"],
        ["Home saver", "R1", "F1", *figures["R1"]],
        ["Business"],
        ["Shop demand", "B1", "-", *figures["B1"]],
        [],
        ["Notes:"],
        ["* Includes JSA charges"],
    ]


def victorian_book(band="Jul-Jun"):
    title = "GUM POWER NETWORK TARIFF SCHEDULE"
    names = {"NUOS": "nuos", "DUOS": "duos", "TUOS": "dppc", "JUOS": "jsa"}
    sheets = {f"GUM_2026_27_{n}": victorian(title, PRICES[a], band=band) for n, a in names.items()}
    counts = table(victorian("Volumes", VOLUMES, MEASURES, band))
    return merged(workbook(**sheets), "A1:G1", "A3:A5", "B3:B5", "D3:D4", "E3:F3"), counts


def test_groups_bands_and_units_on_a_sheet_for_each_account(unders):
    for file in victorian_book():
        load(unders, file)
    assert revenue(unders) == REVENUE
    log = unders("log", NAME).stdout
    assert "Residential / R1 / Usage Off-peak" in log
    assert "Business / B1 / Demand Charges Jul-Jun" in log


def test_demand_headed_december_to_march_is_billed_for_four_months(unders):
    assert "Charged for 4 months" in messages(load(unders, *victorian_book("Dec-Mar")))
    assert revenue(unders)["duos"] == REVENUE["duos"] - 120_000 + 40_000


def test_a_sheet_for_each_class_with_a_block_for_each_account(unders):
    codes = [["Tariff", "NTC"], ["Home saver", 8400]]
    book = workbook(Residential=queensland("R1"), Business=queensland("B1"), Codes=codes)
    assert "these sheets are not read: Codes" in messages(load(unders, book, volumes()))
    assert revenue(unders) == REVENUE | {"metering": 40_150}


def test_a_sheets_name_is_the_class_where_nothing_else_gives_one(unders):
    load(unders, workbook(Residential=queensland("R1"), Business=queensland("B1")))
    assert "Business / B1 / Energy Peak" in unders("log", NAME).stdout


def test_a_site_specific_tariff_is_named_and_the_rest_is_read(unders):
    book = workbook(Residential=queensland("R1"), Business=queensland("B1", site_specific=True))
    assert 'their price is "site specific": S1' in messages(load(unders, book, volumes()))
    assert revenue(unders) == REVENUE | {"metering": 40_150}


@pytest.mark.parametrize(
    ("name", "title"),
    [
        ("Indicative", "Distribution prices"),
        ("Later", "Indicative distribution prices"),
        ("Later", "Indicative prices for the rest of the period follow here."),
        ("Later", "DUoS 2027-28"),
        ("GUM_IND_2027_28_DUOS", "Prices"),
        ("DUoS last year", "Prices"),
        ("DUoS inc GST", "Prices"),
    ],
)
def test_sheets_named_in_words_are_read_and_other_years_are_named(unders, name, title):
    names = {"Network": "nuos", "Distribution": "duos", "Transmission": "dppc"}
    sheets = {
        sheet: listed("Gum Distribution Ltd: tariffs from 1 July 2026", PRICES[account])
        for sheet, account in (names | {"Jurisdictional": "jsa"}).items()
    }
    book = workbook(**{name: listed(title, PRICES["nuos"])}, **sheets)
    assert f"sheet {name}, row 3: this table is not read" in messages(load(unders, book, volumes()))
    assert revenue(unders) == REVENUE


def with_schemes(names, **others):
    accounts = {"NUoS": PRICES["nuos"], "DUoS": PRICES["duos"], "TUoS": PRICES["dppc"]}
    sheets = accounts | dict(zip(names, SCHEMES, strict=True)) | others
    title = "Gum Power network price list 2026-27"
    return workbook(**{name: listed(title, each) for name, each in sheets.items() if each})


@pytest.mark.parametrize(
    "names",
    [
        ("CCF", "QSS", "NSW Roadmap"),
        ("Climate Change Fund", "Solar Bonus", "Drought levy"),
        ("JS1", "JS2", "JS3"),
        ("JSA - North", "JSA - South", "JSO West"),
    ],
)
@pytest.mark.parametrize("others", [{}, {"JSA": PRICES["jsa"]}])
def test_a_sheet_for_each_scheme_adds_up_to_jsa(unders, names, others):
    load(unders, with_schemes(names, **others), volumes())
    assert revenue(unders) == REVENUE


def test_schemes_are_checked_against_jsa_and_named_where_nothing_checks_them(unders):
    names = ("CCF", "QSS", "Roadmap")
    assert "JSA is a total" in refusal(unders, with_schemes(names, JSA=PRICES["dppc"], NUoS=None))
    assert "ccf, qss and roadmap" in messages(load(unders, with_schemes(names, NUoS=None)))


def aer_report(keys=("Tariff", "Tariff class", "Code"), on_units=False, demand="$/kVA/M"):
    sections = {
        "Total network prices": "nuos",
        "Distribution": "duos",
        "Designated Pricing Proposal Costs": "dppc",
        "Jurisdictional Scheme Amounts": "jsa",
    }
    above, below = ([None] * 3, keys) if on_units else (keys, [None] * 3)
    rows = [[None, "AER stakeholder report: Gum Power 2026–27"], []]
    for title, codes in {"3: All prices": ["R1", "B1"], "2: DMO tariffs": ["R1"]}.items():
        rows += [
            [None, f"Tariff schedule {title}", *above, None, None, None, *NAMES],
            [None, None, *below, None, None, None, "cents/day", *["cents/kWh"] * 2, demand],
        ]
        for section, account in sections.items():
            rows += [[], [None, None, section]]
            rows += [[None, None, *TARIFFS[c], c, *[None] * 3, *PRICES[account][c]] for c in codes]
        rows += [[]]
    return workbook("report.xlsm", **{"Tariff schedule": [*rows, [None, "End"]]})


@pytest.mark.parametrize("how", [{}, {"on_units": True}, {"keys": [None] * 3}])
def test_the_aers_schedules_with_a_section_for_each_account(unders, how):
    counts = table(listed("Volumes", VOLUMES, [*MEASURES[:3], "kVA"]))
    load(unders, aer_report(**how))
    assert "Business / B1 / Demand" in unders("log", NAME).stdout
    load(unders, counts)
    assert revenue(unders) == REVENUE


@pytest.mark.parametrize(
    "unit", ["$dollars", "$dollars/kVA", "cents/kVA/highsn", "cents/kVA/Summer", "$/kVA"]
)
def test_a_column_whose_unit_has_no_period_is_refused_once_with_its_cell(unders, unit):
    said = refusal(unders, aer_report(demand=unit))
    assert f'L4: found "{unit}". That unit states no period' in said
    assert said.count("states no period") == 1


@pytest.mark.parametrize("accounts_above", [True, False])
def test_accounts_may_be_columns(unders, accounts_above):
    labels = {"duos": "DUoS", "dppc": "TUoS", "jsa": "JS", "nuos": "Total"}
    pairs = [(a, n) for a in labels for n in range(4)]
    pairs.sort(key=lambda pair: 0 if accounts_above else pair[1])
    rows = [[labels[a] for a, _ in pairs], [headed(UNITS)[n] for _, n in pairs]]
    upper, lower = rows if accounts_above else rows[::-1]
    upper = [cell if cell not in upper[:n] else "" for n, cell in enumerate(upper)]
    lines = [[code, *(PRICES[a][code][n] for a, n in pairs)] for code in TARIFFS]
    load(unders, table([["", *upper], ["Tariff code", *lower], *lines]), volumes())
    assert revenue(unders) == REVENUE


def test_a_column_may_give_each_rows_account(unders):
    lines = [[code, a, *PRICES[a][code]] for code in TARIFFS for a in PRICES]
    load(unders, table([["Tariff", "Account", *headed(UNITS)], *lines]), volumes())
    assert revenue(unders) == REVENUE


def test_a_dry_run_says_how_each_block_was_read(unders):
    words = ("import", victorian_book()[0], volumes(), *OPTIONS, "--dry-run")
    understood = unders.json(*words)["understood"]
    assert "GUM_2026_27_NUOS, rows 7 to 9: NUoS prices (checked, not recorded)" in understood[0]
    assert "B tariff, D Fixed in c/day, E Usage Peak in c/kWh" in understood[0]
    assert "forecast quantities of 2 tariffs, for Test in 2026-27" in understood[-1]
    assert understood[0] in " ".join(unders(*words).stdout.split())
    assert unders.events() == 0


def test_a_column_of_accounts_is_known_by_what_it_holds(unders):
    rows = [["Class", "Code", "Charge type", *headed(UNITS)]]
    labels = {"duos": "DUoS", "dppc": "TUoS", "jsa": "JSA", "nuos": "NUoS"}
    rows += [[TARIFFS[t][1], t, labels[a], *PRICES[a][t]] for t in TARIFFS for a in labels]
    load(unders, table(rows), volumes())
    assert revenue(unders) == REVENUE
