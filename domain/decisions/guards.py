"""Checks what a distributor's figures must satisfy together, and what an approval protects."""

from collections.abc import Iterator
from decimal import Decimal
from typing import NamedTuple

from domain.determinations.rule_sets import Period, RuleSet
from domain.determinations.settings import CPI_X
from domain.model import events
from domain.model.aggregates import Approval, Distributor
from domain.model.describe import subject
from domain.model.framework import Framework
from domain.model.line_keys import UNNAMED_LINE
from domain.values import items
from domain.values.cures import to_reopen
from domain.values.decimals import differ, rounding_error
from domain.values.figures import MONEY, RATE
from domain.values.findings import Finding, account_place, error
from domain.values.names import listed, quoted
from domain.values.years import CALENDAR, FINANCIAL, HALF, Timeline, Year, parse_year

_YEAR_KIND_WORDS = {CALENDAR: "calendar years", FINANCIAL: "financial years", HALF: "the half year"}
HOW_TO_WRITE_A_RULE_SET = (
    "For another determination, write a rule-set file, such as rules.toml, with its name, the "
    "based_on rule set that is nearest, and what differs. Import that first. The rules command "
    "lists the rule sets, and prints one to start from."
)
ITEMS_FROZEN_BY_APPROVAL = (*items.CAP_ITEMS, *items.PRICE_ITEMS, "balancing", items.TARIFF)
_CAP_TERMS_ONLY_SOME_RULE_SETS_ALLOW = (
    *items.ADDED_TERMS,
    "x_factor",
    "s_factor",
    "opex",
    *items.PAID_YEAR_BEFORE,
)
# Any other item can conflict only by being in the wrong kind of year.
_ITEMS_THAT_CAN_CONFLICT = {
    *_CAP_TERMS_ONLY_SOME_RULE_SETS_ALLOW,
    *(items.PRICE_X, items.PRICE_ADJUSTMENT, "balancing", "rules"),
}


class Conflict(NamedTuple):
    text: str
    # The figure at fault comes first, and then those that it conflicts with.
    between: tuple[events.FigureEvent, ...]

    @property
    def item_at_fault(self) -> tuple[str, str | None, str]:
        """Gives the year, account and item of the figure at fault."""
        return self.between[0].year, self.between[0].account, self.between[0].item


def _mixes_year_kinds_on_purpose(framework: Framework) -> bool:
    """Tells whether a mix of calendar and financial years is Victoria's change in 2021."""
    years = framework.timeline.years
    return (
        any(year.kind == HALF for year in years)
        or any(period.first.kind == CALENDAR for period in framework.periods)
        or all((year.kind == CALENDAR) == (year.number < 2021) for year in years)
    )


def _conflicts_between_kinds_of_year(
    distributor: Distributor, framework: Framework
) -> Iterator[Conflict]:
    if framework.timeline.half is None:
        return  # The years are all of one kind.
    by_year: dict[Year, list[events.FigureEvent]] = {}
    for event in sorted(distributor.current_figures(), key=lambda figure: figure.number):
        by_year.setdefault(parse_year(event.year), []).append(event)
    on_purpose = _mixes_year_kinds_on_purpose(framework)
    accepted: list[Year] = []
    # In an accidental mix the calendar years are the mistyped ones, so they are tried last.
    for year in sorted(by_year, key=lambda year: year.kind == CALENDAR and not on_purpose):
        cause = Timeline([*accepted, year] if on_purpose else accepted).why_not_allowed(year)
        if not cause:
            accepted.append(year)
            continue
        clashing = [other for other in accepted if Timeline([year, other]).why_not_allowed(year)]
        others = [event for other in clashing for event in by_year[other]]
        for event in by_year[year]:
            yield Conflict(f"{distributor.name}: {cause}", (event, *others))


def _why_rules_refuse_x_factor_or_adjustment(
    event: events.PriceFactorSet, rules: RuleSet
) -> str | None:
    if event.item == items.PRICE_X:
        has_x = rules.price_paths.get(event.group) == CPI_X
        return None if has_x else f"{rules.name} has no X factor for {event.group} services."
    if rules.price_adjustment == event.unit:
        return None
    forms = {MONEY: "is in dollars, with no %", RATE: "is a rate, written with %"}
    form = forms.get(rules.price_adjustment or "", "does not exist")
    return f"Under {rules.name}, a price cap's adjustment {form}."


