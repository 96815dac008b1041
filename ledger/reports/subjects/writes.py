"""Builds the auditor's table of the writes since some moment."""

from collections.abc import Container, Iterator, Sequence
from decimal import Decimal

from domain.values.items import account_and_year
from domain.values.names import format_author
from ledger.reports.event_words import reason_and_note, utc_minute
from ledger.reports.table import (
    MOVEMENT,
    Cell,
    CitedText,
    Number,
    Row,
    Table,
    group_row,
    row,
    total_row,
)
from ledger.results.audit import BalanceMoved, ChangeMade, Write
from ledger.results.sources import split_source_text

EFFECTS_FOOTNOTE = (
    "An effect is the move in a year's closing balance, with interest, as it stood on the day. A "
    "rise is owed to customers."
)
_CHANGES_ACTUALS_BEHIND_APPROVAL_REMARK = (
    "It changes a year with actuals that an approval relied on."
)
_HEADINGS_OF_CHANGES_TABLE = ("What", "Event", "Was", "Now", "Effect ($)")


def write_title(write: Write, when_and_who: str, with_distributor: bool = False) -> str:
    first, *later = map(str, write["events"] or "-")
    numbers = f"Events {first} to {later[-1]}" if later else f"Event {first}"
    whose = f" of {write['distributor']}" if with_distributor and write["distributor"] else ""
    files = "; ".join(source.place for source in split_source_text(write["source"]))
    return f"{numbers}{whose}, {when_and_who}" + (f", from {files}" if files else "")


def audit_flags(write: Write) -> list[str]:
    """Says if a write moved a settled year, or if one person both made and approved it."""
    same_person = [f"Same person: {each}." for each in write["same_person"]]
    if not write["settled"]:
        return same_person
    is_what_if = not write["events"]  # A what-if has no way to give a reason.
    lacks_reason = not (is_what_if or write["reason"] or write["note"])
    return [
        _CHANGES_ACTUALS_BEHIND_APPROVAL_REMARK + (" It gives no reason." if lacks_reason else ""),
        *same_person,
    ]


def effect_place(effect: BalanceMoved) -> str:
    return account_and_year(effect["account"], effect["year"])


def effect_amount(amount: Decimal | None) -> Cell:
    return "left lacking" if amount is None else Number(amount, MOVEMENT)


def changes_to_show(write: Write, most: int | None) -> tuple[list[ChangeMade], int]:
    """Chooses which of a long write's changes to show, and counts the rest.

    What may be a restatement comes first: a change to an earlier figure, and then a new figure
    for the first year that the write moved.
    """
    first_year_moved = min((effect["year"] for effect in write["effects"]), default="")

    def rank(change: ChangeMade) -> tuple[bool, bool]:
        return change["action"] == "Recorded", not (
            first_year_moved and first_year_moved in change["subject"]
        )

    shown = sorted(sorted(write["changes"], key=rank)[:most], key=lambda each: each["event"] or 0)
    return shown, len(write["changes"]) - len(shown)


def _when_and_who(write: Write) -> str:
    if write["recorded_at"] is None:
        return "not recorded: a what-if"
    return (
        f"{utc_minute(write['recorded_at'])} by {format_author(write['by'] or '', write['role'])}"
    )


def _rows_of_write(write: Write, citable: Container[int], most: int | None) -> Iterator[Row]:
    yield group_row(write_title(write, _when_and_who(write)))
    shown, more = changes_to_show(write, most)
    files = {"Files": [number for number in write["events"] if number in citable]}
    for change in shown:
        what = f"{change['action']} {change['subject']}"
        cited = CitedText(what, files) if change is shown[0] else what
        yield row(cited, change["event"], change["was"], change["now"], indent=1)
    if more:
        yield row(f"and {more:,} more, which the workbook lists", indent=1)
    yield from (row(text, indent=1) for text in reason_and_note(write))
    for effect in write["effects"]:
        amount = effect_amount(effect["effect"])
        yield row(f"Effect on {effect_place(effect)}", None, None, None, amount, indent=1)
    yield from (total_row(f"! {flag}") for flag in audit_flags(write))


def writes_table(writes: Sequence[Write], citable: Container[int], most: int | None) -> Table:
    """Lists at most `most` changes of each write. A page links to `citable` events' files."""
    rows = [each for write in writes for each in _rows_of_write(write, citable, most)]
    return Table(_HEADINGS_OF_CHANGES_TABLE, rows, [EFFECTS_FOOTNOTE], unit="$")
