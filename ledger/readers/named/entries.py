"""Reads entries files, which have one figure a row, and checks their titles, notes and totals."""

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
from ledger.readers.named.headings import Schema, describe_block, find_block
from ledger.readers.named.one_entry import read_entry
from ledger.readers.named.questioner import Questioner
from ledger.readers.named.record_reader import RecordReader
from ledger.readers.named.records import Record
from ledger.readers.questions import PART_OF_YEAR, Question
from ledger.readers.sums import adds_up
from ledger.readers.words import notes, periods, signs, statuses

SCHEMA = Schema(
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
_ITEMS_WHOSE_LINES_ARE_ADDED = ("revenue", "adjustment", *ADDED_TERMS)
_ITEMS_SIGNED_AS_OVER_OR_UNDER_RECOVERY = ("opening_balance", "adjustment")
_group_key_for_totals = attrgetter("distributor", "year", "account", "item", "status", "month")


def _accrues_over_year(entry: Entry) -> bool:
    """Says whether an entry builds up through the year, so that a part-year figure is short."""
    return entry.item in MONTHLY_ITEMS and not entry.month


def _is_added_but_named_as_deduction(entry: Entry, previous: Entry | None) -> bool:
    if not (signs.is_deduction(entry.name) or signs.mentions_debit_or_credit(entry.name)):
        return False
    is_added = entry.item in _ITEMS_WHOSE_LINES_ARE_ADDED
    # A first cost may be `Less transmission charges`, as expenditure is taken from revenue.
    if entry.item == "expenditure" and previous and not signs.is_deduction(previous.name):
        is_added = (previous.item, previous.year) == (entry.item, entry.year)
    return is_added and Decimal(entry.value or 0) > 0


def _doubt_sign_or_status_in_name(
    questioner: Questioner, record: Record, entry: Entry, previous: Entry | None
) -> None:
    """Asks about a name that suggests another sign or status than the one that was read.

    Such words are as likely to be harmless as not, so the figure is still recorded.
    """
    at = record.context.positions.get("name", 0)
    if _is_added_but_named_as_deduction(entry, previous) and "sign" not in record.cells:
        why = 'It is added, but sounds like a deduction. Have its sign turned, or say "as written".'
        question = Question("sign-unclear", why, "sign", signs.REVERSED, refuses=False)
        questioner.ask_about_cell(record, at, entry.name, question)
    status = statuses.status_attached_to_name(entry.name)
    if status and status != entry.status:
        why = f"It says {status}, but the figure is read as {entry.status}. Say which it is."
        question = Question("status-unclear", why, "status", status, refuses=False)
        questioner.ask_about_cell(record, at, entry.name, question)


def _non_total_amounts_by_group_key(entries: list[Entry]) -> dict[object, list[Decimal]]:
    amounts: dict[object, list[Decimal]] = defaultdict(list)
    for entry in entries:
        if isinstance(entry.value, Decimal) and not notes.mentions_total(entry.name):
            amounts[_group_key_for_totals(entry)].append(entry.value)
    return amounts


def _drop_matching_totals_and_query_others(
    reader: RecordReader, entries: list[Entry]
) -> list[Entry]:
    """Drops each total that matches its parts, and keeps and asks about any that doesn't.

    A line named Total would otherwise be added to its own parts.
    """
    names = {entry.name for entry in entries}
    total_names = {name for name in names if "otal" in name.lower() and notes.mentions_total(name)}
    if not total_names:
        return entries
    amounts, kept = _non_total_amounts_by_group_key(entries), []
    for entry in entries:
        parts = amounts[_group_key_for_totals(entry)] if entry.name in total_names else []
        if not parts or "use" in reader.row_rules.get(fold(entry.name), {}):
            kept.append(entry)
        elif adds_up(Decimal(entry.value or 0), parts):
            reader.leave_out(
                entry.row or 0, "the total of its item's other lines, which it matches"
            )
        else:
            kept.append(entry)
            _ask_about_wrong_total(reader, entry)
    return kept


def _ask_about_wrong_total(reader: RecordReader, total: Entry) -> None:
    why = "It would be added to its item's other lines, but it is not their sum."
    question = Question("total-differs", why, "use", IGNORE, notes.is_bare_total(fold(total.name)))
    record, at = Record(reader.context, total.row or 0, {}), reader.context.positions.get("name", 0)
    reader.questioner.ask_about_cell(record, at, total.name, question)


def _questions_if_heading_is_not_yearly(heading: str) -> Iterator[Question]:
    if (period := periods.frequency_in(heading)) not in (None, "year"):
        why = f"Each figure is read as a year's, and not as a {period}'s. {PART_OF_YEAR.why}"
        yield PART_OF_YEAR._replace(why=why, refuses=False)


def _questions_if_unders_are_positive(text: str) -> list[Question]:
    return [questions.UNDERS_ARE_POSITIVE] if signs.counts_unders_as_positive(text) else []


def _ask_about_signs_and_part_years(questioner: Questioner, entries: Sequence[Entry]) -> None:
    """Titles and headings are questioned last, once it is known which items they could affect."""
    if any(entry.item in _ITEMS_SIGNED_AS_OVER_OR_UNDER_RECOVERY for entry in entries):
        questioner.ask_about_titles(_questions_if_unders_are_positive)
    accruing = list(filter(_accrues_over_year, entries))
    years = list(map(parse_year, {entry.year for entry in accruing if entry.status == ACTUAL}))
    questioner.ask_about_part_years(years, PART_OF_YEAR, "value")
    if accruing:
        questioner.ask_about_headings(_questions_if_heading_is_not_yearly, "value")


def _read_entries(reader: RecordReader) -> list[Entry]:
    entries: list[Entry] = []
    for record in reader:
        if not (entry := read_entry(record)):
            continue
        if entry.name:
            previous = entries[-1] if entries else None
            _doubt_sign_or_status_in_name(reader.questioner, record, entry, previous)
        elif entry.status == ACTUAL and _accrues_over_year(entry):
            reader.questioner.doubt_part_year_row(record, parse_year(entry.year), PART_OF_YEAR)
        entries.append(entry)
    return _drop_matching_totals_and_query_others(reader, entries)


def _build_entries(blocks: Sequence[Block], job: ImportJob) -> None:
    for block in blocks:
        reader = RecordReader(block, SCHEMA, job)
        entries = _read_entries(reader)
        reader.ask_about_scale_if_dollars_assumed()
        _ask_about_signs_and_part_years(reader.questioner, entries)
        texts = [title.text for title in reader.questioner.titles] + [e.name for e in entries]
        doubt_mixed_accounts(block, entries, texts)
        reader.report_how_read("entries")
        job.reading.entries += entries


KIND = FileKind(
    SCHEMA.kind, partial(find_block, SCHEMA), partial(describe_block, SCHEMA), _build_entries
)
