"""Reads the TOML in which a user states a layout, and refuses whatever it can't mean."""

import re
import tomllib
from collections.abc import Collection
from dataclasses import dataclass, field
from typing import Any, NoReturn

from domain.values.findings import InputError, Place, error
from domain.values.names import fold, quoted, suggestion
from ledger.readers.layout.keys import DIMENSIONS, INSTRUCTION_KEYS, USES
from ledger.readers.layout.model import ALL, COLUMN, ROW, SettingsByText
from ledger.readers.reading import Defaults

_ALLOWED_TOP_LEVEL_KEYS = ("kind", "defaults", ALL, "alias", "block")
_BLOCK_POSITION_KEYS = ("heading_rows", "until", "labels", "columns", "column_is", "row_is")
_ALLOWED_BLOCK_KEYS = ("kind", "sheet", "heading", *_BLOCK_POSITION_KEYS, ALL, COLUMN, ROW)
_COLUMN_RANGE_PATTERN = re.compile(r"(?P<first>[A-Z]{1,3})(?:(?P<colon>:)(?P<last>[A-Z]{1,3})?)?")
_ALLOWED_VALUES_BY_KEY = {
    "use": USES,
    "subheading_is": DIMENSIONS,
    "is": (*DIMENSIONS, "is"),  # A policy has a column named "is".
    "fill": ("yes", "no"),
}


@dataclass
class StatedBlock:
    """Holds one [[block]] of a layout. With no heading, its place is guessed."""

    number: int
    kind: str = ""
    sheet: str = ""
    heading: str = ""
    heading_rows: int = 1
    until: str = ""
    labels: list[int] = field(default_factory=list)
    left: int = 0
    right: int | None = None
    column_is: tuple[str, ...] = ()
    row_is: str = ""
    all: dict[str, str] = field(default_factory=dict)
    # The keys are the axis, and then the folded text.
    rules: dict[str, SettingsByText] = field(default_factory=dict)


@dataclass
class StatedLayout:
    path: str | None = None
    kind: str = ""
    defaults: Defaults = field(default_factory=Defaults)
    all: dict[str, str] = field(default_factory=dict)
    aliases: SettingsByText = field(default_factory=dict)
    blocks: list[StatedBlock] = field(default_factory=list)
    text: str = ""


def _column_index_from_letters(letters: str) -> int:
    return sum((ord(c) - 64) * 26**power for power, c in enumerate(letters[::-1])) - 1


