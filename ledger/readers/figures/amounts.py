"""Reads a fact's amount in dollars, and says how each table was read."""

import re
from collections.abc import Callable, Sequence
from decimal import Decimal
from typing import NoReturn, TypeVar

from domain.model.entries import Entry
from domain.values.decimals import MONEY_UNITS
from domain.values.findings import error, note, warning
from domain.values.items import ACCOUNT_LABELS
from domain.values.months import month_in_words
from domain.values.names import counted, fold, listed, quoted
from ledger.readers.cells import UnusableCell, unit_in_format
from ledger.readers.extract import Fact
from ledger.readers.kind import ImportJob
from ledger.readers.layout.model import Block, Part
from ledger.readers.layout.titles import applicable_titles
from ledger.readers.numbers import parse_unmerged_amount, remove_gst
from ledger.readers.title_settings import title_phrases
from ledger.readers.words.gst import EXCLUDED, INCLUDED
from ledger.readers.words.notes import figure_without_footnote
from ledger.readers.words.signs import AS_WRITTEN, debit_or_credit, parse_sign
from ledger.readers.words.units import parse_figure_unit, power_of_ten, power_of_ten_in_format

T = TypeVar("T")

_DISTRIBUTOR_NAME = re.compile(
    r"(?:(?!DUoS|DPPC|TUoS|JSA)[A-Z][\w&'.]* ){1,3}(?:Energy|Power|Networks?|Electricity|Grid)"
    r"(?: Networks?| Distribution)?(?: Pty)?(?: Ltd| Limited)?"
    r"(?= ?[-–—:|,(]| (?i:duos|dppc|tuos|jsa|metering|unders|revenue|20[0-9]{2})|$)"
)


class RefusedError(Exception):
    """The fact can't be read, and its block has been told why."""


def refuse(block: Block, part: Part, question: str, *, code: str, **suggested: str) -> NoReturn:
    block.refuse(part, question, code=code, **suggested)
    raise RefusedError from None


def giver_of(fact: Fact, key: str) -> Part:
    """Finds the row, the column or the block that gave a fact one of its dimensions."""
    if key in fact.row.settings or any(c.get("is") == key for c in fact.block.label_columns):
        return fact.row
    is_columns = key in fact.column.settings or key in fact.block.column_is
    return fact.column if is_columns else fact.block.all


def parsed(fact: Fact, key: str, parse: Callable[[str], T], example: str, text: str = "") -> T:
    try:
        return parse(text or fact.get(key))
    except ValueError as fault:
        question = f"found {quoted(text or fact.get(key))} as the {key}. {fault}"
        refuse(fact.block, giver_of(fact, key), question, code="bad-cell", **{key: example})


def figure_in(fact: Fact, parse: Callable[[str], Decimal]) -> Decimal:
    if (text := figure_without_footnote(fact.cell)) is not fact.cell:
        said = f"{quoted(fact.cell)} is read as {text} with a footnote mark."
        fact.block.report(warning, fact.place, said, code="footnote-mark")
    try:
        return parse(text)
    except ValueError as fault:
        said = f"found {quoted(fact.cell.strip())}. {fault}"
        if re.fullmatch(r"\D+", text) and not (isinstance(text, UnusableCell) or "#" in text):
            cure = fact.block.format_answer(fact.block.all, blank=text.strip())
            said += f" If there is no figure yet, in the layout: {cure}"
            fact.block.suggest(fact.block.all, f"{fact.address} is no number.", blank=text.strip())
            fact.block.needs_answer = True
        fact.block.report(error, fact.place, said, code="bad-cell")
        raise RefusedError from None


def power_in(fact: Fact) -> int | None:
    """Gives the power of ten of the fact's unit, or else of the unit that its format shows."""
    block, unit = fact.block, fact.get("unit")
    if not unit:
        return power_of_ten_in_format(unit_in_format(fact.cell)) or MONEY_UNITS.get(
            block.file.defaults.unit or ""
        )
    power = parsed(fact, "unit", lambda text: power_of_ten(parse_figure_unit(text)), "$")
    # A bare $ beside a title in $m may only say that the figure is money.
    for wider in (fact.column, block.all) if not power else (fact.column,):
        if MONEY_UNITS.get(wider.get("unit"), power) != power and not wider.settings[
            "unit"
        ].source.startswith("assumed"):
            question = (
                f"it is in {unit}, but {wider.source or 'the title'} says {wider.get('unit')}."
            )
            block.ask(giver_of(fact, "unit"), question, code="unit-unclear", unit=unit)
    return power


def _has_gst(text: str) -> bool:
    if fold(text) not in (INCLUDED, EXCLUDED):
        raise ValueError(f"Use {INCLUDED} or {EXCLUDED}.")
    return fold(text) == INCLUDED


def amount_of(fact: Fact, power: int, item: str, is_signed: bool = True) -> Decimal:
    """Gives dollars without GST, with our sign. It raises RefusedError."""
    amount = figure_in(fact, lambda text: parse_unmerged_amount(text, fact.block.style, power))
    if fact.get("gst") and parsed(fact, "gst", _has_gst, EXCLUDED):
        amount = remove_gst(amount)
    if is_signed and fact.get("sign") and amount:
        sign = parsed(fact, "sign", lambda text: parse_sign(text, item), AS_WRITTEN)
        if amount < 0 and debit_or_credit(fact.get("sign")):
            question = f"{fact.address} is negative, and is marked {fact.get('sign')} as well."
            fact.block.ask(fact.row, question, code="sign-unclear", sign=AS_WRITTEN)
        amount = amount if sign > 0 else amount.copy_negate()
    return amount


def distributor_of(block: Block, job: ImportJob) -> str | None:
    """Finds whose figures a block holds.

    A title may begin with the name, as in `Banksia Energy - DUoS`, or hold a name that is recorded.
    """
    if given := block.all.get("distributor") or block.file.defaults.distributor:
        return given
    named = (
        _DISTRIBUTOR_NAME.match(title.text) for title, _ in applicable_titles(block) if title.row
    )
    name = next((found[0] for found in named if found), None)
    if name := name or next(filter(job.known_years, title_phrases(block)), None):
        block.report(
            note, block.place(), f"by its title, the distributor is {name}.", code="assumed"
        )
    return name


def name_unused_flags(block: Block, **own: object) -> None:
    for flag, said in own.items():
        if said and (given := getattr(block.file.defaults, flag)) and str(given) != str(said):
            text = f"the table says {said}, so --{flag} {given} is not used for it."
            block.report(warning, block.place(), text, code="flag-differs")


def summary(block: Block, entries: Sequence[Entry], units: Sequence[str], checked: int) -> str:
    def each(field: str) -> list[str]:
        return list(dict.fromkeys(filter(None, (getattr(entry, field) for entry in entries))))

    periods = [month_in_words(month) for month in sorted(each("month"))] or sorted(each("year"))
    span = f"{periods[0]} to {periods[-1]}" if periods[2:] else listed(periods)
    what = listed(ACCOUNT_LABELS[account] for account in each("account")) or "rates"
    what += f" {listed(each('item'))}" if each("month") else ""
    in_units = f", in {listed(units)}" if units else ""
    return (
        f"{block}: {what} of {listed(each('distributor'))} for {span} ({listed(each('status'))})"
        f"{in_units}. {counted(len(entries), 'figure')} read, and "
        f"{checked:,} more checked."
    )
