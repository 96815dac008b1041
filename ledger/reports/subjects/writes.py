"""Builds the auditor's table of the writes since some moment."""

import re
from collections.abc import Container, Iterator, Sequence

from domain.values.items import account_and_year
from domain.values.names import format_author
from ledger.reports.event_words import moment
from ledger.reports.table import (
    MOVEMENT,
    Cell,
    Cited,
    Number,
    Row,
    Table,
    group_row,
    row,
    total_row,
)
from ledger.results.audit import BalanceMoved, ChangeMade, Write

ABOUT_EFFECTS = (
    "An effect is the move in a year's closing balance, with interest, as it stood on the day. A "
    "rise is owed to customers."
)
_SETTLED_YEAR_REMARK = "It changes a year with actuals that an approval relied on."
_HEADINGS = ("What", "Event", "Was", "Now", "Effect ($)")


def title(write: Write, when_and_who: str, with_distributor: bool = False) -> str:
    first, *later = map(str, write["events"] or "-")
    numbers = f"Events {first} to {later[-1]}" if later else f"Event {first}"
    whose = f" of {write['distributor']}" if with_distributor and write["distributor"] else ""
    files = re.sub(r" \(SHA-256 \w+\)", "", write["source"] or "")
    return f"{numbers}{whose}, {when_and_who}" + (f", from {files}" if files else "")


def marks(write: Write) -> list[str]:
    """Tells an auditor if a write moved a settled year, or if one person made and approved it."""
    same_person = [f"Same person: {each}." for each in write["same_person"]]
    if not write["settled"]:
        return same_person
    is_explained = write["reason"] or write["note"]
    return [
        _SETTLED_YEAR_REMARK if is_explained else f"{_SETTLED_YEAR_REMARK} It gives no reason.",
        *same_person,
    ]


def effect_on(effect: BalanceMoved) -> str:
    return account_and_year(effect["account"], effect["year"])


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


def _when_and_who(write: Write) -> str:
    if write["recorded_at"] is None:
        return "not recorded: a what-if"
    return f"{moment(write['recorded_at'])} by {format_author(write['by'] or '', write['role'])}"


def _rows_of_write(write: Write, citable: Container[int], most: int | None) -> Iterator[Row]:
    yield group_row(title(write, _when_and_who(write)))
    shown, more = most_telling(write, most)
    files = {"Files": [number for number in write["events"] if number in citable]}
    for change in shown:
        what = f"{change['action']} {change['subject']}"
        cited = Cited(what, files) if change is shown[0] else what
        yield row(cited, change["event"], change["was"], change["now"], indent=1)
    if more:
        yield row(f"and {more:,} more, which the workbook lists", indent=1)
    for label, text in (("Reason", write["reason"]), ("Note", write["note"])):
        if text:
            yield row(f"{label}: {text}", indent=1)
    for effect in write["effects"]:
        yield row(
            f"Effect on {effect_on(effect)}", None, None, None, effect_amount(effect), indent=1
        )
    yield from (total_row(f"! {mark}") for mark in marks(write))


def writes_table(writes: Sequence[Write], citable: Container[int], most: int | None) -> Table:
    """Builds the table.

    A page links to the files of `citable` events; `most` limits each write's rows.
    """
    rows = [each for write in writes for each in _rows_of_write(write, citable, most)]
    return Table(_HEADINGS, rows, [ABOUT_EFFECTS], unit="$")
