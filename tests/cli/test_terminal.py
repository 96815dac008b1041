"""What a user sees."""

import csv
import os
import pty
import re
import signal
import subprocess
import sys
from contextlib import suppress
from pathlib import Path

import pytest

from tests.support.commands import NAME, long_file, write
from tests.support.examples import ACCOUNTS, EXAMPLES, WATTLE

QUERIES = [
    ("balance",),
    ("account", WATTLE, "duos", "2026-27", "--unit=$"),
    ("cap", WATTLE, "duos", "2026-27"),
    ("status", WATTLE, "2027-28"),
    ("log",),
    ("explain", WATTLE, "duos", "2026-27", "--depth=4"),
    ("diff", WATTLE, "duos", "2024-25", "--since=approved:2025-26"),
    ("tariffs", WATTLE, "2025-26"),
    ("prices", WATTLE, "2025-26"),
    ("quote", WATTLE, "2025-26", "--labour=Field worker=2"),
]


@pytest.mark.parametrize("query", QUERIES, ids=lambda query: query[0])
def test_every_result_fits_80_columns_and_comes_as_csv(wattle, query):
    assert 20 < max(map(len, wattle(*query).stdout.splitlines())) <= 80
    headings, *rows = csv.reader(wattle(*query, "--format=csv").stdout.splitlines())
    assert rows
    assert {len(row) for row in rows} == {len(headings)}


def test_a_wide_account_goes_on_in_another_panel_and_cuts_no_figure(unders):
    for year in range(2010, 2016):
        unders.load(f"""
            {year},,wacc,,,5%
            {year},duos,allowed_revenue,,,1
            {year},duos,revenue,,actual,{year}00000000.12
        """)
    shown = unders("account", NAME, "duos", "2015", "--from=2010", "--unit=$").stdout
    assert max(map(len, shown.splitlines())) <= 80
    assert all(f"{year * 10**8:,}.12" in shown for year in range(2010, 2016))


def test_a_balance_says_who_owes_whom(unders):
    unders("import", *ACCOUNTS)
    shown = unders("balance", "Lag example").stdout
    assert re.search(r"DUoS .* 4,123,350.00  owed to customers", shown)
    assert re.search(r"JSA .* -1,091,475.00  owed by customers", shown)


@pytest.mark.parametrize(
    ("name", "is_doubted"),
    [("SA Power Network", True), ("SA Power", True), ("Evo Power Networks", False)],
)
def test_a_new_name_is_doubted_only_if_it_could_be_a_typo(unders, name, is_doubted):
    unders("record", "SA Power Networks", "2024-25", "wacc", "5%")
    said = unders("record", name, "2024-25", "wacc", "5%").stderr
    assert "is a new distributor" in said
    assert ("Is it a typo for SA Power Networks?" in said) == is_doubted


def named(unders, name):
    rows = f"""
        "{name}",2024-25,,wacc,,,21%
        "{name}",2024-25,dppc,revenue,,actual,0
        "{name}",2024-25,dppc,expenditure,"{name}",actual,100
    """
    return unders("import", write(rows, "distributor,year,account,item,name,status,value"))


@pytest.mark.parametrize("form", ["table", "csv"])
def test_markup_and_escape_codes_in_a_name_do_not_act(unders, form):
    name = "[red]A\x1b[2J\x9b\u202e"
    shown = named(unders, name).output
    for query in (("balance",), ("log",), ("account", name, "dppc", "2024-25"), ("balance", "A")):
        shown += unders(*query, "--format", form, exits=None).output
    assert "[red]A" in shown
    assert not set(shown) & set("\x1b\x9b\u202e")


@pytest.mark.parametrize("name", ["=1+1", "+1+1", "-1+1", "@SUM(1)"])
def test_csv_cannot_start_a_formula_and_a_negative_number_stays_a_number(unders, name):
    named(unders, name)
    assert unders("balance", "--format=csv").stdout.splitlines()[1] == (
        f"'{name},dppc,2024-25,actual,-110"
    )


def test_a_closed_pipe_gives_no_traceback(wattle):
    with wattle.start("log") as process:
        process.stdout.close()
        assert process.stderr.read() == ""
    assert process.returncode == 141


def test_ctrl_c_gives_no_traceback_and_writes_nothing(unders):
    os.mkfifo("slow.csv")
    # A shell's background job ignores Ctrl-C, and its children would too.
    heeding = {"preexec_fn": lambda: signal.signal(signal.SIGINT, signal.SIG_DFL)}
    with unders.start("import", "slow.csv", **heeding) as process, open("slow.csv", "w"):
        process.send_signal(signal.SIGINT)
        assert process.stderr.read().strip().startswith("Interrupted.")
    assert (process.returncode, unders.events()) == (130, 0)


AT_ONCE = "import cli.main, cli.progress as p; p._SECONDS_BEFORE_BAR_APPEARS = 0; cli.main.main()"


def on_a_terminal(unders, *words):
    ours, theirs = pty.openpty()
    command = [sys.executable, "-c", AT_ONCE, *words, "--db", unders.db]
    process = subprocess.Popen(
        command, stdout=subprocess.DEVNULL, stderr=theirs, env=os.environ | {"TERM": "xterm"}
    )
    os.close(theirs)
    shown = b""
    with suppress(OSError), open(ours, "rb", 0) as terminal:
        while chunk := terminal.read(4096):
            shown += chunk
    assert process.wait() == 0
    return shown.decode()


def test_long_work_shows_progress_on_a_terminal_only(unders):
    assert "Writing" in on_a_terminal(unders, "import", long_file(200))
    assert "Replaying" in on_a_terminal(unders, "verify")
    assert "Projecting" in on_a_terminal(unders, "rebuild")
    command = [sys.executable, "-c", AT_ONCE, "verify", "--db", unders.db]
    assert subprocess.run(command, capture_output=True, check=True).stderr == b""


def test_examples_writes_every_template_and_overwrites_no_work(unders):
    unders("examples", "templates")
    written = {file.relative_to("templates") for file in Path("templates").rglob("*.csv")}
    assert written == {file.relative_to(EXAMPLES) for file in EXAMPLES.rglob("*.csv")}
    Path("templates/cpi.csv").write_text("mine")
    unders("examples", "templates", exits=None)
    assert Path("templates/cpi.csv").read_text() == "mine"


@pytest.mark.parametrize(
    ("words", "unwanted"),
    [
        (["--help"], {"sqlalchemy", "rich", "domain"}),
        (["cap", WATTLE, "duos", "2026-27"], {"alembic", "eventsourcing", "pydantic", "rich"}),
    ],
)
def test_a_quick_command_leaves_the_slow_libraries_unloaded(wattle, words, unwanted):
    with wattle.start(*words, before=[sys.executable, "-X", "importtime"]) as process:
        imported = set(re.findall(r"\| +(\w+)$", process.communicate()[1], re.MULTILINE))
    assert "click" in imported
    assert not imported & unwanted
