"""Why a table that could be read can't be recorded: its figures would lose their meaning."""

from collections.abc import Iterator

from domain.review.printed_rows import RATE_ROLES, TERM_ROLES, WITH_B, PrintedRow
from domain.values.items import ACCOUNT_LABELS, ADDED_TERMS, CAPPED
from domain.values.names import fold, quoted
from ledger.readers.qualifiers import (
    EITHER_SIGN,
    OUR_SIGNS,
    REVERSED,
    counts_unders_as_positive,
    is_taken_away,
    objection,
)
from ledger.readers.tables.finder import OWN_ROLES, Found
from ledger.readers.tables.labels import bare
from ledger.readers.tables.rows import account_of
from ledger.readers.tables.sums import is_reversed


def _is_negative(*rows: PrintedRow) -> bool:
    return {cell.value < 0 for row in rows for cell in row.cells.values() if cell.value} == {True}


def _of_row(found: Found, row: PrintedRow, account: str | None) -> str | None:
    table, label, its_account = found.table, fold(bare(row.label)), account_of(row.label)
    if row.role not in RATE_ROLES and (why := objection(found.beside[row.number])):
        return why
    if (
        row.role in OWN_ROLES
        and "/" not in label
        and account
        and its_account not in (None, account)
    ):
        return (
            f"It names another account than {ACCOUNT_LABELS[account]}. Put each account's rows "
            "under a title of its own."
        )
    if row.role in ("recovery", "net_recovery"):
        signed = table.having("opening", "balancing", "adjustment")
        if signed and is_reversed(table, row):
            return f"It counts an under-recovery as positive, so the balances may too. {OUR_SIGNS}"
    if row.role == "opening" and counts_unders_as_positive(row.label):
        return REVERSED
    is_term = row.role in (*ADDED_TERMS, "adjustment") and (
        account in CAPPED or row.role == "adjustment"
    )
    # A first line may be Less transmission charges, as expenditure is taken from revenue.
    first = table.having(row.role)[0]
    is_offset = row.role in ("revenue", "expenditure") and not is_taken_away(bare(first.label))
    if (
        (is_term or is_offset)
        and is_taken_away(label)
        and any(c.value > 0 for c in row.cells.values())
    ):
        return EITHER_SIGN
    if row.role == "unpaid_rolr" and _is_negative(row):
        return "Unders takes it away from revenue. Give it as a positive amount."
    spent = table.having(*TERM_ROLES) if account not in CAPPED else []
    if spent and row is spent[0] and len(row.cells) > 1 and _is_negative(*spent):
        return "All of the expenditure is negative. Give what was paid as positive."
    if row.role == WITH_B and not table.having("balancing", "aar", "expenditure", "allowed"):
        return "It includes b, which no row gives. Add a row for the balancing adjustment."
    return None


def objections(found: Found, account: str | None) -> Iterator[tuple[int, str]]:
    """Each with its row."""
    headings = [column.heading for column in found.table.columns]
    said = " ".join([*found.titles, *headings])
    if any(row.role not in RATE_ROLES for row in found.table.rows):
        for text in (*found.titles, *headings, *found.notes):
            if why := objection(text, despite=said * (text in found.notes), is_prose=True):
                yield found.header, f"{quoted(text)} can't be used. {why}"
    if found.table.having("opening", "closing", "adjustment"):
        for text in filter(counts_unders_as_positive, (*found.titles, *found.notes)):
            yield found.header, f"{quoted(text)} can't be used. {REVERSED}"
    for row in found.table.rows:
        if why := _of_row(found, row, account):
            yield row.number, f"{quoted(row.label)} can't be used. {why}"
