"""Shows the writes since some moment, as `log`, `diff` and `position` list them."""

from collections.abc import Iterator, Sequence
from datetime import datetime

from cli.text import paragraph
from cli.views.common import Display
from domain.values.names import format_author
from ledger.reports.event_words import reason_and_note
from ledger.reports.subjects import writes as words
from ledger.reports.table import cell_text
from ledger.results.audit import ChangeMade, Write
from ledger.results.common import Mark, Provenance

_MOST_CHANGES_SHOWN_PER_WRITE = 12  # Only `log` lists every change of a longer write.
_INDENT, _WRAPPED_LINE_INDENT = "  ", "      "


def when_and_who(origin: Provenance) -> str:
    if origin["recorded_at"] is None:
        return "Not recorded: a what-if"
    local = datetime.fromisoformat(origin["recorded_at"]).astimezone()
    return f"{local:%Y-%m-%d %H:%M:%S %Z} by {format_author(origin['by'] or '', origin['role'])}"


def remarks(origin: Provenance, indent: str) -> Iterator[str]:
    for text in reason_and_note(origin):
        yield from paragraph(text, indent)


def _change_in_words(change: ChangeMade) -> str:
    amounts = " -> ".join(filter(None, (change["was"], change["now"])))
    return f"{change['action']} {change['subject']}" + (f": {amounts}" if amounts else "")


def _one_write_lines(
    write: Write, unit: str, most: int | None, has_many_distributors: bool
) -> Iterator[str]:
    yield from paragraph(
        words.write_title(write, when_and_who(write), has_many_distributors), "", _INDENT
    )
    shown, more = words.changes_to_show(write, most)
    for change in shown:
        number = f"{change['event'] or '-'}  " if write["events"][1:] else ""
        yield from paragraph(_change_in_words(change), _INDENT + number, _WRAPPED_LINE_INDENT)
    if more:
        yield f"{_INDENT}and {more:,} more, which `unders log` lists"
    yield from remarks(write, _INDENT)
    for effect in write["effects"]:
        is_anothers = has_many_distributors and effect["distributor"] != write["distributor"]
        whose = f"{effect['distributor']}'s " if is_anothers else ""
        amount = cell_text(words.effect_amount(effect["effect"]), unit)
        yield from paragraph(f"Effect on {whose}{words.effect_place(effect)}: {amount}", _INDENT)
    for flag in words.audit_flags(write):
        yield from paragraph(flag, f"{_INDENT}! ")


def write_lines(
    since: Mark, writes: Sequence[Write], display: Display, in_full: bool = False
) -> Iterator[str]:
    unit, has_many_distributors = display.unit, not display.options.get("dist")
    most = None if in_full else _MOST_CHANGES_SHOWN_PER_WRITE
    yield f"Written since event {since['event']}:" + ("" if writes else " nothing.")
    for write in writes:
        yield from ["", *_one_write_lines(write, unit, most, has_many_distributors)]
    if any(write["effects"] for write in writes):
        yield from ["", *paragraph(f"{words.EFFECTS_FOOTNOTE} Effects are in {unit}.")]
