"""Which of a table's columns hold labels, by their headings or else by what they hold."""

import re
from collections.abc import Sequence
from itertools import islice

from domain.values.findings import note
from domain.values.names import listed, tidy
from domain.values.spelling import words_only
from ledger.readers.cells import address, column_letters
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
from ledger.readers.words.accounts import account_of_bare_label
from ledger.readers.words.units import quantity_unit_of

Roles = dict[str, Part]
TEMPLATE = ("class", "tariff", "component", "unit", "quantity")
_ROWS_SAMPLED = 200
_KEYS_THAT_SETTLE_A_COLUMN = (
    "is",
    "holds",
    "component",
    "account",
)  # A column with one of these needs no guess.
_TARIFF_CODE = r"[A-Z]*[0-9][A-Z0-9]*"
_CODE_AND_TITLE = (
    re.compile(rf"(?:Tariff |NTC )?(?P<tariff>{_TARIFF_CODE})(?: [-–]|:) (?P<title>.+)"),
    re.compile(r"(?:Tariff |NTC )?(?P<tariff>(?:[A-Z]+[0-9]|0)[A-Z0-9]*)(?: (?P<title>.+))?"),
    re.compile(rf"(?P<title>.+) \((?:NTC )?(?P<tariff>{_TARIFF_CODE})\)"),
)


def is_code(text: str) -> bool:
    return " " not in text and text == text.upper()


def tariff_names(texts: Sequence[str]) -> dict[str, str]:
    """Gives a tariff's name and title. They are the first two texts, or one such as `R1 - Home`."""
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


def _has_figure(cells: Sequence[str], columns: Sequence[Part]) -> bool:
    return any(is_figure(cell_at(cells, column.at)) for column in columns)


def _roles_by_column_order(codes: Sequence[Part], names: Sequence[Part]) -> Roles:
    """Guesses the roles of columns from their order.

    The order is a name, then perhaps a class, then a code; or a code, then a name.
    """
    found = {"title": names[0]} if names else {}
    if codes:
        found["code"] = next((each for each in codes if names and each.at > names[0].at), codes[-1])
        if len(between := [column for column in names[1:] if column.at < found["code"].at]) == 1:
            found["class"] = between[0]
    return found


