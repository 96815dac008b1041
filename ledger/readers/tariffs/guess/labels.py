"""Finds which of a table's columns hold labels, by their headings or else by their cells."""

from collections.abc import Sequence
from itertools import islice

from domain.values.findings import note
from domain.values.names import listed, tidy
from domain.values.spelling import words_only
from ledger.readers.cells import address, column_letters
from ledger.readers.layout.model import Block, Part, Title, cell_at
from ledger.readers.numbers import is_figure
from ledger.readers.tariffs.guess.headings import (
    TARIFF_ROLES,
    base_measure,
    is_unit,
    read_heading,
    role_of,
    role_of_column,
    split_qualifiers,
)
from ledger.readers.tariffs.terms import COLUMN_CONTENTS
from ledger.readers.words.accounts import account_of_bare_label
from ledger.readers.words.patterns import lazy_pattern
from ledger.readers.words.units import quantity_unit_of

TEMPLATE_HEADINGS = ("class", "tariff", "component", "unit", "quantity")
_ROWS_SAMPLED = 200
_KEYS_THAT_STATE_A_COLUMNS_ROLE = ("is", "holds", "component", "account")
_TARIFF_CODE_PATTERN = r"(?P<tariff>[A-Z]*[0-9][A-Z0-9]*)"
_CODE_AND_TITLE_PATTERNS = (
    lazy_pattern(rf"(?:Tariff |NTC )?{_TARIFF_CODE_PATTERN}(?: [-–]|:) (?P<title>.+)"),
    lazy_pattern(r"(?:Tariff |NTC )?(?P<tariff>(?:[A-Z]+[0-9]|0)[A-Z0-9]*)(?: (?P<title>.+))?"),
    lazy_pattern(rf"(?P<title>.+) \((?:NTC )?{_TARIFF_CODE_PATTERN}\)"),
)


def is_code(text: str) -> bool:
    return " " not in text and text == text.upper()


def tariff_and_title(texts: Sequence[str]) -> dict[str, str]:
    """Reads a tariff and its title from the first two texts, or from one such as `R1 - Home`."""
    for pattern in _CODE_AND_TITLE_PATTERNS:
        if not texts[1:] and (match := pattern.fullmatch(texts[0])):
            return match.groupdict("")
    return {"tariff": texts[0], "title": "".join(texts[1:2])}


def _guess_roles_by_column_order(codes: Sequence[Part], names: Sequence[Part]) -> dict[str, Part]:
    """The usual order is a name, perhaps a class, and a code; or else a code and a name."""
    roles = {"title": names[0]} if names else {}
    if codes:
        code = roles["code"] = next((c for c in codes if names and c.at > names[0].at), codes[-1])
        if len(between := [column for column in names[1:] if column.at < code.at]) == 1:
            roles["class"] = between[0]
    return roles


def _has_stated_role(column: Part) -> bool:
    return any(map(column.is_stated, _KEYS_THAT_STATE_A_COLUMNS_ROLE))


