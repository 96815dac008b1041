"""Defines the results of `rules`."""

from typing import TypedDict

from ledger.results.common import Mark, Message


class RuleSetRow(TypedDict):
    name: str
    based_on: str | None
    source: str | None
    year_kind: str
    years: int
    file: str  # The file is given as its text, and not its path.


class RuleSets(TypedDict):
    rule_sets: list[RuleSetRow]
    as_of: Mark | None  # None means that there is no ledger yet.
    findings: list[Message]
