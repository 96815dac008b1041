"""Finds what an outlook lacks, and what in it deserves a look."""

from collections.abc import Iterator
from decimal import Decimal

from domain.model.assumed import is_assumed
from domain.model.books import Books
from domain.revenue.outlook import Outlook
from domain.revenue.statement import charges_revenue
from domain.revenue.tracking import has_actual_months, progress
from domain.review.doubts import doubts_on
from domain.review.forecast_rates import warn_of_forecast_rates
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

_LARGEST_USUAL_CHANGE = Decimal("0.25")
RATES = {"cpi_change": ("CPI change", "cpi"), "real_wacc": ("real WACC", "real-wacc")}


def accounts_shown(found: Outlook, books: Books, year: Year) -> list[str]:
    return [a for a in books.accounts_in(year) if any(row.account == a for row in found.rows)]


def labels(accounts: list[str]) -> str:
    return listed(ACCOUNT_LABELS[account] for account in accounts)


def _missing_figure_named_by_error(finding: Finding) -> tuple[Year, str | None, str] | None:
    cure = finding.cure
    if finding.severity == "error" and isinstance(cure, Record) and cure.year:
        return parse_year(cure.year), cure.account, cure.item
    return None


def _rate_to_assume_for_missing_figure(lack: Finding) -> str | None:
    if lack.code == "cpi-lacking":
        return "cpi_change"
    return "real_wacc" if isinstance(lack.cure, Record) and lack.cure.item == "wacc" else None


def _drop_knock_on_missing_figure_errors(notes: list[Finding], first: Year) -> list[Finding]:
    """Leaves out each lack that only follows from another, such as an AAR that had no X."""
    wanted = set(filter(None, map(_missing_figure_named_by_error, notes)))
    following = {
        (year, account, item)
        for year, account, item in wanted
        if (item == "revenue" and year >= first)
        or (item == "aar" and (year, account, "x_factor") in wanted)
    }
    causes = [each for each in notes if _missing_figure_named_by_error(each) not in following]
    return causes if errors(causes) else notes


def _suggest_other_ways_to_get_outlook(
    books: Books, found: Outlook, lacks: list[Finding]
) -> Iterator[Finding]:
    """Suggests ways to get an outlook other than recording the figures that it lacks."""
    first = found.years[0]
    wanted = filter(None, map(_missing_figure_named_by_error, lacks))
    if earlier := [y for y, _, item in wanted if y < first and item in ("revenue", "wacc")]:
        yield error(
            f"The outlook assumes nothing before {first}. To have {min(earlier)}'s figures "
            "assumed, start it in that year.",
            code="outlook-limit",
        )
    for item in found.rates_without_basis:
        what, argument = RATES[item]
        if item in map(_rate_to_assume_for_missing_figure, lacks):
            yield error(
                f"No {what} is known, so none can be assumed.",
                AddArgument(argument, "RATE%"),
                code="outlook-limit",
            )
    short = min((row.year for row in found.rows if row.allowed.value is None), default=first)
    if short > first:
        until = str(books.timeline.previous(short))
        yield error(
            f"The outlook can go as far as {until} without these.",
            AddArgument("to", until),
            code="outlook-limit",
        )


def _warn_if_built_on_unapproved_forecast(books: Books, found: Outlook) -> Iterator[Finding]:
    last = books.timeline.previous(found.years[0])
    counted = {a: charges_revenue(books, a, last) for a in accounts_shown(found, books, last)}
    known = {a: own for a, own in counted.items() if own and own.figure.value is not None}
    stale = [account for account, own in known.items() if own.status == FORECAST]
    if stale and last not in books.approvals:
        yield warning(
            f"The outlook builds on {books.name}'s forecast {labels(stale)} revenue for {last}, "
            "which is not approved. To have that year meet its cap, start the outlook there.",
            code="not-approved",
        )


def _notes_on_billed_months_not_used(books: Books, found: Outlook) -> Iterator[Finding]:
    for year in (books.timeline.previous(found.years[0]), *found.years):
        for account in accounts_shown(found, books, year):
            own = charges_revenue(books, account, year)
            if not has_actual_months(books, account, year, "revenue"):
                continue
            said = f"The months billed in {account_and_year(account, year)} don't move the outlook."
            cure = "Track that year, and record its implied revenue as the estimate."
            if own is None or own.status == FORECAST:
                yield note(f"{said} {cure}", code="figure-unused")
            elif own.status == ESTIMATE and (estimate := own.figure.value) is not None:
                implied = progress(books, account, year, "revenue").implied.value
                if implied is not None and differ(implied, estimate, max(own.rounding, CENT)):
                    yield note(
                        f"{said} They imply {dollars(implied)}, and it builds on the estimate, "
                        f"{dollars(estimate)}. {cure}",
                        code="figure-unused",
                    )


def _warn_of_unusual_cap_changes(books: Books, found: Outlook) -> Iterator[Finding]:
    """Warns of a large change in an assumed cap, which the doubts on recorded figures can't see."""
    for row in found.rows:
        change = value_of(row.change)
        if change is None or not is_assumed(row.total) or books.has_ceased(row.account, row.year):
            continue
        if row.account in CAPPED_ACCOUNTS and change.copy_abs() > _LARGEST_USUAL_CHANGE:
            yield warning(
                f"{books.name}'s cap for {account_and_year(row.account, row.year)} changes by "
                f"{percent(change, 2)}, which is unusual. Check its terms and the assumptions.",
                code="unusual-cap",
            )


def outlook_findings(books: Books, found: Outlook) -> list[Finding]:
    """Gathers an outlook's errors and warnings.

    `books` are the recorded ones, without assumptions.
    """
    notes = _drop_knock_on_missing_figure_errors(
        [n for n in notes_of(*found.figures) if n.severity != "note"], found.years[0]
    )
    doubted = doubts_on(books, found.figures)
    return [
        *doubted,
        *(
            []
            if any(each.is_doubt for each in doubted)
            else _warn_of_unusual_cap_changes(books, found)
        ),
        *notes,
        *_suggest_other_ways_to_get_outlook(books, found, errors(notes)),
        *_warn_if_built_on_unapproved_forecast(books, found),
        *_notes_on_billed_months_not_used(books, found),
        *warn_of_forecast_rates(books, "outlook", found.figures),
    ]
