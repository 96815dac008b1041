"""Answers `rules`, which lists the rule sets that come with Unders and those in the ledger."""

from collections.abc import Mapping

from domain.decisions.guards import HOW_TO_WRITE_A_RULE_SET
from domain.determinations.rule_sets import RuleSet
from domain.values.findings import InputError
from domain.values.names import fold, quoted
from ledger.readers.rule_sets import rule_set_text
from ledger.results.rule_sets import RuleSetRow


def rule_set_rows(known: Mapping[str, RuleSet], name: str | None) -> list[RuleSetRow]:
    if name is not None and fold(name) not in known:
        raise InputError(
            f"{quoted(name)} is not a rule set. {HOW_TO_WRITE_A_RULE_SET}", code="unknown-rule-set"
        )
    return [
        RuleSetRow(
            name=each.name,
            based_on=each.stated.get("based_on"),
            source=each.stated.get("source"),
            year_kind=each.year_kind,
            years=each.years,
            file=rule_set_text(each.stated),
        )
        for each in ([known[fold(name)]] if name else known.values())
    ]
