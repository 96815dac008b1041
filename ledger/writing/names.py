"""Questions a new distributor's name if it could be a typo, and renames a distributor."""

from domain.model.events import Renamed
from domain.values.findings import InputError, note, warning
from domain.values.names import counted, fold, listed, nearest, quoted
from ledger.application import History
from ledger.results.recording import Change
from ledger.writing.transaction import PendingWrite, WriteReport

_MAX_NEW_DISTRIBUTOR_NOTES = 20


def _could_be_a_typo(one: str, other: str) -> bool:
    """Tells whether two similar names differ by a typo, and don't merely share a word."""
    ours, theirs = fold(one).split(), fold(other).split()
    left = " ".join(word for word in ours if word not in theirs)
    right = " ".join(word for word in theirs if word not in ours)
    return not (left and right) or bool(nearest(left, [right], cutoff=0.5))


def _warn_if_similar_to_known_name(
    name: str, text: str, known: list[str], report: WriteReport
) -> bool:
    alike = nearest(name, known, cutoff=0.75)
    if close := [other for other in alike if _could_be_a_typo(name, other)]:
        question = f"{text} Is it a typo for {listed(close, 'or')}?"
        report.findings.append(warning(question, code="similar-name"))
    return bool(close)


def announce_new_distributors(new: list[str], history: History, report: WriteReport) -> None:
    known = [name for name in history.distributor_names() if name not in new] if new else []
    for position, name in enumerate(new[:_MAX_NEW_DISTRIBUTOR_NOTES]):
        text = f"{quoted(name)} is a new distributor."
        if not _warn_if_similar_to_known_name(name, text, known + new[:position], report):
            report.findings.append(note(text, code="new-distributor"))
    if rest := new[_MAX_NEW_DISTRIBUTOR_NOTES:]:
        text = f"{counted(len(rest), 'more new distributor')}: {listed(rest)}."
        report.findings.append(note(text, code="new-distributor"))


def rename(pending: PendingWrite, name: str, new: str, reason: str) -> WriteReport:
    history, report = pending.history, WriteReport()
    distributor, taken = history.distributor(name), history.distributor(new, or_new=True)
    old = distributor.name
    if new == old:
        return WriteReport(unchanged=1)
    if new == "-":
        raise InputError(
            "A dash stands for the CPI, which has no distributor. Choose another name.",
            code="bad-argument",
        )
    if taken.exists and taken.id != distributor.id:
        raise InputError(
            f"{quoted(new)} already refers to {taken.name}, and two distributors can't be merged. "
            f"If {quoted(old)} is a typo for it, undo the writes that name {quoted(old)}, mend "
            "the file and import it again.",
            code="name-taken",
        )
    others = [each for each in history.distributor_names() if each != old]
    _warn_if_similar_to_known_name(new, f"{quoted(new)} is a new name.", others, report)
    pending.clerk.write(distributor, Renamed, to=new, reason=reason)
    pending.save(distributor)
    report.changes.append(Change(distributor=new, figure="name", old=old, new=new))
    return report
