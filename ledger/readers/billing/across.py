"""A billing report: months across, and a line of revenue or expenditure a row."""

import re
from dataclasses import dataclass, field, replace

from domain.values.items import ITEMS
from domain.values.names import fold, quoted, tidy
from ledger.readers.billing.columns import Across, is_out_of_order, months_across
from ledger.readers.billing.report import NO_MONEY, PART, SUMMED, TOTAL, Report, is_a_name, items_in
from ledger.readers.billing.totals import Line, checked
from ledger.readers.cells import Broken, Row, Sheet
from ledger.readers.entries import amount_of, read_entry
from ledger.readers.numbers import units_named_in
from ledger.readers.qualifiers import is_unit, objection
from ledger.readers.reading import Defaults, Reading
from ledger.readers.records import Record
from ledger.readers.tables.labels import (
    NOT_APPLICABLE,
    is_note,
    is_status,
    status_in,
)
from ledger.readers.tables.rows import NO_AMOUNT
from ledger.readers.tariffs.words import years_in

_COUNTED = re.compile(rf"{NO_MONEY.pattern}|^(?:energy|demand|consumption|customers) \(")


@dataclass
class _Across(Report):
    above: dict[int, str] = field(default_factory=dict)  # statuses written over the months
    units: dict[int, str] = field(default_factory=dict)
    section: str = ""  # the title of rows that are no money

    def title(self, number: int, text: str) -> None:
        said = fold(text)
        if "$" in said or (items_in(said) and not NO_MONEY.search(said)):
            self.section = ""
        elif not (is_note(said) or items_in(said)) and _COUNTED.search(said):
            self.section = tidy(text)
            return
        super().title(number, text)

    def head(self, across: Across) -> None:
        number, cells = across.row
        self.blocks.append([])
        for year in years_in(*(cells[at] for at in across.totals))[:1]:
            self.titled["year"] = str(year)
        self.title(number, " ".join(cells[at] for at in across.labels))
        read = {*across.months, *across.totals, *across.named.values(), *across.labels}
        self.name_unread([cell for at, cell in enumerate(cells) if cell.strip() and at not in read])
        self.vet_headings(number, (column.title for column in across.months.values()))
        self.form.reading.warnings += self.sheet.warnings(read)

    def qualifies(self, row: Row, columns: list[int]) -> bool:
        """Takes in a row of statuses or units that stands next to the months."""
        cells = self.sheet.spread(row)
        said = {at: cells[at] for at in columns if at < len(cells) and cells[at].strip()}
        if not said or not all(is_status(cell) or is_unit(cell) for cell in said.values()):
            return False
        self.above |= {at: status for at, cell in said.items() if (status := status_in(cell))}
        self.units |= {at: cell for at, cell in said.items() if units_named_in(cell)}
        return True

    def _shared(self, across: Across, cells: list[str], label: str) -> dict[str, str]:
        """What all of a row's months have in common. Its own cells come before any title."""
        own = {name: cells[at] for name, at in across.named.items() if cells[at].strip()}
        for name in _holding_labels(across, cells):
            del own[name]
        return self.described(label) | own

    def _record(self, across: Across, row: Row, at: int, shared: dict[str, str]) -> Record:
        """A month's cell as a row of an entries file. A total takes the last month's unit."""
        like = at if at in across.months else max(across.months)
        column = across.months[like]
        titles = {"value": f"{across.row[1][at]} {self.units.get(at, '')}"}
        if like != at and not units_named_in(titles["value"]):
            titles["value"] = f"{column.title} {self.units.get(like, '')}"
        form = replace(self.form, columns=across.named | {"value": at}, titles=titles)
        its_status = column.status or self.above.get(like)
        status = self.status(shared, its_status)
        cells = shared | {"month": column.text, "status": status, "value": row[1][at]}
        record = Record(form, row[0], cells)
        if like == at and its_status and status_in(status) not in (None, its_status):
            record.fail("value", f"Its row says {status}, but its column {its_status}.")
        return record

    def _line(self, across: Across, row: Row, shared: dict[str, str], is_total: bool) -> None:
        line, problems = Line(row[0], is_total), self.form.reading.problems
        filled = [at for at, cell in enumerate(row[1]) if fold(cell) not in NOT_APPLICABLE]
        before = len(problems)
        for at in filled:
            if at in across.months and len(problems) == before:
                found = read_entry(self._record(across, row, at, shared))
                line.entries.update((at, entry) for entry in found)
        if len(problems) > before:
            return
        for at in across.totals:
            total = amount_of(self._record(across, row, at, shared)) if at in filled else None
            line.totals |= {} if total is None else {at: total}
        self.blocks[-1].append(line)
        if is_out_of_order(across, {at: entry.month or "" for at, entry in line.entries.items()}):
            self.problem(
                across.row[0], "its months run past the year's end. Write each with its year."
            )

    def row(self, across: Across, number: int, cells: list[str]) -> None:
        cells = cells + [""] * (len(across.row[1]) - len(cells))
        if not any(_is_figure(cells[at]) for at in (*across.months, *across.totals)):
            return self.title(number, " ".join(cells))
        cells = self.sheet.spread((number, cells))
        parts = [cells[at] for at in across.labels if cells[at].strip()]
        parts += [cells[across.named[name]] for name in _holding_labels(across, cells)]
        label = tidy(" / ".join(dict.fromkeys(parts)))
        if not any(re.search(r"\w", cell) for cell in cells):
            return None  # a rule of dashes
        if is_note(label) or PART.search(fold(label)):
            return self.pass_over(number)
        if self.section:
            return self.form.warn(f"the rows under {quoted(self.section)} are not read.")
        shared = self._shared(across, cells, label)
        if broken := next((part for part in parts if isinstance(part, Broken)), None):
            return self.problem(number, f"{quoted(label)} can't be used. {broken.why}")
        if why := self._fault(across, cells, label, shared):
            return self.problem(number, why)
        is_total = bool(TOTAL.search(fold(f"{label} {shared['name']}")))
        if is_total:
            shared = self.previous | shared
            shared["name"] *= is_a_name(shared["name"])
        self.previous = shared
        marked = [*self.above.values(), *(each.status for each in across.months.values())]
        if why := self.lacks(shared, self.status(shared, next(filter(None, marked), None))):
            return self.problem(number, why)
        return self._line(across, (number, cells), shared, is_total)

    def _fault(self, across: Across, cells: list[str], label: str, shared: dict[str, str]) -> str:
        said = f"{label} {shared['name']}".strip() if shared["name"] != label else label
        if why := objection(said) or (
            any(each.search(fold(said)) for each in (NO_AMOUNT, NO_MONEY)) and SUMMED
        ):
            return f"{quoted(said)} can't be used. {why} To pass over a row, start it with Note."
        if "account" not in across.named and (why := self.other_account(said, shared)):
            return why
        return self.overflow(cells, len(across.row[1]))


