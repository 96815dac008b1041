"""Writes made-up histories, with about 1,000 events for each distributor over 25 years."""

import csv
import random
from collections.abc import Iterable, Iterator
from decimal import Decimal
from itertools import count, islice
from pathlib import Path

from domain.decisions import recording
from domain.model.aggregates import Distributor
from domain.model.books import Books
from domain.model.entries import Entry
from domain.values.years import FINANCIAL, Year, parse_year
from ledger import Ledger
from ledger.writing.transaction import PendingWrite


def year_at(position: int) -> str:
    return str(Year.of(FINANCIAL, 2000 + position))


YEARS = [year_at(position) for position in range(25)]
EVENTS_EACH = 1000
_DOLLARS_BY_ACCOUNT = {"duos": 600e6, "dppc": 150e6, "jsa": 30e6, "metering": 40e6}
_EXPENDITURE_LINES = {
    "dppc": ("Transmission", "Avoided TUoS", "Inter-distributor"),
    "jsa": ("Feed-in", "Fund"),
}

# A row has a year, account, item, name, status and value.
Row = tuple[str, str, str, str, str, str]


def name_of(number: int) -> str:
    return f"Made-up network {number}"


def _proposal_rows(at: int, rng: random.Random) -> Iterator[Row]:
    """Makes up the figures that an analyst records for one year's proposal."""

    def about(amount: float) -> str:
        return f"{amount * rng.uniform(0.98, 1.02):.2f}"

    year = year_at(at)
    yield year, "", "real_wacc", "", "actual", f"{rng.uniform(0.02, 0.04):.5f}"
    yield year, "", "cpi_change", "", "actual", f"{rng.uniform(0.015, 0.03):.5f}"
    if at % 5 == 0:
        yield year, "", "rules", "", "actual", "aer-2024"
    for account in ("duos", "metering"):
        if at % 5:
            yield year, account, "x_factor", "", "actual", "0.02"
        else:
            yield year, account, "annual_revenue", "", "actual", about(_DOLLARS_BY_ACCOUNT[account])
    for scheme in ("STPIS", "DMIS", "CSIS", "ESIS"):
        yield year, "duos", "incentive", scheme, "actual", about(1e6)
    for account, scale in _DOLLARS_BY_ACCOUNT.items():
        if at == 0:
            yield year, account, "opening_balance", "", "actual", about(scale / 100)
        for back, status in enumerate(("forecast", "estimate", "actual")[: at + 1]):
            yield year_at(at - back), account, "revenue", "", status, about(scale)
            lines = _EXPENDITURE_LINES.get(account, ())
            for line in lines:
                amount = about(scale / len(lines))
                yield year_at(at - back), account, "expenditure", line, status, amount


def _as_entries(name: str, rows: Iterable[Row]) -> Iterator[Entry]:
    for year, account, item, line, status, value in rows:
        parsed = value if item == "rules" else Decimal(value)
        yield Entry(name, year, account or None, item, line, status, parsed)


def _record_rows(pending: PendingWrite, distributor: Distributor, rows: Iterable[Row]) -> None:
    entries = _as_entries(distributor.name, rows)
    recording.record(distributor, pending.history.reference, entries, pending.clerk, None)


def _record_and_approve_years(pending: PendingWrite, name: str, years: int) -> Distributor:
    """Records and approves each year in turn, as in real use, and leaves the last one open."""
    distributor, rng = pending.history.distributor(name, or_new=True), random.Random(name)
    books = Books(distributor, pending.history.reference)
    for at in range(years):
        _record_rows(pending, distributor, _proposal_rows(at, rng))
        if at < years - 1:
            books.catch_up()
            recording.approve(books, parse_year(year_at(at)), pending.clerk, None)
    return distributor


def write_ledger(path: Path, events: int) -> None:
    for number in range(events // EVENTS_EACH):

        def plan(pending: PendingWrite, name: str = name_of(number)) -> None:
            distributor = _record_and_approve_years(pending, name, len(YEARS))
            while distributor.version < EVENTS_EACH:
                amount = f"{6e8 + distributor.version:.2f}"
                _record_rows(
                    pending, distributor, [(YEARS[-1], "duos", "revenue", "", "forecast", amount)]
                )
            pending.save(distributor)

        Ledger(path)._run_write_transaction(plan)


def write_long_history(path: Path, years: int) -> None:
    """Writes many approved years. Undoing event 1, an adjustment of 0, must check them all."""
    ledger, name = Ledger(path), name_of(0)
    ledger.record(name, YEARS[0], "adjustment", 0, account="duos")
    ledger._run_write_transaction(
        lambda pending: pending.save(_record_and_approve_years(pending, name, years + 1))
    )


def write_entries(path: Path, rows: int) -> None:
    def every_row() -> Iterator[tuple[str, ...]]:
        for name in map(name_of, count()):
            rng = random.Random(name)
            for row in (row for at in range(len(YEARS)) for row in _proposal_rows(at, rng)):
                is_rate = row[2] in ("real_wacc", "cpi_change", "x_factor")
                yield name, *row, "fraction" if is_rate else ""

    with path.open("w", newline="") as file:
        file.write("distributor,year,account,item,name,status,value,unit\n")
        csv.writer(file).writerows(islice(every_row(), rows))


def write_table(path: Path, rows: int) -> None:
    """Writes a DPPC statement with years across, and so many lines of expenditure."""
    rng = random.Random(rows)
    lines = [[rng.randrange(10**5, 10**7) for _ in range(3)] for _ in range(rows)]
    totals = [sum(column) for column in zip(*lines, strict=True)]
    with path.open("w", newline="") as file:
        writer = csv.writer(file)
        writer.writerow(["DPPC ($)", "2024-25 actual", "2025-26 estimate", "2026-27 forecast"])
        writer.writerows([["Revenue", *totals], ["Expenditure"]])
        writer.writerows([f"Supplier {n}", *line] for n, line in enumerate(lines))
        writer.writerow(["Total expenditure", *totals])


def write_tariffs(path: Path, components: int) -> None:
    with path.open("w") as file:
        file.write("distributor,year,class,tariff,component,unit,duos,dppc,jsa,metering,quantity\n")
        for year in YEARS[-2:]:
            for n in range(components):
                unit, quantity = ("c/kWh", 3_000_000) if n % 2 else ("c/day", 7_000)
                file.write(
                    f"{name_of(0)},{year},Class {n % 5},Tariff {n // 10},Part "
                    f"{n},{unit},9.5,2.3,0.4,0.6,{quantity}\n"
                )


def write_journals(ledger: Path, beancount: Path, transactions: int) -> None:
    """Writes journals of two-posting transactions, for the plain-text accounting tools."""
    rng, accounts = random.Random(0), transactions // EVENTS_EACH
    with ledger.open("w") as journal, beancount.open("w") as beans:
        beans.write("2000-01-01 open Income:Revenue\n")
        beans.writelines(f"2000-01-01 open Assets:Network{n}\n" for n in range(accounts))
        for n in range(transactions):
            day = f"{2000 + 25 * n // transactions}-07-01"
            postings = (
                f"  Assets:Network{n % accounts}  {rng.uniform(0, 1e8):.2f} AUD\n  "
                "Income:Revenue\n\n"
            )
            journal.write(f"{day} Entry {n}\n{postings}")
            beans.write(f'{day} * "Entry {n}"\n{postings}')
