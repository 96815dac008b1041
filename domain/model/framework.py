"""A distributor's framework is its years, its regulatory periods and its accounts' methods."""

from operator import itemgetter

from domain.determinations.rule_sets import Period
from domain.model.aggregates import Distributor, ReferenceData
from domain.model.line_keys import UNNAMED_LINE
from domain.values.items import RUNNING
from domain.values.years import Timeline, Year


def _setting_entries_oldest_first(
    distributor: Distributor, item: str
) -> list[tuple[Year, str | None, str]]:
    """Lists the year, account and word of each entry for an item such as `rules`, oldest first."""
    settings = [
        (year, account, str(distributor.latest(year, account, item)[UNNAMED_LINE].content))
        for year, account, its_item in distributor.figures
        if its_item == item
    ]
    return sorted(settings, key=itemgetter(0))


class Framework:
    def __init__(
        self, distributor: Distributor, reference: ReferenceData, *extra_years: Year
    ) -> None:
        self.items = set(map(itemgetter(2), distributor.figures))
        years = map(itemgetter(0), distributor.figures)
        self.timeline = Timeline([*distributor.approvals, *extra_years, *years])
        self.rule_sets = reference.rule_sets
        rules, self._method_changes, self._jsa_ceased_entries = (
            _setting_entries_oldest_first(distributor, item) if item in self.items else []
            for item in ("rules", "method", "ceased")
        )
        self.periods = [
            Period(self.rule_sets[name], year) for year, _, name in rules if name in self.rule_sets
        ]
        self._period_by_year: dict[Year, Period | None] = {}

    def last_period_by(self, year: Year) -> Period | None:
        """Finds the latest period that starts by this year, even if it has since ended."""
        return next((p for p in reversed(self.periods) if p.first.start <= year.start), None)

    def period_around(self, year: Year) -> Period | None:
        """Finds the period in which this year starts, whatever its kind of year."""
        if year not in self._period_by_year:
            period = self.last_period_by(year)
            self._period_by_year[year] = period if period and year.start < period.last.end else None
        return self._period_by_year[year]

    def period(self, year: Year) -> Period | None:
        """Finds the period whose rules apply. A year of the wrong kind has none."""
        period = self.period_around(year)
        return period if period and period.first.kind == year.kind else None

    def method(self, account: str, year: Year) -> str:
        for since, its_account, method in reversed(self._method_changes):
            if its_account == account and since <= year:
                return method
        return RUNNING

    def has_ceased(self, year: Year) -> bool:
        """Tells whether the jurisdictional schemes have ended by this year."""
        for since, _, answer in reversed(self._jsa_ceased_entries):
            if since <= year:
                return answer != "no"
        return False