def _is_figure(cell: str) -> bool:
    return isinstance(cell, Broken) or bool(re.search(r"[0-9#]|^\W*-\W*$", fold(cell)))


def _item_is_label(across: Across, cells: list[str]) -> bool:
    """A column headed Item may hold our items, or the report's own labels."""
    if "item" not in across.named or {"name", "account", "status"} & across.named.keys():
        return False
    return fold(cells[across.named["item"]]).replace(" ", "_") not in ("", *ITEMS)


def _holding_labels(across: Across, cells: list[str]) -> list[str]:
    """Likewise a column headed Account, as in `DUoS revenue`."""
    account = cells[across.named["account"]] if "account" in across.named else ""
    is_label = len(account.split()) > 1 and "item" not in across.named
    return ["item"] * _item_is_label(across, cells) + ["account"] * is_label


def is_report(sheet: Sheet, row: Row) -> bool:
    """Whether the row heads months of money. Other things, such as volumes, come by month too."""
    if not (across := months_across(row)):
        return False
    said = fold(" ".join([sheet.origin.sheet or "", *(c for _, r in sheet.top() for c in r[:4])]))
    is_ours = {"item", "account", "status"} & across.named.keys()
    return bool(is_ours) or bool(items_in(said))


def read_months(sheet: Sheet, defaults: Defaults, reading: Reading) -> str:
    report = _Across.of(sheet, defaults, reading)
    across, last = None, (0, [""])
    for row in sheet.rows():
        if found := months_across(row):
            report.above, report.units = {}, {}
            across = found
            report.qualifies(last, list(across.months))
            report.head(across)
        elif across is None:
            if not all(is_status(cell) for cell in row[1] if cell.strip()):
                report.title(row[0], " ".join(row[1]))
        elif not report.qualifies(row, list(across.months)):
            report.row(across, *row)
        last = row
    report.finish(checked(report.blocks, report.form))
    return "months"
