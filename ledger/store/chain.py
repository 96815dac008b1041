"""Chains each event's hash to the one before.

docs/audit.md gives the recipe, which never changes.
"""

import hashlib
import json
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from domain.values.findings import StoreError, error
from ledger.store.transactions import Transaction

GENESIS = "0" * 64


class Head(NamedTuple):
    """The head is the ledger's last event. Its hash stands for the whole history."""

    number: int = 0
    hash: str = GENESIS
    recorded_at: str = ""


class Link(NamedTuple):
    """A link is an event as the chain holds it: its bytes and its hash."""

    number: int
    topic: str
    state: bytes
    hash: str
    recorded_at: str = ""


class BrokenChain(StoreError):
    def __init__(self, number: int, text: str) -> None:
        super().__init__(error(text, code="history-altered", event=number))
        self.number = number


def chained(previous: str, topic: str, state: bytes) -> str:
    return hashlib.sha256(f"{previous}\n{topic}\n".encode(errors="replace") + state).hexdigest()


def read_head(transaction: Transaction, at_most: int = 2**63 - 1) -> Head:
    rows = transaction.select(
        "SELECT number, hash, recorded_at FROM stored_events WHERE number <= :at_most "
        "ORDER BY number DESC LIMIT 1",
        at_most=at_most,
    )
    return Head(*rows[0]) if rows else Head()


def projected_up_to(transaction: Transaction, head: Head) -> tuple[int, int] | None:
    """Gives the projections' version and last event. It raises if that event is gone or altered."""
    rows = transaction.select("SELECT version, number, hash FROM projected_head")
    if not rows:
        return None
    version, number, its_hash = rows[0]
    if number > head.number:
        raise BrokenChain(
            head.number + 1,
            f"Event {head.number + 1} is missing: the history was cut short at event {head.number},"
            f" though it had reached event {number}. Restore a backup or a pack.",
        )
    if number == head.number and its_hash != head.hash:
        text = (
            f"Event {head.number}, or one before it, was rewritten: the last event's hash has "
            "changed."
        )
        raise BrokenChain(head.number, f"{text} Restore a backup or a pack.")
    return version, number


def _event_number_in_stored_json(link: Link) -> object:
    """Gives the number in an event's JSON, or its row's number if that can't be read."""
    try:
        return json.loads(link.state)["number"]
    except (ValueError, LookupError, TypeError, RecursionError):
        return link.number


def checked(chain: Iterable[Link]) -> Iterator[Link]:
    """Yields the links in order, and raises BrokenChain at the first that is wrong."""
    previous, earlier = GENESIS, ""
    for number, link in enumerate(chain, 1):
        if link.number != number:
            text = (
                f"Event {number} is missing or out of order: event {link.number} is in its place."
            )
            raise BrokenChain(number, text)
        if link.hash != chained(previous, link.topic, link.state):
            if (own := _event_number_in_stored_json(link)) != number:
                text = f"Event {number} is out of order: it holds what was recorded as event {own}."
                raise BrokenChain(number, text)
            raise BrokenChain(number, f"Event {number} was altered: it no longer matches its hash.")
        if link.recorded_at < earlier:
            raise BrokenChain(
                number, f"Event {number} is dated before event {number - 1}, so one was altered."
            )
        previous, earlier = link.hash, link.recorded_at
        yield link
