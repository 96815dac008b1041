"""Lists what is timed, and against what. To add a row, name its work and list it in ROWS."""

import shutil
import sys
from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

from bench import proposals
from bench.sites import BIN, SMALL, Site
from bench.timing import Words

NAME, YEAR = "Made-up network 0", "2024-25"
QUICK, SLOW = 51, 3  # A quick command is run this many times, and a slow one this few.
PLACE = (NAME, "duos", YEAR)


class Work(NamedTuple):
    label: str  # In a label, {large} and {tenth} stand for those numbers of events.
    command: Callable[[Site], Words]


class Row(NamedTuple):
    ours: Work
    theirs: Work
    most: float  # The ratio of the two times should be at most this.
    rounds: int = 5  # Rows with the same number of rounds take turns together.
    megabytes: int | None = None


def on(db: Callable[[Site], object], label: str, *words: object) -> Work:
    return Work(label, lambda site: site.unders(db(site), *words))


def _large_ledger(site: Site) -> object:
    return site.ledger(site.large)


def _record_work(label: str, db: Callable[[Site], object]) -> Work:
    figure, place = ("record", NAME, YEAR, "revenue"), ("--account=duos", "--status=forecast")
    return Work(label, lambda s: s.unders(db(s), *figure, 600_000_000 + s.number(), *place))


