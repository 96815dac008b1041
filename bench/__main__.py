"""Times whole processes beside the plain-text accounting tools, and prints the ratios."""

import argparse
import shutil
import sys
from collections.abc import Iterator
from contextlib import ExitStack
from functools import partial

from bench import long_history, long_table, outlook, policy
from bench.rows import ROWS, Row, Work
from bench.sites import Site
from bench.timing import Timing, once, race

_HEADINGS = ("work", "Unders", "against", "its figures", "ratio", "at most", "target")


def _parse_options() -> argparse.Namespace:
    parser = argparse.ArgumentParser(prog="python -m bench", description=__doc__)
    parser.add_argument("words", nargs="*", help="run only rows that have one of these in a name")
    parser.add_argument("--events", type=int, default=100_000, help="the large size")
    parser.add_argument("--against", metavar="COMMIT", help="compare each work with itself there")
    parser.add_argument("--cpu", action="store_true", help="count CPU time, on a busy machine")
    parser.add_argument("--rounds", type=int, help="how many times to run each")
    options = parser.parse_args()
    if options.events < 10_000:
        parser.error("--events must be at least 10000")
    return options


def _is_chosen(row: Row, words: list[str]) -> bool:
    names = f"{row.ours.label} {row.theirs.label}".replace("`", "").lower()
    return not words or any(word.lower() in names for word in words)


def _rows_against_commit(rows: list[Row], commit: str, earlier: Site) -> Iterator[Row]:
    """Sets each command against itself at the commit, unless it fails there in a trial run."""
    for row in {row.ours.label: row for row in rows}.values():
        label, command = row.ours
        try:
            once(command(earlier))
        except SystemExit:
            print(f"{commit} can't run {label}, so that row is left out.", file=sys.stderr)
            continue
        theirs = Work(f"{label}, at {commit}", partial(lambda run, _: run(earlier), command))
        yield Row(row.ours, theirs, 1.1, row.rounds)


def _result_cells(row: Row, ours: Timing, theirs: Timing, cpu: bool) -> list[str]:
    own, other = (each.cpu_seconds if cpu else each.seconds for each in (ours, theirs))
    is_met = own / other <= row.most and ours.megabytes <= (row.megabytes or ours.megabytes)
    return [
        row.ours.label,
        f"{own:.2f} s, {ours.megabytes:.0f} MB",
        row.theirs.label,
        f"{other:.2f} s, {theirs.megabytes:.0f} MB",
        f"{own / other:.2f}",
        f"{row.most:g}" + (f"; {row.megabytes} MB" if row.megabytes else ""),
        "met" if is_met else "**missed**",
    ]


def _time_and_print(rows: list[Row], site: Site, rounds: int, cpu: bool) -> None:
    """Times the rows and prints them. A command that several rows share is timed once for all."""
    works = {work.label: work for row in rows for work in (row.ours, row.theirs)}
    commands = [partial(work.command, site) for work in works.values()]
    for command in commands:
        command()  # This makes the command's files before any timing starts.
    timings = dict(zip(works, race(rounds, commands), strict=True))
    for row in rows:
        line = " | ".join(
            _result_cells(row, timings[row.ours.label], timings[row.theirs.label], cpu)
        )
        sizes = {"large": f"{site.large:,}", "tenth": f"{site.large // 10:,}"}
        print(f"| {line.format_map(sizes)} |", flush=True)


def main() -> None:
    options = _parse_options()
    if absent := [tool for tool in ("ledger", "hledger") if not shutil.which(tool)]:
        sys.exit(f"Install {' and '.join(absent)} first: Debian packages both.")
    if not (
        rows := [
            row
            for row in (*ROWS, *outlook.ROWS, *policy.ROWS, *long_history.ROWS, *long_table.ROWS)
            if _is_chosen(row, options.words)
        ]
    ):
        sys.exit("No row has that in its name. docs/performance.md lists them.")
    with ExitStack() as stack:
        site = Site(stack, options.events)
        if commit := options.against:
            rows = list(_rows_against_commit(rows, commit, Site(stack, options.events, commit)))
        print(f"| {' | '.join(_HEADINGS)} |\n{'|---' * len(_HEADINGS)}|")
        for rounds in sorted({row.rounds for row in rows}, reverse=True):
            group = [row for row in rows if row.rounds == rounds]
            _time_and_print(group, site, options.rounds or rounds, options.cpu)


if __name__ == "__main__":
    main()
