"""Writes the newest format's made-up ledger, its pack, and the answers that it gives.

Run `python -m tests.support.make_format` before a release that changes what is stored. Never run it
for a format that has been released. The ledger must hold every kind of event.
"""

import json
import os
import shutil
import sys
from contextlib import chdir
from pathlib import Path
from tempfile import TemporaryDirectory

import xlsxwriter

from domain.model.events import TOPICS
from ledger.store.formats import REVISIONS
from tests.support.commands import ENTRIES, Unders, write
from tests.support.examples import BANKSIA, DATA, EXAMPLES, WATTLE, made_up

GUM, NMI, WHY = "Gum Power", "9000000001", "Made up"
QUERIES = [
    ["verify"],
    ["balance"],
    ["balance", WATTLE, "--as-of", "approved:2024-25"],
    ["account", WATTLE, "duos", "2025-26"],
    ["account", GUM, "dppc", "2018"],
    ["account", GUM, "jsa", "2018"],
    ["cap", WATTLE, "duos", "2025-26"],
    ["cap", GUM, "duos", "2018"],
    ["tariffs", WATTLE, "2025-26"],
    ["prices", WATTLE, "2025-26"],
    ["diff", WATTLE, "duos", "2024-25", "--since", "approved:2025-26"],
    ["log", "--limit", "30"],
    ["customers", "show", WATTLE, "--on", "2025-07-01"],
    ["tariffs", BANKSIA, "2027-28"],
    ["bills", BANKSIA, "2027-28"],
    ["bridge", BANKSIA, "2027-28"],
    ["status", BANKSIA, "2027-28"],
    ["cap", BANKSIA, "duos", "2027-28", "--as-of", "submitted:2027-28:v1"],
    ["position", WATTLE, "--on", "2025-06-30"],
    ["diff", WATTLE, "all", "2024-25", "--since", "approved:2025-26"],
]


def last_event(written):
    return written["head"]["event"]


def yearly_cycles(unders):
    for quarter, index in (("2022-Q4", "130.8"), ("2023-Q4", "136.1"), ("2024-Q4", "139.4")):
        unders("record", "-", quarter, "cpi", index, "--name", "2011-12 = 100")
    unders("import", *made_up("2024-25", "tariffs-2024-25", "price-list"))
    unders("approve", WATTLE, "2024-25")
    unders("import", *made_up("2025-26", "tariffs-2025-26"))
    unders("approve", WATTLE, "2025-26")
    unders("reopen", WATTLE, "2025-26", "--reason", WHY)
    unders("approve", WATTLE, "2025-26", "--note", WHY)


def evidence(unders):
    figure = ("2024-25", "revenue", "412650000.01", "--account=duos", "--status=actual")
    actual = last_event(unders.json("record", WATTLE, *figure))
    Path("assurance.bin").write_bytes(b"Made up\r\n" + bytes(range(256)))
    unders("attach", actual, "assurance.bin", "--note", WHY)
    wrong = last_event(unders.json("attach", actual, write(WHY, "A letter", "letter.txt")))
    unders("retract", wrong, "--reason", WHY)


def older_rules(unders):
    rows = """
        2016,,rules,,,vic-2016
        2016,dppc,method,,,two-year-lag
        2016,dppc,balancing,,,10
        2016,dppc,revenue,,actual,530
        2016,dppc,expenditure,Transmission,actual,500
        2018,dppc,expenditure,Transmission,forecast,520
        2016,duos,opening_balance,,,-40
        2016,duos,annual_revenue,,,1000
        2016,duos,revenue,,actual,1100
        2016,duos,adjustment,,,7
        2017,duos,revenue,,estimate,990
        2017,duos,licence_fee,,,3
        2017,duos,x_factor,,,1%
        2018,duos,x_factor,,,-2%
        2018,duos,bespoke,Refund,,5
        2017,jsa,opening_balance,,,0
        2017,jsa,revenue,,actual,90
        2017,jsa,expenditure,,actual,80
        2018,jsa,ceased,,,yes
        2016,,wacc,,,5%
        2017,,wacc,,,5.5%
        2018,,wacc,,,6%
        2017,,cpi_change,,,1%
        2018,,cpi_change,,,2%
    """
    unders("import", write(rows, ENTRIES, "made-up.csv"), "--distributor", GUM, "--no-keep")
    slip = last_event(unders.json("record", GUM, "2017", "adjustment", "99", "--account=duos"))
    unders("retract", slip, "--reason", WHY)
    unders("record", GUM, "2016", "wacc", "5.1%", "--correct", WHY)
    unders("approve", GUM, "2018")


