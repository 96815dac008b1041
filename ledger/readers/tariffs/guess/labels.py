"""Which of a table's columns hold labels, by their headings or else by what they hold."""

import re
from collections.abc import Sequence
from itertools import islice

from domain.values.findings import note
from domain.values.names import listed, tidy
from domain.values.spelling import words
from ledger.readers.cells import address, letters
from ledger.readers.layout.model import Block, Part, Title, cell_at
from ledger.readers.numbers import is_figure
from ledger.readers.tariffs.guess.headings import (
    NAMING,
    counts_in,
    is_unit,
    read_heading,
    role_of,
    split_labels,
)
from ledger.readers.tariffs.terms import HOLDINGS
from ledger.readers.words.accounts import account_named
from ledger.readers.words.units import measure_of

Roles = dict[str, Part]
TEMPLATE = ("class", "tariff", "component", "unit", "quantity")
_ROWS_SAMPLED = 200
_CODE = r"[A-Z]*[0-9][A-Z0-9]*"
_CODE_AND_TITLE = (
    re.compile(rf"(?:Tariff |NTC )?(?P<tariff>{_CODE})(?: [-–]|:) (?P<title>.+)"),
    re.compile(r"(?:Tariff |NTC )?(?P<tariff>(?:[A-Z]+[0-9]|0)[A-Z0-9]*)(?: (?P<title>.+))?"),
    re.compile(rf"(?P<title>.+) \((?:NTC )?(?P<tariff>{_CODE})\)"),
)


def is_code(text: str) -> bool:
    return " " not in text and text == text.upper()


def tariff_names(texts: Sequence[str]) -> dict[str, str]:
    """The first text names a tariff, and any second is its title. `R1 - Home` is both."""
    found = next(filter(None, (each.fullmatch(texts[0]) for each in _CODE_AND_TITLE)), None)
    if found and not texts[1:]:
        return found.groupdict("")
    return {"tariff": texts[0], "title": "".join(texts[1:2])}


def headed_role(column: Part) -> str | None:
    texts = list(dict.fromkeys(text.strip() for text in column.texts if text.strip()))
    if any(map(is_unit, texts)):
        return None
    roles = [role for text in (" ".join(texts), *reversed(texts)) if (role := role_of(text))]
    return min(roles, key=lambda role: role == "unit", default=None)  # It may label a row of units.


