"""Doubts figures that go to one account, though their file says that they include another's."""

from collections.abc import Sequence

from domain.model.entries import Entry
from domain.values.findings import doubt
from domain.values.names import listed, quoted
from ledger.readers.cells import MOST_ROWS
from ledger.readers.layout.keys import RECORD
from ledger.readers.layout.model import Block, Part
from ledger.readers.layout.titles import applicable_titles
from ledger.readers.words.accounts import DISPLAY_NAMES, NUOS, accounts_included


def _accounts_recorded_from_block(block: Block, entries: Sequence[Entry]) -> list[str]:
    rows = range(block.top, block.end or MOST_ROWS + 1)
    accounts = set()
    for entry in entries:
        if entry.origin == block.sheet.origin and entry.row in rows:
            # A tariff's entry has no account of its own, but a price for each.
            accounts.update((entry.details or {}).get("prices", [entry.account]))
    return sorted(filter(None, accounts))


def _table_texts_that_may_name_an_account(block: Block) -> list[tuple[Part, str]]:
    parts = [*block.columns.values(), *([] if block.is_streamed else block.rows)]
    titles = applicable_titles(block, notes=not block.is_streamed)
    texts = [(block.all, title.text) for title, is_own in titles if is_own]
    return texts + [(part, part.text) for part in parts if part.get("use", RECORD) == RECORD]


def doubt_mixed_accounts(
    block: Block, entries: Sequence[Entry], other_texts: Sequence[str] = ()
) -> None:
    """Doubts a block whose words say that its figures include another account's.

    A table that records the included account apart, or is only checked, is in no doubt.
    """
    texts = _table_texts_that_may_name_an_account(block) + [
        (block.all, text) for text in dict.fromkeys(other_texts)
    ]
    for part, text in texts:
        included = () if part.get("account") == NUOS else accounts_included(text)
        recorded = _accounts_recorded_from_block(block, entries) if included else []
        if recorded and (others := [DISPLAY_NAMES[a] for a in included if a not in recorded]):
            question = (
                f"{quoted(text)} includes {listed(others)}, but it is all read as "
                f"{listed(map(DISPLAY_NAMES.get, recorded))}. Give each account's own figures, or "
                "say that these are one account's."
            )
            block.ask(part, question, code="account-unclear", make=doubt, account=recorded[0])