class LabelColumns:
    """Finds the role of each column of labels, such as `code`, from a sample of a table's rows."""

    def __init__(self, block: Block) -> None:
        self.block, columns = block, block.columns.values()
        self.rows = [cells for _, cells in islice(block.body_rows(), _ROWS_SAMPLED)]
        self.by_role = {column.get("is"): column for column in columns if column.is_stated("is")}
        self.guessed_by_order: list[Part] = []
        unsettled = [column for column in columns if not _has_stated_role(column)]
        self._assign_roles_by_heading(unsettled)
        continues_table = not self.by_role and self._copy_roles_from_previous_table()
        self.figure_columns = self._find_figure_columns(continues_table)
        places = [column.at for column in self.figure_columns]
        self.lines = [row for row in self.rows if any(is_figure(cell_at(row, n)) for n in places)]
        self._assign_roles_by_cells(unsettled)
        self._assign_component_or_drop_unit_column()

    @property
    def tariff_columns(self) -> list[Part]:
        return [self.by_role[role] for role in TARIFF_ROLES if role in self.by_role]

    @property
    def has_tariff_and_component(self) -> bool:
        return bool(self.tariff_columns) and "component" in self.by_role

    def cells(self, column: Part) -> list[str]:
        """Gives a column's filled cells, in the sampled rows that have figures."""
        return [cell for row in self.lines if (cell := cell_at(row, column.at).strip())]

    def _find_figure_columns(self, continues_table: bool) -> list[Part]:
        """A column of figures needs a heading, unless its table continues the one before."""
        return [
            column
            for column in self.block.columns.values()
            if column not in self.by_role.values() and (column.text or continues_table)
            if any(is_figure(cell_at(row, column.at)) for row in self.rows)
        ]

    def _assign_roles_by_heading(self, columns: Sequence[Part]) -> None:
        # A column under a role's own name is preferred to one under a synonym.
        for column in sorted(columns, key=lambda c: words_only(c.text) != role_of_column(c)):
            role = role_of_column(column)
            if self.block.column_is and role not in ("component", "unit"):
                continue
            cells = [cell for row in self.rows if (cell := cell_at(row, column.at).strip())]
            is_price = role == "component" and cells and all(map(is_figure, cells))
            if role and role not in COLUMN_CONTENTS and not is_price:
                self.by_role.setdefault(role, column)

    def _copy_roles_from_previous_table(self) -> bool:
        """A table that is headed only by a row of units has the labels of the table before it."""
        previous, columns = self.block.previous, self.block.columns
        headings = [column.text for column in columns.values() if column.text]
        if previous and all(map(is_unit, headings[1:])):
            roles = LabelColumns(previous).by_role.items()
            self.by_role = {role: columns[c.at] for role, c in roles if c.at in columns}
        return bool(self.by_role)

    def _should_become_account_column(self, column: Part) -> bool:
        texts = set(self.cells(column))
        is_wanted = "account" not in self.by_role
        return is_wanted and len(texts) > 1 and all(map(account_of_bare_label, texts))

    def _column_may_hold_names(self, column: Part) -> bool:
        """Names stand before the figures, and fill most of their column."""
        with_units = [c for c in self.figure_columns if read_heading(tuple(c.texts)).units]
        is_before = all(column.at < other.at for other in with_units or self.figure_columns)
        is_beside = self.block.column_is and column not in self.figure_columns
        return bool(is_before or is_beside) and len(self.cells(column)) * 2 > len(self.lines)

    def _assign_roles_by_cells(self, columns: Sequence[Part]) -> None:
        roles, name_columns = self.by_role, []
        if "component" in roles and self._should_become_account_column(roles["component"]):
            roles["account"] = roles.pop("component")
        for column in [c for c in columns if c not in roles.values() and self.cells(c)]:
            has_only_units = all(is_unit(c) or quantity_unit_of(c) for c in self.cells(column))
            if self._should_become_account_column(column):
                roles["account"] = column
            elif has_only_units and not role_of_column(column):
                roles.setdefault("unit", column)
            elif self._column_may_hold_names(column):
                name_columns.append(column)
        self.by_role = self._guess_roles_of_name_columns(name_columns) | roles

    def _guess_roles_of_name_columns(self, columns: Sequence[Part]) -> dict[str, Part]:
        codes = [column for column in columns if all(map(is_code, self.cells(column)))]
        names = [column for column in columns if column not in codes]
        if self.block.column_is or self.block.row_is:
            return {self.block.row_is or "component": columns[0]} if columns else {}
        if not self.tariff_columns and "component" not in self.by_role:
            roles = _guess_roles_by_column_order(codes, names)
            self.guessed_by_order = list(roles.values())
            return roles
        code = None if "tariff" in self.by_role else self.by_role.get("code")
        return {"title": names[0]} if code and names and names[0].at < code.at else {}

    def _descriptions_name_components(self, has_names_across: bool) -> bool:
        """A description is a component's if a code has several, or if the units vary down it."""
        code, description = self.tariff_columns[0], self.tariff_columns[-1]
        if code is not description:
            pairs = {(cell_at(r, code.at).strip(), cell_at(r, description.at)) for r in self.lines}
            codes = {text for text, _ in pairs}
            return not has_names_across and (len(pairs) > len(codes) or "" in codes)
        if "title" in self.by_role:
            return True
        if has_names_across:
            return len(set(map(base_measure, self.cells(self.by_role["unit"])))) > 1
        return len(self.rows) > len(self.lines) and not all(map(is_code, self.cells(code)))

    def _assign_component_or_drop_unit_column(self) -> None:
        """Picks the components' column, or drops the units' column if headings give the units."""
        roles = self.by_role
        if "component" in roles or "unit" not in roles or not self.tariff_columns:
            return
        headings = [read_heading(tuple(column.texts)) for column in self.figure_columns]
        if any(heading.is_named and heading.units for heading in headings):
            del roles["unit"]  # The headings give the units, and this column must agree with them.
        elif self._descriptions_name_components(all(heading.is_named for heading in headings)):
            roles["component"] = roles.pop(next(r for r in reversed(TARIFF_ROLES) if r in roles))


