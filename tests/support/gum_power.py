"""Gives a made-up price list of two tariffs, for tests to lay out in many ways."""

from decimal import Decimal as D

from tests.support.price_lists import table

TARIFFS = {"R1": ("Home saver", "Residential"), "B1": ("Shop demand", "Business")}
# Fixed is in c/day, Peak and Off-peak are in c/kWh, and Demand is in $/kW/month.
PRICES = {
    "duos": {"R1": [30, 10.5, 4.25, 0], "B1": [100, 6, 0, 10]},
    "dppc": {"R1": [0, 2.1, 1.05, 0], "B1": [5, 1.5, 0, 2.5]},
    "jsa": {"R1": [3, 0.6, 0.6, 0], "B1": [0, 0.6, 0, 0]},
    "nuos": {"R1": [33, 13.2, 5.9, 0], "B1": [105, 8.1, 0, 12.5]},
}
# The volumes are in the units that MEASURES lists.
VOLUMES = {"R1": [1000, 2000, 3000, 0], "B1": [100, 5000, 0, 1000]}
REVENUE = {
    "duos": 109_500 + 210_000 + 127_500 + 36_500 + 300_000 + 120_000,
    "dppc": 42_000 + 31_500 + 1_825 + 75_000 + 30_000,
    "jsa": 10_950 + 12_000 + 18_000 + 30_000,
}
NAMES = ["Fixed", "Peak", "Off-peak", "Demand"]
UNITS = ["c/day", "c/kWh", "c/kWh", "$/kW/month"]
MEASURES = ["customers", "MWh", "MWh", "kW"]


def headed(units):
    return [f"{name} ({unit})" for name, unit in zip(NAMES, units, strict=True)]


def listed(title, figures, units=UNITS):
    rows = [[code, *TARIFFS[code], *(each or None for each in figures[code])] for code in figures]
    return [[title], [], ["Code", "Description", "Tariff class", *headed(units)], *rows]


def volumes():
    return table(listed("Forecast volumes 2026-27", VOLUMES, MEASURES))


SCHEMES = [
    {"R1": [3, 0.1, 0.1, 0], "B1": [0, 0.1, 0, 0]},
    {"R1": [0, 0.25, 0.25, 0], "B1": [0, 0.25, 0, 0]},
    {"R1": [0, 0.25, 0.25, 0], "B1": [0, 0.25, 0, 0]},
]


def queensland(code, site_specific=False):
    """Lays out one tariff in dollars. NUoS includes a metering charge of 10 cents a day."""
    rows = [[None, "Gum Power Network Price List 2026-27"], [None, "Prices excluding GST"]]
    blocks = {"NUOS": "nuos", "DUOS": "duos", "TUOS": "dppc", "JS": "jsa", "Metering": None}
    for label, account in blocks.items():
        fixed, peak, off_peak, demand = PRICES[account][code] if account else [0] * 4
        fixed += 10 * (account in ("nuos", None))
        prices = [float(D(str(each)) / 100) for each in (fixed, peak, off_peak)]
        rows += [
            [],
            [None, label, None, None, "Network Access", "Network Energy", None, "Network Demand"],
            [None, "Tariff", "Pricing Zone", "NTC", *NAMES],
            [None, "Small (<100MWh pa)", None, None, "$/day", "$/kWh", "$/kWh", "$/kW/month"],
            [None, f"{TARIFFS[code][0]}*", "East", code, *prices, demand or "N/A"],
            *[[None, "Mine", "West", "S1", *["site specific"] * 4]] * site_specific,
            [None, "*Grandfathered"],
        ]
    return rows


def sheets(figures=PRICES, title="{} prices"):
    """Gives a sheet for each account, and none for NUoS.

    R1 is in row 4, B1 is in row 5, and the components are in columns D to G.
    """
    names = {"DUoS": "duos", "TUoS": "dppc", "JSA": "jsa"}
    return {name: listed(title.format(name), figures[a]) for name, a in names.items()}


def with_gst(figures):
    return {code: [round(each * 1.1, 4) for each in row] for code, row in figures.items()}
