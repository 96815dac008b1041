"""Shortens long lists of findings, by merging those that share a cause or leaving some out."""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence

from cli.views.common import text_without_command
from domain.values.names import listed
from ledger.results.common import Message

_MOST_PLACES_LISTED = 12
_MAX_ERRORS_BEFORE_LIST_IS_CUT = 12
_ERRORS_SHOWN_WHEN_TOO_MANY = 6


def _merge_findings_with_same_wording(alike: list[Message]) -> Iterator[Message]:
    """Merges findings that differ only in their place, and gives their command once, at the end."""
    by_wording: dict[str, list[Message]] = {}
    for each in alike:
        wording = text_without_command(each).replace(each["place"] or "", "")
        by_wording.setdefault(wording, []).append(each)
    for position, (first, *others) in enumerate(by_wording.values(), 1):
        places = listed((each["place"] for each in others), most=_MOST_PLACES_LISTED)
        text = text_without_command(first) + (f" The same goes for {places}." if others else "")
        command = first["command"] if position == len(by_wording) else None
        yield {**first, "message": text, "command": command}


def merge_repeated_findings(findings: Iterable[Message]) -> Iterator[Message]:
    """Merges findings that differ only in their place, and shows a shared command just once."""
    by_cause: dict[tuple[str, str, str | None], list[Message]] = {}
    for each in findings:
        by_cause.setdefault((each["severity"], each["code"], each["command"]), []).append(each)
    for alike in by_cause.values():
        yield from _merge_findings_with_same_wording(alike)


def first_causes(findings: Sequence[Message]) -> list[Message]:
    """Cuts a file's errors down to a screenful, with one of each kind before a second of any."""
    in_files = [n for n, each in enumerate(findings) if each["place"] and not each["command"]]
    if len(in_files) <= _MAX_ERRORS_BEFORE_LIST_IS_CUT:
        return list(findings)
    seen: Counter[str] = Counter()
    turns = {}
    for n in in_files:
        turns[n] = seen[findings[n]["code"]]
        seen[findings[n]["code"]] += 1
    dropped = sorted(sorted(in_files, key=turns.__getitem__)[_ERRORS_SHOWN_WHEN_TOO_MANY:])
    places = listed(dict.fromkeys(findings[n]["place"] for n in dropped), most=3)
    text = f"{len(dropped):,} more problems follow, in {places}. Mend those above first."
    unsaid = set(dropped)
    kept = [each for n, each in enumerate(findings) if n not in unsaid]
    return [*kept, {**findings[dropped[0]], "message": text}]
