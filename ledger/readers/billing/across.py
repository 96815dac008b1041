"""A billing report: months across, and a line of revenue or expenditure a row."""

import re
from dataclasses import dataclass, field, replace

from domain.values.items import ACTUAL, BY_MONTH, ITEMS
from domain.values.names import fold, listed, quoted, tidy
from ledger.readers.billing.columns import Across, is_out_of_order, months_across
from ledger.readers.billing.totals import Line, checked
from ledger.readers.cells import Broken, Row, Sheet
from ledger.readers.entries import amount_of, read_entry
from ledger.readers.numbers import style_of, units_named_in
from ledger.readers.qualifiers import is_unit, objection, units_stated_in
from ledger.readers.reading import Defaults, Reading
from ledger.readers.records import Form, Record
from ledger.readers.tables.labels import (
    NOT_APPLICABLE,
    accounts_named_in,
    is_note,
    is_status,
    status_in,
)
from ledger.readers.tables.rows import NO_AMOUNT
from ledger.readers.tariffs.words import years_in

_ITEMS = {
    "revenue": re.compile(r"\b(?:revenues?|billing|billings|billed|sales)\b"),
    "expenditure": re.compile(r"\b(?:expenditure|expenses?|costs?|payments?)\b"),
}
_NO_NAME = re.compile(
    r"\$\S*|\b(?:revenues?|billing|billings|billed|expenditure|duos|dppc|tuos|jsa|metering|actuals?"
    r"|estimated?|forecast|budget|monthly|grand|sub-?|(?:sub)?totals?|nominal)\b|[\W_]"
)
_TOTAL = re.compile(r"\b(?:sub-?)?totals?\b")
_SUMMED = "Give each month's own amount of money, for one account."


def _one(found: set[str]) -> str | None:
    return next(iter(found)) if len(found) == 1 else None


def _said_in(text: str) -> dict[str, str]:
    """What a title or a label says of the figures, where it says only one thing."""
    said = {
        "item": _one({item for item, words in _ITEMS.items() if words.search(fold(text))}),
        "account": _one(accounts_named_in(text)),
        "status": status_in(text),
        "unit": _one(units_stated_in(text)),
        "year": _one({str(year) for year in years_in(text)}),
    }
    return {column: value for column, value in said.items() if value}


@dataclass
class _Report:
    sheet: Sheet
    form: Form
    titled: dict[str, str] = field(default_factory=dict)  # what the titles so far say
    titles: str = ""
    blocks: list[list[Line]] = field(default_factory=list)
    above: dict[int, str] = field(default_factory=dict)  # statuses written over the months
    units: dict[int, str] = field(default_factory=dict)
    previous: dict[str, str] = field(default_factory=dict)  # a row of totals leaves these out

    def problem(self, number: int, text: str) -> None:
        self.form.reading.problem(self.sheet.origin, number, text)

    def title(self, number: int, text: str) -> None:
        self.titles += f" {text}"
        if why := objection(text, is_prose=True):
            self.problem(number, f"{quoted(tidy(text))} can't be used. {why}")
        elif re.search("cumulative|running total", fold(text)):
            self.problem(number, f"{quoted(tidy(text))} can't be used. {_SUMMED}")
        self.form.preamble += "".join(f" ({unit})" for unit in units_stated_in(text))
        if is_note(text) and (units := units_stated_in(text) - {"$", self.titled.get("unit", "$")}):
            self.form.warn(f"row {number} mentions {listed(units)}, which is not used as the unit.")
        if not is_note(text):
            self.titled |= _said_in(text)

    def head(self, across: Across) -> None:
        number, cells = across.row
        self.blocks.append([])
        for year in years_in(*(cells[at] for at in across.totals))[:1]:
            self.titled["year"] = str(year)
        self.title(number, " ".join(cells[at] for at in across.labels))
        read = {*across.months, *across.totals, *across.named.values(), *across.labels}
        if ignored := [quoted(c) for at, c in enumerate(cells) if c.strip() and at not in read]:
            self.form.warn(f"these columns are not read: {listed(ignored)}.")
        for column in across.months.values():
            if why := objection(column.title):
                self.problem(number, f"the heading {quoted(column.title)} can't be used. {why}")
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
        said = {column: value for column, value in _said_in(label).items() if column != "year"}
        for name in _holding_labels(across, cells):
            del own[name]
        if self.titled.get("item") == "expenditure" and "revenue" not in fold(label):
            said.pop("item", None)
        name = label if _NO_NAME.sub("", fold(label)) else ""
        titled = {column: value for column, value in self.titled.items() if column != "status"}
        return {"name": name} | titled | said | own

    def _status(self, shared: dict[str, str], column: str | None) -> str:
        status = shared.get("status") or column or self.titled.get("status")
        if not status and re.search(r"\bbill(?:ed|ing)", fold(self.titles)):
            self.form.warn("it gives no status, so what was billed is read as actual.")
            return ACTUAL
        return status or ""

    def _record(self, across: Across, row: Row, at: int, shared: dict[str, str]) -> Record:
        """A month's cell as a row of an entries file. A total takes the last month's unit."""
        like = at if at in across.months else max(across.months)
        column = across.months[like]
        titles = {"value": f"{across.row[1][at]} {self.units.get(at, '')}"}
        if like != at and not units_named_in(titles["value"]):
            titles["value"] = f"{column.title} {self.units.get(like, '')}"
        form = replace(self.form, columns=across.named | {"value": at}, titles=titles)
        its_status = column.status or self.above.get(like)
        status = self._status(shared, its_status)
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
        if is_note(label):
            return self.form.warn(f"row {number} is read as a note.")
        shared = self._shared(across, cells, label)
        if broken := next((part for part in parts if isinstance(part, Broken)), None):
            return self.problem(number, f"{quoted(label)} can't be used. {broken.why}")
        if why := self._fault(across, cells, label, shared):
            return self.problem(number, why)
        is_total = bool(_TOTAL.search(fold(f"{label} {shared['name']}")))
        if is_total:
            shared = self.previous | shared
            shared["name"] *= bool(_NO_NAME.sub("", fold(shared["name"])))
        self.previous = shared
        if "item" not in shared:
            text = f"it doesn't say whether it is {listed(BY_MONTH, 'or')}. Put that in the title."
            return self.problem(number, text)
        return self._line(across, (number, cells), shared, is_total)

    def _fault(self, across: Across, cells: list[str], label: str, shared: dict[str, str]) -> str:
        said = f"{label} {shared['name']}".strip() if shared["name"] != label else label
        if why := objection(said) or (NO_AMOUNT.search(fold(said)) and _SUMMED):
            return f"{quoted(said)} can't be used. {why} To pass over a row, start it with Note."
        ours = self.titled.get("account", shared.get("account"))
        if "account" not in across.named and shared["name"] and shared.get("account") != ours:
            return f"{quoted(said)} names another account than its title. Add an account column."
        if self.sheet.delimiter and any(cell.strip() for cell in cells[len(across.row[1]) :]):
            return (
                "it has more cells than headings. Put quotation marks round a number with commas."
            )
        return ""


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
    return bool(is_ours) or any(words.search(said) for words in _ITEMS.values())


def read_months(sheet: Sheet, defaults: Defaults, reading: Reading) -> str:
    report = _Report(sheet, Form(sheet.origin, {}, style_of(sheet), defaults, reading))
    report.title(1, sheet.origin.sheet or "")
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
    reading.entries += checked(report.blocks, report.form)
    return "months"
