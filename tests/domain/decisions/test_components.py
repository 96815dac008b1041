"""A file for one account, imported beside the recorded prices of others."""

import pytest

from domain.revenue.tariff_revenue import tariff_revenue
from tests.support.books import MadeUpBooks, findings_text, refused
from tests.support.commands import NAME, write

ALL = "class,tariff,component,unit,duos,dppc,days"
ONE = "class,tariff,component,unit,{}"


def load(books, *files):
    return books.import_files(*files, distributor=NAME, year="2026-27")


def revenue(books):
    found = {a: tariff_revenue(*books.at(a, "2026-27"), "forecast") for a in ("duos", "dppc")}
    return {account: figure.value for account, figure in found.items() if figure}


@pytest.fixture
def shop(books):
    load(books, write("B,Shop,Use,c/kWh,10,2\nB,Shop,Peak,$/kW/day,3,1,100", ALL))
    load(books, write("Shop,Use,1000\nShop,Peak,5", "tariff,component,quantity"))
    assert revenue(books) == {"duos": 100 + 1500, "dppc": 20 + 500}
    return books


@pytest.mark.parametrize("price", ["c/kWh,4", "$/kWh,0.04", "$/MWh,40"])
def test_another_unit_leaves_the_other_accounts_and_the_quantity(shop, price):
    load(shop, write(f"B,Shop,Use,{price}", ONE.format("dppc")))
    assert revenue(shop) == {"duos": 1600, "dppc": 40 + 500}


def test_the_season_stands_with_the_other_accounts(shop):
    load(shop, write("B,Shop,Peak,c/kW/day,200", ONE.format("dppc")))
    assert revenue(shop) == {"duos": 1600, "dppc": 20 + 1000}


def test_a_unit_that_does_not_convert_exactly_is_refused(shop):
    cause = findings_text(
        refused(load, shop, write("B,Shop,Peak,$/kW/month,30", ONE.format("dppc")))
    )
    assert "row 2: B / Shop / Peak is priced in $/kW/month here, but in $/kW/day for DUoS" in cause
    load(shop, write("B,Shop,Peak,$/kW/month,90,30", ALL))
    assert revenue(shop) == {"duos": 100 + 5400, "dppc": 20 + 1800}


def test_two_files_in_one_import_each_change_only_their_own_account(shop):
    duos = write("B,Shop,Use,c/kWh,20", ONE.format("duos"))
    load(shop, duos, write("B,Shop,Peak,$/kW/day,2", ONE.format("dppc")))
    assert revenue(shop) == {"duos": 200 + 1500, "dppc": 20 + 1000}


def test_a_quantity_repeated_beside_its_price_is_unchanged(books):
    load(books, write("B,Shop,Use,7,MWh", "class,tariff,component,quantity,quantity_unit"))
    both = write("B,Shop,Use,c/kWh,10,7,MWh", ONE.format("duos,quantity,quantity_unit"))
    unders = books.saved()
    result = unders.json("import", both, "--distributor", NAME, "--year", "2026-27")
    assert (result["recorded"], result["unchanged"]) == (1, 1)
    assert revenue(MadeUpBooks.from_ledger(unders.db, NAME)) == {"duos": 700}
