"""Makes entries from a billing report. Its totals are checked, and not recorded."""

import re
from collections import defaultdict
from collections.abc import Sequence
from contextlib import suppress
from decimal import Decimal
from functools import lru_cache

from domain.model.entries import Entry
from domain.values.decimals import MONEY_UNITS, dollars
from domain.values.findings import doubt, error, warning
from domain.values.items import ACCOUNT_LABELS, ACTUAL, BY_MONTH, ITEMS, choose
from domain.values.months import month_in_words
from domain.values.names import fold, listed, quoted, tidy
from ledger.readers.extract import Fact, facts_of
from ledger.readers.figures.amounts import (
    RefusedError,
    amount_of,
    distributor_of,
    giver_of,
    name_unused_flags,
    parsed,
    power_in,
    summary,
)
from ledger.readers.figures.monthly import is_a_name, runs_across
from ledger.readers.figures.shapes import MONTH, is_month
from ledger.readers.kind import Job
from ledger.readers.layout.keys import CHECK, IGNORE, RECORD
from ledger.readers.layout.model import Block, Part
from ledger.readers.layout.titles import notes_of, reaching
from ledger.readers.sums import Figure, check_totals, unmarked_subtotal
from ledger.readers.words.accounts import parse_account
from ledger.readers.words.months import month_alone, month_in, month_of_year, parse_month
from ledger.readers.words.notes import ABSENT, is_remark, no_figure
from ledger.readers.words.said import said_in
from ledger.readers.words.signs import TURNED, is_taken_away
from ledger.readers.words.statuses import parse_status, status_in, statuses_in, without_status
from ledger.readers.words.units import is_unit
from ledger.readers.words.years import read_year

Recorded = list[tuple[Fact, Entry]]

_ALIKE = (("status", "item", "account", "year"), ("status", "item"), ("status",))
_NOT_IN_A_NAME = re.compile(
    r"[(\[].*?[)\]]|\$.*|\b(?:fy ?)?20[0-9]{2}[-/–][0-9]{2,4}\b|\b(?:amount|value)\b", re.IGNORECASE
)
_CHOICES = {
    "item": "revenue or expenditure",
    "account": "DUoS, DPPC, JSA or metering",
    "status": "actual, estimate or forecast",
}


@lru_cache(maxsize=4096)
def _line_name(label: str) -> str:
    """The budget and the actuals of a line have one name."""

    def kept(found: re.Match[str]) -> str:
        is_aside = found[0][0] in "([" and not is_unit(found[0])
        return found[0] * (is_aside and is_a_name(found[0]))

    parts = (tidy(_NOT_IN_A_NAME.sub(kept, without_status(part))) for part in label.split(" / "))
    return " / ".join(filter(is_a_name, parts))


