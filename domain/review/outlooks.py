"""Finds the figures that an outlook lacks, and those in it that may be wrong."""

from collections.abc import Iterator
from decimal import Decimal

from domain.model.assumed import is_assumed
from domain.model.books import Books
from domain.revenue.outlook import Outlook
from domain.revenue.statement import charges_revenue
from domain.revenue.tracking import has_actual_months, progress
from domain.review.doubts import doubts_on
from domain.review.forecast_rates import RATE_LABELS, warn_of_forecast_rates
from domain.values.cures import AddArgument, Record
from domain.values.decimals import CENT, differ, dollars, percent
from domain.values.figures import notes_of, value_of
from domain.values.findings import Finding, error, errors, note, warning
from domain.values.items import (
    ACCOUNT_LABELS,
    CAPPED_ACCOUNTS,
    ESTIMATE,
    FORECAST,
    account_and_year,
)
from domain.values.names import listed
from domain.values.years import Year, parse_year

_MAX_USUAL_CAP_CHANGE = Decimal("0.25")
_COMMAND_OPTION_FOR_ASSUMING_EACH_RATE = {"cpi_change": "cpi", "real_wacc": "real-wacc"}


def accounts_shown(outlook: Outlook, books: Books, year: Year) -> list[str]:
    return [a for a in books.accounts_in(year) if any(row.account == a for row in outlook.rows)]


def account_labels(accounts: list[str]) -> str:
    return listed(ACCOUNT_LABELS[account] for account in accounts)


def _missing_figure_named_by_error(finding: Finding) -> tuple[Year, str | None, str] | None:
    """Gives the year, account and item that an error asks for, to find knock-on errors."""
    cure = finding.cure
    if finding.severity == "error" and isinstance(cure, Record) and cure.year:
        return parse_year(cure.year), cure.account, cure.item
    return None


def _name_of_rate_that_finding_says_is_missing(finding: Finding) -> str | None:
    if finding.code == "cpi-lacking":
        return "cpi_change"
    return "real_wacc" if isinstance(finding.cure, Record) and finding.cure.item == "wacc" else None


def _without_knock_on_errors(findings: list[Finding], first: Year) -> list[Finding]:
    """Leaves out a missing figure that only follows from another, such as an AAR that had no X."""
    missing = set(filter(None, map(_missing_figure_named_by_error, findings)))
    knock_on = {
        (year, account, item)
        for year, account, item in missing
        if (item == "revenue" and year >= first)
        or (item == "aar" and (year, account, "x_factor") in missing)
    }
    causes = [f for f in findings if _missing_figure_named_by_error(f) not in knock_on]
    return causes if errors(causes) else findings


def _suggest_other_ways_to_get_outlook(
    books: Books, outlook: Outlook, problems: list[Finding]
) -> Iterator[Finding]:
    """Suggests ways to get an outlook other than recording the figures that it lacks."""
    first = outlook.years[0]
    missing = filter(None, map(_missing_figure_named_by_error, problems))
    if earlier := [y for y, _, item in missing if y < first and item in ("revenue", "wacc")]:
        text = (
            f"The outlook assumes nothing before {first}. To have {min(earlier)}'s figures "
            "assumed, start the outlook in that year."
        )
        yield error(text, code="outlook-limit")
    for item in outlook.rates_without_basis:
        if item in map(_name_of_rate_that_finding_says_is_missing, problems):
            text = f"No {RATE_LABELS[item]} is known, so none can be assumed."
            cure = AddArgument(_COMMAND_OPTION_FOR_ASSUMING_EACH_RATE[item], "RATE%")
            yield error(text, cure, code="outlook-limit")
    years_without_cap = [row.year for row in outlook.rows if row.allowed.value is None]
    if years_without_cap and min(years_without_cap) > first:
        until = str(books.timeline.previous(min(years_without_cap)))
        text = f"The outlook can go as far as {until} without these figures."
        yield error(text, AddArgument("to", until), code="outlook-limit")


def _warn_if_built_on_unapproved_forecast(books: Books, outlook: Outlook) -> Iterator[Finding]:
    last = books.timeline.previous(outlook.years[0])
    accounts = [
        account
        for account in accounts_shown(outlook, books, last)
        if (revenue := charges_revenue(books, account, last))
        if revenue.status == FORECAST and revenue.figure.value is not None
    ]
    if accounts and last not in books.approvals:
        text = (
            f"The outlook builds on {books.name}'s forecast {account_labels(accounts)} revenue for "
            f"{last}, which is not approved. To have that year meet its cap, start the outlook "
            "there."
        )
        yield warning(text, code="not-approved")


def _note_unused_billed_months(books: Books, outlook: Outlook) -> Iterator[Finding]:
    advice = "Track that year, and record its implied revenue as the estimate."
    for year in (books.timeline.previous(outlook.years[0]), *outlook.years):
        for account in accounts_shown(outlook, books, year):
            if not has_actual_months(books, account, year, "revenue"):
                continue
            revenue = charges_revenue(books, account, year)
            text = f"The months billed in {account_and_year(account, year)} don't move the outlook."
            if revenue is None or revenue.status == FORECAST:
                yield note(f"{text} {advice}", code="figure-unused")
            elif revenue.status == ESTIMATE and (estimate := revenue.figure.value) is not None:
                implied = progress(books, account, year, "revenue").implied.value
                if implied is not None and differ(implied, estimate, max(revenue.rounding, CENT)):
                    yield note(
                        f"{text} They imply {dollars(implied)}, and it builds on the estimate, "
                        f"{dollars(estimate)}. {advice}",
                        code="figure-unused",
                    )


def _warn_of_large_changes_in_assumed_caps(books: Books, outlook: Outlook) -> Iterator[Finding]:
    """Warns of a large change in an assumed cap, which the doubts on recorded figures can't see."""
    for row in outlook.rows:
        change = value_of(row.change)
        if change is None or row.account not in CAPPED_ACCOUNTS or not is_assumed(row.total):
            continue
        if change.copy_abs() > _MAX_USUAL_CAP_CHANGE:
            yield warning(
                f"{books.name}'s cap for {account_and_year(row.account, row.year)} changes by "
                f"{percent(change, 2)}, which is unusual. Check its terms and the assumptions.",
                code="unusual-cap",
            )


def outlook_findings(books: Books, outlook: Outlook) -> list[Finding]:
    """Gathers an outlook's errors and warnings. `books` hold none of its assumptions."""
    problems = [finding for finding in notes_of(*outlook.figures) if finding.severity != "note"]
    problems = _without_knock_on_errors(problems, outlook.years[0])
    findings = doubts_on(books, outlook.figures)
    if not any(finding.is_doubt for finding in findings):
        findings += _warn_of_large_changes_in_assumed_caps(books, outlook)
    return [
        *findings,
        *problems,
        *_suggest_other_ways_to_get_outlook(books, outlook, errors(problems)),
        *_warn_if_built_on_unapproved_forecast(books, outlook),
        *_note_unused_billed_months(books, outlook),
        *warn_of_forecast_rates(books, "outlook", outlook.figures),
    ]
