"""Times whole processes beside the plain-text accounting tools, and prints the ratios."""

import argparse
import os
import shutil
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Sequence
from itertools import count
from pathlib import Path
from typing import NamedTuple

BIN = Path(sys.executable).parent
NAME, YEAR = "Made-up network 0", "2024-25"
BARE_SCRIPT = """
import sys, click, sqlalchemy as sa
table = sa.table("distributors", sa.column("document"))
with sa.create_engine(f"sqlite:///{sys.argv[1]}").connect() as connection:
    click.echo(connection.execute(sa.select(table).limit(1)).scalar())
"""

Command = Callable[[], Sequence[object]]


class Timing(NamedTuple):
    seconds: float
    megabytes: float


def once(command: Sequence[object]) -> Timing:
    started = time.perf_counter()
    process = subprocess.Popen(
        list(map(str, command)), stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL
    )
    _, status, usage = os.wait4(process.pid, 0)
    process.returncode = os.waitstatus_to_exitcode(status)
    if process.returncode > int("tariffs" in command):  # made-up tariffs may breach
        sys.exit(f"Exit {process.returncode}: {' '.join(map(str, command))}")
    return Timing(time.perf_counter() - started, usage.ru_maxrss / 1000)


def race(rounds: int, *commands: Command) -> list[Timing]:
    """The commands take turns, so that a busy moment slows them alike."""
    runs = [[once(command()) for command in commands] for _ in range(rounds)]
    return [
        Timing(statistics.median(t.seconds for t in its), max(t.megabytes for t in its))
        for its in zip(*runs, strict=True)
    ]


def between(short: Command, long: Command) -> tuple[Timing, Timing]:
    """A long run is timed once, between short ones, since a machine's speed drifts."""
    runs = [once(command()) for command in (short, short, short, long, short, short, short)]
    ours = runs.pop(3)
    return Timing(statistics.mean(t.seconds for t in runs), max(t.megabytes for t in runs)), ours


def report(
    work: str, ours: Timing, against: str, theirs: Timing, most: float, megabytes: float = 1e9
) -> None:
    ratio = ours.seconds / theirs.seconds
    met = "met" if ratio <= most and ours.megabytes <= megabytes else "MISSED"
    target = f"{most:g}" + (f"; {megabytes:.0f} MB" if megabytes < 1e9 else "")
    cells = (
        work,
        f"{ours.seconds:.2f} s, {ours.megabytes:.0f} MB",
        against,
        f"{theirs.seconds:.2f} s, {theirs.megabytes:.0f} MB",
    )
    print(f"| {' | '.join(cells)} | {ratio:.2f} | {target} | {met} |", flush=True)


def unders(db: Path, *words: object) -> Command:
    return lambda: [BIN / "unders", *words, "--db", db]


def make(call: str, *arguments: object) -> None:
    """In a process of its own, or each child would report this one's peak memory."""
    script = f"from pathlib import PosixPath; from bench.histories import *; {call}{arguments!r}"
    subprocess.run([sys.executable, "-c", script], check=True)


def queries(folder: Path, sizes: list[int]) -> None:
    small, large = (folder / f"{size}.db" for size in (sizes[0], sizes[-1]))
    amounts = count(600_000_000)
    work: dict[str, Callable[[Path], Command]] = {
        "balance": lambda db: unders(db, "balance", NAME),
        "account": lambda db: unders(db, "account", NAME, "duos", YEAR),
        "cap": lambda db: unders(db, "cap", NAME, "duos", YEAR),
        "account --as-of": lambda db: unders(db, "account", NAME, "duos", YEAR, "--as-of", 999),
        "record": lambda db: (
            lambda: unders(
                db,
                "record",
                NAME,
                YEAR,
                "revenue",
                next(amounts),
                "--account=duos",
                "--status=forecast",
            )()
        ),
    }
    for name in ("balance", "account", "cap"):
        ours, bare = race(11, work[name](small), lambda: [sys.executable, "-c", BARE_SCRIPT, small])
        report(f"`{name}`", ours, "a bare script", bare, 1.3)
    for name, command in work.items():
        at_large, at_small = race(11, command(large), command(small))
        report(
            f"`{name}`, {sizes[-1]:,} events", at_large, f"itself at {sizes[0]:,}", at_small, 1.3
        )

    make("write_tariffs", folder / "tariffs.csv", 2000)
    once(unders(small, "import", folder / "tariffs.csv")())
    tariffs, balance = race(21, unders(small, "tariffs", NAME, YEAR), work["balance"](small))
    report("`tariffs`, 2,000 components a year", tariffs, "`balance`", balance, 3)
    ours, click = race(
        21, lambda: [BIN / "unders", "--help"], lambda: [sys.executable, "-c", "import click"]
    )
    report("`--help`", ours, "importing click", click, 2)


def bulk(folder: Path, sizes: list[int]) -> None:
    _, size, largest = sizes
    journal, beans, db = (
        folder / "journal.ledger",
        folder / "journal.beancount",
        folder / f"{size}.db",
    )
    make("write_journals", journal, beans, size)
    fresh = count()

    def importing(rows: int) -> Command:
        make("write_entries", folder / f"{rows}.csv", rows)
        return lambda: unders(
            folder / f"import-{next(fresh)}.db", "import", folder / f"{rows}.csv"
        )()

    balance, ledger, hledger, verify, imported, bean = race(
        3,
        unders(db, "balance", NAME),
        lambda: ["ledger", "-f", journal, "bal"],
        lambda: ["hledger", "-f", journal, "bal"],
        unders(db, "verify"),
        importing(size),
        lambda: [BIN / "bean-check", "--no-cache", beans],
    )
    report(f"`balance`, {size:,} events", balance, "`ledger bal`", ledger, 0.5)
    report(f"`balance`, {size:,} events", balance, "`hledger bal`", hledger, 0.1)
    report(f"`import`, {size:,} rows", imported, "`bean-check`", bean, 1.5, 300)
    report(f"`verify`, {size:,} events", verify, "`hledger bal`", hledger, 1.5, 200)
    unapproved, hledger = race(
        3, unders(folder / "import-0.db", "verify"), lambda: ["hledger", "-f", journal, "bal"]
    )
    report(
        f"`verify`, {size:,} events, no approvals", unapproved, "`hledger bal`", hledger, 1.5, 200
    )
    small, large = between(importing(size), importing(largest))
    report(f"`import`, {largest:,} rows", large, f"itself at {size:,}", small, 12)
    small, large = between(unders(db, "verify"), unders(folder / f"{largest}.db", "verify"))
    most = small.megabytes * 1.1
    report(f"`verify`, {largest:,} events", large, f"itself at {size:,}", small, 12, most)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--events", type=int, default=100_000, help="the middle of the three sizes")
    size = parser.parse_args().events
    if absent := [tool for tool in ("ledger", "hledger") if not shutil.which(tool)]:
        sys.exit(f"Install {' and '.join(absent)} first: Debian packages both.")
    sizes = [1000, size, size * 10]
    with tempfile.TemporaryDirectory(prefix="unders-bench-") as name:
        for each in sizes:
            print(f"Making a history of {each:,} events", file=sys.stderr)
            make("write_ledger", Path(name) / f"{each}.db", each)
        print(
            "| work | Unders | against | its figures | ratio | at most | target |\n"
            + "|---" * 7
            + "|"
        )
        queries(Path(name), sizes)
        bulk(Path(name), sizes)


if __name__ == "__main__":
    main()
