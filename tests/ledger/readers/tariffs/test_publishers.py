"""Lists in the styles that Australian distributors publish. Every figure is made up.

Some details of layout are from the notes of yehezkieled/standardise_network_tariff_tables.
"""

import pytest

from tests.support.commands import messages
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
    queensland,
    volumes,
    with_gst,
)
from tests.support.price_lists import load, merged, refusal, revenue, table
from tests.support.workbooks import workbook

IN_WORDS = {
    "Network": "nuos",
    "Distribution": "duos",
    "Transmission": "dppc",
    "Jurisdictional": "jsa",
}


def sparse(row, empty=None):
    return [each or empty for each in row]


def ausgrid_table(title, figures, units=UNITS):
    keys = ["Tariff Class", "Tariff Code", "Tariff Name"]
    return [
        [title],
        [],
        [*keys, "Network Access Charge", "Energy consumption prices", None, "Demand prices"],
        [None] * 4 + ["Peak", "Off-peak", "Peak"],
        [None] * 3 + units,
        ["Low Voltage", "R1", "Residential TOU (closed)*", *sparse(figures["R1"])],
        [None, "B1", "LV 40-160 MWh", *sparse(figures["B1"])],
        ["* Closed to new customers. Prices including GST are shown in Table 5."],
    ]


def ausgrid():
    titles = {
        "nuos": "network use of system (NUOS)",
        "duos": "distribution use of system (DUOS)",
        "dppc": "transmission use of system (TUOS)",
        "jsa": "Climate Change Fund (CCF)",
    }
    tables = {
        f"Table 4.{n}": ausgrid_table(
            f"Gum's 2026-27 {title} tariffs (exclusive of GST)", PRICES[a]
        )
        for n, (a, title) in enumerate(titles.items(), 1)
    }
    tables["Table 5"] = ausgrid_table("Price List (inclusive of GST)", with_gst(PRICES["nuos"]))
    tables["Volumes"] = ausgrid_table("Forecast volumes", VOLUMES, MEASURES)
    return [merged(workbook(**tables), "E3:F3", "A6:A7")]


def endeavour():
    def block(title, figures, units=UNITS, gst="ex"):
        return [
            [title],
            [f"All prices {gst} GST"],
            ["Tariff Type", "NTC", "Name", "Fixed", "Import"],
            [None] * 3 + ["Daily Access Charge", "Energy", None, "Demand"],
            [None] * 4 + ["Peak", "Off Peak", "Anytime"],
            [None] * 3 + units,
            *([TARIFFS[c][1], c, TARIFFS[c][0], *sparse(figures[c], "-")] for c in figures),
            [],
        ]

    rows = block("Table 1b - Network Prices", with_gst(PRICES["nuos"]), gst="incl")
    for number, (name, account) in enumerate(IN_WORDS.items(), 1):
        rows += block(f"Table {number}a - {name} Prices", PRICES[account])
    return [table(rows), table(block("Volumes", VOLUMES, MEASURES))]


def essential():
    def sheet(title, figures, units=UNITS):
        groups = ["Description", "Network", "Energy", "Energy", "Demand"]
        bands = [["Code", None, "Access", "Peak", "Off-Peak", "Peak"], [None, None, *units]]
        return [
            [title],
            ["Effective 1 July 2026"],
            *(["Tariff", *groups], *bands, ["Residential Tariffs"]),
            ["R1", "LV Residential TOU", *sparse(figures["R1"])],
            [],
            *(["Obsolete Tariff", *groups], *bands, ["Business Tariffs"]),
            ["B1", "LV demand^", *sparse(figures["B1"])],
            ["^ Includes legacy metering"],
        ]

    prices = {"Excl GST": PRICES["nuos"], "DUOS": PRICES["duos"], "TUOS": PRICES["dppc"]}
    prices |= dict(zip(("CCF", "QSS", "Roadmap"), SCHEMES, strict=True))
    book = {
        f"Price List_{n}": sheet("NETWORK PRICE LIST (Excluding GST)", prices[n]) for n in prices
    }
    book["Price List_Incl GST"] = sheet(
        "Network Price List Including GST", with_gst(PRICES["nuos"])
    )
    book["Time periods"] = [["Tariff", "Peak", "Off-peak"], ["R1", "5pm-8pm", "Other times"]]
    return [workbook(**book), table(sheet("Volumes", VOLUMES, MEASURES))]


def ergon():
    rows = [["Gum Network Price List 2026-27"], ["Standard Asset Customers (<100MWh pa)"]]
    for label, a in {"NUOS": "nuos", "DUOS": "duos", "TUOS": "dppc", "JS": "jsa"}.items():
        rows += [
            [],
            [label, None, None, "Network Access", "Network Energy", None, "Network Demand"],
            ["Tariff", "Pricing Zone", "NTC", *(f"{name} Charge" for name in NAMES)],
            ["Small", None, None, *UNITS],
            ["TOU", "East", "R1", *PRICES[a]["R1"]],
            [None, None, "B1", *PRICES[a]["B1"]],
            ["Trial", "West", "TBA", 0, 0, 0, 0],
        ]
    fees = [["Tariff", "NTC", "Capital (c/day)", "Non-capital (c/day)"], ["Primary", "M1", 7, 3]]
    return [workbook(SAC=rows, **{"ACS Metering": fees}), volumes()]


