"""Fits an import's tariffs and components to those that the ledger already has."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import replace

from domain.model.entries import Entry
from domain.model.events import ComponentEvent, TariffPriced
from domain.revenue.schedules import is_worded_otherwise
from domain.values.findings import Finding, note, warning
from domain.values.items import COMPONENT_ITEMS, PREDECESSOR, QUANTITY, TARIFF
from domain.values.names import fold, listed
from domain.values.spelling import stem, unpadded
from domain.values.years import parse_year
from ledger.readers.cells import place_in
from ledger.readers.reading import Reading


def _detail(entry: Entry, key: str) -> str:
    return fold((entry.details or {}).get(key) or "")


def _line(entry: Entry) -> tuple[str, str, str]:
    return entry.year, _detail(entry, "tariff"), _detail(entry, "component")


def _renamed(entry: Entry, **names: str) -> Entry:
    details = (entry.details or {}) | names
    parts = filter(None, (details[key] for key in ("tariff_class", "tariff", "component")))
    return replace(entry, name=" / ".join(parts), details=details)


def _with_zeros(entries: list[Entry], padded: dict[str, str]) -> list[Entry]:
    return [
        _renamed(entry, **codes) if codes else entry
        for entry in entries
        for named in [((key, _detail(entry, key)) for key in ("tariff", "was_tariff"))]
        for codes in [{key: padded[code] for key, code in named if code in padded}]
    ]


class RecordedComponents:
    """The components that a distributor's ledger has, against which a grid's entries are read."""

    def __init__(self, events: Iterable[ComponentEvent], entries: list[Entry]) -> None:
        self.recorded: dict[tuple[str, str], list[ComponentEvent]] = defaultdict(list)
        for event in events:
            self.recorded[event.year, fold(event.tariff)].append(event)
        priced = (e for its in self.recorded.values() for e in its if isinstance(e, TariffPriced))
        self.priced_years = sorted(map(parse_year, {event.year for event in priced}))
        self.given = set(map(_line, entries))
        self.newly_priced = {_line(entry)[:2] for entry in entries if entry.item == TARIFF}
        self.predecessors = {_line(entry): entry for entry in entries if entry.item == PREDECESSOR}
        self.spellings: dict[tuple[str, ...], str] = {}
        self.left_standing: list[TariffPriced] = []  # The grid has an empty cell for each of these.

    def _of_tariff(self, entry: Entry) -> list[ComponentEvent]:
        own, events = _detail(entry, "tariff_class"), self.recorded[_line(entry)[:2]]
        return [event for event in events if not own or fold(event.tariff_class) in (own, "")]

    def _last_priced(self, year: str, tariff: str) -> list[ComponentEvent]:
        earlier = [str(each) for each in self.priced_years if each < parse_year(year)][-1:]
        return [e for y in earlier for e in self.recorded[y, tariff] if isinstance(e, TariffPriced)]

    def _candidates(self, entry: Entry) -> list[ComponentEvent]:
        """Next year's volumes come before their prices, so last year's prices give the names."""
        events, (year, tariff, _) = self._of_tariff(entry), _line(entry)
        was = self.predecessors.get(_line(entry), entry)
        is_priced = any(isinstance(e, TariffPriced) for e in events)
        is_priced |= (year, tariff) in self.newly_priced
        if entry.item != QUANTITY or is_priced or _detail(was, "was_component"):
            return events
        return events + self._last_priced(year, _detail(was, "was_tariff") or tariff)

    def _recorded_spelling(self, entry: Entry) -> str | None:
        events, (year, tariff, own) = self._candidates(entry), _line(entry)
        if any(fold(event.component) == own for event in events):
            return None
        free = [e for e in events if (year, tariff, fold(e.component)) not in self.given]
        measure = entry.item == QUANTITY and (entry.details or {}).get("measure")
        alike = {e.component for e in free if stem(e.component) == stem(own)} or {
            e.component
            for e in free
            if measure and isinstance(e, TariffPriced) and is_worded_otherwise(own, measure, e)
        }
        return min(alike) if len(set(map(fold, alike))) == 1 else None

    def respelt(self, entry: Entry) -> Entry:
        """Off Peak is the Off-peak charge of an earlier file, and not a second component."""
        line = (*_line(entry), _detail(entry, "tariff_class"))
        if not (spelling := self._recorded_spelling(entry) or self.spellings.get(line)):
            return entry
        self.spellings[line] = spelling  # Its predecessor, which follows, must take it too.
        return _renamed(entry, component=spelling)

    def ending_charges(self, idle: Entry) -> Iterator[Entry]:
        """A 0 that seemed to mean no such charge is a figure, where the ledger has the charge."""
        (year, tariff, name), details = _line(idle), idle.details or {}
        events = [event for event in self._of_tariff(idle) if fold(event.component) == name]
        if idle.item == QUANTITY:
            was_priced = any(fold(e.component) == name for e in self._last_priced(year, tariff))
            yield from [idle] if events or was_priced else []
            return
        listed_prices = details["prices"]
        zeros = {account: price for account, price in listed_prices.items() if price is not None}
        if old := next((event for event in events if isinstance(event, TariffPriced)), None):
            charged = {account for account in listed_prices if old.prices.get(account)}
            if charged & zeros.keys():
                prices = {a: zeros.get(a, p) for a, p in old.prices.items() if a in listed_prices}
                yield replace(idle, details=details | {"unit": old.unit, "prices": prices})
            self.left_standing += [old] * bool(charged - zeros.keys())
        elif zeros and any(e.item == QUANTITY and getattr(e, "value", 0) for e in events):
            yield replace(idle, details=details | {"prices": zeros})


def fitted_to_ledger(
    standing: Iterable[object], entries: list[Entry], reading: Reading
) -> tuple[list[Entry], list[Finding]]:
    """The entries are one distributor's."""
    whose, findings = fold(entries[0].distributor or ""), []
    idle = [entry for entry in reading.idle if fold(entry.distributor or "") == whose]
    codes = {_detail(entry, "tariff") for entry in entries if entry.item in COMPONENT_ITEMS}
    if not (idle or codes):
        return entries, []
    events = [event for event in standing if isinstance(event, ComponentEvent)]
    known, place = {event.tariff for event in events}, place_in(entries[0].origin)
    padded = {unpadded(code): code for code in known - codes if unpadded(code) not in known}
    if lost := sorted(codes & padded.keys()):  # Excel saves the code 010 as 10.
        entries, idle = _with_zeros(entries, padded), _with_zeros(idle, padded)
        text = f"Codes are given back their zeros: {listed(padded[code] for code in lost)}."
        findings.append(note(text, code="assumed", place=place))
    if not reading.grids:
        return entries, findings
    recorded = RecordedComponents(events, [e for e in entries if e.item in COMPONENT_ITEMS])
    idle = list(map(recorded.respelt, idle))
    entries = [recorded.respelt(e) if e.origin in reading.grids else e for e in entries]
    entries += [entry for each in idle for entry in recorded.ending_charges(each)]
    if kept := [f"{price.name} (event {price.number})" for price in recorded.left_standing]:
        text = (
            f"The list has an empty cell for {listed(kept)}, so the price that is recorded "
            "stands. If the charge has ended, write 0, or retract its price."
        )
        findings.append(warning(text, code="price-blank", place=place))
    return entries, findings