class _LayoutParser:
    def __init__(self, path: str, kinds: Collection[str]) -> None:
        self.path, self.kinds, self.where = path, kinds, ""

    def refuse(self, text: str) -> NoReturn:
        text = f"{self.path}{self.where}: {text}"
        raise InputError(error(text, code="bad-layout", place=Place(self.path)))

    def parse_table(self, name: str, value: object, keys: Collection[str] = ()) -> dict[str, Any]:
        if not isinstance(value, dict):
            self.refuse(f'{name} needs a key after it, as in all.unit = "$m".')
        for key in value:
            if keys and key not in keys:
                self.refuse(f"{name} has no key {quoted(key)}. {suggestion(key, keys)}")
        return value

    def parse_text(self, name: str, value: object, choices: Collection[str] = ()) -> str:
        if isinstance(value, bool):
            value = "yes" if value else "no"
        if not isinstance(value, str | int):
            self.refuse(f"{name} takes one value, in quotation marks.")
        text = fold(str(value)) if choices else str(value)
        if choices and text and text not in choices:
            self.refuse(f"{name} can't be {quoted(str(value))}. {suggestion(text, choices)}")
        return text

    def parse_rule(self, name: str, value: object) -> dict[str, str]:
        rule = self.parse_table(name, value, (*DIMENSIONS, *INSTRUCTION_KEYS))
        return {
            key: self.parse_text(f"{name}.{key}", given, _ALLOWED_VALUES_BY_KEY.get(key, ()))
            for key, given in rule.items()
        }

    def parse_column_range(self, name: str, text: str) -> tuple[int, int | None]:
        """Gives the first and last columns. A range such as B: has no last one."""
        fault = f'{name} can\'t be {quoted(text)}. Give letters, as "A", "B:F" or "B:".'
        if not (match := _COLUMN_RANGE_PATTERN.fullmatch(text.upper().replace(" ", ""))):
            self.refuse(fault)
        first = _column_index_from_letters(match["first"])
        last = _column_index_from_letters(match["last"] or match["first"])
        if last < first:
            self.refuse(fault)
        return first, None if match["colon"] and not match["last"] else last

    def parse_columns(self, block: StatedBlock, given: dict[str, Any]) -> None:
        labels = self.parse_text("labels", given.get("labels", ""))
        for text in filter(str.strip, labels.split(",")):
            first, last = self.parse_column_range("labels", text)
            block.labels += range(first, (last or first) + 1)
        block.left = max(block.labels, default=-1) + 1
        if "columns" in given:
            text = self.parse_text("columns", given["columns"])
            block.left, block.right = self.parse_column_range("columns", text)
        if "labels" not in given:
            block.labels = list(range(block.left))

    def parse_block(self, number: int, value: object) -> StatedBlock:
        self.where = f", block {number}"
        given, block = (
            self.parse_table("[[block]]", value, _ALLOWED_BLOCK_KEYS),
            StatedBlock(number),
        )
        block.kind = self.parse_text("kind", given.get("kind", ""), self.kinds)
        block.sheet, block.heading, block.until = (
            self.parse_text(key, given.get(key, "")) for key in ("sheet", "heading", "until")
        )
        if not block.heading.strip() and (keys := [k for k in _BLOCK_POSITION_KEYS if k in given]):
            self.refuse(f"{keys[0]} needs heading, which is some text in the title or headings.")
        block.heading_rows = given.get("heading_rows", 1)
        if type(block.heading_rows) is not int or not 1 <= block.heading_rows <= 20:
            self.refuse("heading_rows is a whole number from 1 to 20, with no quotation marks.")
        self.parse_columns(block, given)
        column_is = given.get("column_is", [])
        column_is = column_is if isinstance(column_is, list) else [column_is]
        block.column_is = tuple(
            self.parse_text("column_is", item, DIMENSIONS) for item in column_is
        )
        if len(column_is) > 1:
            block.heading_rows = max(block.heading_rows, len(column_is))
        block.row_is = self.parse_text("row_is", given.get("row_is", ""), DIMENSIONS)
        block.all = self.parse_rule(ALL, given.get(ALL, {}))
        for axis in (COLUMN, ROW):
            block.rules[axis] = {
                fold(text): self.parse_rule(f"{axis}.{quoted(text)}", rule)
                for text, rule in self.parse_table(axis, given.get(axis, {})).items()
            }
        return block

    def parse_defaults(self, value: object) -> Defaults:
        given = self.parse_table("defaults", value, Defaults._fields)
        texts = {key: self.parse_text(f"defaults.{key}", item) for key, item in given.items()}
        try:
            return Defaults.parse(*map(texts.get, Defaults._fields))
        except InputError as fault:
            self.refuse(str(fault).replace("--", "defaults.", 1))

    def parse_layout(self, text: str) -> StatedLayout:
        try:
            top = self.parse_table("A layout", tomllib.loads(text), _ALLOWED_TOP_LEVEL_KEYS)
        except tomllib.TOMLDecodeError as fault:
            self.refuse(
                f"it can't be read: {fault}. Put each value in straight quotation marks, and keep "
                "only one line for each key."
            )
        aliases = {}
        for key, table in self.parse_table("alias", top.get("alias", {}), DIMENSIONS).items():
            pairs = self.parse_table(key, table).items()
            aliases[key] = {fold(old): self.parse_text("alias", new) for old, new in pairs}
        kind = self.parse_text("kind", top.get("kind", ""), self.kinds)
        defaults = self.parse_defaults(top.get("defaults", {}))
        shared = self.parse_rule(ALL, top.get(ALL, {}))
        if not isinstance(blocks := top.get("block", []), list):
            self.refuse("start each block with [[block]], in double brackets.")
        stated = [self.parse_block(number, item) for number, item in enumerate(blocks, 1)]
        return StatedLayout(self.path, kind, defaults, shared, aliases, stated, text)


def parse_layout(path: str, text: str, kinds: Collection[str]) -> StatedLayout:
    return _LayoutParser(path, kinds).parse_layout(text)
