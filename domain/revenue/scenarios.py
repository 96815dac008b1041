"""A scenario is what a user supposes in an outlook: its rates, and changes in revenue."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from decimal import Decimal

from domain.model.books import Books
from domain.revenue.schedules import schedule
from domain.revenue.tariff_revenue import component_revenues, tariff_revenue
from domain.values.decimals import percent
from domain.values.figures import RATE, Figure, total
from domain.values.findings import Finding, warning
from domain.values.items import STATUSES, TARIFF, account_and_year
from domain.values.tariff_units import CUSTOMERS, parse_unit
from domain.values.years import Year

_USUAL_CPI_RANGE = (Decimal("-0.02"), Decimal("0.1"))
_USUAL_REAL_WACC_RANGE = (Decimal(0), Decimal("0.1"))
_USUAL_REVENUE_CHANGE_RANGE = (Decimal("-0.25"), Decimal("0.25"))


@dataclass(frozen=True)
class Scenario:
    """Holds the rates and revenue changes that a user supposes. With none, it is the base case."""

    cpi: Decimal | None = None
    real_wacc: Decimal | None = None
    revenue: Mapping[Year, Decimal] = field(default_factory=dict)
    volume: Mapping[Year, Decimal] = field(default_factory=dict)

    @property
    def changed_years(self) -> list[Year]:
        return sorted({*self.revenue, *self.volume})

    def warn_of_unusual_rates(self) -> Iterator[Finding]:
        rates = [
            ("CPI change", self.cpi, _USUAL_CPI_RANGE),
            ("real WACC", self.real_wacc, _USUAL_REAL_WACC_RANGE),
        ]
        for what, by_year in (("revenue", self.revenue), ("volume", self.volume)):
            for year, change in by_year.items():
                rates.append((f"change in {year}'s {what}", change, _USUAL_REVENUE_CHANGE_RANGE))
        for what, rate, (low, high) in rates:
            if rate is not None and not low <= rate <= high:
                yield warning(
                    f"The scenario's {what} is {percent(rate)}, which is unusual: it is not "
                    f"between {percent(low)} and {percent(high)}. Check it.",
                    code="unusual-rate",
                )


def volume_share(books: Books, account: str, year: Year) -> tuple[Figure, Year] | None:
    """Finds the share of revenue that energy and demand charges raise, and the year it is from.

    That year is the latest, up to `year`, whose tariffs raise any revenue.
    """
    priced_years = [y for y in books.timeline.years if y <= year and books.has(y, None, TARIFF)]
    for priced in reversed(priced_years):
        for status in reversed(STATUSES):
            whole = tariff_revenue(books, account, priced, status)
            if whole is None or not whole.value:
                continue
            from_volume = total(
                amount
                for line, amount in component_revenues(books, account, priced, status).items()
                if parse_unit(schedule(books, priced)[line].unit).kind != CUSTOMERS
            )
            where = account_and_year(account, priced)
            return (from_volume / whole).named("Share from energy and demand", where, RATE), priced
    return None
