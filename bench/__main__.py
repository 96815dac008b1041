"""Times whole processes beside the plain-text accounting tools, and prints the ratios."""

import argparse
import shutil
import sys
from collections.abc import Iterator
from contextlib import ExitStack
from functools import partial

from bench import growth, policy
from bench.rows import ROWS, Row, Work
from bench.timing import Timing, median_timings, run_timed
from bench.versions import Version

_RESULT_HEADINGS = ("work", "Unders", "against", "its figures", "ratio", "at most", "target")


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


def _matches_any_word(row: Row, words: list[str]) -> bool:
    names = f"{row.ours.label} {row.rival.label}".replace("`", "").lower()
    return not words or any(word.lower() in names for word in words)


def _rows_against_commit(rows: list[Row], commit: str, earlier: Version) -> Iterator[Row]:
    """Sets each command against itself at the commit, unless it fails there in a trial run."""
    for row in {row.ours.label: row for row in rows}.values():
        label, command = row.ours
        try:
            run_timed(command(earlier))
        except SystemExit:
            print(f"{commit} can't run {label}, so that row is left out.", file=sys.stderr)
            continue
        rival = Work(f"{label}, at {commit}", partial(lambda run, _: run(earlier), command))
        yield Row(row.ours, rival, 1.1, row.rounds)


def _result_table_cells(row: Row, ours: Timing, rival: Timing, cpu: bool) -> list[str]:
    our_seconds = ours.cpu_seconds if cpu else ours.seconds
    rival_seconds = rival.cpu_seconds if cpu else rival.seconds
    ratio = our_seconds / rival_seconds
    fits_memory = row.max_megabytes is None or ours.megabytes <= row.max_megabytes
    return [
        row.ours.label,
        f"{our_seconds:.2f} s, {ours.megabytes:.0f} MB",
        row.rival.label,
        f"{rival_seconds:.2f} s, {rival.megabytes:.0f} MB",
        f"{ratio:.2f}",
        f"{row.max_ratio:g}" + (f"; {row.max_megabytes} MB" if row.max_megabytes else ""),
        "met" if ratio <= row.max_ratio and fits_memory else "**missed**",
    ]


def _time_and_print_rows(rows: list[Row], version: Version, rounds: int, cpu: bool) -> None:
    """Times the rows and prints them. A command that several rows share is timed once for all."""
    works = {work.label: work for row in rows for work in (row.ours, row.rival)}
    commands = [partial(work.command, version) for work in works.values()]
    for command in commands:
        command()  # This makes the command's files before any timing starts.
    timings = dict(zip(works, median_timings(rounds, commands), strict=True))
    for row in rows:
        line = " | ".join(
            _result_table_cells(row, timings[row.ours.label], timings[row.rival.label], cpu)
        )
        sizes = {"large": f"{version.large:,}", "tenth": f"{version.large // 10:,}"}
        print(f"| {line.format_map(sizes)} |", flush=True)


def main() -> None:
    options = _parse_options()
    if absent := [tool for tool in ("ledger", "hledger") if not shutil.which(tool)]:
        sys.exit(f"Install {' and '.join(absent)} first: Debian packages both.")
    rows = [
        row for row in (*ROWS, *policy.ROWS, *growth.ROWS) if _matches_any_word(row, options.words)
    ]
    if not rows:
        sys.exit("No row has that in its name. docs/performance.md lists them.")
    with ExitStack() as stack:
        version = Version(stack, options.events)
        if commit := options.against:
            rows = list(_rows_against_commit(rows, commit, Version(stack, options.events, commit)))
        print(f"| {' | '.join(_RESULT_HEADINGS)} |\n{'|---' * len(_RESULT_HEADINGS)}|")
        for rounds in sorted({row.rounds for row in rows}, reverse=True):
            group = [row for row in rows if row.rounds == rounds]
            _time_and_print_rows(group, version, options.rounds or rounds, options.cpu)


if __name__ == "__main__":
    main()
