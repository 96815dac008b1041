"""Chooses which of a file's tables, columns and rows are read. The pipeline names the rest."""

import re
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from domain.values.findings import doubt
from domain.values.items import JSA
from domain.values.names import quoted
from domain.values.spelling import words
from ledger.readers.layout.model import Block, Part, Title
from ledger.readers.layout.titles import nearest_title
from ledger.readers.tariffs.guess import titles
from ledger.readers.tariffs.guess.columns import headings_of
from ledger.readers.tariffs.guess.titles import Section
from ledger.readers.tariffs.terms import PRICE, QUANTITY, columns_holding, is_grid, label_column
from ledger.readers.words.accounts import NUOS, without_accounts
from ledger.readers.words.gst import EXCLUDED, INCLUDED, gst_in
from ledger.readers.words.said import WITH_GST
from ledger.readers.words.statuses import is_indicative
from ledger.readers.words.years import other_year_in

_PRICE_CAPPED = re.compile(r"\b(?:acs|alternative control|ancillary|fee based|quoted services)\b")
_NOT_PRICES = re.compile(
    r"\b(?:old|previous|prior|last years?|superseded|revenues?|(?<!climate )changes?|movements?"
    r"|impacts?)\b"
)
_REPORTED = "class tariff component"
Scope = dict[str, str]  # It may hold an account, a year, GST, and whether prices are indicative.


class Patch(NamedTuple):
    """The figures of one column in one section of a table, with what is said of them."""

    block: Block
    section: Section
    column: Part
    scope: Scope

    @property
    def has_gst(self) -> bool:
        return self.scope.get("gst") == INCLUDED and self.column.get("holds") == PRICE


def _scope(part: Part, *texts: str) -> Scope:
    """A title that names a year and does not say indicative ends the reach of one that did."""
    scope = {key: part.get(key) for key in ("account", "year") if part.get(key)}
    if "year" in scope or any(map(is_indicative, texts)):
        scope["indicative"] = "yes" * any(map(is_indicative, texts))
    if found := gst_in(*texts):
        scope["gst"] = INCLUDED if found == {INCLUDED} else EXCLUDED
    return scope | ({"gst": EXCLUDED} if part.get("gst") else {})


def _is_indicative(block: Block | None) -> bool:
    while block and not any(is_indicative(title.text) for title in block.titles):
        is_dated = any(titles.years_named(block, t.text) for t in titles.own_titles(block))
        block = None if is_dated else block.earlier
    return block is not None


def _patches(block: Block) -> Iterator[Patch]:
    with_gst = nearest_title(block, gst_in, notes=True, far=True)
    scope = _scope(block.all) | {"indicative": "yes" * _is_indicative(block)}
    scope.setdefault("gst", (with_gst and with_gst.value) or EXCLUDED)
    whole = {"indicative": "yes"} if is_indicative(titles.sheet_title(block).text) else {}
    headings = headings_of(block)
    columns = {
        column: _scope(column, *headings[column].labels)
        for column in columns_holding(block, PRICE, QUANTITY)
    }
    for own in columns.values():
        if not own.get("indicative") and scope["indicative"] and not block.all.get("year"):
            own.pop("indicative", None)  # A column's year does not undo a title over them all.
    for section in titles.sections_of(block):
        for row in section.subheadings:
            scope = scope | _scope(row, row.text)
        yield from (Patch(block, section, c, scope | own | whole) for c, own in columns.items())


def _why_not_prices(block: Block) -> str | None:
    name = words(titles.sheet_title(block).text)
    if any(words(column.text) == _REPORTED for column in block.columns.values()):
        return "it is a report's copy of the prices, not a price list"
    if not is_grid(block):
        return None
    if _PRICE_CAPPED.search(name):
        return "its sheet is named for alternative control services"
    bare = (without_accounts(re.sub(r"\(.*?\)", "", title.text)) for title in block.titles)
    marks = [text for text in bare if not _NOT_PRICES.sub("", text).strip()]
    found = _NOT_PRICES.search(" ".join([name, *marks]))
    return f"it is marked {quoted(found[0])}" if found else None


