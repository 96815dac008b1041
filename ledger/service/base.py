"""`Ledger`'s methods share this base, which opens the database to read or to write.

Each method imports what it needs, so that reading a balance doesn't wait for the libraries that
replay events, read workbooks or draw charts.
"""

from __future__ import annotations

import os
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from decimal import localcontext
from functools import cached_property, wraps
from typing import TYPE_CHECKING, Any

from domain.values.decimals import WORKING
from domain.values.findings import InputError, UndersError
from ledger.boundary.arguments import FilePath, FilePaths, required_text
from ledger.boundary.commands import as_printable
from ledger.boundary.progress import ProgressTracker, untracked
from ledger.queries.as_of import Point
from ledger.queries.snapshot import Snapshot
from ledger.results.recording import Written
from ledger.store.addresses import open_database
from ledger.store.database import Database
from ledger.store.transactions import Transaction

if TYPE_CHECKING:
    from ledger.writing.transaction import PendingWrite, Plan, WriteReport

AnyYear = str | int


def _current_user_name() -> str:
    import getpass

    try:
        return os.environ.get("UNDERS_USER", "").strip() or getpass.getuser()
    except (KeyError, OSError):
        return "unknown"


def _with_decimal_context_and_printable_errors(method: Callable[..., Any]) -> Callable[..., Any]:
    """Wraps a method to run in our decimal context, and to give each error's fix as a command."""

    @wraps(method)
    def call(*args: Any, **kwargs: Any) -> Any:
        try:
            with localcontext(WORKING):
                return method(*args, **kwargs)
        except UndersError as fault:
            printable: Any = tuple(map(as_printable, fault.findings))
            fault.findings, fault.args = printable, tuple(each.message for each in printable)
            raise

    return call


class PublicApi:
    """A subclass's public methods run in our decimal context, and raise printable errors."""

    def __init_subclass__(cls) -> None:
        for name, member in list(vars(cls).items()):
            if name.startswith("_"):
                continue
            if isinstance(member, staticmethod):
                wrapped = _with_decimal_context_and_printable_errors(member.__func__)
                setattr(cls, name, staticmethod(wrapped))
            elif callable(member):
                setattr(cls, name, _with_decimal_context_and_printable_errors(member))


class _SimilarNameNeedsConfirming(Exception):
    pass


class LedgerBase(PublicApi):
    _progress_tracker: ProgressTracker = staticmethod(untracked)
    # The command line sets this function if someone at a terminal can answer a question.
    _ask_user_to_confirm: Callable[[Sequence[str]], bool] | None = None
    _max_verify_processes = 1

    def __init__(self, db: FilePath | None = None, *, by: str | None = None) -> None:
        self._path_or_url = (os.environ.get("UNDERS_DB") or "unders.db") if db is None else db
        self._by = by

    @cached_property
    def _database(self) -> Database:
        database = open_database(self._path_or_url)
        database.after_upgrade = self._update_projections
        return database

    def _update_projections(self, transaction: Transaction) -> None:
        from ledger.projections.updating import bring_up_to_date

        bring_up_to_date(transaction, self._progress_tracker)

    @contextmanager
    def _open_snapshot(
        self, name: str | None, as_of: Point | None, with_files: FilePaths
    ) -> Iterator[Snapshot]:
        with self._database.reading() as transaction:
            yield Snapshot(transaction, name, as_of, with_files)

    def _run_write_transaction(self, plan: Plan, dry_run: bool = False) -> Written:
        from ledger.writing.transaction import transact

        by = required_text("The user's name", self._by or _current_user_name())

        def plan_or_stop_to_ask(pending: PendingWrite) -> WriteReport | None:
            report = plan(pending)
            findings = report.findings if report else []
            if questions := [each.text for each in findings if each.code == "similar-name"]:
                raise _SimilarNameNeedsConfirming(*questions)
            return report

        if self._ask_user_to_confirm and not dry_run:
            try:
                return transact(
                    self._database, by, self._progress_tracker, plan_or_stop_to_ask, dry_run
                )
            # The question is asked only now, so that nobody waits on the lock.
            except _SimilarNameNeedsConfirming as pause:
                if not self._ask_user_to_confirm(pause.args):
                    raise InputError(
                        "Nothing was recorded. Mend the name, and try again.", code="cancelled"
                    ) from None
        return transact(self._database, by, self._progress_tracker, plan, dry_run)
