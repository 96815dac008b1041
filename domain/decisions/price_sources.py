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
        # These are the accounts that each file priced in each year.
        self._accounts_priced_by_file: dict[tuple[str, str], set[str]] = defaultdict(set)
        standing: dict[tuple[str, str, LineKey], TariffPriced] = {}
        for event in aggregate.effective_events():
            if isinstance(event, TariffPriced):
                key, carried = (event.year, event.status, event.line), {}
                if (old := standing.get(key)) and old.unit == event.unit:
                    self._previous_price[event.number], carried = old, old.prices
                standing[key] = event
                self._accounts_priced_by_file[_folded_file_name(event), event.year].update(
                    account
                    for account, price in event.prices.items()
                    if carried.get(account) != price
                )
            elif isinstance(event, Retracted):
                gone = aggregate.events[event.retracts]
                if isinstance(gone, TariffPriced):
                    del standing[gone.year, gone.status, gone.line]

    def source(self, event: TariffPriced, account: str) -> TariffPriced:
        """Finds the component's latest event whose file set any of this account's prices."""
        while account not in self._accounts_priced_by_file[_folded_file_name(event), event.year]:
            event = self._previous_price[event.number]
        return event

    def accounts_from(self, event: TariffPriced, files: Collection[str]) -> set[str]:
        return {
            account
            for account in event.prices
            if _folded_file_name(self.source(event, account)) in files
        }
