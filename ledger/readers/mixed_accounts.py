"""Doubts figures that go to one account, though their file says that they include another's."""

from collections.abc import Sequence

from domain.model.entries import Entry
from domain.values.findings import doubt
from domain.values.names import listed, quoted
from ledger.readers.layout.keys import RECORD
from ledger.readers.layout.model import Block
from ledger.readers.layout.titles import reaching
from ledger.readers.words.accounts import LABELS, NUOS, accounts_included


def doubt_mixed_accounts(block: Block, entries: Sequence[Entry], more: Sequence[str] = ()) -> None:
    """A table that records the included account apart, or is only checked, is in no doubt."""
    parts = [*block.columns.values(), *([] if block.is_streamed else block.rows)]
    texts = [(block.all, t.text) for t, own in reaching(block, not block.is_streamed) if own]
    texts += [(block.all, text) for text in dict.fromkeys(more)]
    texts += [(part, part.text) for part in parts if part.get("use", RECORD) == RECORD]
    for part, text in texts:
        if not (included := accounts_included(text)) or part.get("account") == NUOS:
            continue
        rows = range(block.top, block.end or 2**31)
        own = [e for e in entries if e.origin == block.sheet.origin and e.row in rows]
        read = {a for e in own for a in (e.details or {}).get("prices", [e.account]) if a}
        if read and (others := [LABELS[each] for each in included if each not in read]):
            question = (
                f"{quoted(text)} includes {listed(others)}, but it is all read as "
                f"{listed(LABELS[each] for each in sorted(read))}. Give each account's own "
                "figures. If these are one account's, say so."
            )
            block.ask(part, question, code="account-unclear", make=doubt, account=min(read))
