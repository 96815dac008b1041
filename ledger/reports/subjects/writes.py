"""The writes since some moment, for an auditor."""

import re
from collections.abc import Iterator, Sequence

from domain.values.items import place_in_books
from domain.values.names import author
from ledger.reports.event_words import moment
from ledger.reports.table import MOVEMENT, Cell, Cited, Number, Row, Table, row
from ledger.results.audit import BalanceMoved, ChangeMade, Write

ABOUT_EFFECTS = (
    "An effect is the move in a year's closing balance, with interest, as it stood on the day. A "
    "rise is owed to customers."
)
_SETTLED = "It changes a year with actuals that an approval relied on."
_HEADINGS = (
    *("Event", "When and by whom", "What", "Was", "Now", "Why, and from which file"),
    *("Effect on", "Effect ($)", "To note"),
)


def event_range(write: Write) -> str:
    if not (numbers := write["events"]):
        return "-"
    return f"{numbers[0]} to {numbers[-1]}" if numbers[1:] else str(numbers[0])


def file_names(write: Write) -> str:
    return re.sub(r" \(SHA-256 \w+\)", "", write["source"] or "")


def marks(write: Write) -> list[str]:
    return [_SETTLED] * write["settled"] + [
        f"Same person: {each}." for each in write["same_person"]
    ]


def effect_on(effect: BalanceMoved) -> str:
    return place_in_books(effect["account"], effect["year"])


def effect_amount(effect: BalanceMoved) -> Cell:
    return "left lacking" if effect["effect"] is None else Number(effect["effect"], MOVEMENT)


def most_telling(write: Write, most: int | None) -> tuple[list[ChangeMade], int]:
    """Chooses which of a long write's changes to show, and counts the rest.

    What may be a restatement comes first: a change to an earlier figure, and then a new figure
    for the first year that the write moved.
    """
    moved = min((effect["year"] for effect in write["effects"]), default="")

    def rank(change: ChangeMade) -> tuple[bool, bool]:
        return change["action"] == "Recorded", not (moved and moved in change["subject"])

    shown = sorted(sorted(write["changes"], key=rank)[:most], key=lambda each: each["event"] or 0)
    return shown, len(write["changes"]) - len(shown)


def _why(write: Write) -> Cited:
    remarks = (("Reason", write["reason"]), ("Note", write["note"]), ("From", file_names(write)))
    text = "\n".join(f"{label}: {said}" for label, said in remarks if said)
    return Cited(text, {"Files": list(write["events"])})


def _when_and_who(write: Write) -> str:
    if write["recorded_at"] is None:
        return "Not recorded: a what-if"
    return f"{moment(write['recorded_at'])}\nby {author(write['by'] or '', write['role'])}"


def _rows(write: Write, most: int | None) -> Iterator[Row]:
    shown, more = most_telling(write, most)
    changes: list[list[Cell]] = [
        [f"{each['action']}: {each['subject']}", each["was"], each["now"]] for each in shown
    ]
    changes += [[f"and {more:,} more, which the workbook lists", None, None]] * bool(more)
    effects: list[list[Cell]] = [[effect_on(e), effect_amount(e)] for e in write["effects"]]
    effects = effects or [["No balance moved", None]]
    head, marked = (event_range(write), _when_and_who(write)), "\n".join(marks(write)) or None
    yield row(*head, *changes[0], _why(write), *effects[0], marked)
    for at in range(1, max(len(changes), len(effects))):
        change = changes[at] if at < len(changes) else [None, None, None]
        yield row(None, None, *change, None, *(effects[at] if at < len(effects) else ()))


def writes_table(writes: Sequence[Write], most: int | None = None) -> Table:
    """`most` limits the changes that are listed for each write."""
    rows = [each for write in writes for each in _rows(write, most)]
    return Table(_HEADINGS, rows, [ABOUT_EFFECTS], unit="$", wraps=2)
