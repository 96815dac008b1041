"""A billing report: months down, and a line of revenue or expenditure a column."""

import re
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from itertools import groupby

from domain.values.names import fold, listed, quoted, tidy
from ledger.readers.billing.columns import NAMING, are_months, is_month, month_alone
from ledger.readers.billing.report import NO_MONEY, PART, SUMMED, TOTAL, Report, is_a_name, items_in
from ledger.readers.billing.totals import Line, checked
from ledger.readers.cells import Broken, Row, Sheet
from ledger.readers.entries import amount_of, read_entry
from ledger.readers.headings import heading
from ledger.readers.qualifiers import changes_a_figure, is_unit, objection
from ledger.readers.reading import Defaults, Reading
from ledger.readers.records import Record
from ledger.readers.tables.labels import (
    NOT_APPLICABLE,
    accounts_named_in,
    is_note,
    is_status,
    status_in,
    without_status,
)
from ledger.readers.tables.rows import NO_AMOUNT
from ledger.readers.tariffs.grids.headings import cell_at, is_figure
from ledger.readers.tariffs.words import years_in

_SEARCHED = 5  # columns
_WORKED_OUT = re.compile(
    r"%|/(?:[kmg]w|cust|day)|\b(?:var|diff|change|growth|days|period|code|no|id|gl|customers"
    r"|price|rate|average|check|balance|net|under|over|cum|py|ly|previous year)\b"
)
_SUM = re.compile(rf"{TOTAL.pattern}|\bnuos\b")
_SUM_OF_MONTHS = re.compile(
    rf"{TOTAL.pattern}|\b(?:ytd|year to date|full year)\b|^(?:q[1-4]|h[12])\b"
)
_YEAR = re.compile(r"\b(?:fy ?)?20[0-9]{2}[-/–][0-9]{2,4}\b", re.IGNORECASE)
_NO_LINE = re.compile(rf"[(\[].*?[)\]]|\$.*|{_YEAR.pattern}|\b(?:amount|value)\b", re.IGNORECASE)


def _is_amount(cell: str) -> bool:
    """Loosely, so that a badly written one is refused, and not taken for a label."""
    is_loose = re.match(r"\W*[0-9]", cell) and not re.search(r"[^\W\d]{2}", cell)
    return is_figure(cell) or bool(is_loose and not _YEAR.search(cell))


def month_column(top: list[Row]) -> int | None:
    for at in range(_SEARCHED):
        column = [cell_at(cells, at) for _, cells in top]
        if rows := [n for n, cell in enumerate(column) if is_month(cell)]:
            months = dict(enumerate(dict.fromkeys(month_alone(column[n]) for n in rows)))
            if "month" in map(heading, column[: rows[0]]) or are_months(months, []):
                return at
    return None


def is_report(sheet: Sheet, top: list[Row], defaults: Defaults) -> bool:
    """Other things come by month too, such as volumes and wages."""
    said = " ".join([sheet.origin.sheet or "", *(cell for _, row in top for cell in row)])
    is_money = re.search(r"\$|revenue|expenditure", fold(said)) and items_in(said)
    is_ours = defaults.account or accounts_named_in(said) or "transmission" in fold(said)
    return bool(is_money and is_ours)


def _line_name(label: str) -> str:
    """The budget and the actuals of a line have one name."""
    parts = (tidy(_NO_LINE.sub(_kept, without_status(part))) for part in label.split(" / "))
    return " / ".join(filter(is_a_name, parts))


def _kept(found: re.Match[str]) -> str:
    is_aside = found[0][0] in "(["
    return found[0] if is_aside and not is_unit(found[0]) and is_a_name(found[0]) else ""


@dataclass
class _Columns:
    titles: list[str]
    named: dict[str, int] = field(default_factory=dict)  # as in an entries file
    labels: list[int] = field(default_factory=list)
    money: list[int] = field(default_factory=list)
    sums: list[int] = field(default_factory=list)
    unread: list[int] = field(default_factory=list)