def customers(unders):
    dates = ("--notice=2025-05-01", "--effective=2025-07-01")
    unders("customers", "assign", WATTLE, NMI, "Residential", "--ground=usage", *dates)
    unders("customers", "object", WATTLE, NMI, "--on=2025-05-20")
    unders("customers", "escalate", WATTLE, NMI, "ombudsman", "--on=2025-06-10")
    unders("customers", "decide", WATTLE, NMI, "upheld", "--on=2025-08-01", "--reason", WHY)
    unders("customers", "adjust-bill", WATTLE, NMI, "--on=2025-09-01")


def a_year_under_way(unders):
    month = ("2025-26", "revenue", "35000000", "--account=duos", "--status=actual")
    unders("record", WATTLE, *month, "--month=2025-07")
    Path("rules.toml").write_text('name = "gum-2026"\nbased_on = "aer-2024"\nsource = "Made up"\n')
    unders("import", "rules.toml")
    headings = "year,class,tariff,component,unit,duos,quantity,was_tariff"
    renamed = write("2026-27,Residential,Single,Supply,c/day,42,1,Flat", headings, "new.csv")
    unders("import", renamed, "--distributor", WATTLE)


def mistakes(unders):
    figure = ("2018", "revenue", "5000", "--account=duos", "--status=actual")
    large = last_event(unders.json("record", GUM, *figure))
    unders("confirm", large, "--reason", WHY)
    slip = last_event(unders.json("record", GUM, "2017", "wacc", "55%", "--correct", WHY))
    unders("undo", slip, "--reason", WHY)
    unders("rename", GUM, "Gum Networks", "--reason", WHY)


def pricing_and_lodgement(unders):
    def load(*files, options=()):
        unders("import", *(EXAMPLES / "banksia" / each for each in files), *options)

    proposal = (BANKSIA, "2027-28")
    load("books.csv", "sheet-per-account.xlsx", "volumes-2027-28.csv")
    unders("approve", BANKSIA, "2026-27")
    load("typical-customers.csv", "policy.csv")
    Path("again.csv").write_bytes((EXAMPLES / "banksia/books.csv").read_bytes() + b"\n")
    unders("import", "again.csv")
    unders("propose", *proposal, "--to=2028-29", "-o", "prices.csv")
    unders("import", "prices.csv")
    unders("import", "prices-indicative.csv", "--indicative=2027-28")
    unders("confidential", BANKSIA, "N38", "--reason", WHY)
    unders("sign", *proposal, "--note", WHY)
    unders("submit", *proposal, "-o", "lodged", "--note", WHY)


def a_doubted_file(unders):
    with xlsxwriter.Workbook("uncalculated.xlsx") as book:
        sheet = book.add_worksheet()
        sheet.write_row(0, 0, ("year", "account", "item", "value"))
        sheet.write_row(1, 0, ("2024-25", "duos", "pass_through", "=2*5000"))
        sheet.write_row(2, 0, ("2024-25", "duos", "aar"))
        sheet.write_formula("D3", "=1000*1000", value=1_000_000)
    unders("import", "uncalculated.xlsx", "--distributor", "Myrtle Power")


def what_headings_say(unders):
    """A column's heading gives a rate its status, and a price its season."""
    rows = "CPI,2%,3%\nWACC,6%,6.1%\nAdjusted annual revenue (AAR),1000,1030\nRevenue,1000,1020"
    table = write(rows, "DUoS ($),2024-25 estimate,2025-26 forecast", "table.csv")
    headings = "Tariff,Fixed (c/day),Summer demand 1 Nov to 31 Mar (c/kW/day)"
    prices = write(f"{headings}\nDemand,40,25", "DUoS prices 2025-26", "seasonal.csv")
    unders("import", table, prices, "--distributor", "Sheoak Power")


STEPS = (
    yearly_cycles,
    evidence,
    older_rules,
    customers,
    a_year_under_way,
    mistakes,
    pricing_and_lodgement,
    a_doubted_file,
    what_headings_say,
)


def main():
    os.environ["UNDERS_USER"] = "analyst"
    with TemporaryDirectory() as scratch, chdir(scratch):
        unders = Unders(f"format-{REVISIONS[-1]}.db")
        for step in STEPS:
            step(unders)
        if absent := set(TOPICS) - {each["type"] for each in unders.json("log")["events"]}:
            sys.exit(f"Add a step that records: {', '.join(sorted(absent))}")
        db = Path(unders.db)
        unders("export", db.with_suffix(".jsonl"))
        # A later release may reword a finding, but not change a figure.
        answers = [(query, unders.json(*query)) for query in QUERIES]
        cases = [{"query": query, "answer": _without_findings(answer)} for query, answer in answers]
        db.with_suffix(".json").write_text("[\n" + ",\n".join(map(json.dumps, cases)) + "\n]\n")
        for ending in (".db", ".jsonl", ".json"):
            shutil.copy(db.with_suffix(ending), DATA)


def _without_findings(answer):
    return {key: value for key, value in answer.items() if key != "findings"}


if __name__ == "__main__":
    main()
