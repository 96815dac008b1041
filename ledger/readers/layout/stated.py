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

_TOP_KEYS = ("kind", "defaults", ALL, "alias", "block")
_PLACING_KEYS = ("heading_rows", "until", "labels", "columns", "column_is", "row_is")
_BLOCK_KEYS = ("kind", "sheet", "heading", *_PLACING_KEYS, ALL, COLUMN, ROW)
_COLUMN_RANGE = re.compile(r"([A-Z]{1,3})(:([A-Z]{1,3})?)?")


@dataclass
class StatedBlock:
    """One [[block]] of a layout. With no heading, its place is left to the guessers."""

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


def _column_number(letters: str) -> int:
    return sum((ord(c) - 64) * 26**power for power, c in enumerate(letters[::-1])) - 1


class _LayoutParser:
    def __init__(self, path: str, kinds: Collection[str]) -> None:
        self.path, self.kinds, self.where = path, kinds, ""

    def refuse(self, text: str) -> NoReturn:
        text = f"{self.path}{self.where}: {text}"
        raise InputError(error(text, code="bad-layout", place=Place(self.path)))

    def table(self, name: str, value: object, keys: Collection[str] = ()) -> dict[str, Any]:
        if not isinstance(value, dict):
            self.refuse(f'{name} needs a key after it, as in all.unit = "$m".')
        for key in value:
            if keys and key not in keys:
                self.refuse(f"{name} has no key {quoted(key)}. {suggestion(key, keys)}")
        return value

    def text(self, name: str, value: object, choices: Collection[str] = ()) -> str:
        if isinstance(value, bool):
            value = "yes" if value else "no"
        if not isinstance(value, str | int):
            self.refuse(f"{name} takes one value, in quotation marks.")
        text = fold(str(value)) if choices else str(value)
        if choices and text and text not in choices:
            self.refuse(f"{name} can't be {quoted(str(value))}. {suggestion(text, choices)}")
        return text

    def rule(self, name: str, value: object) -> dict[str, str]:
        choices: dict[str, Collection[str]] = {"use": USES, "subheading_is": DIMENSIONS}
        choices["is"] = (*DIMENSIONS, "is")  # A policy has a column of that name.
        choices["fill"] = ("yes", "no")
        given = self.table(name, value, (*DIMENSIONS, *INSTRUCTION_KEYS))
        return {k: self.text(f"{name}.{k}", v, choices.get(k, ())) for k, v in given.items()}

    def span(self, name: str, text: str) -> tuple[int, int | None]:
        found = _COLUMN_RANGE.fullmatch(text.upper().replace(" ", ""))
        if not found or (found[3] and _column_number(found[3]) < _column_number(found[1])):
            self.refuse(f'{name} can\'t be {quoted(text)}. Give letters, as "A", "B:F" or "B:".')
        first, last = _column_number(found[1]), found[3] and _column_number(found[3])
        return first, (last if isinstance(last, int) else None) if found[2] else first

    def place_columns(self, block: StatedBlock, given: dict[str, Any]) -> None:
        for text in filter(str.strip, self.text("labels", given.get("labels", "")).split(",")):
            first, last = self.span("labels", text)
            block.labels += range(first, (last or first) + 1)
        block.left = max(block.labels, default=-1) + 1
        if "columns" in given:
            block.left, block.right = self.span("columns", self.text("columns", given["columns"]))
        if "labels" not in given:
            block.labels = list(range(block.left))

    def block(self, number: int, value: object) -> StatedBlock:
        self.where = f", block {number}"
        given, block = self.table("[[block]]", value, _BLOCK_KEYS), StatedBlock(number)
        block.kind = self.text("kind", given.get("kind", ""), self.kinds)
        block.sheet, block.heading, block.until = (
            self.text(key, given.get(key, "")) for key in ("sheet", "heading", "until")
        )
        if not block.heading.strip() and (lone := [k for k in _PLACING_KEYS if k in given]):
            self.refuse(f"{lone[0]} needs heading, which is some text in the title or headings.")
        block.heading_rows = given.get("heading_rows", 1)
        if type(block.heading_rows) is not int or not 1 <= block.heading_rows <= 20:
            self.refuse("heading_rows is a whole number from 1 to 20, with no quotation marks.")
        self.place_columns(block, given)
        levels = given.get("column_is", [])
        levels = levels if isinstance(levels, list) else [levels]
        block.column_is = tuple(self.text("column_is", each, DIMENSIONS) for each in levels)
        if len(levels) > 1:
            block.heading_rows = max(block.heading_rows, len(levels))
        block.row_is = self.text("row_is", given.get("row_is", ""), DIMENSIONS)
        block.all = self.rule(ALL, given.get(ALL, {}))
        for axis in (COLUMN, ROW):
            block.rules[axis] = {
                fold(text): self.rule(f"{axis}.{quoted(text)}", rule)
                for text, rule in self.table(axis, given.get(axis, {})).items()
            }
        return block

    def defaults(self, value: object) -> Defaults:
        given = self.table("defaults", value, Defaults._fields)
        texts = {key: self.text(f"defaults.{key}", each) for key, each in given.items()}
        try:
            return Defaults.parse(*map(texts.get, Defaults._fields))
        except InputError as fault:
            self.refuse(str(fault).replace("--", "defaults.", 1))

    def layout(self, text: str) -> StatedLayout:
        try:
            top = self.table("A layout", tomllib.loads(text), _TOP_KEYS)
        except tomllib.TOMLDecodeError as fault:
            self.refuse(
                f"it can't be read: {fault}. Put each value in straight quotation marks, and keep "
                "only one line for each key."
            )
        aliases = {
            key: {fold(old): self.text("alias", new) for old, new in self.table(key, names).items()}
            for key, names in self.table("alias", top.get("alias", {}), DIMENSIONS).items()
        }
        kind = self.text("kind", top.get("kind", ""), self.kinds)
        defaults, shared = self.defaults(top.get("defaults", {})), self.rule(ALL, top.get(ALL, {}))
        if not isinstance(blocks := top.get("block", []), list):
            self.refuse("start each block with [[block]], in double brackets.")
        stated = [self.block(number, each) for number, each in enumerate(blocks, 1)]
        return StatedLayout(self.path, kind, defaults, shared, aliases, stated, text)


def parse_layout(path: str, text: str, kinds: Collection[str]) -> StatedLayout:
    return _LayoutParser(path, kinds).layout(text)
