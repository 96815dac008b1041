"""On a terminal, findings that share a cause are said once. JSON and pipes get every one."""

from collections.abc import Iterable, Iterator

from domain.values.names import listed
from ledger.results.common import Message

_MOST_PLACES = 12


def _text(finding: Message) -> str:
    return finding["message"].removesuffix(f" Run: {finding['command']}")


def _merged(alike: list[Message]) -> Iterator[Message]:
    """Findings that differ only in their place become one. The command is given once, last."""
    by_wording: dict[str, list[Message]] = {}
    for each in alike:
        wording = _text(each).replace(each["place"], "") if each["place"] else _text(each)
        by_wording.setdefault(wording, []).append(each)
    for position, (first, *others) in enumerate(by_wording.values(), 1):
        places = listed((each["place"] for each in others), most=_MOST_PLACES)
        text = f"{_text(first)} The same goes for {places}." if others else _text(first)
        command = first["command"] if position == len(by_wording) else None
        yield {**first, "message": text, "command": command}


def said_once(findings: Iterable[Message]) -> Iterator[Message]:
    """Findings share a cause if they have the same code and the same cure."""
    by_cause: dict[tuple[str, str, str | None], list[Message]] = {}
    for each in findings:
        by_cause.setdefault((each["severity"], each["code"], each["command"]), []).append(each)
    for alike in by_cause.values():
        yield from _merged(alike)