class _Report:
    def __init__(self, block: Block, job: Job) -> None:
        self.block, self.is_across = block, runs_across(block)
        self.defaults, self.distributor = block.file.defaults, distributor_of(block, job)
        self.name_column = next((c for c in block.label_columns if c.get("is") == "name"), None)
        self.plain_columns = [
            c for c in block.label_columns if not c.get("is") and c.get("use") != IGNORE
        ]
        texts = [title.text for title, _ in reaching(block)] + [
            c.text for c in block.columns.values()
        ]
        says_billed = re.search(r"\bbill(?:ed|ing)", fold(" ".join(texts)))
        self.is_billed = bool(says_billed) and not any(statuses_in(text)[1:] for text in texts)

    def name(self, fact: Fact) -> str:
        if stated := [p.get("name") for p in (fact.row, fact.column) if p.is_stated("name")]:
            return " / ".join(filter(None, stated))
        has_name = self.name_column or self.block.row_is == "name" or self.block.all.get("name")
        label = tidy(fact.get("name")) if has_name and fact.get("name") != fact.column.text else ""
        if self.is_across:
            is_own = self.name_column and fact.use == RECORD and fact.row.get("use") != CHECK
            return label * bool(is_own or is_a_name(label))
        own = label if self.name_column else _line_name(label)
        return " / ".join(filter(None, (own, _line_name(fact.column.text))))

    def needed(self, fact: Fact, key: str, default: str | None = None) -> str:
        if text := fact.get(key) or default:
            return text
        question = f"nothing says whether it is {_CHOICES[key]}. Put that in the title."
        self.block.insist(
            self.block.all,
            question,
            code="meaning-unclear",
            **{key: _CHOICES[key].split()[0].lower().strip(",")},
        )
        raise RefusedError

    def status(self, fact: Fact) -> str:
        of_row, of_column = fact.get("status"), fact.column.get("status")
        if (
            of_column
            and status_in(of_row) not in (None, of_column)
            and not fact.row.is_stated("status")
        ):
            question = f"{fact.address} is marked as both {fold(of_row)} and {of_column}."
            self.block.ask(fact.row, question, code="status-unclear", status=of_column)
        if not of_row and self.is_billed:
            question = "it gives no status, so what was billed is read as actual."
            self.block.ask(
                self.block.all, question, code="status-assumed", make=warning, status=ACTUAL
            )
            return ACTUAL
        return parsed(fact, "status", parse_status, ACTUAL, self.needed(fact, "status"))

    def when(self, fact: Fact) -> tuple[str, str]:
        """A month with no year gets one later, from the distributor's recorded years."""
        year = (
            parsed(fact, "year", read_year, "2026-27") if fact.get("year") else self.defaults.year
        )
        text = fact.get(MONTH)
        if self.is_across and not fact.column.is_stated(MONTH):
            text = next(filter(is_month, fact.column.texts), "")
        if not text:
            part = next((c for c in self.block.label_columns if c.get("is") == MONTH), fact.column)
            question = f"{fact.address} has no month. Give every figure its own."
            self.block.insist(part, question, code="no-month", fill="yes")
            raise RefusedError

        def parse(month: str) -> str:
            return month_of_year(parse_month(month_alone(month)), year)

        return str(year or ""), parsed(fact, MONTH, parse, "2026-07", text)

    def entry(self, fact: Fact, amount: Decimal) -> Entry:
        item = self.needed(fact, "item")
        item = parsed(fact, "item", lambda text: choose(text, BY_MONTH, "item by month"), "revenue")
        account = self.needed(fact, "account", self.defaults.account)
        account = parsed(fact, "account", parse_account, "duos", account)
        if account not in ITEMS[item].accounts:
            question = f"{item} needs the account {listed(ITEMS[item].accounts, 'or')}."
            self.block.insist(
                giver_of(fact, "item"), question, code="account-unclear", item="revenue"
            )
            raise RefusedError
        if not (distributor := tidy(fact.get("distributor")) or self.distributor):
            question = "the report names no distributor. Give --distributor."
            self.block.insist(self.block.all, question, code="no-distributor", distributor="NAME")
            raise RefusedError
        (year, month), name = self.when(fact), self.name(fact)
        if amount > 0 and any(map(is_taken_away, name.split(" / "))) and not fact.get("sign"):
            question = f"{quoted(name)} could be added or taken away."
            self.block.ask(self.line_of(fact), question, code="sign-unclear", sign=TURNED)
        entry = Entry(
            distributor, year, account, item, name, self.status(fact), amount, month=month
        )
        entry.origin, entry.row = self.block.sheet.origin, fact.row.at
        entry.note = tidy(fact.get("note")) or None
        return entry

    def line_of(self, fact: Fact) -> Part:
        return (
            fact.row
            if self.is_across or (not _line_name(fact.column.text) and self.plain_columns)
            else fact.column
        )


def _figures(block: Block) -> list[Figure]:
    found = []
    for fact in facts_of(block):
        if fact.use != IGNORE and no_figure(fact.cell) != ABSENT:
            with suppress(RefusedError):
                power, item = power_in(fact) or 0, fold(fact.get("item"))
                found.append((fact, amount_of(fact, power, item)))
    return found


def _with_lone_totals_recorded(figures: list[Figure]) -> list[Figure]:
    """A row of totals is recorded if the report has no lines of its kind for it to total."""
    keys = ("account", "item", "status")
    kinds = {tuple(map(fact.get, keys)) for fact, _ in figures if fact.use == RECORD}

    def is_alone(fact: Fact) -> bool:
        own = tuple(map(fact.get, keys))
        fits = (all(a in ("", b) for a, b in zip(own, kind, strict=True)) for kind in kinds)
        is_total = fact.use == CHECK and fact.column.get("use") != CHECK
        return is_total and not any(fits) and len({kind[0] for kind in kinds}) < 2

    for fact in (fact for fact, _ in figures if is_alone(fact)):
        fact.used_as(RECORD)
    return [(f._replace(use=RECORD) if is_alone(f) else f, amount) for f, amount in figures]


