"""The hash chain. docs/audit.md gives the recipe, which never changes."""

import hashlib
import json
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from sqlalchemy import Connection, LargeBinary, cast, select

from domain.values.findings import StoreError
from ledger.store.tables import projected_head, stored_events

GENESIS = "0" * 64


class Head(NamedTuple):
    number: int = 0
    hash: str = GENESIS
    recorded_at: str = ""


class Link(NamedTuple):
    """An event as the chain holds it."""

    number: int
    topic: str
    state: bytes
    hash: str
    recorded_at: str = ""


class BrokenChain(StoreError):
    def __init__(self, number: int, text: str) -> None:
        super().__init__(text)
        self.number = number


def chained(previous: str, topic: str, state: bytes) -> str:
    return hashlib.sha256(f"{previous}\n{topic}\n".encode(errors="replace") + state).hexdigest()


def read_head(connection: Connection, at_most: int | None = None) -> Head:
    events = stored_events.c
    query = select(events.number, events.hash, events.recorded_at).order_by(events.number.desc())
    if at_most is not None:
        query = query.where(events.number <= at_most)
    row = connection.execute(query.limit(1)).first()
    return Head(*row) if row else Head()


def projected_up_to(connection: Connection, head: Head) -> tuple[int, int] | None:
    """The projections' version and last event. Raises if the history no longer reaches it."""
    row = connection.execute(select(projected_head)).first()
    if row is None:
        return None
    if row.number > head.number:
        raise BrokenChain(
            head.number + 1,
            f"Event {head.number + 1} is missing: the history was cut short at event {head.number},"
            f" though it had reached event {row.number}. Restore a backup or a pack.",
        )
    if row.number == head.number and row.hash != head.hash:
        text = f"Event {head.number}, or one before it, was rewritten: the head's hash has changed."
        raise BrokenChain(head.number, f"{text} Restore a backup or a pack.")
    return row.version, row.number


def links(connection: Connection) -> Iterator[Link]:
    events = stored_events.c
    state = cast(events.state, LargeBinary)  # SQLite hands back text if someone stored text
    query = select(events.number, events.topic, state, events.hash, events.recorded_at)
    with connection.execute(
        query.order_by(events.number).execution_options(yield_per=2000)
    ) as rows:
        yield from map(Link._make, rows)


def _own_number(link: Link) -> object:
    try:
        return json.loads(link.state)["number"]
    except (ValueError, LookupError, TypeError, RecursionError):
        return link.number


def checked(chain: Iterable[Link]) -> Iterator[Link]:
    """Passes each link on, and stops at the first that is wrong."""
    previous, earlier = GENESIS, ""
    for number, link in enumerate(chain, 1):
        if link.number != number:
            text = (
                f"Event {number} is missing or out of order: event {link.number} stands in "
                "its place."
            )
            raise BrokenChain(number, text)
        if link.hash != chained(previous, link.topic, link.state):
            if (own := _own_number(link)) != number:
                text = f"Event {number} is out of order: it holds what was recorded as event {own}."
                raise BrokenChain(number, text)
            raise BrokenChain(number, f"Event {number} was altered: it no longer matches its hash.")
        if link.recorded_at < earlier:
            raise BrokenChain(
                number, f"Event {number} is dated before event {number - 1}, so one was altered."
            )
        previous, earlier = link.hash, link.recorded_at
        yield link