def _message_if_rules_lack_the_term(
    event: events.FigureEvent, year: Year, framework: Framework, rules: RuleSet
) -> str | None:
    if not isinstance(event, events.NumberEvent) or not event.value:
        return None  # A zero is allowed, as it changes no cap and tables often print one.
    if isinstance(event, events.PriceFactorSet):
        return _why_rules_refuse_x_factor_or_adjustment(event, rules)
    if event.item not in _CAP_TERMS_ONLY_SOME_RULE_SETS_ALLOW:
        return None
    terms = rules.terms.get(event.account or "", frozenset())
    if event.item in terms:
        return None
    if event.item in items.PAID_YEAR_BEFORE:
        next_period = framework.period(framework.timeline.following(year))
        if next_period and event.item in next_period.rules.terms[items.DUOS]:
            return None
    allowed = listed(["annual_revenue", *sorted(terms)])
    return f"{rules.name} has no {event.item} in the {event.account} cap, only {allowed}."


def _rule_sets_for_year_kind_in_words(framework: Framework, year: Year) -> str:
    names = [name for name, rules in framework.rule_sets.items() if rules.year_kind == year.kind]
    return listed(names, "or")


def _unknown_rule_set_message(framework: Framework, name: str, year: Year) -> str:
    return (
        f"{quoted(name)} is not a rule set. For {_YEAR_KIND_WORDS[year.kind]} there is "
        f"{_rule_sets_for_year_kind_in_words(framework, year)}. {HOW_TO_WRITE_A_RULE_SET}"
    )


def _message_if_wrong_kind_of_year(framework: Framework, period: Period, year: Year) -> str | None:
    rules = period.rules
    if year.kind == rules.year_kind:
        return None
    starts = f" Its period starts in {period.first}." if year != period.first else ""
    return (
        f"{rules.name} runs on {_YEAR_KIND_WORDS[rules.year_kind]}, and {year} is not one.{starts} "
        f"For {_YEAR_KIND_WORDS[year.kind]}, record rules as "
        f"{_rule_sets_for_year_kind_in_words(framework, year)}."
    )


def _conflicts_where_allowed_revenue_hides_term(
    distributor: Distributor, year: Year, event: events.CapTermRecorded
) -> Iterator[Conflict]:
    for allowed in distributor.latest(year, event.account, "allowed_revenue").values():
        where = items.account_and_year(event.account, year)
        text = (
            f"{distributor.name}'s allowed_revenue for {where} would hide its {event.item}. "
            f"Record aar in its place, or include the {event.item} in it and leave that line out."
        )
        yield Conflict(text, (event, allowed))


def _conflicts_between_figure_and_rules_in_force(
    distributor: Distributor, framework: Framework, year: Year, event: events.FigureEvent
) -> Iterator[Conflict]:
    if period := framework.period_around(year):
        cause = _message_if_wrong_kind_of_year(framework, period, year)
        cause = cause or _message_if_rules_lack_the_term(event, year, framework, period.rules)
        if cause:
            rules_entry = distributor.latest(period.first, None, "rules")[UNNAMED_LINE]
            yield Conflict(f"{distributor.name}, {year}: {cause}", (event, rules_entry))
    if event.item == "balancing":
        if year.kind == HALF and event.account in items.CAPPED_ACCOUNTS and event.content:
            yield Conflict(f"{year} has no balancing adjustment: its balance carries on.", (event,))
    elif (
        event.item in items.ADDED_TERMS
        and isinstance(event, events.CapTermRecorded)
        and event.value
    ):
        yield from _conflicts_where_allowed_revenue_hides_term(distributor, year, event)
        if event.arose and (cause := framework.timeline.why_not_allowed(parse_year(event.arose))):
            yield Conflict(f"{distributor.name}, arose: {cause}", (event,))
    elif event.item == "rules" and event.content not in framework.rule_sets:
        yield Conflict(_unknown_rule_set_message(framework, str(event.content), year), (event,))


