"""Works out the change in the CPI, the nominal WACC, and growth at that WACC."""

from decimal import Decimal
from typing import NamedTuple, cast

from domain.model.books import Books
from domain.model.cache import cached_by_year
from domain.model.events import FigureEvent, NumberEvent
from domain.model.line_keys import UNNAMED_LINE, line_key
from domain.values.cures import CPI_FILE, Import
from domain.values.decimals import percent
from domain.values.figures import NUMBER, RATE, Figure, input_figure, lacking
from domain.values.findings import Finding, account_place, error, warning
from domain.values.names import listed
from domain.values.years import HALF, Year

OLD_BASE, NEW_BASE = "2011-12 = 100", "September 2025 = 100"
LAST_QUARTER_OF_OLD_BASE = "2025-Q3"
UNLABELLED = "unlabelled"
_LOWEST_USUAL_RATE, _HIGHEST_USUAL_RATE = Decimal("-0.05"), Decimal("0.2")


class CpiChange(NamedTuple):
    figure: Figure
    base: str | None = None


def _with_warning_if_unusual(books: Books, rate: Figure, what: str, year: Year) -> Figure:
    if rate.value is None or _LOWEST_USUAL_RATE <= rate.value <= _HIGHEST_USUAL_RATE:
        return rate
    text = (
        f"{books.name}'s {what} for {year} is {percent(rate.value)}, which is unusual. Check the "
        "figures behind it."
    )
    return rate.with_notes(warning(text, code="unusual-rate", place=account_place(None, year)))


def _cpi_index_figure(event: FigureEvent) -> Figure:
    label = f"CPI ({event.name})" if event.name else "CPI"
    return input_figure(cast(NumberEvent, event).value, label, event.year, NUMBER, event.number)


def _missing_cpi_error(books: Books, year: Year, quarters: list[str]) -> Finding:
    absent = [quarter for quarter in quarters if not books.reference.latest(quarter, None, "cpi")]
    cause = f"lacks {listed(absent)}" if absent else "has them only on different bases"
    text = (
        f"{books.name}'s CPI change for {year} needs the CPI of {listed(quarters)} on one "
        f"reference base, and the ledger {cause}. Import the ABS's file, or record cpi_change."
    )
    return error(text, Import(CPI_FILE), code="cpi-lacking", place=account_place(None, year))


def cpi_change_by_index(books: Books, year: Year) -> CpiChange:
    period = books.framework.period(year)
    if period is None:
        no_rules = books.missing_rules_error(year, "CPI change")
        return CpiChange(lacking(no_rules._replace(code="cpi-lacking")))
    quarters = [f"{year.number - back}-Q{period.rules.cpi_quarter}" for back in (2, 1)]
    before, after = (books.reference.latest(quarter, None, "cpi") for quarter in quarters)
    official_base = OLD_BASE if quarters[1] <= LAST_QUARTER_OF_OLD_BASE else NEW_BASE
    shared_bases = sorted(before.keys() & after.keys())  # The unlabelled base sorts first.
    if not shared_bases:
        return CpiChange(lacking(_missing_cpi_error(books, year, quarters)))
    base = line_key(official_base) if line_key(official_base) in shared_bases else shared_bases[0]
    change = _cpi_index_figure(after[base]) / _cpi_index_figure(before[base]) - 1
    if base not in (line_key(official_base), UNNAMED_LINE):
        text = (
            f"The CPI change for {year} uses the base {after[base].name}, because the regulator's "
            f"base at the time, {official_base}, lacks {listed(quarters, 'or')}. Rounding differs."
        )
        change = change.with_notes(
            warning(text, Import(CPI_FILE), code="cpi-other-base", place=account_place(None, year))
        )
    return CpiChange(change.named("CPI change", str(year), RATE), after[base].name or UNLABELLED)


@cached_by_year
def cpi_change(books: Books, year: Year) -> CpiChange:
    recorded = books.figure(year, None, "cpi_change")
    change = CpiChange(recorded) if recorded else cpi_change_by_index(books, year)
    return CpiChange(
        _with_warning_if_unusual(books, change.figure, "CPI change", year), change.base
    )


def wacc_by_formula(books: Books, year: Year) -> Figure | None:
    """Works out W = (1 + real WACC)(1 + ΔCPI) - 1, where a real WACC is recorded."""
    real = books.figure(year, None, "real_wacc")
    return real and (1 + real) * (1 + cpi_change(books, year).figure) - 1


@cached_by_year
def wacc(books: Books, year: Year) -> Figure:
    if recorded := books.figure(year, None, "wacc"):
        return recorded
    if derived := wacc_by_formula(books, year):
        derived = derived.named("Nominal WACC", str(year), RATE)
        return _with_warning_if_unusual(books, derived, "WACC", year)
    return books.missing_figure(year, None, "wacc", "WACC")


@cached_by_year
def growth(books: Books, year: Year) -> Figure:
    """Gives what a dollar grows to over the year. The half year's WACC is an annual rate."""
    annual = 1 + wacc(books, year)
    return annual.square_root() if year.kind == HALF else annual


@cached_by_year
def half_growth(books: Books, year: Year) -> Figure:
    """Gives what a dollar grows to in half of the year, as revenue arrives evenly through it."""
    return growth(books, year).square_root()
