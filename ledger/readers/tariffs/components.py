"""The entries of a tariff's component, and how those of one import are joined."""

from collections import defaultdict
from decimal import Decimal
from typing import Any, NamedTuple

from domain.model.entries import Entry, Origin
from domain.values.items import COMPONENT_ITEMS, FORECAST, PREDECESSOR, QUANTITY, TARIFF
from domain.values.names import fold
from domain.values.tariff_units import TariffUnit
from domain.values.years import Year
from ledger.readers.tariffs.units import Season

At = tuple[Origin | None, int]
Details = dict[str, Any]
Key = tuple[str, ...]


class Component(NamedTuple):
    distributor: str
    year: Year
    tariff_class: str
    tariff: str
    name: str
    unit: TariffUnit | None
    note: str | None = None

    def _entry(self, item: str, status: str, value: Decimal | None, more: Details, at: At) -> Entry:
        details = {
            "tariff_class": self.tariff_class,
            "tariff": self.tariff,
            "component": self.name,
            "unit": str(self.unit or ""),
        }
        name = " / ".join(filter(None, (self.tariff_class, self.tariff, self.name)))
        when = self.distributor, str(self.year)
        return Entry(*when, None, item, name, status, value, details | more, self.note, *at)

    def priced(self, prices: dict[str, Decimal], title: str, season: Season, at: At) -> Entry:
        more: Details = {"prices": prices, **season.details} | ({"title": title} if title else {})
        return self._entry(TARIFF, FORECAST, None, more, at)

    def counted(
        self, status: str, value: Decimal, measure: str | None, season: Season, at: At
    ) -> Entry:
        more: Details = {"days": None, **season.details} | ({"measure": measure} if measure else {})
        return self._entry(QUANTITY, status, value, more, at)

    def preceded(self, was: Details, at: At) -> Entry:
        return self._entry(PREDECESSOR, FORECAST, None, was, at)


def _absorbs(first: Details, other: Details) -> bool:
    """Takes in other accounts' prices. Any that disagree are left for the ledger to refuse."""
    ours, theirs = first["prices"], other["prices"]
    if (
        first["unit"] != other["unit"]
        or any(ours[account] != theirs[account] for account in ours.keys() & theirs.keys())
        or any(first.get(n) and other.get(n) and first[n] != other[n] for n in Season._fields)
    ):
        return False
    first.update(other | first | {"prices": ours | theirs})
    return True


class _Joiner:
    def __init__(self) -> None:
        self.priced: dict[Key, list[Details]] = defaultdict(list)
        self.unitless: list[tuple[Key, Details]] = []
        self.seen: set[tuple[object, ...]] = set()
        self.widened: At | None = None  # the last row that added an account to an earlier one

    def keeps(self, entry: Entry, details: Details) -> bool:
        names = (entry.distributor or "", entry.year, details["tariff"], details["component"])
        key, at = tuple(map(fold, names)), (entry.origin, entry.row or 0)
        if entry.item == TARIFF:
            for first in _in_class(self.priced[key], details):
                count = len(first["prices"])
                if _absorbs(first, details):
                    self.widened = at if len(first["prices"]) > count else None
                    return False
            self.priced[key].append(details)
            return True
        said = (key, entry.item, entry.status, entry.value, *details.values())
        if said in self.seen and (entry.item == PREDECESSOR or at == self.widened):
            return False
        self.seen.add(said)
        if not details["unit"]:
            self.unitless.append((key, details))
        return True


def joined(entries: list[Entry]) -> list[Entry]:
    """One entry holds all of a component's prices, and its quantities learn their unit."""
    joiner = _Joiner()
    kept = [e for e in entries if e.item not in COMPONENT_ITEMS or joiner.keeps(e, e.details or {})]
    for key, details in joiner.unitless:
        if len(units := {each["unit"] for each in _in_class(joiner.priced[key], details)}) == 1:
            details["unit"] = units.pop()
    return kept


def _in_class(priced: list[Details], details: Details) -> list[Details]:
    """Those that could be the same component. One with no class could be in any."""
    own = fold(details["tariff_class"])
    same = [each for each in priced if fold(each["tariff_class"]) == own]
    return same or (priced if not own and len(priced) == 1 else [])
