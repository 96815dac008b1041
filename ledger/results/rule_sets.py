"""What `rules` returns."""

from typing import TypedDict

from ledger.results.common import Mark, Message


class RuleSetRow(TypedDict):
    name: str
    based_on: str | None
    source: str | None
    year_kind: str
    years: int
    file: str  # the text of its rule-set file


class RuleSets(TypedDict):
    rule_sets: list[RuleSetRow]
    as_of: Mark | None  # None where there is no ledger yet
    findings: list[Message]
