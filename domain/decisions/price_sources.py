"""Finds which file each account's price came from.

A component has one event for all its accounts, so with a file for each account, the latest event
names one file and carries the prices of the others.
"""

from collections import defaultdict
from collections.abc import Collection
from typing import Any

from domain.model.aggregates import FigureAggregate
from domain.model.events import Retracted, TariffPriced
from domain.model.line_keys import LineKey
from domain.values.names import fold


def _folded_file_name(event: TariffPriced) -> str:
    return fold(event.file or "")


class PriceSources:
    def __init__(self, aggregate: FigureAggregate[Any]) -> None:
        self._previous_price: dict[int, TariffPriced] = {}
        self._accounts_by_file_and_year: dict[tuple[str, str], set[str]] = defaultdict(set)
        current: dict[tuple[str, str, LineKey], TariffPriced] = {}
        for event in aggregate.effective_events():
            if isinstance(event, TariffPriced):
                key, old_prices = (event.year, event.status, event.line), {}
                if (old := current.get(key)) and old.unit == event.unit:
                    self._previous_price[event.number], old_prices = old, old.prices
                current[key] = event
                changed = [a for a, price in event.prices.items() if old_prices.get(a) != price]
                self._accounts_priced_by_file_of(event).update(changed)
            elif isinstance(event, Retracted):
                retracted = aggregate.events[event.retracts]
                if isinstance(retracted, TariffPriced):
                    del current[retracted.year, retracted.status, retracted.line]

    def _accounts_priced_by_file_of(self, event: TariffPriced) -> set[str]:
        return self._accounts_by_file_and_year[_folded_file_name(event), event.year]

    def source(self, event: TariffPriced, account: str) -> TariffPriced:
        """Finds the component's latest event whose file set any of this account's prices."""
        while account not in self._accounts_priced_by_file_of(event):
            event = self._previous_price[event.number]
        return event

    def accounts_from(self, event: TariffPriced, files: Collection[str]) -> set[str]:
        return {
            account
            for account in event.prices
            if _folded_file_name(self.source(event, account)) in files
        }
