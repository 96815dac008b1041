"""A billing report's totals, across and down, which are checked and not recorded."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from decimal import Decimal, localcontext
from operator import attrgetter

from domain.model.entries import Entry
from domain.values.decimals import EXACT, differ, dollars, half_unit, places_of
from domain.values.items import ACTUAL
from domain.values.months import month_in_words
from domain.values.names import listed, quoted
from ledger.readers.cells import address
from ledger.readers.qualifiers import EITHER_SIGN, is_taken_away
from ledger.readers.records import Form


@dataclass(eq=False)
class Line:
    number: int
    is_total: bool = False
    entries: dict[int, Entry] = field(default_factory=dict)  # by column
    totals: dict[int, Decimal] = field(default_factory=dict)


def _amounts(entries: Iterable[Entry]) -> list[Decimal]:
    return [entry.value for entry in entries if isinstance(entry.value, Decimal)]


def _sum(parts: list[Decimal]) -> Decimal:
    with localcontext(EXACT):
        return sum(parts, Decimal(0))


def _adds_up(total: Decimal, parts: list[Decimal]) -> bool:
    """Within their rounding. A workbook drops the 0 of 70.0, so the finest of them sets it."""
    places = min(2, max(places_of(each) for each in (total, *parts)))
    slack = _sum([half_unit(places)] * len(parts) + [half_unit(min(2, places_of(total)))])
    return not differ(total, _sum(parts), slack)


def _mismatch(total: Decimal, parts: list[Decimal], place: str, what: str) -> str:
    return (
        f"the total in {place} is {dollars(total)}, but {what} add up to {dollars(_sum(parts))}. "
        "Correct it, or add what is missing."
    )


def _subsets(entries: list[Entry]) -> Iterator[list[Entry]]:
    """A total to date may leave out the forecast months. One month may have several totals."""
    if len({entry.month for entry in entries}) != 1:
        yield [entry for entry in entries if entry.status == ACTUAL]
        return
    for kind in (attrgetter("status", "item"), attrgetter("status", "item", "account")):
        yield from ([e for e in entries if kind(e) == kind(each)] for each in entries)


def _across(line: Line) -> Iterator[str]:
    entries = list(line.entries.values())
    what = "its parts" if len({entry.month for entry in entries}) == 1 else "its months"
    readings = [_amounts(entries), *map(_amounts, filter(None, _subsets(entries)))]
    for at, total in line.totals.items():
        if not any(_adds_up(total, parts) for parts in readings):
            yield _mismatch(total, readings[0], address(line.number, at), what)


def _kind(line: Line) -> set[tuple[object, ...]]:
    return {(e.distributor, e.year, e.account, e.item, e.status) for e in line.entries.values()}


def _down(total: Line, parts: list[Line]) -> list[str]:
    faults = []
    for at, entry in total.entries.items():
        amounts = _amounts(line.entries[at] for line in parts if at in line.entries)
        if isinstance(entry.value, Decimal) and not _adds_up(entry.value, amounts):
            faults.append(_mismatch(entry.value, amounts, address(total.number, at), "its rows"))
    return faults


def _parts_of(total: Line, block: list[Line]) -> list[list[Line]]:
    """The rows that it may be the total of: all of its kind, those next to it, or every row."""
    place, groups = block.index(total), []
    for side in (block[:place][::-1], block[place + 1 :]):
        ends = next((at for at, line in enumerate(side) if line.is_total), len(side))
        groups.append(side[:ends])
    lines = [line for line in block if not line.is_total]
    alike = [line for line in lines if _kind(line) & _kind(total)]
    if not alike and len({entry.account for line in lines for entry in line.entries.values()}) < 2:
        return []
    return [group for group in (alike, *groups, lines) if group]


def _unsigned(line: Line) -> Iterator[str]:
    for entry in line.entries.values():
        parts = (entry.name or "").split(" / ")
        if not line.is_total and any(map(is_taken_away, parts)) and _sum(_amounts([entry])) > 0:
            yield f"{quoted(entry.name or '')} can't be used. {EITHER_SIGN}"


def _recorded(block: list[Line], form: Form) -> Iterator[Entry]:
    for line in block:
        faults, readings = list(_across(line)), _parts_of(line, block) if line.is_total else []
        if readings and all(_down(line, parts) for parts in readings):
            faults += _down(line, readings[0])
        faults += _unsigned(line)
        if faults and form.origin:
            form.reading.problem(form.origin, line.number, faults[0])
        yield from () if readings else line.entries.values()


def _without_unbilled(entries: list[Entry], form: Form) -> list[Entry]:
    """A report's formulas show 0 for months still to come, which would complete the year."""
    billed = [e for e in entries if e.item == "revenue" and e.status == ACTUAL]
    latest: dict[str | None, str] = {}
    for entry in billed:
        if entry.value:
            latest[entry.distributor] = max(latest.get(entry.distributor, ""), entry.month or "")
    nil = {id(e): e.month or "" for e in billed if (e.month or "") > latest.get(e.distributor, "")}
    if nil:
        months = listed(map(month_in_words, sorted(set(nil.values()))), most=12)
        form.warn(
            f"revenue is nil in {months}, which is read as not yet billed. To record a nil "
            "month, use an entries file with a month column."
        )
    return [entry for entry in entries if id(entry) not in nil]


def checked(blocks: list[list[Line]], form: Form) -> list[Entry]:
    return _without_unbilled([entry for block in blocks for entry in _recorded(block, form)], form)