def sa_power(later="2026/27"):
    def block(title, figures, units=UNITS):
        return [
            [title],
            ["All prices listed are exclusive of GST"],
            ["Code SA", "Code CBD", "Name", "SUPPLY", "ENERGY BASED USAGE", None, "kW DEMAND"],
            [None] * 3 + ["Supply Rate", "Peak", "Off-Peak", "Actual"],
            [None] * 3 + units,
            ["Residential Tariff Class"],
            ["R1", "R1", "Time of Use", *sparse(figures["R1"])],
            ["Small Business Tariff Class"],
            ["B1", "B1CBD", "Actual demand", *sparse(figures["B1"])],
            [],
        ]

    rows = []
    for n, (name, a) in enumerate({"NUoS": "nuos", "DUoS": "duos", "TUoS": "dppc"}.items(), 1):
        rows += block(f"Table {n}: {name} Tariff Schedule 2026/27", PRICES[a])
    rows += block(f"Table 4: JSO (PV FiT) Tariff Schedule {later}", PRICES["jsa"])
    return [table(rows), table(block("Volumes", VOLUMES, MEASURES))]


def ausnet():
    def sheet(title, figures, units=UNITS):
        keys = ["Tariff class", "Tariff code", "Tariff Structure", "Closed to New Entrants"]
        return [
            [None, title],
            [None, *keys, "Standing charge", "Peak", "Off peak", "Monthly peak kW demand"],
            [None] * 5 + units,
            [None, "Small", "R1", 3, "No", *sparse(figures["R1"])],
            [None, None, "B1", 15, "Yes", *sparse(figures["B1"])],
        ]

    book = {f"{n} 2026-27": sheet(f"{n} tariff schedule", PRICES[a]) for n, a in IN_WORDS.items()}
    book["Indicative prices"] = sheet("2027-28", PRICES["nuos"]) + sheet("2028-29", PRICES["nuos"])
    book["Tariff structures"] = [["Tariff structure", "Component", "Unit"], [3, "Peak", "c/kWh"]]
    return [workbook(**book), table(sheet("Volumes", VOLUMES, MEASURES))]


def tasnetworks():
    rows = []
    for name, a in IN_WORDS.items():
        keys = ["Network tariff description", "Network tariff code", "Service charge\n(c/day)"]
        rows += [
            [f"{name} charges 2026-27"],
            [*keys, "Energy charge (c/kWh)", None, "Demand charge\n($/kW/month)"],
            [None, None, None, "Peak", "Off-peak"],
            *([f"{TARIFFS[code][0]}¹", code, *sparse(PRICES[a][code])] for code in TARIFFS),
            ["Obsolete", "T92"],
            [],
        ]
    nodes = [["Transmission node", "Identifier", "Daily charge (c/kVA/day)"], ["Lake", "TL2", 17.3]]
    counts = [["Code", "Customers", *headed(MEASURES)[1:]], *([c, *VOLUMES[c]] for c in VOLUMES)]
    return [workbook(Tariffs=rows, **{"Locational TUoS": nodes}), table(counts)]


def a_component_a_row_on_a_sheet_for_each_account():
    def sheet(prices):
        rows = [[c, *each] for c in prices for each in zip(NAMES, UNITS, prices[c], strict=True)]
        return [["Code", "Component", "Unit", "Rate"], *(row for row in rows if row[-1])]

    return [workbook(**{name: sheet(PRICES[a]) for name, a in IN_WORDS.items()}), volumes()]


@pytest.mark.parametrize(
    ("style", "named"),
    [
        (ausgrid, "Table 5, row 3: this table is not read, as it is marked as including GST"),
        (endeavour, "row 3: this table is not read, as it is marked as including GST"),
        (essential, "these sheets are not read: Time periods"),
        (ergon, "ACS Metering, row 1: this table is not read"),
        (sa_power, 'column "Code CBD" is not read'),
        (ausnet, "Indicative prices, row 7: this table is not read"),
        (tasnetworks, "these sheets are not read: Locational TUoS"),
        (a_component_a_row_on_a_sheet_for_each_account, "new distributor"),
    ],
)
def test_each_style_gives_the_revenue_and_names_what_it_leaves(unders, style, named):
    said = messages(load(unders, *style()))
    assert revenue(unders) == REVENUE
    assert named in said
    assert "Check" not in said


def test_a_tariff_may_be_listed_on_the_sheets_of_two_classes(unders):
    homes, both = queensland("R1"), []
    for shop, home in zip(queensland("B1"), homes, strict=True):
        both += [shop] if shop == home else [shop, home]
    load(unders, workbook(Residential=homes, Business=both), volumes())
    assert revenue(unders) == REVENUE | {"metering": 40_150}


def test_network_prices_alone_are_never_taken_for_an_account(unders):
    rows = ausgrid_table("Gum Network Price List 2026-27 (excluding GST)", PRICES["nuos"])
    assert "Import their DUoS, TUoS and JSA prices with it" in refusal(unders, table(rows))


def test_a_total_that_lacks_a_part_names_the_table_with_last_years_title(unders):
    said = refusal(unders, *sa_power(later="2025/26"))
    assert "row 33: this table is not read, as it is for 2025-26" in said
    assert '(D7): found "33". NUoS is a total' in said


def test_a_sub_heading_may_change_one_unit(unders):
    def sheet(prices):
        *others, demand = prices["B1"]
        section = ["Business", None, None, None, "$/kW/year"]
        top = [["Code", *NAMES], [None, *UNITS], ["R1", *sparse(prices["R1"])]]
        return [*top, section, ["B1", *sparse([*others, demand * 12])]]

    load(unders, workbook(**{name: sheet(PRICES[a]) for name, a in IN_WORDS.items()}), volumes())
    assert revenue(unders) == REVENUE
