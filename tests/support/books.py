"""Builds a distributor's books in memory, so that a test can call the formulas directly.

    books = MadeUpBooks("2024-25,,wacc,,,5%", "2024-25,duos,aar,,,100")
    assert revenue_cap(*books.at("duos", "2024-25")).total.value == 100

Rows pass through the real readers and guards. There is no database, projection or command line.
"""

import pytest

from domain.model.books import Books
from domain.revenue.caps import revenue_cap
from domain.review.doubts import doubts_on
from domain.values.findings import InputError
from domain.values.years import parse_year
from ledger import Ledger
from ledger.application import History, Unsaved
from ledger.boundary.commands import as_printable
from ledger.store.chain import Head
from ledger.writing.transaction import PendingWrite
from tests.support.commands import ENTRIES, NAME, Unders, write


def findings_text(findings):
    """Gives the findings as a user reads them, with their cures."""
    return "\n".join(as_printable(finding).message for finding in findings)


def refused(action, *arguments, **options):
    """Gives the findings of the InputError that the action must raise."""
    with pytest.raises(InputError) as raised:
        action(*arguments, **options)
    return raised.value.findings


def why_no_value(figure):
    """Checks that the figure has no value, and gives its notes as text."""
    assert figure.value is None
    return findings_text(figure.notes)


def doubted_events(findings):
    return {finding.event for finding in findings if finding.is_doubt}


class _WriteWithoutProjections(PendingWrite):
    def save(self, aggregate, books=None):
        self.history.save(Unsaved(aggregate, self.clerk))
        self.history.forget_names()


class _LedgerInMemory(Ledger):
    """This ledger can only write, and each write returns just its findings."""

    stored = ()

    def history(self):
        history = History(None, Head())
        history.recorder.insert_events(self.stored)
        history.head = history.recorder.head
        return history

    def _run_write_transaction(self, plan, dry_run=False):
        pending = _WriteWithoutProjections(self.history(), self._by or "analyst")
        report = plan(pending)
        if not dry_run:
            self.stored = list(pending.history.oldest_first())
        return report.findings if report else []


class MadeUpBooks:
    """Each write returns its findings. `ledger` has the other writes, such as `undo`."""

    def __init__(self, *rows, name=NAME, by=None):
        self.name, self.ledger = name, _LedgerInMemory(by=by)
        self._books = {}
        if rows:
            self.load("\n".join(rows))

    def copy(self, by=None):
        other = MadeUpBooks(name=self.name, by=by)
        other.ledger.stored = self.ledger.stored
        return other

    @classmethod
    def from_ledger(cls, path, name):
        books = cls(name=name)
        with Ledger(path)._open_snapshot(name, None, ()) as snapshot:
            books.ledger.stored = list(snapshot.history.oldest_first())
        return books

    def saved(self):
        """Gives the command, on a new SQLite ledger that holds these books."""

        def plan(pending):
            pending.history.recorder.insert_events(self.ledger.stored)

        unders = Unders.fresh()
        unders.start_empty_ledger()
        Ledger(unders.db)._run_write_transaction(plan)
        return unders

    def trying(self, rows, headings=ENTRIES):
        """Gives a copy of the books, with these rows added."""
        other = self.copy()
        other.load(rows, headings, correct="What if")
        return other

    def load(self, rows, headings=ENTRIES, **options):
        return self.import_files(write(rows, headings), distributor=self.name, **options)

    def import_files(self, *files, **options):
        return self.ledger.import_files(*files, keep=False, **options)

    def refuses_rows(self, rows, headings=ENTRIES, **options):
        return findings_text(refused(self.load, rows, headings, **options))

    def approve(self, *years):
        return [finding for year in years for finding in self.ledger.approve(self.name, year)]

    def reopen(self, year):
        return self.ledger.reopen(self.name, year, reason="Made up")

    def confirm(self, event):
        return self.ledger.confirm(event, reason="Made up")

    def retract(self, event):
        return self.ledger.retract(event, reason="Made up")

    def events(self):
        """Counts the events. The count is also the last event's number."""
        return len(self.ledger.stored)

    def now(self, *years):
        """Gives the current books. They cover these years too, even if no figure does."""
        key = self.name, self.events(), years
        if key not in self._books:
            history = self.ledger.history()
            self._books[key] = Books(history.distributor(self.name), history.reference, *years)
        return self._books[key]

    def at(self, *words):
        """Gives a formula's arguments: the books, any account or line, and last the year."""
        year = parse_year(str(words[-1]))
        books = self.now() if year in self.now().timeline.years else self.now(year)
        return books, *words[:-1], year

    def cap_findings(self, account, year):
        """Gives the doubts that a cap rests on, and the cap's own notes."""
        books, *place = self.at(account, year)
        cap = revenue_cap(books, *place)
        return [*doubts_on(books, [cap.total, cap.aar]), *cap.total.notes]
