"""What titles and labels say of a table's figures, whether it is by year or by month."""

import re
from collections.abc import Iterable, Iterator
from itertools import pairwise

from domain.values.findings import doubt, error, warning
from domain.values.items import JSA
from domain.values.names import fold, listed, quoted, tidy
from ledger.readers.figures.labels import section_of
from ledger.readers.layout.keys import IGNORE
from ledger.readers.layout.model import ALL, ROW, Block, Maker, Part, Title, cell_at
from ledger.readers.layout.titles import nearest_title, notes_of, reaching
from ledger.readers.named.questions import about_basis
from ledger.readers.numbers import is_figure
from ledger.readers.words import signs
from ledger.readers.words.accounts import LABELS, account_in, account_of, names_scheme
from ledger.readers.words.gst import INCLUDED, gst_under
from ledger.readers.words.statuses import UNSETTLED, VOID, standing_of, standing_under
from ledger.readers.words.units import money_units_in

NOT_MONEY = re.compile(r"(?<![/\w])(?<!per )(?<![0-9] )[kmg](?:wh?|vah?)\b")


def only(values: Iterable[str]) -> str | None:
    found = set(values)
    return found.pop() if len(found) == 1 else None


def account_titled(title: str) -> str | None:
    """A jurisdictional scheme may go by its own name, but an incentive scheme is none."""
    is_scheme = names_scheme(title) and not (section_of(title) or "incentive" in fold(title))
    return account_of(title) or (
        JSA if is_scheme and re.search("unders|overs|revenue", fold(title)) else None
    )


def conclude_account(block: Block, part: Part, title: Title) -> None:
    """A word such as transmission only hints at an account, so it doesn't overrule --account."""
    account, given = account_titled(title.text), block.file.defaults.account
    if account and given not in (None, account) and part.axis == ALL and not account_in(title.text):
        question = f"{quoted(title.text)} suggests {LABELS[account]}, but --account says {given}."
        block.ask(part, question, code="account-unclear", account=account)
    else:
        block.conclude(part, title.source, account=account)


def run_on_headings(block: Block, key: str, columns: list[Part]) -> None:
    """A CSV has lost its merges, so a heading in an upper row runs on over the blanks after it."""
    for before, column in pairwise(columns):
        is_bare = len(column.texts) > 1 and not column.texts[0].strip()
        is_from_above = before.texts[0].strip() or before.said.get(key, ("", ""))[1].startswith(
            "assumed"
        )
        if is_bare and is_from_above and before.get(key) and not column.get(key):
            why = "assumed: the heading to its left runs on"
            block.conclude(column, why, **{key: before.get(key)})


def conclude_unit(block: Block) -> None:
    """Where no title gives the unit, the only one that the table names is taken, or a note's."""
    titled = nearest_title(block, money_units_in)
    parts = [*block.columns.values(), *block.rows]
    named = {part.get("unit"): part for part in parts if money_units_in(part.get("unit"))}
    noted = [(unit, note) for note in notes_of(block) for unit in money_units_in(note.text)]
    if titled and titled.is_own and not titled.value:
        question = f"{quoted(titled.title.text)} names the units {listed(titled.values)}."
        block.ask(block.all, question, code="unit-unclear", unit=titled.values[0])
    elif titled and titled.is_own and titled.title.row:
        block.conclude(block.all, titled.title.source, unit=titled.value)
    elif unit := only(named):
        block.conclude(block.all, f"assumed: {named[unit].source} gives the only unit", unit=unit)
    elif (unit := only(unit for unit, _ in noted)) and not (named or block.file.defaults.unit):
        block.conclude(block.all, noted[0][1].source, unit=unit)
    elif titled:
        block.conclude(block.all, titled.title.source, unit=titled.value)
    used = {"$", *named, block.all.get("unit") or block.file.defaults.unit}
    for unit, note in noted:
        if unit not in used:
            text = f"a note mentions {unit}, which is not used as the unit."
            block.tell(warning, block.place(note.row, note.column), text, code="unit-unclear")


def headed_texts(block: Block, part: Part) -> list[tuple[str, str]]:
    """Gives a row's cells of text, each with its heading, or else a column's own headings."""
    if part.axis != ROW or part.is_subheading:
        return [("", text) for text in part.texts if text.strip()]
    found = ((column.text, cell_at(part.cells, column.at)) for column in block.label_columns)
    return [(heading, cell) for heading, cell in found if cell.strip()]


def heed_standing(block: Block, line: Part) -> None:
    """Leaves out a line that is marked as cancelled, and asks about one that may not count."""
    for heading, text in headed_texts(block, line):
        mark = quoted(tidy(text if standing_of(text) else f"{heading} {text}"))
        if (standing := standing_under(heading, text)) == VOID:
            block.leave_out(line, f"it is marked {mark}")
        elif standing == UNSETTLED:
            question = f"{quoted(line.text)} is read, but is marked {mark}, so it may not count."
            block.ask(line, question, code="void-row", make=doubt, use=IGNORE)


def question_words(
    block: Block, part: Part, text: str, despite: str = "", make: Maker = error
) -> None:
    """Asks about words that change what figures mean: GST, real terms or another currency."""
    for asked in about_basis(text, despite):
        if not block.all.is_stated(asked.key):
            question = f"{quoted(text.strip())} can't be used as it stands. {asked.why}"
            block.ask(part, question, code=asked.code, make=make, **{asked.key: asked.answer})


def question_labels(block: Block, part: Part) -> None:
    """Goes through a row's labels or a column's headings."""
    for heading, text in headed_texts(block, part):
        is_answer = "gst" not in fold(text) and gst_under(heading, text) == {INCLUDED}
        question_words(block, part, f"{text}, so with GST" if is_answer else text)
        if signs.names_side(text):
            question = f"{quoted(text)} names a debit or a credit, which could have either sign."
            block.ask(part, question, code="sign-unclear", sign=signs.AS_WRITTEN)


def question_titles(block: Block) -> None:
    """A nearer title or a heading that says ex GST or nominal overrules a further one."""
    nearer = " ".join(column.text for column in block.figure_columns)
    near = {title for title, _ in reaching(block, notes=True)}
    for title, _ in reaching(block, notes=True, far=True):
        is_on_sheet = title in near or title.row
        question_words(block, block.all, title.text, nearer, error if is_on_sheet else doubt)
        nearer += f" ; {title.text}" * bool(re.search("gst|nominal", fold(title.text)))
    for row in block.rows:
        if (
            row.is_subheading
            and row.get("use") != IGNORE
            and not any(t.row == row.at for t in near)
        ):
            question_words(block, block.all, row.text)


def _overflowing(block: Block) -> Iterator[tuple[Part, int]]:
    last = max((column.at for column in block.figure_columns), default=0)
    for row in block.lines if block.right is None else ():
        for at, cell in enumerate(row.cells[last + 1 :], last + 1):
            is_split = block.sheet.delimiter and re.fullmatch(r"[0-9]{3}(?:\.[0-9]+)?\)?", cell)
            if is_figure(cell) and (
                at not in block.columns
                or (is_split and at == last + 1 and not block.columns[at].get("is"))
            ):
                yield row, at


def refuse_overflow(block: Block) -> None:
    """An unquoted 1,057 falls into two cells, and pushes a figure past the headings."""
    for row, at in _overflowing(block):
        if row.get("use") != IGNORE:
            text = (
                "the row has more cells than headings. Put quotation marks round a number with "
                "commas, or give this column a heading. To leave it out, end the layout's "
                "`columns` before it."
            )
            block.tell(error, block.place(row.at, at), text, code="no-heading")
