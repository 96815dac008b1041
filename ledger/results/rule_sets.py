"""These are the results of `rules`."""

from typing import TypedDict

from ledger.results.common import Mark, Message


class RuleSetRow(TypedDict):
    name: str
    based_on: str | None
    source: str | None
    year_kind: str
    years: int
    file: str  # This is the text of the rule set's file.


class RuleSets(TypedDict):
    rule_sets: list[RuleSetRow]
    as_of: Mark | None  # This is None where there is no ledger yet.
    findings: list[Message]
