"""Credits a move in a balance to all of a year's months, though only the last one makes it."""

from decimal import Decimal
from typing import cast

from domain.model.aggregates import Distributor
from domain.model.counting import RecordedItem
from domain.model.events import MonthRecorded
from domain.values.decimals import dollars
from domain.values.items import account_and_year
from domain.values.years import parse_year
from ledger.queries.replay import Replay, Step


def _year_and_item_key(month: MonthRecorded) -> tuple[object, ...]:
    return month.year, month.account, month.item, month.status


class CompletedYears:
    """Notices when a replayed step gives a year its last month.

    Call `before` ahead of each step, and `completed` once it is applied.
    """

    def __init__(self, replay: Replay) -> None:
        self._replay = replay
        self._months_of_incomplete_years: dict[tuple[object, ...], list[int]] = {}

    def _years_total_if_months_complete(self, month: MonthRecorded) -> Decimal | None:
        distributor = cast(Distributor, self._replay.aggregate_of(month))
        recorded = RecordedItem(distributor, parse_year(month.year), month.account, month.item)
        counted = recorded.at_status(month.status)
        if counted is None or recorded.shortfall(month.status):
            return None
        from_months = any(type(event) is MonthRecorded for event, _ in counted.lines)
        return counted.figure.value if from_months else None

    def before(self, step: Step) -> None:
        for month in step:
            if (
                isinstance(month, MonthRecorded)
                and self._years_total_if_months_complete(month) is None
            ):
                self._months_of_incomplete_years.setdefault(_year_and_item_key(month), []).append(
                    month.number
                )

    def completed(self, step: Step) -> tuple[list[int], str]:
        """Gives the events of each year that this step completes, and those years in words."""
        months, words = [], []
        for key, last in {
            _year_and_item_key(e): e for e in step if isinstance(e, MonthRecorded)
        }.items():
            if (
                key in self._months_of_incomplete_years
                and (amount := self._years_total_if_months_complete(last)) is not None
            ):
                months += self._months_of_incomplete_years.pop(key)
                subject = f"{account_and_year(last.account, last.year)} {last.status} {last.item}"
                words.append(f"{subject}, now that it has every month: {dollars(amount)}")
        return months, "; ".join(words)
