"""Lists what is timed, and against what. To add a row, name its work and list it in ROWS."""

import shutil
import sys
from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

from bench import proposals
from bench.timing import Words
from bench.versions import BIN, NAME, SMALL_EVENTS, YEAR, Version

# A quick command's time is noisier, so it is run more often.
MANY_ROUNDS, FEW_ROUNDS = 51, 3
PLACE = (NAME, "duos", YEAR)


class Work(NamedTuple):
    label: str  # In a label, {large} and {tenth} stand for those numbers of events.
    command: Callable[[Version], Words]


class Row(NamedTuple):
    ours: Work
    rival: Work
    max_ratio: float
    rounds: int = 5  # Rows with the same number of rounds take turns together.
    max_megabytes: int | None = None


def unders_work(db: Callable[[Version], object], label: str, *words: object) -> Work:
    return Work(label, lambda version: version.unders(db(version), *words))


def _large_ledger(version: Version) -> object:
    return version.ledger(version.large)


def _record_work(label: str, db: Callable[[Version], object]) -> Work:
    figure, place = ("record", NAME, YEAR, "revenue"), ("--account=duos", "--status=forecast")
    return Work(label, lambda v: v.unders(db(v), *figure, 600_000_000 + v.next_number(), *place))


def _import_work(
    label: str, db: Callable[[Version], object], *options: str, divisor: int = 1
) -> Work:
    return Work(label, lambda v: v.unders(db(v), "import", v.entries(v.large // divisor), *options))


def _price_list_import_command(version: Version) -> Words:
    prices = version.with_tariffs().with_name("tariffs.csv")
    return version.unders(shutil.copy(version.ledger(), version.new_file()), "import", prices)


def _report_work(label: str, db: Callable[[Version], Path], file: str) -> Work:
    return Work(label, lambda v: v.unders(db(v), "report", NAME, YEAR, "-o", db(v).with_name(file)))


def _large_against_small_ledger_row(name: str, rounds: int, *words: object) -> Row:
    """Other distributors should cost a query nothing, so a large ledger should be as quick."""
    return Row(
        unders_work(_large_ledger, f"{name}, {{large}} events", *words),
        unders_work(Version.ledger, name, *words),
        1.3,
        rounds,
    )


BALANCE = unders_work(Version.ledger, "`balance`", "balance", NAME)
ACCOUNT = unders_work(Version.ledger, "`account`", "account", *PLACE)
CAP = unders_work(Version.ledger, "`cap`", "cap", *PLACE)
AS_OF = unders_work(Version.ledger, "`account --as-of`", "account", *PLACE, "--as-of", 999)
TARIFFS = unders_work(
    Version.with_tariffs, "`tariffs`, 2,000 components a year", "tariffs", NAME, YEAR
)
PROPOSE = Work("`propose`, 2,000 components, to .csv", proposals.from_own_prices)
PROPOSE_ANEW = Work("`propose` from last year's prices, to .csv", proposals.from_last_year)
TARIFFS_LARGE = unders_work(
    lambda v: v.with_tariffs(5000), "`tariffs`, 5,000 components", "tariffs", NAME, YEAR
)
WORKBOOK = _report_work(
    "`report`, 5,000 components, to .xlsx", lambda v: v.with_tariffs(5000), "report.xlsx"
)
PAGE = _report_work(
    "`report`, 500 components, to .html", lambda v: v.with_tariffs(500), "report.html"
)
_SCENARIO_FLAGS = ("--cpi", "2.5%", "--revenue", "2020-21=-3%")
# The heaviest outlook is a whole period of four accounts, as a scenario and as its base.
OUTLOOK = unders_work(Version.ledger, "`outlook`", "outlook", NAME, "2020-21", *_SCENARIO_FLAGS)
PRICE_LIST = Work("`import`, 2,000 components a year", _price_list_import_command)
HELP = unders_work(Version.new_file, "`--help`", "--help")
RECORD = _record_work("`record`", lambda v: v.ledger(SMALL_EVENTS, "record"))
RECORD_LARGE = _record_work("`record`, {large} events", lambda v: v.ledger(v.large, "record"))
BALANCE_LARGE = unders_work(_large_ledger, "`balance`, {large} events", "balance", NAME)
IMPORT = _import_work("`import`, {large} rows", Version.new_file)
IMPORT_TENTH = _import_work("`import`, {tenth} rows", Version.new_file, divisor=10)
NO_KEEP = _import_work("`import --no-keep`", Version.new_file, "--no-keep")
VERIFY = unders_work(_large_ledger, "`verify`, {large} events", "verify")
VERIFY_TENTH = unders_work(lambda v: v.ledger(v.large // 10), "`verify`, {tenth} events", "verify")
UNAPPROVED = unders_work(Version.unapproved, "`verify`, {large} events, no approvals", "verify")

PG_BALANCE = unders_work(Version.on_postgres, "`balance`, PostgreSQL", "balance", NAME)
PG_RECORD = _record_work("`record`, PostgreSQL", Version.on_postgres)
PG_IMPORT = _import_work("`import`, {large} rows, PostgreSQL", Version.new_database)
PG_VERIFY = unders_work(
    lambda v: v.on_postgres(v.large), "`verify`, {large} events, PostgreSQL", "verify"
)

_BARE_QUERY_SCRIPT = (
    "import sys, click, sqlalchemy as sa\n"
    "with sa.create_engine(sys.argv[1].replace('://', '+psycopg://', 1)).connect() as db:\n"
    "    click.echo(db.exec_driver_sql('SELECT document FROM distributors').scalar())"
)
BARE_SCRIPT = Work(
    "a bare script", lambda v: [sys.executable, "-c", _BARE_QUERY_SCRIPT, v.on_postgres()]
)
CLICK = Work("importing click", lambda _: [sys.executable, "-c", "import click"])
SQLALCHEMY = Work("importing SQLAlchemy", lambda _: [sys.executable, "-c", "import sqlalchemy"])
MATPLOTLIB = Work(
    "importing matplotlib", lambda _: [sys.executable, "-c", "import matplotlib.figure"]
)
HLEDGER = Work("`hledger bal`", lambda v: ["hledger", "-f", v.journal(SMALL_EVENTS), "bal"])
HLEDGER_LARGE = Work(
    "`hledger bal`, {large}", lambda v: ["hledger", "-f", v.journal(v.large), "bal"]
)
LEDGER_LARGE = Work("`ledger bal`, {large}", lambda v: ["ledger", "-f", v.journal(v.large), "bal"])
BEANCOUNT = Work(
    "`bean-check`, {large}",
    lambda v: [BIN / "bean-check", "--no-cache", v.journal(v.large, ".beancount")],
)

ROWS = [
    Row(BALANCE, HLEDGER, 1.25, MANY_ROUNDS),
    Row(ACCOUNT, HLEDGER, 1.25, MANY_ROUNDS),
    Row(CAP, HLEDGER, 1.25, MANY_ROUNDS),
    Row(HELP, CLICK, 2, MANY_ROUNDS),
    Row(TARIFFS, SQLALCHEMY, 3),
    Row(PRICE_LIST, TARIFFS, 3),
    Row(PROPOSE, TARIFFS, 3),
    Row(PROPOSE_ANEW, TARIFFS, 3),
    Row(BALANCE_LARGE, BALANCE, 1.3, MANY_ROUNDS),
    _large_against_small_ledger_row("`account`", MANY_ROUNDS, "account", *PLACE),
    _large_against_small_ledger_row("`cap`", MANY_ROUNDS, "cap", *PLACE),
    _large_against_small_ledger_row("`account --as-of`", 5, "account", *PLACE, "--as-of", 999),
    Row(RECORD_LARGE, RECORD, 1.3),
    Row(PG_BALANCE, BARE_SCRIPT, 1.3),
    Row(PG_RECORD, RECORD, 1.5),
    Row(PAGE, MATPLOTLIB, 6),
    Row(WORKBOOK, TARIFFS_LARGE, 5, FEW_ROUNDS, max_megabytes=375),
    Row(BALANCE_LARGE, LEDGER_LARGE, 0.5, FEW_ROUNDS),
    Row(VERIFY, HLEDGER_LARGE, 1, FEW_ROUNDS, max_megabytes=200),
    Row(UNAPPROVED, HLEDGER_LARGE, 1, FEW_ROUNDS, max_megabytes=200),
    Row(VERIFY, VERIFY_TENTH, 12, FEW_ROUNDS),
    Row(PG_VERIFY, VERIFY, 1.5, FEW_ROUNDS, max_megabytes=200),
    Row(IMPORT, NO_KEEP, 1.1, FEW_ROUNDS),
    Row(IMPORT, BEANCOUNT, 1.5, FEW_ROUNDS, max_megabytes=300),
    Row(IMPORT, IMPORT_TENTH, 12, FEW_ROUNDS),
    Row(PG_IMPORT, IMPORT, 1.5, FEW_ROUNDS, max_megabytes=300),
    Row(OUTLOOK, AS_OF, 1.5),
]
