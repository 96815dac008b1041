"""A user's own determination, as a file."""

import tomllib
from pathlib import Path

import pytest

from domain.determinations.settings import KEYS, SHIPPED_RULE_SETS
from tests.support.commands import NAME, Unders, near
from tests.support.examples import EXAMPLES
from tests.support.manual import blocks, text_of
from tests.support.proposals import priced

GUM = EXAMPLES / "start" / "gum-2026.toml"
INDEX = {"2024-Q2": 100, "2025-Q2": 102, "2026-Q2": 105, "2027-Q2": 109, "2028-Q2": 110}


def rule_set(text, encoding="utf-8"):
    Path("own.toml").write_text(text, encoding)
    return "own.toml"


@pytest.fixture
def gum(unders):
    unders("import", GUM)
    index = (f"{quarter},cpi,{value}" for quarter, value in INDEX.items())
    Path("cpi.csv").write_text("\n".join(["year,item,value", *index]))
    unders("import", "cpi.csv")
    unders.load("2026-27,,rules,,,gum-2026\n2026-27,,wacc,,,5%\n2026-27,duos,annual_revenue,,,1020")
    return unders


def test_its_quarter_and_its_length_are_used_and_survive_a_pack(gum):
    gum.load("\n".join(f"{n}-{n % 100 + 1},duos,x_factor,,,0%" for n in range(2027, 2031)))
    gum("export", "pack.jsonl")
    restored = Unders.fresh()
    restored("restore", "pack.jsonl")
    for ledger in (gum, restored):
        aars = [ledger.cap(year)["aar"] for year in ("2027-28", "2028-29", "2029-30")]
        assert aars == [near(1050), near(1090), near(1100)]
        assert "period ended with 2029-30" in ledger.refuses("cap", NAME, "duos", "2030-31")
        assert ledger.json("verify")["findings"] == []


def test_it_is_frozen_by_an_approval_until_that_is_reopened(gum):
    changed = rule_set(GUM.read_text().replace("years = 4", "years = 5"))
    assert "needs a reason" in gum.refuses("import", changed)
    gum("approve", NAME, "2026-27")
    assert gum.json("import", GUM)["unchanged"] == 1
    assert "unders reopen" in gum.refuses("import", changed, "--correct=Why")
    assert "would leave Test" in gum.refuses("retract", 1, "--reason=Why")
    gum("reopen", NAME, "2026-27", "--reason=Why")
    gum("import", changed, "--correct=Why")
    assert gum.json("rules", "gum-2026")["rule_sets"][0]["years"] == 5
    assert gum.json("rules", "gum-2026", "--as-of=1")["rule_sets"][0]["years"] == 4


@pytest.mark.parametrize("name", SHIPPED_RULE_SETS)
def test_a_shipped_one_prints_as_a_file_that_imports_under_a_new_name(unders, name):
    printed = unders("rules", name).stdout
    assert unders.json("import", rule_set(printed))["recorded"] == 0
    unders("import", rule_set(printed.replace(f'name = "{name}"', 'name = "mine"'), "utf-16"))
    assert tomllib.loads(unders("rules", "mine").stdout) == tomllib.loads(printed) | {
        "name": "mine"
    }
    assert [each["name"] for each in unders.json("rules")["rule_sets"]] == [
        *SHIPPED_RULE_SETS,
        "mine",
    ]


@pytest.mark.parametrize(
    ("line", "said"),
    [
        ("cpi_quater = 2", "cpi_quarter"),
        ('metering = "revenue cap capped"', "revenue-cap"),
        ('extra_duos_terms = ["licence_fees"]', "licence_fee"),
        ("cpi_quarter = 5", "from 1 to 4"),
        ("quote_margin = 5", '"5%"'),
        ('side_constraint = "1 + cpi"', "not a known value"),
        ("years = ", "not TOML"),
    ],
)
def test_a_slip_in_the_file_gets_the_nearest_thing_that_is_known(unders, line, said):
    text = f'name = "mine"\nbased_on = "aer-2024"\n{line}'
    assert said in unders.refuses("import", rule_set(text))


def test_an_unknown_name_explains_how_to_write_one_and_offers_no_calendar_years(unders):
    for words in (("record", NAME, "2026-27", "rules", "vic-2026"), ("rules", "vic-2026")):
        said = unders.refuses(*words)
        assert "based_on" in said
        assert "vic-2016" not in said


def test_the_manual_has_every_key_and_the_example_as_it_ships():
    page = text_of("rule-sets.md")
    assert [key for key in KEYS if key not in page] == []
    assert tomllib.loads(*blocks(page, "toml")) == tomllib.loads(GUM.read_text())


def test_undoing_one_that_is_in_use_names_the_event_that_uses_it(gum):
    assert "Event 7 puts it" in " ".join(gum.refuses("undo", 1, "--reason=Why").split())


@pytest.mark.parametrize(
    ("line", "exits"),
    [
        ("", 0),
        ("metering_side_constraint = true", 1),
        ('metering = "revenue-cap"', 1),
        ('metering = "revenue-cap"\nmetering_side_constraint = false', 0),
    ],
)
def test_a_metering_side_constraint_that_is_stated_is_tested(unders, line, exits):
    """One price rises by half, and the other falls by as much."""
    unders("import", rule_set(f'name = "mine"\nbased_on = "sa-2020"\n{line}'))
    unders.load("""
        2020-21,,rules,,,mine
        2020-21,,wacc,,,5%
        2021-22,,wacc,,,5%
        2021-22,,cpi_change,,,0%
        2020-21,metering,annual_revenue,,,200
        2020-21,metering,opening_balance,,,0
        2021-22,metering,opening_balance,,,0
        2021-22,metering,x_factor,,,0%
    """)
    for year, prices in (("2020-21", (100, 100)), ("2021-22", (150, 50))):
        priced(
            unders, "\n".join(f"A,T{n},Meter,$/year,1,,,,{p}" for n, p in enumerate(prices)), year
        )
    result = unders.json("tariffs", NAME, "2021-22", exits=exits)
    assert len(result["side_constraints"]) == 2 * exits
