"""Undoing a write."""

import shutil
from itertools import count
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from ledger import InputError, Ledger
from tests.support.commands import ENTRIES, NAME, TARIFFS, Unders, messages, write
from tests.support.examples import DATA, WATTLE, made_up

YEARS = ("2024-25", "2025-26", "2026-27")
ACCOUNTS = ("duos", "dppc", "jsa")
_copies = count()


def answers(ledger, **point):
    def ask(question, *words):
        try:
            return {k: v for k, v in question(*words, **point).items() if k != "as_of"}
        except InputError as refusal:
            return str(refusal)

    return [
        ask(ledger.balance),
        ask(ledger.customers.show, WATTLE),
        *(
            ask(q, WATTLE, y)
            for q in (ledger.status, ledger.tariffs, ledger.prices)
            for y in YEARS[1:]
        ),
        *(ask(ledger.account, WATTLE, account, YEARS[-1]) for account in ACCOUNTS),
        ask(ledger.explain, WATTLE, "duos", YEARS[-1], "b"),
    ]


def imported(rows, headings=f"distributor,{ENTRIES}", name=None, **options):
    return lambda ledger: ledger.import_files(write(rows, headings, name), correct="Why", **options)


figures = st.builds(
    "{},{},{},revenue,,{},{}".format,
    st.sampled_from([WATTLE, "Watle Networks"]),
    st.sampled_from(YEARS),
    st.sampled_from(ACCOUNTS),
    st.sampled_from(["forecast", "estimate", "actual"]),
    st.integers(1, 10**9),
)
DAYS = {"notice": "2025-06-01", "effective": "2025-07-01"}
WRITES = {
    "cpi": imported(f"-,2025-Q4,,cpi,September 2025 = 100,,150\n{WATTLE},2026-27,,wacc,,,9%"),
    "tariffs": imported(
        f"{WATTLE},2026-27,Homes,Flat,Energy,c/kWh,9,1000", f"distributor,{TARIFFS}"
    ),
    "replace": imported(
        f"{WATTLE},2026-27,duos,revenue,,forecast,5", name="forecast-2026-27.csv", replace=True
    ),
    "retract": lambda ledger: ledger.retract(165, reason="Why"),
    "approve": lambda ledger: ledger.approve(WATTLE, "2026-27"),
    "reopen": lambda ledger: ledger.reopen(WATTLE, "2025-26", reason="Why"),
    "rename": lambda ledger: ledger.rename(WATTLE, "Acacia", reason="Why"),
    "customer": lambda ledger: ledger.customers.assign(
        WATTLE, "6102000001", "Homes", ground="usage", **DAYS
    ),
    "undo": lambda ledger: ledger.undo(165, reason="Why"),
}


@pytest.fixture(scope="module")
def as_it_was(wattle_file):
    return answers(Ledger(wattle_file))


def check_undo(wattle_file, as_it_was, slip):
    ledger = Ledger(shutil.copy(wattle_file, f"copy-{next(_copies)}.db"))
    event = slip(ledger)["head"]["event"]
    slipped = answers(ledger)
    undone = ledger.undo(event, reason="A slip")["head"]["event"]
    assert answers(ledger) == as_it_was
    assert answers(ledger, as_of=event) == slipped
    ledger.undo(undone, reason="It was right after all")
    assert answers(ledger) == slipped
    assert ledger.verify()["findings"] == []
    return slipped


@pytest.mark.parametrize("kind", WRITES)
def test_each_kind_of_write_and_its_undo_leave_every_answer_as_it_was(wattle_file, as_it_was, kind):
    assert check_undo(wattle_file, as_it_was, WRITES[kind]) != as_it_was


@settings(max_examples=8)
@given(st.lists(figures, min_size=1, max_size=6, unique_by=lambda row: row.rpartition(",")[0]))
def test_any_file_and_its_undo_leave_every_answer_as_it_was(wattle_file, as_it_was, rows):
    check_undo(wattle_file, as_it_was, imported("\n".join(rows)))


def test_a_misspelt_distributor_goes_in_one_command(on_both):
    said = on_both(
        "import",
        write("Tset,2024-25,,wacc,,,5%\nTset,2024-25,duos,aar,,,9", f"distributor,{ENTRIES}"),
    )
    assert "To undo it: unders undo 2 --reason WHY" in said.stdout
    assert on_both.json("undo", 1, "--reason=Typo", "--dry-run")["head"]["event"] == 2
    assert on_both.json("undo", 1, "--reason=Typo")["recorded"] == 1
    assert on_both.json("balance")["balances"] == []
    assert "no distributor" in on_both.refuses("status", "Tset", "2024-25")
    assert "already undone, by event 3" in on_both.refuses("undo", 2, "--reason=Again")
    assert "already undone" in on_both.refuses("retract", 2, "--reason=Again")
    assert "new distributor" in messages(on_both.json("record", "TSET", "2024-25", "wacc", "6%"))
    assert on_both.json("status", "tset", "2024-25")["distributor"] == "TSET"
    assert on_both.json("verify")["findings"] == []


def test_it_refuses_where_a_later_event_rests_on_the_write(unders):
    unders.load("2024-25,,wacc,,,5%\n2024-25,duos,aar,,,100")
    unders.load("2024-25,duos,aar,,,200", "--correct=Why")
    unders.load("2025-26,,wacc,,,5%")
    assert "event 3 (DUoS 2024-25 aar: $200.00)" in unders.refuses("undo", 1, "--reason=Why")
    assert "falls by $100.00" in messages(unders.json("undo", 3, "--reason=Why"))
    unders("undo", 1, "--reason=Why")
    assert "depend on it" in unders.refuses("undo", 5, "--reason=Bring back what replaced it")


