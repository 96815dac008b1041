"""A program that calls Unders may have threads, a decimal context and paths of its own."""

import json
import os
import subprocess
import sys
from pathlib import Path

import pytest
from openpyxl import Workbook

from ledger import Ledger
from tests.support.examples import DATA, EXAMPLES, MADE_UP, ROOT, WATTLE, made_up

IN_THREADS = """
import sys
from concurrent.futures import ThreadPoolExecutor
from ledger import Ledger

def work(number):
    ledger = Ledger(f"{number}.db")
    written = ledger.record("A", "2024-25", "wacc", "5%")
    return written["recorded"], ledger.verify(sys.argv[1])["events"]

with ThreadPoolExecutor(4) as pool:
    print(set(pool.map(work, range(8))))
"""
# Set before Unders is imported, and as the default, which each new Context copies.
ODD_CONTEXT = """
import decimal
for context in (decimal.DefaultContext, decimal.getcontext()):
    context.prec, context.rounding, context.Emax, context.capitals = 3, decimal.ROUND_UP, 5, 0
    context.traps.update(dict.fromkeys(context.traps, True))
"""
A_YEARS_WORK = """
import decimal, json, sys
before = repr(decimal.getcontext())
from ledger import Ledger
from tests.support.examples import ACCOUNTS, CPI, EXAMPLES, WATTLE, made_up

ledger, place = Ledger(sys.argv[1]), (WATTLE, "duos", "2025-26")
ledger.import_files(CPI, *made_up("2024-25", "tariffs-2024-25", "price-list"))
ledger.approve(WATTLE, "2024-25")
ledger.import_files(*made_up("2025-26", "tariffs-2025-26"), "rate.xlsx")
ledger.approve(WATTLE, "2025-26")
for name in ("report.xlsx", "report.html"):
    ledger.report(WATTLE, "2025-26", name)
answers = [ledger.account(*place), ledger.cap(*place), ledger.balance(with_files=ACCOUNTS)]
answers += [ledger.tariffs(WATTLE, "2025-26"), ledger.prices(WATTLE, "2025-26")]
answers += [{**Ledger.check(table)} for table in sorted(EXAMPLES.glob("tables/*"))]
print(json.dumps([answer | {"as_of": None} for answer in answers], default="{:f}".format))
assert repr(decimal.getcontext()) == before
"""


def output_of(script, *words):
    done = subprocess.run(
        [sys.executable, "-c", script, *words],
        capture_output=True,
        text=True,
        env=os.environ | {"PYTHONPATH": str(ROOT)},
    )
    assert done.returncode == 0, done.stderr
    return done.stdout


def test_threads_make_ledgers_and_verify_packs_at_once():
    pack = DATA / "format-0002.jsonl"
    events = len(pack.read_text().splitlines()) - 1
    assert output_of(IN_THREADS, pack) == f"{{(1, {events})}}\n"


def test_no_result_depends_on_the_callers_decimal_context(monkeypatch, capsys):
    book = Workbook()
    book.active.append(["distributor", "year", "item", "value", "unit"])
    book.active.append(["Other", "2024-25", "wacc", 0.054321, "fraction"])
    book.save("rate.xlsx")
    odd = output_of(ODD_CONTEXT + A_YEARS_WORK, "odd.db")
    monkeypatch.setattr(sys, "argv", ["-c", "usual.db"])
    exec(A_YEARS_WORK, {})
    assert json.loads(odd) == json.loads(capsys.readouterr().out)
    assert Ledger("odd.db").verify()["findings"] == []


@pytest.mark.parametrize(
    "given",
    [lambda path: path, str, lambda path: [path], lambda path: MADE_UP.glob(path.name)],
    ids=["Path", "str", "list", "glob"],
)
def test_one_path_will_do_and_so_will_many(wattle, given):
    ledger, [path] = Ledger(wattle.db), made_up("low-revenue")
    before, supposed = ledger.balance(WATTLE), ledger.balance(WATTLE, with_files=given(path))
    ledger.import_files(given(path))
    assert before["balances"] != supposed["balances"] == ledger.balance(WATTLE)["balances"]


def test_a_path_object_will_do_for_any_one_file(wattle, tmp_path):
    ledger, copy, pack = Ledger(Path(wattle.db)), Ledger(tmp_path / "copy.db"), tmp_path / "a.jsonl"
    assert ledger.export(pack) == copy.restore(pack)
    assert ledger.verify(pack) == copy.verify()
    ledger.report(WATTLE, "2025-26", tmp_path / "report.xlsx")
    assert (tmp_path / "report.xlsx").exists()
    table = EXAMPLES / "tables" / "sa-13.1-duos.csv"
    assert Ledger.check(table) == Ledger.check(str(table))
