"""Opens transactions on a ledger's database, and puts its faults into plain words."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager

from domain.values.cures import ANY_FILE, Import
from domain.values.findings import Finding, InputError, StoreError, error
from ledger.store.formats import OLDEST_READABLE, REVISIONS, migrate
from ledger.store.transactions import Transaction

LOCK_WAIT_SECONDS = 600
BUSY = f"another writer has held it for {LOCK_WAIT_SECONDS // 60} minutes. Try again later"


class Database(ABC):
    name: str  # The name never holds a password, so messages may show it.
    address: str  # Another process can connect with the address, which may hold a password.
    # A write updates the projections itself. A query that upgrades the ledger calls this instead.
    after_upgrade: Callable[[Transaction], None] | None = None

    @abstractmethod
    def _read_transaction(self) -> AbstractContextManager[Transaction | None]:
        """Gives one consistent snapshot, or None where nothing exists to connect to."""

    @abstractmethod
    def _write_transaction(self) -> AbstractContextManager[Transaction]:
        """Gives a transaction that already holds the one write lock."""

    @abstractmethod
    def _table_names(self, transaction: Transaction) -> set[str]:
        """Lists the tables that exist. A shared database may list only those that mark a ledger."""

    @abstractmethod
    def _cause_in_plain_words(self, fault: Exception) -> str | None:
        """Says what went wrong in plain words, or gives None if the fault isn't the database's."""

    @abstractmethod
    def missing_guards(self, transaction: Transaction) -> list[str]:
        """Names the append-only guards that are gone or altered. It raises on damaged storage."""

    def role(self, transaction: Transaction | None) -> str | None:
        """Gives the name under which the database authenticated this user, if it does that."""
        return None

    def _conflict_copy_warnings(self, transaction: Transaction) -> list[Finding]:
        """Warns every reader and writer if a sync service has left a second copy of the ledger."""
        return []

    def first_write_warnings(self, transaction: Transaction) -> list[Finding]:
        """Warns only the first writer of a risk in where the ledger is kept."""
        return []

    def _unusable_ledger_error(self, cause: str) -> StoreError:
        return StoreError(f"Can't use the ledger {self.name}: {cause}.", code="store-unusable")

    @contextmanager
    def _reraise_faults_in_plain_words(self) -> Iterator[None]:
        try:
            yield
        except Exception as fault:
            # SQLAlchemy keeps the driver's own error as `orig`.
            if cause := self._cause_in_plain_words(getattr(fault, "orig", None) or fault):
                raise self._unusable_ledger_error(cause) from None
            raise

    def _read_and_check_format_version(self, transaction: Transaction) -> str | None:
        """Gives the stored format, or None for an empty database. A newer format is refused."""
        tables = self._table_names(transaction)
        if not tables:
            return None
        if not tables >= {"alembic_version", "stored_events"}:
            raise StoreError(
                f"{self.name} is a database, but not an Unders ledger. Check --db.",
                code="store-unusable",
            )
        [(revision,)] = transaction.select("SELECT max(version_num) FROM alembic_version")
        if revision not in REVISIONS:
            raise StoreError(
                f"The ledger {self.name} is in format {revision}, from a newer release of Unders. "
                "Upgrade Unders to open it. It has not been touched.",
                code="newer-format",
            )
        return str(revision)

    def _upgrade_format(self, transaction: Transaction, revision: str | None) -> None:
        migrate(transaction.connection)

    def exists(self) -> bool:
        with self._reraise_faults_in_plain_words(), self._read_transaction() as transaction:
            return (
                transaction is not None
                and self._read_and_check_format_version(transaction) is not None
            )

    @contextmanager
    def reading(self, oldest: str = REVISIONS[-1]) -> Iterator[Transaction]:
        """Opens a transaction to read, first upgrading a format before `oldest` if it can."""
        with self._reraise_faults_in_plain_words(), self._read_transaction() as transaction:
            revision = self._read_and_check_format_version(transaction) if transaction else None
            if transaction and revision and revision >= oldest:
                transaction.revision = revision
                transaction.warnings = self._conflict_copy_warnings(transaction)
                yield transaction
                return
        if revision is None:
            text = (
                f"There is no ledger at {self.name}. Name one with --db, or start one by importing "
                "a file. For a template, run `unders examples DIR`."
            )
            raise InputError(error(text, Import(ANY_FILE), code="no-ledger"))
        try:
            with self.writing() as transaction:
                if self.after_upgrade:
                    self.after_upgrade(transaction)
        except StoreError:
            if revision < OLDEST_READABLE:
                raise
        with self.reading(OLDEST_READABLE) as transaction:
            yield transaction

    @contextmanager
    def writing(self) -> Iterator[Transaction]:
        """Creates or upgrades the ledger in the same transaction, which any error rolls back."""
        with self._reraise_faults_in_plain_words(), self._write_transaction() as transaction:
            if (revision := self._read_and_check_format_version(transaction)) != REVISIONS[-1]:
                self._upgrade_format(transaction, revision)
            transaction.warnings = self._conflict_copy_warnings(transaction)
            yield transaction
            transaction.commit()
