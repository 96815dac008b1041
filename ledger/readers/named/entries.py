"""Reads entries files, which have one figure a row, and heeds their titles, notes and totals."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from decimal import Decimal
from functools import partial
from operator import attrgetter

from domain.model.entries import Entry
from domain.values.items import ACTUAL, ADDED_TERMS, MONTHLY_ITEMS
from domain.values.names import fold
from domain.values.years import parse_year
from ledger.readers import questions
from ledger.readers.kind import FileKind, ImportJob
from ledger.readers.layout.keys import IGNORE
from ledger.readers.layout.model import Block
from ledger.readers.mixed_accounts import doubt_mixed_accounts
from ledger.readers.named.headings import Shape, describe_block, find_block
from ledger.readers.named.one_entry import read_entry
from ledger.readers.named.records import Record
from ledger.readers.named.rows import Rows
from ledger.readers.questions import PART_OF_YEAR, Question
from ledger.readers.sums import adds_up
from ledger.readers.words import notes, periods, signs, statuses

SHAPE = Shape(
    "entries",
    "an entries file",
    required=("item", "value"),
    optional=(
        *("distributor", "year", "month", "account", "name"),
        *("status", "unit", "sign", "arose", "note"),
    ),
    numeric=("value",),
    money=("value",),
)
_ADDED_ITEMS = ("revenue", "adjustment", *ADDED_TERMS)
_BALANCE_ITEMS = ("opening_balance", "adjustment")


def _accrues_over_year(entry: Entry) -> bool:
    """Says whether an entry builds up through the year, so that a part-year figure is short."""
    return entry.item in MONTHLY_ITEMS and not entry.month


def _name_suggests_a_deduction(entry: Entry, before: Sequence[Entry]) -> bool:
    """Says whether an entry's name suggests that it should be subtracted.

    A first line may be `Less transmission charges`, as expenditure is taken from revenue.
    """
    if not (signs.is_deduction(entry.name) or signs.mentions_debit_or_credit(entry.name)):
        return False
    follows_cost = any(
        (e.item, e.year) == (entry.item, entry.year) and not signs.is_deduction(e.name)
        for e in before[-1:]
    )
    is_added = entry.item in _ADDED_ITEMS or (entry.item == "expenditure" and follows_cost)
    return is_added and Decimal(entry.value or 0) > 0


def _doubt_entry_sign_status_or_period(
    rows: Rows, record: Record, entry: Entry, before: Sequence[Entry]
) -> None:
    """Doubts an entry whose words may change its meaning.

    Such words are as likely to be harmless as not, so the figure is still recorded.
    """
    at = record.form.columns.get("name", 0)
    if not entry.name:
        if entry.status == ACTUAL and _accrues_over_year(entry):
            rows.asker.of_period(record, parse_year(entry.year), PART_OF_YEAR)
    elif _name_suggests_a_deduction(entry, before) and not record.has("sign"):
        why = 'It is added, but sounds like a deduction. Have its sign turned, or say "as written".'
        question = Question("sign-unclear", why, "sign", signs.REVERSED, refuses=False)
        rows.asker.of_cell(record, at, entry.name, question)
    if entry.name and (said := statuses.status_attached_to_name(entry.name)) not in (
        None,
        entry.status,
    ):
        why = f"It says {said}, but the figure is read as {entry.status}. Say which it is."
        question = Question("status-unclear", why, "status", str(said), refuses=False)
        rows.asker.of_cell(record, at, entry.name, question)


_ITEM_KEY = attrgetter("distributor", "year", "account", "item", "status", "month")


def _amounts_by_item(entries: list[Entry]) -> dict[object, list[Decimal]]:
    lines: dict[object, list[Decimal]] = defaultdict(list)
    for entry in entries:
        if isinstance(entry.value, Decimal) and not notes.mentions_total(entry.name):
            lines[_ITEM_KEY(entry)].append(entry.value)
    return lines


def _check_and_drop_total_rows(rows: Rows, entries: list[Entry]) -> list[Entry]:
    """Checks and drops the lines named Total, which would otherwise be added to their own parts."""
    totals = [e for e in entries if "otal" in e.name.lower() and notes.mentions_total(e.name)]
    if not totals:
        return entries
    lines, dropped = _amounts_by_item(entries), set()
    for total in (each for each in totals if lines[_ITEM_KEY(each)]):
        name, row = fold(total.name), total.row or 0
        if "use" in rows.rules.get(name, {}):
            continue
        if adds_up(Decimal(total.value or 0), lines[_ITEM_KEY(total)]):
            rows.leave_out(row, "the total of its item's other lines, which it matches")
            dropped.add(id(total))
        else:
            why = "It would be added to its item's other lines, but it is not their sum."
            asked = Question("total-differs", why, "use", IGNORE, refuses=notes.is_bare_total(name))
            at = rows.form.columns.get("name", 0)
            rows.asker.of_cell(Record(rows.form, row, {}), at, total.name, asked)
    return [entry for entry in entries if id(entry) not in dropped]


def _questions_if_heading_is_not_yearly(heading: str) -> Iterator[Question]:
    if (each := periods.frequency_in(heading)) not in (None, "year"):
        why = f"Each figure is read as a year's, and not as a {each}'s. {PART_OF_YEAR.why}"
        yield Question("part-of-year", why, "period", periods.WHOLE_YEAR, refuses=False)


def _questions_about_balance_signs(text: str) -> list[Question]:
    return [questions.UNDERS_ARE_POSITIVE] if signs.counts_unders_as_positive(text) else []


def _ask_about_titles_and_notes(rows: Rows, entries: Sequence[Entry]) -> None:
    """Asks about the file's titles and notes, once it is known which items they could change."""
    rows.ask_of_unit()
    if any(entry.item in _BALANCE_ITEMS for entry in entries):
        rows.asker.of_remarks(_questions_about_balance_signs)
    flows = [entry for entry in entries if _accrues_over_year(entry)]
    years = [parse_year(year) for year in {entry.year for entry in flows if entry.status == ACTUAL}]
    about_period = partial(questions.about_part_year, years=years, question=PART_OF_YEAR)
    rows.asker.of_remarks(about_period)
    rows.asker.of_headings(about_period, "value")
    if flows:
        rows.asker.of_headings(_questions_if_heading_is_not_yearly, "value")


def _build_entries(blocks: Sequence[Block], job: ImportJob) -> None:
    for block in blocks:
        rows, entries = Rows(block, SHAPE, job), list[Entry]()
        for record in rows:
            if entry := read_entry(record):
                _doubt_entry_sign_status_or_period(rows, record, entry, entries)
                entries.append(entry)
        entries = _check_and_drop_total_rows(rows, entries)
        _ask_about_titles_and_notes(rows, entries)
        said = [*(remark.text for remark in rows.asker.remarks), *(e.name for e in entries)]
        doubt_mixed_accounts(block, entries, said)
        rows.say_how_read("entries")
        job.reading.entries += entries


KIND = FileKind(
    SHAPE.kind, partial(find_block, SHAPE), partial(describe_block, SHAPE), _build_entries
)
