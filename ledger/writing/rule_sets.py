"""Checks a change to a rule set against every distributor that uses it."""

from collections.abc import Iterable, Iterator

from domain.decisions.guards import find_conflicts, last_year_approved_under_rules
from domain.model.events import FigureEvent, RuleSetRecorded
from domain.model.framework import Framework
from domain.values.cures import to_reopen
from domain.values.findings import Finding, error
from domain.values.names import listed
from ledger.application import History


def faults_of_changing_rule_sets(
    history: History, changed: Iterable[FigureEvent | None]
) -> Iterator[Finding]:
    """Finds the approvals and figures that a change to a rule set would break.

    `changed` holds the events that no longer stand, and `history.reference` has the change.
    """
    gone = [event for event in changed if isinstance(event, RuleSetRecorded)]
    names = {event.name for event in gone}
    for name in history.distributor_names() if gone else ():
        distributor = history.distributor(name)
        framework = Framework(distributor, history.reference)
        for event in gone:
            if year := last_year_approved_under_rules(distributor, framework, event.name):
                text = (
                    f"The rule set {event.name} can't change, because {name}'s {year} is approved "
                    "under it. Reopen that year, or give the new rule set a new name."
                )
                yield error(text, to_reopen(name, year), code="year-approved")
        for text, between in find_conflicts(distributor, framework):
            if uses := [e.number for e in between if e.item == "rules" and e.content in names]:
                yield error(
                    f"Changing the rule set would leave {name} with this conflict: {text} Event "
                    f"{listed(uses)} puts it under that rule set.",
                    code="rested-on",
                )
