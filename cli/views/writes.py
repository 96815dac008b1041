"""Shows the writes since some moment, as `log`, `diff` and `position` list them."""

from collections.abc import Iterator, Sequence
from datetime import datetime

from cli.text import paragraph
from cli.views.common import Display
from domain.values.names import format_author
from ledger.reports.subjects import writes as words
from ledger.reports.table import cell_text
from ledger.results.audit import ChangeMade, Write
from ledger.results.common import Mark, Provenance

_MOST_CHANGES = 12  # Only `log` lists every change of a longer write.
_INDENT, _DEEPER_INDENT = "  ", "      "


def when_and_who(origin: Provenance) -> str:
    if origin["recorded_at"] is None:
        return "Not recorded: a what-if"
    local = datetime.fromisoformat(origin["recorded_at"]).astimezone()
    return f"{local:%Y-%m-%d %H:%M:%S %Z} by {format_author(origin['by'] or '', origin['role'])}"


def remarks(origin: Provenance, indent: str) -> Iterator[str]:
    for label, text in (("Reason", origin["reason"]), ("Note", origin["note"])):
        yield from paragraph(f"{label}: {text}", indent) if text else []


def _change_in_words(change: ChangeMade) -> str:
    amounts = " -> ".join(filter(None, (change["was"], change["now"])))
    return f"{change['action']} {change['subject']}" + (f": {amounts}" if amounts else "")


def _lines_describing_one_write(
    write: Write, unit: str, most: int | None, is_shared: bool
) -> Iterator[str]:
    """Shows one write. `is_shared` means that the list may hold several distributors' writes."""
    yield from paragraph(words.title(write, when_and_who(write), is_shared), "", _INDENT)
    shown, more = words.most_telling(write, most)
    for change in shown:
        number = f"{change['event'] or '-'}  " if write["events"][1:] else ""
        yield from paragraph(_change_in_words(change), _INDENT + number, _DEEPER_INDENT)
    if more:
        yield f"{_INDENT}and {more:,} more, which `unders log` lists"
    yield from remarks(write, _INDENT)
    for effect in write["effects"]:
        is_unnamed = is_shared and effect["distributor"] != write["distributor"]
        whose = f"{effect['distributor']}'s " if is_unnamed else ""
        amount = cell_text(words.effect_amount(effect), unit)
        yield from paragraph(f"Effect on {whose}{words.effect_on(effect)}: {amount}", _INDENT)
    for mark in words.marks(write):
        yield from paragraph(mark, f"{_INDENT}! ")


def write_lines(
    since: Mark, writes: Sequence[Write], display: Display, in_full: bool = False
) -> Iterator[str]:
    unit, is_shared = display.unit or "$", not display.options.get("dist")
    yield f"Written since event {since['event']}:" + ("" if writes else " nothing.")
    for write in writes:
        yield from [
            "",
            *_lines_describing_one_write(
                write, unit, None if in_full else _MOST_CHANGES, is_shared
            ),
        ]
    if any(write["effects"] for write in writes):
        yield from ["", *paragraph(f"{words.ABOUT_EFFECTS} Effects are in {unit}.")]
