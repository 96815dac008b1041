"""Runs the command as a user would."""

import json
import subprocess
from decimal import ROUND_HALF_UP, Decimal
from functools import cache
from itertools import count
from pathlib import Path
from tempfile import TemporaryDirectory
from textwrap import dedent

import pytest
from click.testing import CliRunner

from cli.main import unders
from ledger.store.addresses import open_database
from tests.support.manual import LISTED_CODES
from tests.support.processes import UNDERS_SCRIPT, Forked
from tests.support.programs import BIN

NAME = "Test"
ENTRIES = "year,account,item,name,status,value,unit,arose"
TARIFFS = "year,class,tariff,component,unit,duos,quantity,status,days,metering,dppc"
PRICES = "year,group,service,unit,cap,price,x_factor,adjustment"
_file_numbers = count(1)


def cents(value):
    return Decimal(value).quantize(Decimal("0.01"), ROUND_HALF_UP)


def near(value, within="1e-9"):
    return pytest.approx(Decimal(value), abs=Decimal(within))


def messages(result):
    return "\n".join(finding["message"] for finding in result["findings"])


def codes(result):
    """Gives the findings' codes, from a command's JSON or from a list of findings."""
    if isinstance(result, dict):
        return [finding["code"] for finding in result["findings"]]
    return [finding.code for finding in result]


def write(rows, headings=ENTRIES, name=None):
    path = Path(name or f"file-{next(_file_numbers)}.csv")
    path.write_text(f"{headings}\n{dedent(rows).strip()}\n", encoding="utf-8")
    return path


def long_file(rows):
    """Writes so many rows. Each hundred of them make one distributor, with a DUoS balance."""
    figures = ["2024-25,,wacc,,,5%", "2024-25,duos,allowed_revenue,,,90"]
    figures += [f"2024-25,duos,revenue,Line {n},actual,1" for n in range(98)]
    lines = (f"Network {n // 100},{figures[n % 100]}" for n in range(rows))
    return write("\n".join(lines), f"distributor,{ENTRIES}")


@cache
def _empty_ledger_bytes():
    with TemporaryDirectory() as folder:
        path = Path(folder, "empty.db")
        with open_database(str(path)).writing():
            pass
        return path.read_bytes()


class Unders:
    def __init__(self, db):
        self.db = str(db)

    @classmethod
    def fresh(cls):
        return cls(Path.cwd() / f"ledger-{next(_file_numbers)}.db")

    @property
    def is_postgres(self):
        return self.db.startswith("postgresql")

    def __call__(self, *words, exits=0):
        result = CliRunner().invoke(
            unders, list(map(str, words)), env={"UNDERS_DB": self.db}, catch_exceptions=False
        )
        assert exits in (None, result.exit_code), result.output
        return result

    def json(self, *words, exits=0):
        answer = json.loads(self(*words, "--format", "json", exits=exits).stdout)
        assert {finding["code"] for finding in answer.get("findings", ())} <= set(LISTED_CODES)
        return answer

    def start(self, *words, before=(), **options):
        """Runs the command as a new process, from its very start. `fork` is much quicker."""
        options = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True} | options
        command = [*before, BIN / "unders", *words, "--db", self.db]
        return subprocess.Popen(list(map(str, command)), **options)

    def fork(self, *words, **options):
        """Runs the command in a process of its own, which has already loaded Unders."""
        return Forked(UNDERS_SCRIPT, *words, "--db", self.db, **options)

    def events(self):
        """Counts the ledger's events, or gives 0 if there is no ledger."""
        result = CliRunner().invoke(unders, ["log", "--limit=0", "--format=json", "--db", self.db])
        if "There is no ledger" in result.stderr:
            return 0
        return json.loads(result.stdout)["as_of"]["event"]

    def refuses(self, *words):
        """Checks that the command exits with 2 and writes nothing, and gives its message."""
        before = self.events()
        result = self(*words, exits=2)
        assert (result.stdout, self.events()) == ("", before)
        return result.stderr

    def load(self, rows, *options, headings=ENTRIES):
        return self.load_files(write(rows, headings), "--distributor", NAME, *options)

    def load_files(self, *words):
        self.start_empty_ledger()
        return self.json("import", *words)

    def start_empty_ledger(self):
        """Starts a SQLite ledger as a copy, because migrating takes as long as a small import."""
        if Path(self.db).is_absolute() and not Path(self.db).exists():
            Path(self.db).write_bytes(_empty_ledger_bytes())

    def refuses_rows(self, rows, *options, headings=ENTRIES):
        return self.refuses("import", write(rows, headings), "--distributor", NAME, *options)

    def column(self, year, account="duos", *options):
        """Gives the year's column of its own proposal's account, with figures as Decimal."""
        return figures(self.json("account", NAME, account, year, *options)["years"][-1])

    def cap(self, year, account="duos", *options):
        return figures(self.json("cap", NAME, account, year, *options))


def figures(row):
    text_keys = ("year", "status", "method", "distributor", "account", "rules", "cpi_base")
    return {
        key: Decimal(value) if isinstance(value, str) and key not in text_keys else value
        for key, value in row.items()
    }