def _refuse_wrong_totals(block: Block, figures: Sequence[Figure]) -> None:
    for total, printed, computed in check_totals(figures, _ALIKE, finest=2):
        if printed or computed:
            part = total.column if total.column.get("use") == CHECK else total.row
            question = (
                f"the total in {total.address} is {dollars(printed)}, but its parts add up to "
                f"{dollars(computed or Decimal(0))}. Correct it, or add what is missing."
            )
            block.insist(part, question, code="wrong-total", use=IGNORE)


def _refuse_wholes_beside_parts(block: Block, recorded: Recorded) -> None:
    """Beside a column of the whole, any other would be counted on top of it."""
    kinds: dict[tuple[object, ...], list[Part]] = defaultdict(list)
    for fact, e in recorded:
        kinds[fact.row, e.year, e.account, e.item, e.status].append(fact.column)
    for columns in {tuple(each) for each in kinds.values() if each[1:]}:
        if not all(c.get("name") or _line_name(c.text) for c in columns):
            question = (
                f"{listed(quoted(c.text) for c in columns)} would be added up. Head each part with "
                "its own name, and their sum Total."
            )
            block.insist(columns[-1], question, code="repeated-row", use=IGNORE)


def _refuse_months_past_the_end(block: Block, recorded: Recorded) -> None:
    """Apr to Mar, with no years, would be read as parts of two years."""
    columns = {fact.column: entry.month or "" for fact, entry in recorded}
    bare = [
        columns[column]
        for column in sorted(columns, key=lambda each: each.at)
        if not (column.get(MONTH) or column.get("year"))
        and not any(
            (month := month_in(month_alone(t))) and month.year for t in column.texts if is_month(t)
        )
    ]
    if (once := list(dict.fromkeys(bare))) not in (sorted(once), sorted(once, reverse=True)):
        text = "its months run past the year's end. Write each with its year."
        block.tell(error, block.place(), text, code="year-unclear")


def _doubt_lines(report: _Report, recorded: Recorded) -> None:
    """A line may be counted twice, as an unmarked subtotal is, or the wrong way."""
    block = report.block
    kinds: dict[tuple[object, ...], dict[str, dict[object, Decimal]]] = defaultdict(
        lambda: defaultdict(dict)
    )
    parts = {}
    for fact, e in recorded:
        kinds[e.account, e.item, e.status, e.distributor, e.year][e.name][e.month] = Decimal(
            e.value or 0
        )
        parts[e.name] = report.line_of(fact)
    for (account, item, *_), lines in kinds.items():
        names, series = list(lines), list(lines.values())
        for at, name in enumerate(names if len(names) <= 60 else ()):
            if run := unmarked_subtotal(series, at, is_exact=True):
                question = (
                    f"{quoted(name)} equals the sum of {listed(quoted(names[n]) for n in run)}, "
                    "and is added to them. If it is their subtotal, put Total in its label."
                )
                block.ask(parts[name], question, code="unmarked-subtotal", make=doubt, use=CHECK)
        if {value < 0 for each in series for value in each.values() if value} == {True}:
            question = (
                f"all of its {ACCOUNT_LABELS[str(account)]} {item} is negative. If those are a "
                "general ledger's credits or debits, make them positive."
            )
            block.ask(block.all, question, code="sign-unclear", make=doubt, sign=TURNED)


