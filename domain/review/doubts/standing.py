"""Finds the doubts that stand in a distributor's books, and those that an answer rests on."""

from collections.abc import Iterable, Iterator

from domain.model.books import Books
from domain.model.cache import cached_for_all_years
from domain.review.differences import Difference, differences
from domain.review.doubts.dropped_tariffs import tariffs_dropped_from_a_later_file
from domain.review.doubts.inquiry import Doubt, Inquiry
from domain.review.doubts.oddities import ODDITIES
from domain.review.doubts.overrides import overrides_that_hide_a_breach
from domain.review.doubts.prices import prices_far_below_last_years
from domain.review.doubts.quiet_slips import (
    b_with_wrong_sign,
    tiny_amounts,
    totals_too_large,
)
from domain.review.doubts.rates import fractions_as_percentages, rates_that_inflate_a_cap
from domain.review.doubts.readings import doubted_readings
from domain.review.doubts.stale_figures import figures_copied_forward, older_files_imported_again
from domain.review.doubts.symptoms import AT_ANY_SIZE, SYMPTOMS, Symptom, is_trifling
from domain.review.doubts.twins import lines_counted_twice, terms_counted_twice
from domain.review.doubts.untied_revenue import revenue_untied
from domain.review.doubts.volumes import volumes_unlike_last_years
from domain.values.figures import Figure
from domain.values.findings import Finding
from domain.values.years import Year

_EMPTY_SET: frozenset[int] = frozenset()
_SUBTLER_SYMPTOMS = (
    tiny_amounts,
    b_with_wrong_sign,
    terms_counted_twice,
    volumes_unlike_last_years,
    prices_far_below_last_years,
    revenue_untied,
)

# Each place is an account, a year, and whether the account is trifling in that year.
Places = list[tuple[str, Year, bool]]


def _look_for_symptoms(group: Iterable[Symptom], inquiry: Inquiry, places: Places) -> None:
    for account, year, is_small in places:
        for symptom in group:
            if not is_small or symptom in AT_ANY_SIZE:
                symptom(inquiry, account, year)


@cached_for_all_years
def doubts(books: Books) -> list[Doubt]:
    """Lists one doubt for each figure that looks like a slip and is not confirmed."""
    inquiry = Inquiry(books)
    places = [
        (account, year, is_trifling(books, account, year))
        for year in books.distributor.timeline.years
        for account in books.accounts_in(year)
        if not books.has_ceased(account, year)
    ]
    lines_counted_twice(inquiry)
    rates_that_inflate_a_cap(inquiry)
    for group in SYMPTOMS:
        _look_for_symptoms(group, inquiry, places)
    for oddity in (*ODDITIES, fractions_as_percentages, totals_too_large):
        oddity(inquiry)
    _look_for_symptoms(_SUBTLER_SYMPTOMS, inquiry, places)
    figures_copied_forward(inquiry)
    older_files_imported_again(inquiry)
    tariffs_dropped_from_a_later_file(inquiry)
    overrides_that_hide_a_breach(inquiry)
    found = [d for number, d in sorted(inquiry.found.items()) if number not in inquiry.confirmed]
    return [*found, *doubted_readings(books)]


def _formula_differences_not_yet_doubted(books: Books) -> Iterator[Difference]:
    """Gives the differences from a formula,
    except where a doubt on the figure already says more.
    """
    doubted = {each.event.number for each in doubts(books) if each.finding.code == "second-reading"}
    return (each for each in differences(books) if each.override.event.number not in doubted)


@cached_for_all_years
def _warnings_that_answers_must_carry(books: Books) -> list[Doubt]:
    """Lists the warnings that every answer must carry if it rests on their figures."""
    return doubts(books) + [
        Doubt(override.event, finding, frozenset([override.event.number]), _EMPTY_SET)
        for override, finding in _formula_differences_not_yet_doubted(books)
        if finding.severity == "warning" and override.reaches_later_years
    ]


def differences_in(books: Books, year: Year, account: str | None = None) -> list[Finding]:
    """Gives the findings on one year's recorded figures that differ from their formulas."""
    label = str(year)
    return [
        finding
        for override, finding in _formula_differences_not_yet_doubted(books)
        if override.event.year == label
        if not account or override.event.account in (None, account)
        if finding.severity == "warning" or year not in books.approvals
    ]


@cached_for_all_years
def _doubts_cache(books: Books) -> dict[Figure, frozenset[int]]:
    return {}


@cached_for_all_years
def _events_affected_by_standing_warnings(books: Books) -> frozenset[int]:
    return _EMPTY_SET.union(
        *(
            each.affected_events | each.approvals
            for each in _warnings_that_answers_must_carry(books)
        )
    )


def _doubts_that_figure_rests_on(books: Books, top: Figure) -> frozenset[int]:
    """Finds which of the carried warnings a figure rests on, as positions in their list."""
    if top in (known := _doubts_cache(books)):
        return known[top]
    standing, reached, waiting = (
        _warnings_that_answers_must_carry(books),
        _events_affected_by_standing_warnings(books),
        [top],
    )
    while waiting:
        figure, found, unknown = waiting.pop(), _EMPTY_SET, []
        for part in figure.inputs:
            if not part.inputs and part.event not in reached:
                continue
            if (under := known.get(part)) is None:
                unknown.append(part)
            elif under:
                found |= under
        if unknown:
            waiting += (figure, *unknown)
        elif figure.event in reached:
            known[figure] = found | {at for at, each in enumerate(standing) if each.touches(figure)}
        else:
            known[figure] = found
    return known[top]


def doubts_on(books: Books, figures: Iterable[Figure | None]) -> list[Finding]:
    """Gives the doubts that these figures rest on, and the material differences from a formula."""
    if not (standing := _warnings_that_answers_must_carry(books)):
        return []
    places = {
        at for figure in filter(None, figures) for at in _doubts_that_figure_rests_on(books, figure)
    }
    return [standing[at].finding for at in sorted(places)]


def doubts_on_period(books: Books, year: Year) -> list[Finding]:
    """Gives the doubts on where a year's period starts,
    which may explain why its cap lacks figures.
    """
    period = books.framework.period(year)
    return [
        each.finding
        for each in doubts(books)
        if period
        and each.finding.code == "doubtful-period"
        and getattr(each.event, "year", "") == str(period.first)
    ]
