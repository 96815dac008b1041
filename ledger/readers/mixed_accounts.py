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


def _accounts_of_entries_from_block(block: Block, entries: Sequence[Entry]) -> list[str]:
    rows = range(block.top, block.end or MOST_ROWS + 1)
    own = [e for e in entries if e.origin == block.sheet.origin and e.row in rows]
    return sorted({a for e in own for a in (e.details or {}).get("prices", [e.account]) if a})


def _titles_and_labels(block: Block) -> list[tuple[Part, str]]:
    parts = [*block.columns.values(), *([] if block.is_streamed else block.rows)]
    titles = [
        (block.all, t.text) for t, own in applicable_titles(block, not block.is_streamed) if own
    ]
    return titles + [(part, part.text) for part in parts if part.get("use", RECORD) == RECORD]


def doubt_mixed_accounts(block: Block, entries: Sequence[Entry], more: Sequence[str] = ()) -> None:
    """Doubts a block whose words say that its figures include another account's.

    A table that records the included account apart, or is only checked, is in no doubt.
    """
    for part, text in [
        *_titles_and_labels(block),
        *((block.all, each) for each in dict.fromkeys(more)),
    ]:
        included = () if part.get("account") == NUOS else accounts_included(text)
        read = _accounts_of_entries_from_block(block, entries) if included else []
        if read and (others := [DISPLAY_NAMES[each] for each in included if each not in read]):
            question = (
                f"{quoted(text)} includes {listed(others)}, but it is all read as "
                f"{listed(map(DISPLAY_NAMES.get, read))}. Give each account's own figures, or say "
                "that these are one account's."
            )
            block.ask(part, question, code="account-unclear", make=doubt, account=read[0])