class Labels:
    """Finds the role of each column of labels. A column of codes has the role `code`."""

    def __init__(self, block: Block) -> None:
        self.block, columns = block, block.columns.values()
        self.rows = [cells for _, cells in islice(block.body_rows(), _ROWS_SAMPLED)]
        self.free = [
            column
            for column in columns
            if not any(map(column.is_stated, _KEYS_THAT_SETTLE_A_COLUMN))
        ]
        self.roles: Roles = {
            column.get("is"): column for column in columns if column.is_stated("is")
        }
        self.inferred: list[Part] = []
        self._assign_roles_by_heading()
        self.figures = self._figure_columns(
            is_continued=not self.roles and self._reuse_label_columns_of_table_before()
        )
        self.lines = [row for row in self.rows if _has_figure(row, self.figures)]
        self._guess_code_name_and_class_columns(self._assign_roles_by_contents())
        self._assign_component_name_column()

    def _figure_columns(self, is_continued: bool) -> list[Part]:
        others = (each for each in self.block.columns.values() if each not in self.roles.values())
        headed = (column for column in others if column.text or is_continued)
        return [column for column in headed if any(_has_figure(row, [column]) for row in self.rows)]

    @property
    def is_listed(self) -> bool:
        """Says whether each row names both its tariff and its component."""
        return bool(self.naming) and "component" in self.roles

    def cells(self, column: Part) -> list[str]:
        return [cell for row in self.lines if (cell := cell_at(row, column.at).strip())]

    @property
    def naming(self) -> list[Part]:
        return [self.roles[role] for role in NAMING if role in self.roles]

    def _assign_roles_by_heading(self) -> None:
        """Gives columns the roles that their headings name.

        A column under a role's own name comes before one under a synonym.
        """
        is_transposed = len(self.block.column_is) > 0
        for column in sorted(self.free, key=lambda c: words_only(c.text) != headed_role(c)):
            role = headed_role(column)
            if is_transposed and role not in ("component", "unit"):
                continue
            cells = [cell for row in self.rows if (cell := cell_at(row, column.at).strip())]
            is_misnamed = role == "component" and cells and all(map(is_figure, cells))
            if role and role not in HOLDINGS and not is_misnamed:
                self.roles.setdefault(role, column)

    def _reuse_label_columns_of_table_before(self) -> bool:
        """Reuses the labels of the table before, for a table headed only by a row of units."""
        block, headed = self.block, [c for c in self.block.columns.values() if c.text]
        if block.previous and all(is_unit(column.text) for column in headed[1:]):
            roles = Labels(block.previous).roles.items()
            self.roles = {role: block.columns[c.at] for role, c in roles if c.at in block.columns}
        return bool(self.roles)

    def _holds_accounts(self, column: Part) -> bool:
        """Says whether a column holds DUoS, TUoS and the like, whatever its heading."""
        texts = set(self.cells(column))
        return (
            "account" not in self.roles
            and len(texts) > 1
            and all(map(account_of_bare_label, texts))
        )

    def _holds_units(self, column: Part) -> bool:
        is_units = all(is_unit(cell) or quantity_unit_of(cell) for cell in self.cells(column))
        return is_units and not headed_role(column)

    def _may_hold_names(self, column: Part) -> bool:
        """Says whether a column may hold names.

        Names stand before the figures, and fill most of their column.
        """
        measured = [each for each in self.figures if read_heading(tuple(each.texts)).has_unit]
        is_before = all(column.at < each.at for each in measured or self.figures)
        is_beside = self.block.column_is and column not in self.figures
        return bool(is_before or is_beside) and len(self.cells(column)) * 2 > len(self.lines)

    def _assign_roles_by_contents(self) -> list[Part]:
        """Finds the columns of accounts and of units, and returns those that could hold names."""
        if (column := self.roles.get("component")) and self._holds_accounts(column):
            self.roles["account"] = self.roles.pop("component")
        others = []
        for column in [c for c in self.free if c not in self.roles.values() and self.cells(c)]:
            if self._holds_accounts(column):
                self.roles["account"] = column
            elif self._holds_units(column):
                self.roles.setdefault("unit", column)
            elif self._may_hold_names(column):
                others.append(column)
        return others

    def _guess_code_name_and_class_columns(self, columns: Sequence[Part]) -> None:
        codes = [column for column in columns if all(map(is_code, self.cells(column)))]
        names = [column for column in columns if column not in codes]
        found: Roles = {}
        if self.block.column_is or self.block.row_is:
            found = dict(zip([self.block.row_is or "component"], columns, strict=False))
        elif not self.naming and "component" not in self.roles:
            found = _roles_by_column_order(codes, names)
            self.inferred = list(found.values())
        elif "code" in self.roles and "tariff" not in self.roles:
            found = _roles_by_column_order(
                [], [each for each in names if each.at < self.roles["code"].at]
            )
        self.roles = found | self.roles

    def _description_column_names_components(self, has_names_across: bool) -> bool:
        """Says whether a column of descriptions names components.

        A description is a component's if a code has several, or if the units vary down it.
        """
        code, described = self.naming[0], self.naming[-1]
        if code is not described:
            pairs = {
                (cell_at(row, code.at).strip(), cell_at(row, described.at)) for row in self.lines
            }
            return not has_names_across and (len(pairs) > len(dict(pairs)) or "" in dict(pairs))
        if "title" in self.roles:
            return True
        if has_names_across:
            return len(set(map(counts_in, self.cells(self.roles["unit"])))) > 1
        return len(self.rows) > len(self.lines) and not all(map(is_code, self.cells(code)))

    def _assign_component_name_column(self) -> None:
        """Finds the column that names the components, in a table with a column of units."""
        if "component" in self.roles or "unit" not in self.roles or not self.naming:
            return
        headings = [read_heading(tuple(column.texts)) for column in self.figures]
        if any(heading.is_named and heading.has_unit for heading in headings):
            del self.roles["unit"]  # The headings give the units, and its cells must agree.
        elif self._description_column_names_components(
            all(heading.is_named for heading in headings)
        ):
            role = next(role for role in reversed(NAMING) if role in self.roles)
            self.roles["component"] = self.roles.pop(role)


def _add_titles_found_in_label_headings(block: Block) -> None:
    """Adds any title that stands among the labels' headings, as DUoS may over `Tariff`."""
    for column in (each for each in block.label_columns if each.get("is") and not block.column_is):
        is_wrapped = role_of(column.text) and len(set(column.texts) - {""}) > 1
        for number, cells in block.headings:
            text = tidy(cell_at(cells, column.at))
            if text and (split_labels(text)[0] or not (is_wrapped or role_of(text))):
                block.titles.append(Title(text, address(number, column.at), number, column.at))


def describe_labels(block: Block) -> Labels:
    labels = Labels(block)
    roles, headings = dict(labels.roles), {words_only(each.text) for each in block.columns.values()}
    if headings >= set(TEMPLATE) and "tariff" in roles:
        # Ledgers already know the tariffs of such a file by this column, whatever is beside it.
        why = 'tariffs are known by the column Tariff. To use codes, head that "Tariff name"'
        for role in roles.keys() & {"code", "title"}:
            if words_only(roles[role].text) != "tariff name":
                block.leave_out(roles.pop(role), why)
    if "tariff" in roles and roles["tariff"].is_stated("is"):
        roles.pop("code", None)
    naming = [roles.pop(role) for role in NAMING if role in roles]
    roles |= dict(zip(("tariff", "title"), naming[:1] + naming[1:][-1:], strict=False))
    for dimension, column in roles.items():
        block.infer(column, **{"is": dimension})
    if guessed := [
        f"{column_letters(each.at)} as the {each.get('is')}" for each in labels.inferred
    ]:
        text = f"their headings do not say, but these columns are read: {listed(guessed)}."
        block.report(note, block.place(), text, code="assumed")
    _add_titles_found_in_label_headings(block)
    return labels
