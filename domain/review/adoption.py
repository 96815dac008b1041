"""Lists in order the steps that start a ledger in mid-period, from last year's approval."""

from collections.abc import Iterator

from domain.model.books import Books
from domain.pricing.price_caps import services
from domain.revenue.allowed_revenue import aar
from domain.revenue.caps import revenue_cap
from domain.revenue.rates import wacc
from domain.revenue.schedules import named_predecessors, priced_components, schedule
from domain.revenue.statement import charges_revenue
from domain.revenue.tariff_revenue import IMPORT_TARIFFS
from domain.values.cures import ForYear
from domain.values.findings import Finding, account_place, error, warning
from domain.values.items import DUOS, ESTIMATE, FORECAST
from domain.values.years import Year


def is_taken_as_approved(books: Books, year: Year) -> bool:
    """Tells whether the books start in this year,
    with no earlier prices to test its own against.
    """
    last = books.timeline.previous(year)
    has_prices = priced_components(books, DUOS, last) or named_predecessors(books, year)
    return books.first_years.get(DUOS) == year and not has_prices


def _setup_step_to_record_wacc(books: Books, year: Year) -> Iterator[Finding]:
    if wacc(books, year).value is None:
        cure = books.record_cure(year, None, "wacc")
        yield error(f"Record the nominal WACC of {year}.", cure, code="figure-lacking")


def _setup_steps_for_periods_first_year(books: Books, year: Year) -> Iterator[Finding]:
    text = f"Record the DUoS revenue that the determination sets for {year}, its first year."
    yield error(text, books.record_cure(year, DUOS, "annual_revenue"), code="figure-lacking")
    text = (
        f"Record the DUoS balance at the start of {year}, which the last period leaves. It is "
        "positive if owed to customers."
    )
    yield warning(text, books.record_cure(year, DUOS, "opening_balance"), code="opening-lacking")
    yield from _setup_step_to_record_wacc(books, year)


def _is_starting_in_mid_period(books: Books, year: Year) -> bool:
    period, last = books.framework.period(year), books.timeline.previous(year)
    if books.approvals or (period and year == period.first):
        return False
    # The distributor may keep only other accounts, or price caps.
    if DUOS not in books.accounts_in(year):
        return not (books.accounts_in(year) or services(books, year))
    first = books.first_years[DUOS]
    is_short = revenue_cap(books, DUOS, year).allowed.total.value is None
    is_midway = period is not None and first == last and last > period.first
    return first >= last and (is_short or is_midway)


def _setup_steps_for_opening_balance(books: Books, last: Year, year: Year) -> Iterator[Finding]:
    if books.has(year, DUOS, "opening_balance"):
        return  # That is last year's closing balance, so nothing else of last year's is needed.
    if not books.has(last, DUOS, "opening_balance"):
        text = (
            f"Record the DUoS balance at the start of {last}. It is positive if owed to customers."
        )
        yield warning(
            text, books.record_cure(last, DUOS, "opening_balance"), code="opening-lacking"
        )
    yield from _setup_step_to_record_wacc(books, last)
    billed = charges_revenue(books, DUOS, last)
    if billed is None or billed.status == FORECAST:
        text = f"Record the estimate of DUoS revenue for {last}."
        cure = books.record_cure(last, DUOS, "revenue", ESTIMATE)
        yield (
            warning(text, cure, code="stale-status")
            if billed
            else error(text, cure, code="figure-lacking")
        )


def list_setup_steps(books: Books, year: Year) -> Iterator[Finding]:
    period, last = books.framework.period(year), books.timeline.previous(year)
    keeps = books.accounts_in(year) or services(books, year) or schedule(books, year)
    if period and year == period.first and not keeps:
        yield from _setup_steps_for_periods_first_year(books, year)
    if not _is_starting_in_mid_period(books, year):
        return
    if period is None:
        lack = books.missing_rules_error(year, "cap")
        own = "If no rule set is for your determination, write one first, as the manual shows."
        yield lack._replace(text=f"{lack.text} {own}")
    if aar(books, DUOS, last).value is None:
        text = f"Record the DUoS AAR that the AER approved for {last}, which {year} escalates."
        text += "" if period else f" If {year} starts a period, record its annual_revenue instead."
        yield error(text, books.record_cure(last, DUOS, "aar"), code="figure-lacking")
    if not books.has(last, DUOS, "balancing"):
        text = (
            f"Record the b that was in the approved DUoS cap for {last}, even as 0, and any "
            f"incentive, pass_through or bespoke amounts in it. The side constraint of {year} "
            "measures the change from them."
        )
        yield warning(text, books.record_cure(last, DUOS, "balancing"), code="balancing-lacking")
    yield from _setup_steps_for_opening_balance(books, last, year)
    if not priced_components(books, DUOS, last):
        text = f"Import the prices of {last}, from which the side constraint measures each rise."
        yield warning(text, IMPORT_TARIFFS, code="prices-lacking", place=account_place(None, year))
    text = f"Then approve {last}, so that its cap stands still as the AER approved it."
    yield warning(
        text,
        ForYear("approve", books.name, str(last)),
        code="not-approved",
        place=account_place(None, year),
    )
