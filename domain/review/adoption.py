"""Lists the steps that start a ledger, in a period's first year or from last year's approval."""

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
    """Tells whether the books start in this year, with no earlier prices to test against."""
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


def _needs_mid_period_setup(books: Books, year: Year) -> bool:
    """Tells whether books with no approval must first be given last year's DUoS figures."""
    period, last = books.framework.period(year), books.timeline.previous(year)
    if books.approvals or (period and year == period.first):
        return False
    # The distributor may keep only other accounts, or price caps.
    if DUOS not in books.accounts_in(year):
        return not (books.accounts_in(year) or services(books, year))
    first = books.first_years[DUOS]
    lacks_cap = revenue_cap(books, DUOS, year).allowed.total.value is None
    starts_last_year = period is not None and first == last and last > period.first
    return first >= last and (lacks_cap or starts_last_year)


def _setup_steps_for_last_years_balance(books: Books, last: Year, year: Year) -> Iterator[Finding]:
    if books.has(year, DUOS, "opening_balance"):
        return  # That is last year's closing balance, so nothing else of last year's is needed.
    if not books.has(last, DUOS, "opening_balance"):
        text = (
            f"Record the DUoS balance at the start of {last}. It is positive if owed to customers."
        )
        cure = books.record_cure(last, DUOS, "opening_balance")
        yield warning(text, cure, code="opening-lacking")
    yield from _setup_step_to_record_wacc(books, last)
    billed = charges_revenue(books, DUOS, last)
    if billed is None or billed.status == FORECAST:
        text = f"Record the estimate of DUoS revenue for {last}."
        cure = books.record_cure(last, DUOS, "revenue", ESTIMATE)
        if billed:
            yield warning(text, cure, code="stale-status")
        else:
            yield error(text, cure, code="figure-lacking")


def _setup_steps_in_mid_period(books: Books, year: Year) -> Iterator[Finding]:
    period, last = books.framework.period(year), books.timeline.previous(year)
    place = account_place(None, year)
    if period is None:
        no_rules = books.missing_rules_error(year, "cap")
        advice = "If no rule set is for your determination, write one first, as the manual shows."
        yield no_rules._replace(text=f"{no_rules.text} {advice}")
    if aar(books, DUOS, last).value is None:
        text = f"Record the DUoS AAR that the AER approved for {last}, which {year} escalates."
        if period is None:
            text += f" If {year} starts a period, record its annual_revenue instead."
        yield error(text, books.record_cure(last, DUOS, "aar"), code="figure-lacking")
    if not books.has(last, DUOS, "balancing"):
        text = (
            f"Record the b that was in the approved DUoS cap for {last}, even as 0, and any "
            f"incentive, pass_through or bespoke amounts in it. The side constraint of {year} "
            "measures the change from them."
        )
        yield warning(text, books.record_cure(last, DUOS, "balancing"), code="balancing-lacking")
    yield from _setup_steps_for_last_years_balance(books, last, year)
    if not priced_components(books, DUOS, last):
        text = f"Import the prices of {last}, from which the side constraint measures each rise."
        yield warning(text, IMPORT_TARIFFS, code="prices-lacking", place=place)
    text = f"Then approve {last}, so that its cap stays as the AER approved it."
    yield warning(text, ForYear("approve", books.name, str(last)), code="not-approved", place=place)


def list_setup_steps(books: Books, year: Year) -> Iterator[Finding]:
    period = books.framework.period(year)
    has_figures = books.accounts_in(year) or services(books, year) or schedule(books, year)
    if period and year == period.first and not has_figures:
        yield from _setup_steps_for_periods_first_year(books, year)
    elif _needs_mid_period_setup(books, year):
        yield from _setup_steps_in_mid_period(books, year)
