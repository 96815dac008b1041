"""Fits a list with one tariff a row to the components that the ledger already holds."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import replace

from domain.model.entries import Entry
from domain.model.events import ComponentEvent, TariffPriced
from domain.revenue.schedules import is_worded_otherwise
from domain.values.findings import Finding, warning
from domain.values.items import PREDECESSOR, QUANTITY, TARIFF
from domain.values.names import fold, listed
from domain.values.spelling import stem
from domain.values.years import parse_year
from ledger.readers.reading import Reading


def _tariff(entry: Entry) -> tuple[str, str]:
    return entry.year, fold((entry.details or {})["tariff"])


def _component(entry: Entry) -> str:
    return fold((entry.details or {})["component"])


def _is_reworded(entry: Entry, held: ComponentEvent) -> bool:
    if entry.item != QUANTITY or not isinstance(held, TariffPriced):
        return False
    return is_worded_otherwise(_component(entry), (entry.details or {}).get("measure"), held)


class Held:
    """Of one distributor."""

    def __init__(self, standing: Iterable[object], entries: list[Entry], reading: Reading) -> None:
        self.entries, self.reading = entries, reading
        self.held: dict[tuple[str, str], list[ComponentEvent]] = defaultdict(list)
        for each in standing:
            if isinstance(each, ComponentEvent):
                self.held[each.year, fold(each.tariff)].append(each)
        self.given = {(*_tariff(e), _component(e)) for e in entries if self._is_listed(e)}
        self.kept: list[str] = []
        self.priced = {_tariff(e) for e in entries if e.item == TARIFF}
        self.was = {(*_tariff(e), _component(e)): e for e in entries if e.item == PREDECESSOR}
        years = {e.year for its in self.held.values() for e in its if isinstance(e, TariffPriced)}
        self.years = sorted(map(parse_year, years))
        self.respelt: dict[tuple[str, ...], str] = {}

    def _is_listed(self, entry: Entry) -> bool:
        return entry.origin in self.reading.grids

    def _of_tariff(self, entry: Entry) -> list[ComponentEvent]:
        own = fold((entry.details or {})["tariff_class"])
        return [
            e for e in self.held[_tariff(entry)] if not own or fold(e.tariff_class) in (own, "")
        ]

    def _last_priced(self, year: str, tariff: str) -> list[ComponentEvent]:
        earlier = [each for each in self.years if each < parse_year(year)][-1:]
        return [
            e for y in earlier for e in self.held[str(y), tariff] if isinstance(e, TariffPriced)
        ]

    def _priced_before(self, entry: Entry) -> list[ComponentEvent]:
        """Next year's volumes come before their prices, so last year's give the names."""
        named = self.was.get((*_tariff(entry), _component(entry)))
        was = (named and named.details) or {}
        if _tariff(entry) in self.priced or was.get("was_component"):
            return []
        return self._last_priced(entry.year, fold(was.get("was_tariff") or "") or _tariff(entry)[1])

    def _spelling(self, entry: Entry) -> str | None:
        held, own = self._of_tariff(entry), _component(entry)
        if entry.item == QUANTITY and not any(isinstance(e, TariffPriced) for e in held):
            held += self._priced_before(entry)
        free = [e for e in held if (*_tariff(entry), fold(e.component)) not in self.given]
        alike = {e.component for e in free if stem(e.component) == stem(own)}
        alike = alike or {e.component for e in free if _is_reworded(entry, e)}
        is_known = any(fold(e.component) == own for e in held)
        return min(alike) if len(set(map(fold, alike))) == 1 and not is_known else None

    def _respelt(self, entry: Entry) -> Entry:
        """Off Peak is the Off-peak charge of an earlier file, and not a second component."""
        details = entry.details or {}
        line = (*_tariff(entry), fold(details["tariff_class"]), _component(entry))
        if not (spelt := self._spelling(entry) or self.respelt.get(line)):
            return entry
        self.respelt[line] = spelt  # for its predecessor, which follows it
        name = (entry.name or "").removesuffix(details["component"]) + spelt
        return replace(entry, name=name, details=details | {"component": spelt})

    def _zeroed(self, idle: Entry) -> Iterator[Entry]:
        """A 0 that seemed to mean no such charge is a price, where the ledger has the charge."""
        details, accounts = idle.details or {}, (idle.details or {})["prices"]
        held = [e for e in self._of_tariff(idle) if fold(e.component) == _component(idle)]
        zeros = {account: price for account, price in accounts.items() if price is not None}
        if price := next((e for e in held if isinstance(e, TariffPriced)), None):
            charged = {account for account in accounts if price.prices.get(account)}
            if charged & zeros.keys():
                prices = {a: zeros.get(a, old) for a, old in price.prices.items() if a in accounts}
                yield replace(idle, details=details | {"unit": price.unit, "prices": prices})
            if charged - zeros.keys():
                self.kept.append(f"{price.name} (event {price.number})")
        elif zeros and any(e.item == QUANTITY and getattr(e, "value", 0) for e in held):
            yield replace(idle, details=details | {"prices": zeros})

    def _withdraws(self, idle: Entry) -> bool:
        """A quantity of 0 beside no price lists a charge that was made until now."""
        known = [*self._of_tariff(idle), *self._last_priced(*_tariff(idle))]
        return any(fold(e.component) == _component(idle) for e in known)

    def fitted(self) -> tuple[list[Entry], list[Finding]]:
        whose = fold(self.entries[0].distributor or "")
        idle = [self._respelt(e) for e in self.reading.idle if fold(e.distributor or "") == whose]
        entries = [self._respelt(e) if self._is_listed(e) else e for e in self.entries]
        entries += [entry for each in idle if each.item == TARIFF for entry in self._zeroed(each)]
        entries += [each for each in idle if each.item == QUANTITY and self._withdraws(each)]
        text = (
            f"The list has an empty cell for {listed(self.kept)}, so the price that is recorded "
            "stands. If the charge has ended, write 0, or retract its price."
        )
        return entries, [warning(text)] * bool(self.kept)
