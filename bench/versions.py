"""Holds one version of Unders, with the ledgers and files that it is timed on.

Each file is made on first use, in another process. Otherwise each timed process would report this
process's peak memory.
"""

import subprocess
import sys
from collections.abc import Callable
from contextlib import ExitStack
from functools import cached_property
from itertools import count
from pathlib import Path
from tempfile import TemporaryDirectory

from bench.timing import Words, run_timed

BIN = Path(sys.executable).parent
ROOT = Path(__file__).parents[1]
NAME, YEAR = "Made-up network 0", "2024-25"
SMALL_EVENTS = 1000
_POSTGRES_SERVER_SCRIPT = """
import sys
from tests.support.postgres import Server
with Server(durable=True) as server:
    for _ in sys.stdin:
        print(server.new_database(), flush=True)
"""


def _history_writer_command(source_folder: Path, function: str, *arguments: object) -> Words:
    """Builds the command that calls a function of bench/histories.py."""
    script = (
        f"import sys; sys.path.insert(0, {str(source_folder)!r})\n"
        "from pathlib import PosixPath\n"
        f"from bench.histories import {function}; {function}(*{arguments!r})"
    )
    return [sys.executable, "-c", script]


class Version:
    def __init__(self, stack: ExitStack, large: int, revision: str | None = None) -> None:
        self.large = large
        self._exit_stack, self._counter = stack, count()
        self._folder = Path(stack.enter_context(TemporaryDirectory(prefix="unders-bench-")))
        self._source_folder = self._check_out_revision(revision) if revision else ROOT
        self._databases: dict[int, str] = {}
        folders = [self._source_folder / name for name in ("cli", "domain", "ledger", "migrations")]
        run_timed([sys.executable, "-m", "compileall", "-q", *folders])

    def _check_out_revision(self, revision: str) -> Path:
        archive, source = self._folder / "source.tar", self._folder / "source"
        run_timed(["git", "-C", ROOT, "archive", "-o", archive, revision])
        source.mkdir()
        run_timed(["tar", "-xf", archive, "-C", source])
        return source

    def unders(self, db: object, *words: object) -> Words:
        return ["env", f"PYTHONPATH={self._source_folder}", BIN / "unders", *words, "--db", db]

    def next_number(self) -> int:
        return next(self._counter)

    def ensure_file(self, name: str, make: Callable[[Path], Words]) -> Path:
        """Gives a file's path, having run the command that makes the file if it is missing."""
        if not (path := self._folder / name).exists():
            print(f"Making {name}", file=sys.stderr)
            run_timed(make(path))
        return path

    def written_ledger(self, name: str, function: str, size: int) -> Path:
        """Each version writes its own ledgers, with the bench/histories.py that it had."""
        return self.ensure_file(
            name, lambda to: _history_writer_command(self._source_folder, function, to, size)
        )

    def input_file(self, name: str, function: str, size: int) -> Path:
        """Every version is given the same files to import."""
        return self.ensure_file(name, lambda to: _history_writer_command(ROOT, function, to, size))

    def ledger(self, events: int = SMALL_EVENTS, purpose: str = "read") -> Path:
        """Gives a ledger with yearly approvals. Each purpose gets a copy of its own."""
        if purpose != "read":
            return self.ensure_file(
                f"{purpose}-{events}.db", lambda to: ["cp", self.ledger(events), to]
            )
        return self.written_ledger(f"{events}.db", "write_ledger", events)

    def entries(self, rows: int) -> Path:
        return self.input_file(f"{rows}.csv", "write_entries", rows)

    def unapproved(self) -> Path:
        entries = self.entries(self.large)
        return self.ensure_file("unapproved.db", lambda to: self.unders(to, "import", entries))

    def with_tariffs(self, components: int = 2000) -> Path:
        """Gives the small ledger, with so many components in each of its last two years."""
        name = "tariffs" if components == 2000 else f"tariffs-{components}"
        is_new, db = not (self._folder / f"{name}.csv").exists(), self.ledger(purpose=name)
        tariffs = self.input_file(f"{name}.csv", "write_tariffs", components)
        if is_new:
            run_timed(self.unders(db, "import", tariffs))
        return db

    def journal(self, transactions: int, ending: str = ".ledger") -> Path:
        def write(to: Path) -> Words:
            return _history_writer_command(
                ROOT, "write_journals", to, to.with_suffix(".beancount"), transactions
            )

        return self.ensure_file(f"{transactions}.ledger", write).with_suffix(ending)

    def new_file(self) -> Path:
        (path := self._folder / "new.db").unlink(missing_ok=True)
        return path

    @cached_property
    def _postgres_server(self) -> subprocess.Popen[str]:
        command, pipe = [sys.executable, "-c", _POSTGRES_SERVER_SCRIPT], subprocess.PIPE
        return self._exit_stack.enter_context(
            subprocess.Popen(command, cwd=ROOT, stdin=pipe, stdout=pipe, text=True)
        )

    def new_database(self) -> str:
        requests, answers = self._postgres_server.stdin, self._postgres_server.stdout
        print(file=requests, flush=True)
        return (answers and answers.readline().strip()) or sys.exit("PostgreSQL didn't start.")

    def on_postgres(self, events: int = SMALL_EVENTS) -> str:
        if events not in self._databases:
            db = self.ledger(events)
            pack = self.ensure_file(f"{events}.jsonl", lambda to: self.unders(db, "export", to))
            self._databases[events] = self.new_database()
            run_timed(self.unders(self._databases[events], "restore", pack))
        return self._databases[events]
