"""Runs every check on a distributor's books. docs/rules.md lists the checks' thresholds."""

from collections.abc import Callable

from domain.model.books import Books
from domain.model.cache import cached_for_all_years
from domain.review.doubts import account_checks, double_counting, figure_checks, stale_figures
from domain.review.doubts.amounts import is_negligible_jsa_year
from domain.review.doubts.collector import Doubt, DoubtCollector
from domain.review.doubts.dropped_tariffs import tariffs_dropped_from_a_later_file
from domain.review.doubts.overrides import overrides_that_hide_a_breach
from domain.review.doubts.prices import prices_far_below_last_years
from domain.review.doubts.readings import doubted_readings
from domain.review.doubts.untied_revenue import revenue_that_does_not_tie_out
from domain.review.doubts.volumes import volumes_unlike_last_years
from domain.values.items import JSA
from domain.values.years import Year

Check = Callable[[DoubtCollector], None]
AccountYearCheck = Callable[[DoubtCollector, str, Year], None]


def _make_check_that_runs_on_each_account_year(*checks: AccountYearCheck) -> Check:
    """Makes one check that runs all of these on an account's year before it goes on to the next.

    A JSA year that is too small to matter is checked only for revenue in the wrong unit.
    """
    unit_checks = [check for check in checks if check is account_checks.revenue_in_wrong_unit]

    def run(collector: DoubtCollector) -> None:
        for account, year in collector.account_years:
            is_negligible = account == JSA and is_negligible_jsa_year(collector.books, year)
            for check in unit_checks if is_negligible else checks:
                check(collector, account, year)

    return run


# The surest checks come first, as a later one passes over what an earlier doubt explains.
_CHECKS_IN_ORDER: tuple[Check, ...] = (
    double_counting.lines_counted_twice,
    figure_checks.rates_that_inflate_a_cap,
    figure_checks.negative_totals,
    _make_check_that_runs_on_each_account_year(account_checks.far_from_lower_status),
    _make_check_that_runs_on_each_account_year(
        account_checks.far_from_last_year, account_checks.revenue_in_wrong_unit
    ),
    _make_check_that_runs_on_each_account_year(
        account_checks.large_terms,
        account_checks.large_balance,
        account_checks.nothing_to_collect,
        account_checks.tariffs_short_of_cap,
        account_checks.revenue_far_from_cap,
    ),
    figure_checks.lines_out_of_scale,
    figure_checks.misplaced_periods,
    figure_checks.six_month_wacc,
    figure_checks.fractions_as_percentages,
    figure_checks.totals_too_large,
    _make_check_that_runs_on_each_account_year(
        account_checks.tiny_amounts,
        account_checks.b_with_wrong_sign,
        double_counting.terms_counted_twice,
        volumes_unlike_last_years,
        prices_far_below_last_years,
        revenue_that_does_not_tie_out,
    ),
    stale_figures.figures_copied_forward,
    stale_figures.older_files_imported_again,
    tariffs_dropped_from_a_later_file,
    overrides_that_hide_a_breach,
)


@cached_for_all_years
def doubts(books: Books) -> list[Doubt]:
    """Lists one doubt for each figure that looks like a mistake and is not confirmed."""
    collector = DoubtCollector(books)
    for check in _CHECKS_IN_ORDER:
        check(collector)
    return [*collector.unconfirmed(), *doubted_readings(books)]