@pytest.mark.parametrize("event", [1, 60, 100])
def test_it_refuses_where_an_approval_rests_on_the_write(wattle, event):
    assert "approved)" in wattle.refuses("undo", event, "--reason=Why")


def test_an_approval_that_does_not_rest_on_the_write_is_no_obstacle(wattle):
    late = wattle.json("record", WATTLE, "2028-29", "wacc", "7%")["head"]["event"]
    wattle("approve", WATTLE, "2026-27")
    wattle("undo", late, "--reason=Why")
    assert wattle.json("verify")["findings"] == []


def test_a_reopening_stays_once_what_it_freed_has_changed(wattle):
    reopened = wattle.json("reopen", WATTLE, "2025-26", "--reason=Why")["head"]["event"]
    wattle("record", WATTLE, "2025-26", "x_factor", "1%", "--account=duos", "--correct=Why")
    assert "x_factor" in wattle.refuses("undo", reopened, "--reason=Why")


def test_an_undone_approval_is_no_point_in_history(wattle):
    wattle("undo", wattle.json("approve", WATTLE, "2026-27")["head"]["event"], "--reason=Why")
    assert "no approval of 2026-27" in wattle.refuses("balance", "--as-of=approved:2026-27")


def test_a_rule_set_stays_while_it_is_in_use(unders):
    Path("gum.toml").write_text('name = "gum"\nbased_on = "aer-2024"')
    rules = write(f"{NAME},2026-27,,rules,,,gum", f"distributor,{ENTRIES}")
    unders("import", "gum.toml", rules)
    unders(
        "undo", unders.json("undo", 1, "--reason=Both go")["head"]["event"], "--reason=Both return"
    )
    unders("record", "Other", "2026-27", "rules", "gum")
    assert "Other" in unders.refuses("undo", 1, "--reason=Why")


def test_it_works_on_a_ledger_of_the_first_release():
    old = Unders(shutil.copy(DATA / "format-0002.db", "old.db"))
    last = old.json("log", "--limit=1")["events"][0]["event"]
    assert old.json("undo", last, "--reason=Why")["recorded"] == 1
    assert old("verify").exit_code == 0


def test_a_retraction_says_what_now_counts_and_how_the_cap_moves(unders):
    unders.load("""
        2024-25,,wacc,,,21%
        2025-26,,wacc,,,21%
        2024-25,duos,aar,,,1000
        2025-26,duos,aar,,,1000
        2024-25,duos,revenue,,estimate,1000
        2024-25,duos,revenue,,actual,1100
    """)
    said = messages(unders.json("retract", 6, "--reason=Why"))
    assert "now counts at its estimate, $1,000.00" in said
    assert "cap for DUoS 2025-26 rises by $121.00, to $1,000.00" in said


def test_an_earlier_write_of_other_figures_can_be_undone(wattle):
    first = wattle.json("record", WATTLE, "2027-28", "wacc", "7%")["head"]["event"]
    wattle("import", *made_up("forecast-2026-27"))
    wattle("record", WATTLE, "2028-29", "wacc", "7%")
    [change] = wattle.json("undo", first, "--reason=Why")["changes"]
    assert (change["figure"], change["old"], change["new"]) == ("2027-28 wacc", "7.00%", None)


@pytest.mark.parametrize("command", ["undo", "retract", "confirm"])
def test_there_is_no_event_zero(wattle, command):
    assert "There is no event 0" in wattle.refuses(command, 0, "--reason=Why")


@pytest.fixture
def approvable(unders):
    unders.load("2024-25,,wacc,,,5%\n2024-25,duos,aar,,,100")
    return lambda *words: unders.json(*words)["head"]["event"]


def test_an_approval_that_was_reopened_and_made_again_is_not_undone(unders, approvable):
    first = approvable("approve", NAME, "2024-25")
    unders("reopen", NAME, "2024-25", "--reason=Why")
    unders("approve", NAME, "2024-25")
    assert "reopened" in unders.refuses("undo", first, "--reason=Why")


@pytest.mark.parametrize("is_rule_set", [False, True])
def test_a_retracted_write_is_undone_only_after_its_retraction(unders, approvable, is_rule_set):
    Path("gum.toml").write_text('name = "gum"\nbased_on = "aer-2024"')
    words = ("import", "gum.toml") if is_rule_set else ("record", NAME, "2026-27", "wacc", "6%")
    recorded = approvable(*words)
    retracted = approvable("retract", recorded, "--reason=Why")
    unders("approve", NAME, "2024-25")
    assert "retracted" in unders.refuses("undo", recorded, "--reason=Why")
    unders("undo", retracted, "--reason=Why")
    unders("undo", recorded, "--reason=Why")
    assert unders.json("verify")["findings"] == []


def test_rules_that_were_filled_in_after_an_approval_can_be_undone(unders, approvable):
    unders("approve", NAME, "2024-25")
    unders("undo", approvable("record", NAME, "2024-25", "rules", "sa-2020"), "--reason=Why")
    assert unders.json("cap", NAME, "duos", "2024-25")["rules"] is None
