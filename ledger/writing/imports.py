"""Records entries on the aggregates that they belong to, all or nothing."""

from collections import defaultdict
from collections.abc import Callable

from domain.decisions import recording
from domain.decisions.recording import Clerk, Outcome
from domain.model.aggregates import Aggregate, Distributor, Reference
from domain.model.books import Books
from domain.model.describe import amount, subject
from domain.model.entries import Entry
from domain.revenue.allowed_revenue import unrecovered
from domain.review.doubts import doubts
from domain.review.lines import misspelt_lines
from domain.values.findings import Finding, InputError, note, warning
from domain.values.names import counted, fold, listed, nearest, quoted
from domain.values.years import Year
from ledger.application import History
from ledger.boundary.progress import Track
from ledger.readers.reading import Reading
from ledger.readers.tariffs.held import Held
from ledger.results.recording import Change
from ledger.writing.rule_sets import upsets
from ledger.writing.transaction import Report

_NAMED_ONE_BY_ONE = 20


def known_years(history: History) -> Callable[[str], list[Year]]:
    return lambda name: history.distributor(name, or_new=True).timeline.years


def _could_be_a_slip(one: str, other: str) -> bool:
    """Two names that share a long word, such as Energy, are alike without being a typo."""
    ours, theirs = fold(one).split(), fold(other).split()
    left = " ".join(word for word in ours if word not in theirs)
    right = " ".join(word for word in theirs if word not in ours)
    return not (left and right) or bool(nearest(left, [right], cutoff=0.5))


def _new_distributors(new: list[str], history: History) -> list[Finding]:
    known = [name for name in history.distributor_names() if name not in new] if new else []
    findings = []
    for position, name in enumerate(new[:_NAMED_ONE_BY_ONE]):
        alike = nearest(name, known + new[:position], cutoff=0.75)
        close = [other for other in alike if _could_be_a_slip(name, other)]
        text = f"{quoted(name)} is a new distributor."
        if close:
            findings.append(warning(f"{text} Is it a typo for {listed(close, 'or')}?"))
        else:
            findings.append(note(text))
    if rest := new[_NAMED_ONE_BY_ONE:]:
        findings.append(note(f"{counted(len(rest), 'more new distributor')}: {listed(rest)}."))
    return findings


def _doubts(books: Books, outcome: Outcome) -> list[Finding]:
    """What looks wrong in the years just recorded."""
    new = {event.number for _, event in outcome.changes}
    paid = {
        books.distributor.key(e)[0] for _, e in outcome.changes if e.item in ("licence_fee", "levy")
    }
    years = {event.year for _, event in outcome.changes}
    findings = [each.finding for each in doubts(books) if getattr(each.event, "year", "") in years]
    findings += misspelt_lines(books, new)
    return findings + [finding for year in sorted(paid) for finding in unrecovered(books, year)]


def _changes(outcome: Outcome, with_new: bool) -> list[Change]:
    return [
        Change(
            distributor=new.distributor,
            figure=subject(new),
            old=amount(old) if old else None,
            new=amount(new),
        )
        for old, new in outcome.changes
        if old or with_new
    ]


def record_entries(
    reading: Reading,
    history: History,
    clerk: Clerk,
    keep: Callable[[Aggregate, Books | None], object],
    track: Track,
    reason: str | None,
    list_new: bool = False,
) -> Report:
    groups: dict[str, list[Entry]] = defaultdict(list, {"": []})  # the CPI comes first
    for entry in reading.entries:
        groups[fold(entry.distributor or "")].append(entry)
    imported, new, problems = Report(findings=list(reading.warnings)), [], list(reading.problems)
    for entries in track(groups.values(), "Checking", len(groups)):
        if not entries:
            continue
        name = entries[0].distributor
        aggregate: Distributor | Reference = (
            history.distributor(name, or_new=True) if name else history.reference
        )
        new += [name] if name and not aggregate.version else []
        if reading.grids and name:
            entries, doubted = Held(aggregate.all_standing(), entries, reading).fitted()
            imported.findings += doubted
        outcome = recording.record(aggregate, history.reference, entries, clerk, reason)
        problems += [
            (str(entry.origin), entry.row or 0, finding) for entry, finding in outcome.problems
        ]
        if aggregate is history.reference:
            problems += [
                ("", 0, each) for each in upsets(history, (old for old, _ in outcome.changes))
            ]
        if problems:
            clerk.written.clear()
            continue
        books = None
        if isinstance(aggregate, Distributor) and outcome.changes:
            books = Books(aggregate, history.reference)
        keep(aggregate, books)
        imported.unchanged += outcome.unchanged
        imported.changes += _changes(outcome, list_new)
        imported.findings += _doubts(books, outcome) if books else []
    if problems:
        raise InputError(*(finding for _, _, finding in sorted(problems, key=lambda p: p[:2])))
    imported.findings += _new_distributors(new, history)
    imported.understood = reading.understood
    return imported