def _add_table_titles_found_in_label_headings(block: Block) -> None:
    """A title may stand among the labels' headings, as DUoS may over `Tariff`."""
    for column in (column for column in block.label_columns if column.get("is")):
        is_wrapped = role_of(column.text) and len(set(column.texts) - {""}) > 1
        for number, cells in block.headings:
            text = tidy(cell_at(cells, column.at))
            if text and (split_qualifiers(text).qualifiers or not (is_wrapped or role_of(text))):
                block.titles.append(Title(text, address(number, column.at), number, column.at))


def _ignore_codes_and_titles_in_our_own_template(block: Block, roles: dict[str, Part]) -> None:
    """Leaves out columns of codes and titles in a table that has all the template's headings.

    A column headed `Tariff name` is kept. Each one that is left out is also removed from `roles`.
    """
    headings = {words_only(column.text) for column in block.columns.values()}
    if headings >= set(TEMPLATE_HEADINGS) and "tariff" in roles:
        # Ledgers already know the tariffs of such a file by this column, whatever is beside it.
        why = 'tariffs are known by the column Tariff. To use codes, head that "Tariff name"'
        for role in roles.keys() & {"code", "title"}:
            if words_only(roles[role].text) != "tariff name":
                block.leave_out(roles.pop(role), why)


def _label_columns_by_dimension(by_role: dict[str, Part]) -> dict[str, Part]:
    """Of the columns that name a tariff, one gives the tariff and another may give its title."""
    roles = dict(by_role)
    if "tariff" in roles and roles["tariff"].is_stated("is"):
        roles.pop("code", None)
    names = [roles.pop(role) for role in TARIFF_ROLES if role in roles]
    if names:
        roles["tariff"] = names[0]
    if names[1:]:
        roles["title"] = names[-1]
    return roles


def infer_label_columns(block: Block) -> LabelColumns:
    labels = LabelColumns(block)
    roles = dict(labels.by_role)
    _ignore_codes_and_titles_in_our_own_template(block, roles)
    for dimension, column in _label_columns_by_dimension(roles).items():
        block.infer(column, **{"is": dimension})
    if guessed := [f"{column_letters(c.at)} as the {c.get('is')}" for c in labels.guessed_by_order]:
        text = (
            "these columns are read by their order, as their headings do not say what they hold: "
            f"{listed(guessed)}."
        )
        block.report(note, block.place(), text, code="assumed")
    if not block.column_is:
        _add_table_titles_found_in_label_headings(block)
    return labels
