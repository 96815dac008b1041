"""Finds when a year gets its last month, so that `diff` can credit the move to all twelve."""

from collections import defaultdict
from decimal import Decimal
from typing import NamedTuple, cast

from domain.model.aggregates import Distributor
from domain.model.counting import RecordedItem
from domain.model.events import MonthRecorded
from domain.values.decimals import dollars
from domain.values.items import account_and_year
from domain.values.years import parse_year
from ledger.queries.replay import Replay, Step


def _key_of_yearly_figure_month_adds_to(month: MonthRecorded) -> tuple[object, ...]:
    return month.year, month.account, month.item, month.status


class Completion(NamedTuple):
    month_events: list[int]
    text: str  # The text names the years that were completed, and is empty if none was.


class CompletedYears:
    """Notices when a replayed step gives a year its last month.

    Call `before` ahead of each step, and `completed_by` once it is applied.
    """

    def __init__(self, replay: Replay) -> None:
        self._replay = replay
        self._months_of_incomplete_years: dict[tuple[object, ...], list[int]] = defaultdict(list)

    def _yearly_total_if_complete(self, month: MonthRecorded) -> Decimal | None:
        distributor = cast(Distributor, self._replay.aggregate_of(month))
        recorded = RecordedItem(distributor, parse_year(month.year), month.account, month.item)
        counted = recorded.at_status(month.status)
        if counted is None or recorded.shortfall(month.status):
            return None
        from_months = any(type(event) is MonthRecorded for event, _ in counted.lines)
        return counted.figure.value if from_months else None

    def before(self, step: Step) -> None:
        for event in step:
            if isinstance(event, MonthRecorded) and self._yearly_total_if_complete(event) is None:
                self._months_of_incomplete_years[_key_of_yearly_figure_month_adds_to(event)].append(
                    event.number
                )

    def completed_by(self, step: Step) -> Completion:
        last_months = {
            _key_of_yearly_figure_month_adds_to(e): e for e in step if isinstance(e, MonthRecorded)
        }
        month_events, texts = [], []
        for key, last in last_months.items():
            was_incomplete = key in self._months_of_incomplete_years
            if was_incomplete and (amount := self._yearly_total_if_complete(last)) is not None:
                month_events += self._months_of_incomplete_years.pop(key)
                subject = f"{account_and_year(last.account, last.year)} {last.status} {last.item}"
                texts.append(f"{subject}, now that it has every month: {dollars(amount)}")
        return Completion(month_events, "; ".join(texts))