def _import_work(label: str, db: Callable[[Site], object], *options: str, part: int = 1) -> Work:
    return Work(label, lambda s: s.unders(db(s), "import", s.entries(s.large // part), *options))


def _price_list_command(site: Site) -> Words:
    prices = site.with_tariffs().with_name("tariffs.csv")
    return site.unders(shutil.copy(site.ledger(), site.new_file()), "import", prices)


def _report_work(label: str, db: Callable[[Site], Path], file: str) -> Work:
    return Work(label, lambda s: s.unders(db(s), "report", NAME, YEAR, "-o", db(s).with_name(file)))


def _large_against_small(name: str, rounds: int, *words: object) -> Row:
    """Compares a query on a large ledger with a small one,
    as other distributors should cost nothing.
    """
    return Row(
        on(_large_ledger, f"{name}, {{large}} events", *words),
        on(Site.ledger, name, *words),
        1.3,
        rounds,
    )


BALANCE = on(Site.ledger, "`balance`", "balance", NAME)
ACCOUNT = on(Site.ledger, "`account`", "account", *PLACE)
CAP = on(Site.ledger, "`cap`", "cap", *PLACE)
AS_OF = on(Site.ledger, "`account --as-of`", "account", *PLACE, "--as-of", 999)
TARIFFS = on(Site.with_tariffs, "`tariffs`, 2,000 components a year", "tariffs", NAME, YEAR)
PROPOSE = Work("`propose`, 2,000 components, to .csv", proposals.from_own_prices)
PROPOSE_ANEW = Work("`propose` from last year's prices, to .csv", proposals.from_last_year)
TARIFFS_LARGE = on(
    lambda s: s.with_tariffs(5000), "`tariffs`, 5,000 components", "tariffs", NAME, YEAR
)
WORKBOOK = _report_work(
    "`report`, 5,000 components, to .xlsx", lambda s: s.with_tariffs(5000), "report.xlsx"
)
PAGE = _report_work(
    "`report`, 500 components, to .html", lambda s: s.with_tariffs(500), "report.html"
)
PRICE_LIST = Work("`import`, 2,000 components a year", _price_list_command)
HELP = on(Site.new_file, "`--help`", "--help")
RECORD = _record_work("`record`", lambda s: s.ledger(SMALL, "record"))
RECORD_LARGE = _record_work("`record`, {large} events", lambda s: s.ledger(s.large, "record"))
BALANCE_LARGE = on(_large_ledger, "`balance`, {large} events", "balance", NAME)
IMPORT = _import_work("`import`, {large} rows", Site.new_file)
IMPORT_TENTH = _import_work("`import`, {tenth} rows", Site.new_file, part=10)
NO_KEEP = _import_work("`import --no-keep`", Site.new_file, "--no-keep")
VERIFY = on(_large_ledger, "`verify`, {large} events", "verify")
VERIFY_TENTH = on(lambda s: s.ledger(s.large // 10), "`verify`, {tenth} events", "verify")
UNAPPROVED = on(Site.unapproved, "`verify`, {large} events, no approvals", "verify")

PG_BALANCE = on(Site.on_postgres, "`balance`, PostgreSQL", "balance", NAME)
PG_RECORD = _record_work("`record`, PostgreSQL", Site.on_postgres)
PG_IMPORT = _import_work("`import`, {large} rows, PostgreSQL", Site.new_database)
PG_VERIFY = on(lambda s: s.on_postgres(s.large), "`verify`, {large} events, PostgreSQL", "verify")

_BARE_QUERY_SCRIPT = (
    "import sys, click, sqlalchemy as sa\n"
    "with sa.create_engine(sys.argv[1].replace('://', '+psycopg://', 1)).connect() as db:\n"
    "    click.echo(db.exec_driver_sql('SELECT document FROM distributors').scalar())"
)
BARE_SCRIPT = Work(
    "a bare script", lambda s: [sys.executable, "-c", _BARE_QUERY_SCRIPT, s.on_postgres()]
)
CLICK = Work("importing click", lambda _: [sys.executable, "-c", "import click"])
SQLALCHEMY = Work("importing SQLAlchemy", lambda _: [sys.executable, "-c", "import sqlalchemy"])
MATPLOTLIB = Work(
    "importing matplotlib", lambda _: [sys.executable, "-c", "import matplotlib.figure"]
)
HLEDGER = Work("`hledger bal`", lambda s: ["hledger", "-f", s.journal(SMALL), "bal"])
HLEDGER_LARGE = Work(
    "`hledger bal`, {large}", lambda s: ["hledger", "-f", s.journal(s.large), "bal"]
)
LEDGER_LARGE = Work("`ledger bal`, {large}", lambda s: ["ledger", "-f", s.journal(s.large), "bal"])
BEANCOUNT = Work(
    "`bean-check`, {large}",
    lambda s: [BIN / "bean-check", "--no-cache", s.journal(s.large, ".beancount")],
)

ROWS = [
    Row(BALANCE, HLEDGER, 1.25, QUICK),
    Row(ACCOUNT, HLEDGER, 1.25, QUICK),
    Row(CAP, HLEDGER, 1.25, QUICK),
    Row(HELP, CLICK, 2, QUICK),
    Row(TARIFFS, SQLALCHEMY, 3),
    Row(PRICE_LIST, TARIFFS, 3),
    Row(PROPOSE, TARIFFS, 3),
    Row(PROPOSE_ANEW, TARIFFS, 3),
    Row(BALANCE_LARGE, BALANCE, 1.3, QUICK),
    _large_against_small("`account`", QUICK, "account", *PLACE),
    _large_against_small("`cap`", QUICK, "cap", *PLACE),
    _large_against_small("`account --as-of`", 5, "account", *PLACE, "--as-of", 999),
    Row(RECORD_LARGE, RECORD, 1.3),
    Row(PG_BALANCE, BARE_SCRIPT, 1.3),
    Row(PG_RECORD, RECORD, 1.5),
    Row(PAGE, MATPLOTLIB, 8),
    Row(WORKBOOK, TARIFFS_LARGE, 5, SLOW, megabytes=375),
    Row(BALANCE_LARGE, LEDGER_LARGE, 0.5, SLOW),
    Row(VERIFY, HLEDGER_LARGE, 1, SLOW, megabytes=200),
    Row(UNAPPROVED, HLEDGER_LARGE, 1, SLOW, megabytes=200),
    Row(VERIFY, VERIFY_TENTH, 12, SLOW),
    Row(PG_VERIFY, VERIFY, 1.5, SLOW, megabytes=200),
    Row(IMPORT, NO_KEEP, 1.1, SLOW),
    Row(IMPORT, BEANCOUNT, 1.5, SLOW, megabytes=300),
    Row(IMPORT, IMPORT_TENTH, 12, SLOW),
    Row(PG_IMPORT, IMPORT, 1.5, SLOW, megabytes=300),
]