def _columns(titles: list[str], month: int, rows: list[Row]) -> _Columns:
    found = _Columns(titles)
    for at, title in enumerate(titles):
        cells = [c for _, row in rows if fold(c := cell_at(row, at)) not in NOT_APPLICABLE]
        if at == month or not cells:
            continue
        if heading(title) in NAMING - found.named.keys():
            found.named[heading(title)] = at
        elif not any(map(_is_amount, cells)):
            is_label = (at < month or not (found.money or found.sums)) and not is_note(title)
            (found.labels if is_label or all(map(is_status, cells)) else found.unread).append(at)
        elif (at < month and not (items_in(title) or "$" in title or status_in(title))) or any(
            each.search(fold(title).replace("nuos", ""))
            for each in (NO_AMOUNT, NO_MONEY, PART, _WORKED_OUT)
        ):
            found.unread.append(at)
        else:
            (found.sums if _SUM.search(fold(title)) else found.money).append(at)
    if not found.money:  # a total is recorded only for want of its parts
        found.money, found.sums = found.sums, []
    return found


@dataclass
class _Down(Report):
    month: int = 0
    headings: list[str] = field(default_factory=list)
    above: list[str] = field(
        default_factory=list
    )  # the last month's row, whose labels a total takes

    def rows(self) -> Iterator[Row]:
        for number, cells in self.sheet.rows():
            if is_note(" ".join(cells)) and any(map(is_figure, cells)):
                self.pass_over(number)
            else:
                yield number, cells

    def is_line(self, cells: list[str]) -> bool:
        if is_note(" ".join(cells)):
            return False
        others = cells if sum(map(bool, cells)) > 1 else cells[self.month + 1 :]
        return is_month(cell_at(cells, self.month)) or any(map(is_figure, others))

    def head(self, rows: list[Row]) -> None:
        """The rows above some months: titles, and then headings."""
        heads: list[list[str]] = []
        for number, cells in rows:
            spread = self.sheet.spread((number, cells))
            if (
                not is_note(" ".join(cells))
                and sum(map(bool, spread)) > 1
                and any(cells[max(self.month, 1) :])
            ):
                heads.append(spread)
            else:
                self.title(number, " ".join(cells))
        if heads:
            columns = ([cell_at(h, at) for h in heads] for at in range(max(map(len, heads))))
            self.headings = [tidy(" ".join(dict.fromkeys(each))) for each in columns]
            self.title(rows[-1][0], cell_at(self.headings, self.month))

    def _record(self, columns: _Columns, row: Row, at: int, own: dict[str, str]) -> Record:
        """A cell as a row of an entries file."""
        number, cells = row
        parts = [cell_at(cells, each) for each in columns.labels]
        label = tidy(" / ".join(filter(str.strip, [*parts, title := columns.titles[at]])))
        name = _line_name(label)
        shared = self.described(label) | {"name": name}
        if years := years_in(*_YEAR.findall(title)):
            shared["year"] = str(years[0])
        shared |= own
        if own.get("name") and name:
            shared["name"] += f" / {name}"
        of_month, of_column = status_in(cell_at(cells, self.month)), status_in(title)
        shared["status"] = self.status(shared, of_month, title)
        places = columns.named | {"month": self.month, "value": at}
        form = replace(self.form, columns=places, titles={"value": title})
        record = Record(form, number, shared | {"value": cell_at(cells, at)})
        if len(said := {of_month, of_column, status_in(shared["status"])} - {None}) > 1:
            record.fail("value", f"It is marked as {listed(sorted(map(str, said)))}. Keep one.")
        clash = "" if "account" in columns.named else self.other_account(label, shared)
        if at not in columns.sums and (why := self.lacks(shared, shared["status"]) or clash):
            self.problem(number, why)
        return record

    def _vet(self, columns: _Columns, number: int, cells: list[str]) -> None:
        for at in columns.labels:
            cell = cell_at(cells, at)
            why = cell.why if isinstance(cell, Broken) else objection(cell)
            if why := why or (NO_AMOUNT.search(fold(cell)) and SUMMED):
                self.problem(number, f"{quoted(cell)} can't be used. {why}")
        for at in columns.unread:
            title, cell = columns.titles[at], cell_at(cells, at)
            if not is_figure(cell) and (why := changes_a_figure(title, cell)):
                self.form.reading.bad_cell(self.sheet.origin, number, at, title, cell, why)
        if why := self.overflow(cells, len(columns.titles)):
            self.problem(number, why)

    def _line(self, columns: _Columns, row: Row) -> Line:
        number, cells = row
        naming = " ".join(cell_at(cells, at) for at in (self.month, *columns.labels))
        line = Line(number, bool(_SUM_OF_MONTHS.search(fold(naming))))
        own = {name: c for name, at in columns.named.items() if (c := cell_at(cells, at)).strip()}
        if line.is_total:
            own = self.previous | own
            labels = {at: cell_at(self.above, at) for at in columns.labels}
            row = number, [labels.get(at, cell) for at, cell in enumerate(cells)]
        elif PART.search(fold(naming)):
            self.pass_over(number)
            return line
        else:
            self._vet(columns, *row)
            own = self.previous = own | {"month": month_alone(cell_at(cells, self.month))}
            self.above = cells
        if not own.get("month", "").strip():
            self.problem(
                number, "it has figures, but no month. Give every row its own, or delete it."
            )
        problems, before = self.form.reading.problems, len(self.form.reading.problems)
        for at in (*columns.money, *columns.sums):
            if fold(cell_at(cells, at)) in NOT_APPLICABLE or len(problems) > before:
                continue
            if at in columns.sums:
                total = amount_of(self._record(columns, row, at, own))
                line.totals |= {} if total is None else {at: total}
            elif (record := self._record(columns, row, at, own)) and len(problems) == before:
                line.entries.update((at, entry) for entry in read_entry(record))
        return line

    def _vet_lines(self, columns: _Columns, line: Line) -> None:
        """Beside a column of the whole, any other would be counted on top of it."""
        kinds: dict[tuple[object, ...], list[int]] = defaultdict(list)
        for at, e in line.entries.items():
            kinds[e.year, e.account, e.item, e.status].append(at)
        for places in kinds.values():
            if places[1:] and not all(_line_name(columns.titles[at]) for at in places):
                titles = listed(quoted(columns.titles[at]) for at in places)
                cure = "Head each part with its own name, and their sum Total. Delete any other."
                self.problem(line.number, f"{titles} would be added up. {cure}")

    def block(self, rows: list[Row]) -> None:
        columns, problems = _columns(self.headings, self.month, rows), self.form.reading.problems
        before, read = len(problems), [*columns.money, *columns.sums]
        self.vet_headings(rows[0][0] - 1, (columns.titles[at] for at in read))
        if not read and any(sum(map(bool, cells)) > 1 for _, cells in rows):
            self.problem(rows[0][0], "no column holds money. Head one like DUoS revenue ($).")
        self.name_unread([columns.titles[at] for at in columns.unread])
        self.form.reading.warnings += self.sheet.warnings(read)
        lines: list[Line] = []
        for row in rows:
            if len(problems) == before:  # a column's fault would be met on every row
                lines.append(self._line(columns, row))
                self._vet_lines(columns, lines[-1])
        self.blocks.append(lines if len(problems) == before else [])


def read_months(sheet: Sheet, month: int, defaults: Defaults, reading: Reading) -> str:
    report = _Down.of(sheet, defaults, reading)
    report.month = month
    for is_line, rows in groupby(report.rows(), lambda row: report.is_line(row[1])):
        (report.block if is_line else report.head)(list(rows))
    totals = {line.number for block in report.blocks for line in block if line.is_total}
    entries = checked(report.blocks, report.form)
    for number in sorted({entry.row or 0 for entry in entries} & totals):
        report.form.warn(f"row {number} is a total with no parts, and is not recorded.")
    report.finish([entry for entry in entries if entry.row not in totals])
    return "months"