class _Chooser:
    def __init__(self, blocks: Sequence[Block]) -> None:
        self.given = blocks[0].file.defaults
        self.patches = {block: list(_patches(block)) for block in blocks}
        firm = [p for its in self.patches.values() for p in its if not p.scope["indicative"]]
        titled = {patch.block.all.get("year") for patch in firm} - {""}
        self.only_year = min(titled) if len(titled) == 1 else ""
        self.has_given_year = any(p.scope.get("year") == str(self.given.year) for p in firm)
        priced = (p for p in firm if p.column.get("holds") == PRICE and not p.has_gst)
        self.without_gst = {name for p in priced for name in (p.scope.get("account"), None, NUOS)}

    def _why_unread(self, patch: Patch) -> str | None:
        block, year = patch.block, patch.scope.get("year")
        if since := self.given.indicative:
            return None if not year or year > str(since) else f"it is for {year}"
        is_copy = patch.scope["indicative"] or patch.scope.get("account") in self.without_gst
        if patch.has_gst and is_copy:
            return "it is marked as including GST"
        if patch.scope["indicative"] and not label_column(block, "year"):
            return 'it is marked indicative. If it is billed, set its use to "record"'
        titled = year if not patch.column.get("year") else block.all.get("year") or self.only_year
        wanted = str(self.given.year or titled or "")
        return f"it is for {year}, not {wanted}" if year and wanted and year != wanted else None

    def doubt_year(self, block: Block) -> None:
        """With one component a row, --year overrules a title if no table has that year."""
        year, is_stated = self.given.year, block.all.is_stated("year")
        if not year or is_stated or label_column(block, "year"):
            return
        if not (is_grid(block) or self.has_given_year) and block.all.get("year"):
            del block.all.said["year"]
            self.patches[block] = list(_patches(block))
        if not any("year" in patch.scope for patch in self.patches[block]):
            texts = [t.text for t in (*titles.own_titles(block), titles.sheet_title(block))]
            marked = other_year_in(texts, year)
            if marked := marked or other_year_in([titles.file_title(block).text], year):
                question = f"it is marked {marked}, but is read as {year}. Check the year."
                block.ask(block.all, question, code="year-unclear", make=doubt, year=str(year))

    def choose(self, block: Block) -> None:
        reasons = [(patch, self._why_unread(patch)) for patch in self.patches[block]]
        read = [patch for patch, why in reasons if not why or block.all.is_stated("use")]
        columns, sections = {p.column for p in read}, {p.section.lines[0] for p in read}
        for patch, why in reasons:
            if not why or block.all.is_stated("use"):
                continue
            if not read:
                parts = [block.all]
            elif patch.column not in columns:
                parts = [patch.column]
            elif patch.section.lines[0] not in sections:
                parts = patch.section.subheadings[-1:] or patch.section.lines
            else:
                parts = []
            for part in parts:
                block.leave_out(part, why)
        self._ask_about_gst(block, [patch for patch in read if patch.has_gst])

    def _ask_about_gst(self, block: Block, patches: Sequence[Patch]) -> None:
        is_whole = {p.column for p in patches} >= set(columns_holding(block, PRICE))
        is_mixed = any(
            not p.has_gst and p.column is patches[0].column
            for p in patches[:1] and self.patches[block]
        )
        parts = [block.all] if is_whole else [patch.column for patch in patches]
        if is_mixed:
            parts = [row for p in patches for row in p.section.subheadings[-1:] or p.section.lines]
        for part in dict.fromkeys(parts if patches else ()):
            question = f"Prices must exclude GST. {WITH_GST.why}"
            block.ask(part, question, code="gst-included", gst=INCLUDED)


def _name_schemes(blocks: Sequence[Block]) -> None:
    """Schemes are told apart by the words of their titles that title no other account."""
    named: dict[tuple[Block, Part], list[Title]] = {}
    for block in blocks:
        sheet, headings = titles.sheet_title(block), headings_of(block)
        named[block, block.all] = [*titles.own_titles(block), sheet]
        named |= {(block, r): [Title(r.text, ""), sheet] for r in block.rows if r.is_subheading}
        named |= {(block, c): [Title(t, "") for t in its.labels] for c, its in headings.items()}
    said = {
        place: [word for title in its for word in without_accounts(title.text).split()]
        for place, its in named.items()
        if place[1].get("account")
    }
    common = {word for (_, part), its in said.items() if part.get("account") != JSA for word in its}
    common |= set(words(blocks[0].file.defaults.distributor or "").split())
    for (block, part), its in said.items():
        scheme = " ".join(dict.fromkeys(word for word in its if word not in common))
        is_continued = part is block.all and block.earlier and not titles.own_titles(block)
        if is_continued and block.earlier:
            scheme = block.earlier.all.get("scheme", scheme)
        is_needed = scheme or (part.is_subheading and block.all.get("scheme"))
        if part.get("account") == JSA and is_needed and not part.get("scheme"):
            block.conclude(part, "assumed: its title names the scheme", scheme=scheme)


def _has_units(block: Block) -> bool:
    is_headed = any(c.get("unit") or c.get("quantity_unit") for c in block.figure_columns)
    return is_headed or not is_grid(block) or bool(block.column_is or titles.titled_holding(block))


def choose(blocks: Sequence[Block]) -> None:
    """A copy with GST or a table for another year is known by the file's other tables."""
    has_units = any(map(_has_units, blocks))
    for block in blocks:
        if why := _why_not_prices(block):
            block.leave_out(block.all, why)
        elif has_units and not (_has_units(block) or label_column(block, "unit")):
            block.leave_out(block.all, "its figures have no units")
    if blocks := [block for block in blocks if not block.is_ignored]:
        chooser = _Chooser(blocks)
        for block in blocks:
            chooser.doubt_year(block)
            chooser.choose(block)
    if blocks := [block for block in blocks if not block.is_ignored]:
        _name_schemes(blocks)