class Labels:
    """Finds the role of each column of labels. A column of codes has the role `code`."""

    def __init__(self, block: Block) -> None:
        self.block = block
        self.rows = [cells for _, cells in islice(block.body(), _ROWS_SAMPLED)]
        self.free = [
            column
            for column in block.columns.values()
            if not any(map(column.is_stated, ("is", "holds", "component", "account")))
        ]
        self.roles: Roles = {c.get("is"): c for c in block.columns.values() if c.is_stated("is")}
        self.inferred: list[Part] = []
        self._take_headed()
        is_continued = not self.roles and self._take_earlier()
        figures = [
            c
            for c in block.columns.values()
            if c not in self.roles.values() and (c.text or is_continued)
        ]
        self.figures = [c for c in figures if any(is_figure(cell_at(r, c.at)) for r in self.rows)]
        self.lines = [
            r for r in self.rows if any(is_figure(cell_at(r, c.at)) for c in self.figures)
        ]
        self._take_unheaded()
        self._find_component()

    def cells(self, column: Part) -> list[str]:
        return [cell for row in self.lines if (cell := cell_at(row, column.at).strip())]

    @property
    def naming(self) -> list[Part]:
        return [self.roles[role] for role in NAMING if role in self.roles]

    def _take_headed(self) -> None:
        """A column under a role's own name comes before one under a synonym."""
        is_transposed = len(self.block.column_is) > 0
        for column in sorted(self.free, key=lambda c: words(c.text) != headed_role(c)):
            role = headed_role(column)
            if is_transposed and role not in ("component", "unit"):
                continue
            cells = [cell for row in self.rows if (cell := cell_at(row, column.at).strip())]
            is_misnamed = role == "component" and cells and all(map(is_figure, cells))
            if role and role not in HOLDINGS and not is_misnamed:
                self.roles.setdefault(role, column)

    def _take_earlier(self) -> bool:
        """A row of units alone keeps the labels of the table before it."""
        block, headed = self.block, [c for c in self.block.columns.values() if c.text]
        if block.earlier and all(is_unit(column.text) for column in headed[1:]):
            roles = Labels(block.earlier).roles.items()
            self.roles = {role: block.columns[c.at] for role, c in roles if c.at in block.columns}
        return bool(self.roles)

    def _holds_accounts(self, column: Part) -> bool:
        """A column of DUoS, TUoS and the like may have any heading, even Component."""
        texts = set(self.cells(column))
        return "account" not in self.roles and len(texts) > 1 and all(map(account_named, texts))

    def _take_unheaded(self) -> None:
        if (column := self.roles.get("component")) and self._holds_accounts(column):
            self.roles["account"] = self.roles.pop("component")
        measured = [c.at for c in self.figures if read_heading(tuple(c.texts)).has_unit]
        start = min(measured or [c.at for c in self.figures], default=0)
        texts = []
        for column in self.free:
            cells = self.cells(column)
            if column in self.roles.values() or not cells:
                continue
            is_label_anywhere = self.block.column_is and column not in self.figures
            if self._holds_accounts(column):
                self.roles["account"] = column
            elif not headed_role(column) and all(
                is_unit(cell) or measure_of(cell) for cell in cells
            ):
                self.roles.setdefault("unit", column)
            elif (column.at < start or is_label_anywhere) and len(cells) * 2 > len(self.lines):
                texts.append(column)
        self._infer_names(texts)

    def _infer_names(self, columns: Sequence[Part]) -> None:
        """The order is a name, then perhaps a class, then a code; or a code, then a name."""
        codes = [column for column in columns if all(map(is_code, self.cells(column)))]
        names = [column for column in columns if column not in codes]
        if self.block.column_is or self.block.row_is:
            found = {self.block.row_is or "component": columns[0]} if columns else {}
        elif self.naming:
            is_title = names and names[0].at < self.naming[0].at and "tariff" not in self.roles
            found = {"title": names[0]} if is_title else {}
        elif "component" in self.roles:
            found = {}
        else:
            found = {"title": names[0]} if names else {}
            if codes:
                found["code"] = next((c for c in codes if names and c.at > names[0].at), codes[-1])
                between = [column for column in names[1:] if column.at < found["code"].at]
                found |= {"class": between[0]} if len(between) == 1 else {}
            self.inferred = list(found.values())
        self.roles = found | self.roles

    def _find_component(self) -> None:
        """Beside a column of units, a description names a component unless it is a tariff's own."""
        if "component" in self.roles or "unit" not in self.roles or not self.naming:
            return
        code, described = self.naming[0], self.naming[-1]
        headings = [read_heading(tuple(column.texts)) for column in self.figures]
        if any(heading.is_named and heading.has_unit for heading in headings):
            del self.roles["unit"]  # The headings give the units, and its cells must agree.
            return
        has_components_across = all(heading.is_named for heading in headings)
        if code is described:
            has_subheadings = len(self.rows) > len(self.lines) and not has_components_across
            is_headed = has_subheadings and not all(map(is_code, self.cells(code)))
            is_varied = len({counts_in(cell) for cell in self.cells(self.roles["unit"])}) > 1
            is_component = (
                "title" in self.roles or is_headed or (is_varied and has_components_across)
            )
        else:
            pairs = {(cell_at(row, code.at), cell_at(row, described.at)) for row in self.lines}
            is_component = len(pairs) > len(dict(pairs)) or not all(c.strip() for c, _ in pairs)
            is_component &= not has_components_across
        if is_component:
            self.roles = {role: c for role, c in self.roles.items() if c is not described}
            self.roles["component"] = described


def _add_corner_titles(block: Block) -> None:
    """A title may stand among the headings of the labels, as DUoS may over `Tariff`."""
    for column in (each for each in block.label_columns if each.get("is") and not block.column_is):
        is_wrapped = role_of(column.text) and len(set(column.texts) - {""}) > 1
        for number, cells in block.headings:
            text = tidy(cell_at(cells, column.at))
            if text and (split_labels(text)[0] or not (is_wrapped or role_of(text))):
                block.titles.append(Title(text, address(number, column.at), number, column.at))


def describe_labels(block: Block) -> Labels:
    labels = Labels(block)
    roles, headings = dict(labels.roles), {words(each.text) for each in block.columns.values()}
    if headings >= set(TEMPLATE) and "tariff" in roles:
        # Ledgers already know the tariffs of such a file by this column, whatever is beside it.
        why = 'tariffs are known by the column Tariff. To use codes, head that "Tariff name"'
        for role in roles.keys() & {"code", "title"}:
            if words(roles[role].text) != "tariff name":
                block.leave_out(roles.pop(role), why)
    if "tariff" in roles and roles["tariff"].is_stated("is"):
        roles.pop("code", None)
    naming = [roles.pop(role) for role in NAMING if role in roles]
    roles |= dict(zip(("tariff", "title"), naming[:1] + naming[1:][-1:], strict=False))
    for dimension, column in roles.items():
        block.conclude(column, **{"is": dimension})
    if guessed := [f"{letters(each.at)} as the {each.get('is')}" for each in labels.inferred]:
        text = f"their headings do not say, but these columns are read: {listed(guessed)}."
        block.tell(note, block.place(), text, code="assumed")
    _add_corner_titles(block)
    return labels
