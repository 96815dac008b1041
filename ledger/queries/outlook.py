"""Answers `outlook`: caps and balances to the period's end, and a scenario beside its base case."""

from collections.abc import Iterable
from decimal import Decimal
from typing import Any

from domain.decisions.approval import is_only_price_capped
from domain.model.assumed import is_assumed
from domain.model.books import Books
from domain.revenue.assumed_books import Assumption
from domain.revenue.outlook import Outlook, YearAhead, outlook
from domain.revenue.scenarios import Scenario
from domain.review.outlooks import outlook_findings
from domain.review.scenarios import scenario_findings
from domain.values.decimals import EXACT
from domain.values.figures import Figure
from domain.values.findings import InputError, errors, note
from domain.values.years import Year
from ledger.boundary.arguments import year_of
from ledger.queries.accounts import refuse
from ledger.queries.snapshot import Snapshot
from ledger.queries.untraced import untraced
from ledger.results import ahead as results

_MAX_OUTLOOK_YEARS = 30
_OUTLOOK_FIGURE_KEYS = ("allowed", "balancing", "total", "closing", "change")


def last_year_of_period(books: Books, first: Year) -> Year:
    """Gives the last year of the period, or with no period the last that has any figure."""
    period = books.framework.period(first)
    return period.last if period else max(first, *books.timeline.years)


def outlook_of(books: Books, first: Year, last: Year, scenario: Scenario) -> Outlook:
    accounts = [a for a in books.accounts_in(last) if not is_only_price_capped(books, a, first)]
    return outlook(books, accounts, first, last, scenario)


def _difference_from_base_case(figure: Figure, base: Figure | None) -> Decimal | None:
    if figure.value is None or base is None or base.value is None:
        return None
    return EXACT.subtract(figure.value, base.value)


def traced_year(row: YearAhead, base: YearAhead | None = None) -> dict[str, Any]:
    figures = {key: getattr(row, key) for key in _OUTLOOK_FIGURE_KEYS}
    base_total, base_closing = (base.total, base.closing) if base else (None, None)
    figures_behind_keys = dict(figures)
    if base:
        figures_behind_keys |= {"base_total": base_total, "base_closing": base_closing}
        figures_behind_keys |= {"difference": row.total, "closing_difference": row.closing}
    return {
        "year": str(row.year),
        "account": row.account,
        "approved": row.approved,
        **figures,
        "assumed": [
            key for key, figure in figures_behind_keys.items() if figure and is_assumed(figure)
        ],
        "base_total": base_total,
        "base_closing": base_closing,
        "difference": _difference_from_base_case(row.total, base_total),
        "closing_difference": _difference_from_base_case(row.closing, base_closing),
    }


def traced_assumptions(assumptions: Iterable[Assumption]) -> list[dict[str, Any]]:
    return [
        {"year": str(year), "account": account, "item": item, "value": figure, "basis": basis}
        for year, account, item, figure, basis, _ in assumptions
    ]


def end_of_outlook(books: Books, first: Year, to: object, scenario: Scenario) -> Year:
    if to is None:
        last = last_year_of_period(books, first)
    else:
        last = year_of(books.name, books.timeline, to)
    if last < first:
        raise InputError(f"--to {last} is before {first}. Give a later year.", code="bad-argument")
    if last.number - first.number >= _MAX_OUTLOOK_YEARS:
        raise InputError(
            f"An outlook covers at most {_MAX_OUTLOOK_YEARS} years. Give an earlier --to.",
            code="bad-argument",
        )
    if late := [year for year in scenario.changed_years if year > last]:
        raise InputError(
            f"The scenario moves {late[0]}, but the outlook ends with {last}. Give an earlier "
            "year, or a later --to.",
            code="bad-argument",
        )
    return last


def outlook_answer(
    snapshot: Snapshot, name: str, year: object, to: object, scenario: Scenario
) -> results.Outlook:
    books, first = snapshot.books_for(name, year)
    last = end_of_outlook(books, first, to, scenario)
    ahead = outlook_of(books, first, last, scenario)
    if not ahead.rows:
        raise InputError(
            f"{books.name} has no account by {last}. An account needs its revenue, a WACC, and its "
            "cap or expenditure.",
            code="no-account",
        )
    findings = outlook_findings(books, ahead)
    lacks_a_cap = any(row.allowed.value is None for row in ahead.rows)
    if lacks_a_cap or all(row.total.value is None for row in ahead.rows):
        refuse(findings)
    if errors(scenario_faults := scenario_findings(books, ahead, scenario)):
        refuse(scenario_faults)
    if to is None and books.framework.period(first) is None:
        text = f"No rules entry gives {first} a period, so the outlook ends with {last}."
        findings.append(note(text, books.record_cure(None, None, "rules"), code="rules-lacking"))
    base = outlook_of(books, first, last, Scenario()) if scenario != Scenario() else None
    return {
        "distributor": books.name,
        "year": str(first),
        "to": str(last),
        "scenario": base is not None,
        "years": [
            untraced(traced_year(row, base.rows[at] if base else None))
            for at, row in enumerate(ahead.rows)
        ],
        "assumptions": untraced(traced_assumptions(ahead.assumptions)),
        "base_assumptions": untraced(traced_assumptions(base.assumptions)) if base else [],
        **snapshot.answer([*scenario_faults, *findings]),
    }