def _doubt_inherited_meaning(block: Block, recorded: Recorded, earlier: set[str]) -> None:
    """A title that isn't understood may mean another account or status than the one before it."""
    own = [t for t in block.titles if block.earlier and not is_remark(t.text)]
    sections = [(block.all, " ".join(t.text for t in own))] if own else []
    starts = {row.at: row for row in block.rows if row.is_subheading and not is_remark(row.text)}
    names: dict[Part, set[str]] = defaultdict(set)
    by_row, section = {fact.row.at: fold(entry.name) for fact, entry in recorded}, block.all
    for row in block.rows:
        section = starts.get(row.at, section)
        names[section] |= {by_row[row.at]} if row.at in by_row else set()
    texts = dict(sections) | {row: row.text for row in starts.values()}
    for part, its_names in names.items():
        said = said_in(texts.get(part, ""))
        is_understood = (
            not said.rest
            or said.account
            or said.statuses
            or (part.get("year") and part is not block.all)
        )
        if (
            its_names
            and earlier
            and not is_understood
            and (its_names & earlier or "revenue" in said.subjects)
        ):
            entry = next(e for f, e in recorded if fold(e.name) in its_names and f.row.at > part.at)
            question = (
                f"{quoted(said.text)} is not understood, so its rows are read like those above, as "
                f"{entry.status} {ACCOUNT_LABELS[entry.account or '']} {entry.item}."
            )
            block.ask(part, question, code="unknown-title", make=doubt, use=IGNORE)
        earlier |= its_names


def _doubt_notes(block: Block, entries: Sequence[Entry]) -> None:
    used = {entry.status for entry in entries}
    for note in notes_of(block):
        if others := [status for status in statuses_in(note.text) if status not in used]:
            text = f"{quoted(note.text)} mentions {listed(others)}, but no figure is read so."
            block.ask(block.all, text, code="status-unclear", make=doubt, status=min(used))


def _without_unbilled(recorded: Recorded) -> Recorded:
    """A report's formulas show 0 for months still to come, which would complete the year."""
    billed = [(f, e) for f, e in recorded if e.item == "revenue" and e.status == ACTUAL]
    latest: dict[str | None, str] = defaultdict(str)
    for _, entry in billed:
        if entry.value:
            latest[entry.distributor] = max(latest[entry.distributor], entry.month or "")
    nil = {id(e): (f, e.month or "") for f, e in billed if (e.month or "") > latest[e.distributor]}
    for fact, _ in nil.values():
        fact.used_as(IGNORE)
    for fact, _ in list(nil.values())[:1]:
        months = listed(map(month_in_words, sorted({month for _, month in nil.values()})), most=12)
        text = (
            f"revenue is nil in {months}, which is read as not yet billed. To record a nil "
            "month, use an entries file with a month column."
        )
        fact.block.tell(warning, fact.place, text, code="not-yet-billed")
    return [each for each in recorded if id(each[1]) not in nil]


def _read_block(block: Block, job: Job, earlier_names: set[str]) -> tuple[Recorded, int]:
    """Gives the block's entries, and the count of its totals."""
    report, figures, recorded = _Report(block, job), _figures(block), []
    figures = _with_lone_totals_recorded(figures) if report.is_across else figures
    for fact, amount in figures:
        with suppress(RefusedError):
            recorded += [(fact, report.entry(fact, amount))] if fact.use == RECORD else []
    if not any(column.get("use") != IGNORE for column in block.figure_columns):
        text = "no column holds money. Head one like DUoS revenue ($)."
        block.tell(error, block.place(), text, code="not-money")
    if not any(finding.severity == "error" for finding in block.findings):
        _refuse_wrong_totals(block, figures)
        (_refuse_months_past_the_end if report.is_across else _refuse_wholes_beside_parts)(
            block, recorded
        )
    if recorded:
        _doubt_lines(report, recorded)
        _doubt_inherited_meaning(block, recorded, earlier_names)
        _doubt_notes(block, [entry for _, entry in recorded])
    name_unused_flags(block, **{key: block.all.get(key) for key in ("unit", "account", "year")})
    block.findings += block.sheet.warnings(
        [c.at for c in block.columns.values() if c.get("use") != IGNORE]
    )
    return recorded, len(figures) - len(recorded)


def record_reports(blocks: Sequence[Block], job: Job) -> None:
    """The blocks are those of one sheet."""
    names: set[str] = set()
    read = {block: _read_block(block, job, names) for block in blocks}
    kept: dict[Block, Recorded] = defaultdict(list)
    for fact, entry in _without_unbilled([each for found, _ in read.values() for each in found]):
        kept[fact.block].append((fact, entry))
    for block, recorded in kept.items():
        entries, powers = [e for _, e in recorded], {power_in(fact) or 0 for fact, _ in recorded}
        units = [unit for unit, power in MONEY_UNITS.items() if power in powers]
        job.reading.entries += entries
        job.reading.read_as(summary(block, entries, units, read[block][1]))