def find_conflicts(distributor: Distributor, framework: Framework) -> Iterator[Conflict]:
    yield from _conflicts_between_kinds_of_year(distributor, framework)
    years_of_wrong_kind = {
        year
        for year in framework.timeline.years
        if (period := framework.period_around(year)) and year.kind != period.rules.year_kind
    }
    for (year, _, item), by_status in distributor.figures.items():
        if item in _ITEMS_THAT_CAN_CONFLICT or year in years_of_wrong_kind:
            for lines in by_status.values():
                for event in lines.values():
                    yield from _conflicts_between_figure_and_rules_in_force(
                        distributor, framework, year, event
                    )


def freezing_year(
    distributor: Distributor, framework: Framework, event: events.FigureEvent
) -> Year | None:
    """Finds the approved year that freezes this figure, if there is one."""
    if not distributor.approvals:
        return None
    year = parse_year(event.year)
    is_forecast_levy = event.item == "levy" and event.status == items.FORECAST
    if event.item in items.PAID_YEAR_BEFORE and not is_forecast_levy:
        year = framework.timeline.following(year)
        period = framework.period(year)
        if period and event.item not in period.rules.terms[items.DUOS]:
            return None
    elif event.item not in ITEMS_FROZEN_BY_APPROVAL:
        return None
    if (approval := distributor.approvals.get(year)) is None:
        return None
    if event.account:
        return year if event.account in approval.balancing else None
    was_approved = approval.has_tariffs if event.item == items.TARIFF else approval.fixed.price_caps
    # A price that the approval did not cover can be recorded afterwards, but only once.
    return year if was_approved or distributor.current_event(event) else None


def frozen_figure_error(distributor: Distributor, year: Year, event: events.FigureEvent) -> Finding:
    advice = "Reopen the year first"
    if event.item in items.PAID_YEAR_BEFORE:
        advice = "Record the difference as bespoke in a later year, or reopen this one"
    return error(
        f"{distributor.name}'s {subject(event)} is frozen, because {year} is approved "
        f"(event {distributor.approvals[year].event}). {advice}.",
        to_reopen(distributor.name, year),
        code="year-approved",
        place=account_place(None, year),
    )


def _approved_b_allowed_revenue_or_aar(
    approval: Approval, event: events.NumberEvent
) -> Decimal | None:
    if event.item == "balancing" and event.account in approval.balancing:
        return approval.balancing[event.account or ""].value
    cap = approval.fixed.caps.get(event.account) if event.account else None
    if cap and event.item == "allowed_revenue":
        return sum((term.value for term in cap.terms), Decimal(0))
    return cap.aar if cap and event.item == "aar" else None


def repeats_approval(distributor: Distributor, year: Year, event: events.FigureEvent) -> bool:
    """Tells whether a figure just restates, to its own rounding, what was approved."""
    if not isinstance(event, events.NumberEvent) or distributor.current_event(event):
        return False
    approval = distributor.approvals[year]
    if event.item == items.PRICE_CAP:
        return approval.fixed.price_caps.get(events.price_cap_key(event.line)) == event.value
    if event.item in items.ADDED_TERMS:
        cap = approval.fixed.caps.get(event.account) if event.account else None
        return not (event.value or (cap and any(term.item == event.item for term in cap.terms)))
    approved = _approved_b_allowed_revenue_or_aar(approval, event)
    return approved is not None and not differ(approved, event.value, rounding_error(event.places))


def last_year_approved_under_rules(
    distributor: Distributor, framework: Framework, name: str
) -> Year | None:
    """Finds the latest approved year whose last rules entry names this rule set."""
    for year in sorted(distributor.approvals, reverse=True):
        period = framework.last_period_by(year)
        if period and period.rules.name == name:
            return year
    return None


def framework_changed(distributor: Distributor, before: Framework, after: Framework) -> Year | None:
    """Finds the first approved year whose rule set, method or end of schemes has changed."""
    for year, approval in sorted(distributor.approvals.items()):
        period = before.period(year)
        if (
            (period is not None and period != after.period(year))
            or any(before.method(a, year) != after.method(a, year) for a in approval.balancing)
            or (before.has_ceased(year) != after.has_ceased(year) and approval.balancing)
        ):
            return year
    return None
