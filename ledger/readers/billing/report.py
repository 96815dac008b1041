"""What a billing report's titles and labels say of its figures, whichever way its months run."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from typing import Self

from domain.model.entries import Entry
from domain.values.items import ACTUAL
from domain.values.names import fold, listed, quoted, tidy
from ledger.readers.billing.slips import slips
from ledger.readers.billing.totals import Line
from ledger.readers.cells import Sheet
from ledger.readers.numbers import style_of
from ledger.readers.qualifiers import objection, units_stated_in
from ledger.readers.reading import Defaults, Reading
from ledger.readers.records import Form
from ledger.readers.tables.labels import accounts_named_in, is_note, status_in
from ledger.readers.tariffs.words import years_in

_ITEMS = {
    "revenue": re.compile(r"\b(?:revenues?|billing|billings|billed|sales)\b"),
    "expenditure": re.compile(r"\b(?:expenditure|expenses?|costs?|payments?|paid to)\b"),
}
_NO_NAME = re.compile(
    r"\$\S*|\b(?:revenues?|billing|billings|billed|expenditure|duos|dppc|tuos|js[ao]?|juos|metering|actuals?"
    r"|estimated?|forecast|budget|monthly|grand|sub-?|(?:sub)?totals?|nominal)\b|[\W_]"
)
_MEASURED = re.compile(r"(?:[(\[]|\bin )[kmg](?:wh?|vah?)\b")
PART = re.compile(r"\bof which\b")
NO_MONEY = re.compile(
    r"\b(?:volumes?|quantit(?:y|ies)|statistics|nmis|reads|hours|fte|count)\b(?! charge)"
    r"|\b(?:bills|invoices) issued|customer numbers"
)
TOTAL = re.compile(r"\b(?:sub-?)?totals?\b")
SUMMED = "Give each month's own amount of money, for one account."


def items_in(text: str) -> set[str]:
    return {item for item, words in _ITEMS.items() if words.search(fold(text))}


def is_a_name(label: str) -> bool:
    """Of a line, where other labels give only an account, an item, a status or a unit."""
    return bool(_NO_NAME.sub("", fold(label)))


def _one(found: set[str]) -> str | None:
    return next(iter(found)) if len(found) == 1 else None


def _said_in(text: str) -> dict[str, str]:
    """What a title or a label says of the figures, where it says only one thing."""
    said = {
        "item": _one(items_in(text)),
        "account": _one(accounts_named_in(re.sub(r"\b(?:JSO?|JUOS|JUoS)\b", "JSA", text))),
        "status": status_in(text),
        "unit": _one(units_stated_in(text)),
        "year": _one({str(year) for year in years_in(text)}),
    }
    return {column: value for column, value in said.items() if value}


@dataclass
class Report:
    sheet: Sheet
    form: Form
    titled: dict[str, str] = field(default_factory=dict)  # what the titles so far say
    titles: str = ""
    blocks: list[list[Line]] = field(default_factory=list)
    previous: dict[str, str] = field(default_factory=dict)  # a row of totals leaves these out

    @classmethod
    def of(cls, sheet: Sheet, defaults: Defaults, reading: Reading) -> Self:
        report = cls(sheet, Form(sheet.origin, {}, style_of(sheet), defaults, reading))
        report.title(1, sheet.origin.sheet or "")
        return report

    def problem(self, number: int, text: str) -> None:
        self.form.reading.problem(self.sheet.origin, number, text)

    def pass_over(self, number: int) -> None:
        self.form.warn(f"row {number} is read as a note.")

    def name_unread(self, headings: Sequence[str]) -> None:
        if headings:
            self.form.warn(f"these columns are not read: {listed(map(quoted, headings))}.")

    def vet_headings(self, number: int, headings: Iterable[str]) -> None:
        for each in headings:
            if why := objection(each):
                self.problem(number, f"the heading {quoted(each)} can't be used. {why}")

    def title(self, number: int, text: str) -> None:
        self.titles += f" {text}"
        # Energy billed (GWh) would otherwise pass for revenue.
        is_measured = not (is_note(text) or "$" in text) and _MEASURED.search(fold(text))
        if why := objection(text, is_prose=not is_measured):
            self.problem(number, f"{quoted(tidy(text))} can't be used. {why}")
        elif re.search("cumulative|running total", fold(text)):
            self.problem(number, f"{quoted(tidy(text))} can't be used. {SUMMED}")
        self.form.preamble += "".join(f" ({unit})" for unit in units_stated_in(text))
        if not is_note(text):
            self.titled |= _said_in(text)
        elif units := units_stated_in(text) - {"$", self.titled.get("unit", "$")}:
            self._noted_unit(number, units)

    def _noted_unit(self, number: int, units: set[str]) -> None:
        said = (cell for _, cells in self.sheet.top() for cell in cells if not is_note(cell))
        if self.form.defaults.unit or any(map(units_stated_in, said)):
            self.form.warn(f"row {number} mentions {listed(units)}, which is not used as the unit.")
        else:
            self.problem(
                number, f"only a note gives the unit, {listed(units)}. Put it in the title."
            )

    def finish(self, entries: list[Entry]) -> None:
        self.form.reading.entries += entries
        for text in slips(entries):
            self.form.warn(text)

    def lacks(self, shared: dict[str, str], status: str) -> str:
        """What the title must still say."""
        known = {
            "revenue or expenditure": "item" in shared,
            "DUoS, DPPC, JSA or metering": "account" in shared or self.form.defaults.account,
            "actual, estimate or forecast": status,
        }
        if not (absent := [what for what, is_known in known.items() if not is_known]):
            return ""
        return (
            f"nothing says whether it is {', or whether it is '.join(absent)}. Put that in the "
            "title. If the sheet is not for Unders, hide it."
        )

    def described(self, label: str) -> dict[str, str]:
        """As the cells of an entries file. A label comes before any title."""
        said = {column: value for column, value in _said_in(label).items() if column != "year"}
        if self.titled.get("item") == "expenditure" and "revenue" not in fold(label):
            said.pop("item", None)
        titled = {column: value for column, value in self.titled.items() if column != "status"}
        return {"name": label * is_a_name(label)} | titled | said

    def status(self, shared: dict[str, str], column: str | None, heading: str = "") -> str:
        status = shared.get("status") or column or self.titled.get("status")
        if not status and re.search(r"\bbill(?:ed|ing)", fold(f"{self.titles} {heading}")):
            self.form.warn("it gives no status, so what was billed is read as actual.")
            return ACTUAL
        return status or ""

    def other_account(self, label: str, shared: dict[str, str]) -> str:
        """Metering services may be a line of DUoS, or the account of that name."""
        ours = self.titled.get("account", shared.get("account"))
        text = f"{quoted(label)} names another account than its title. Add an account column."
        return text * bool(shared["name"] and shared.get("account") != ours)

    def overflow(self, cells: list[str], width: int) -> str:
        text = "it has more cells than headings. Put quotation marks round a number with commas."
        return text * bool(self.sheet.delimiter and any(map(str.strip, cells[width:])))
