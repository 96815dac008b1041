"""Checks the history against a head that an auditor wrote down earlier, as with --head."""

import re
from typing import NamedTuple

from domain.values.findings import Finding, InputError, error
from ledger.store.chain import Head, read_head
from ledger.store.transactions import Transaction


class KeptHead(NamedTuple):
    number: int
    hash: str

    def faults(self, transaction: Transaction, head: Head) -> list[Finding]:
        if self.number > head.number:
            text = (
                f"The history was cut short: it ends at event {head.number}, but the kept head is "
                f"event {self.number}."
            )
            return [error(text, code="head-differs", event=head.number + 1)]
        if read_head(transaction, self.number).hash != self.hash:
            text = (
                f"Event {self.number} doesn't have the kept hash: the history up to it was "
                "rewritten, or the head is another ledger's."
            )
            return [error(text, code="head-differs", event=self.number)]
        return []


def parse_head(text: str, name: str = "--head") -> KeptHead:
    if match := re.fullmatch(r"([0-9]{1,18}):([0-9a-f]{64})", text.strip().lower()):
        return KeptHead(int(match[1]), match[2])
    raise InputError(
        f"Give {name} as N:HASH, with all 64 characters of the hash, as approve printed it.",
        code="bad-argument",
    )
