"""Fits an import's tariffs and components to those that the ledger already has."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import replace
from decimal import Decimal

from domain.model.entries import Entry, Origin
from domain.model.events import ComponentEvent, TariffPriced
from domain.revenue.schedules import heading_matches_price
from domain.values.findings import Finding, Place, note, warning
from domain.values.items import COMPONENT_ITEMS, PREDECESSOR, QUANTITY, TARIFF
from domain.values.names import fold, listed
from domain.values.spelling import key_without_charge_word, without_leading_zeros
from domain.values.years import parse_year
from ledger.readers.cells import place_in_file
from ledger.readers.reading import Reading


def _entry_detail_for_comparing(entry: Entry, key: str) -> str:
    return fold((entry.details or {}).get(key) or "")


def _is_tariff_component_entry(entry: Entry) -> bool:
    return entry.item in COMPONENT_ITEMS


def _year_tariff_and_component(entry: Entry) -> tuple[str, str, str]:
    return (
        entry.year,
        _entry_detail_for_comparing(entry, "tariff"),
        _entry_detail_for_comparing(entry, "component"),
    )


def _non_blank_prices_by_account(idle: Entry) -> dict[str, Decimal]:
    prices = (idle.details or {})["prices"]
    return {account: price for account, price in prices.items() if price is not None}


def _with_new_names(entry: Entry, **names: str) -> Entry:
    details = (entry.details or {}) | names
    parts = filter(None, (details[key] for key in ("tariff_class", "tariff", "component")))
    return replace(entry, name=" / ".join(parts), details=details)


def _with_leading_zeros_restored(entry: Entry, padded: dict[str, str]) -> Entry:
    codes = {
        key: padded.get(_entry_detail_for_comparing(entry, key)) for key in ("tariff", "was_tariff")
    }
    known = {key: code for key, code in codes.items() if code}
    return _with_new_names(entry, **known) if known else entry


class RecordedComponents:
    """The components that a distributor's ledger has, against which a grid's entries are read."""

    def __init__(self, events: Iterable[ComponentEvent], entries: list[Entry]) -> None:
        self.recorded: dict[tuple[str, str], list[ComponentEvent]] = defaultdict(list)
        for event in events:
            self.recorded[event.year, fold(event.tariff)].append(event)
        priced = (e for its in self.recorded.values() for e in its if isinstance(e, TariffPriced))
        self.priced_years = sorted(map(parse_year, {event.year for event in priced}))
        self.given = set(map(_year_tariff_and_component, entries))
        self.newly_priced = {
            _year_tariff_and_component(entry)[:2] for entry in entries if entry.item == TARIFF
        }
        self.predecessors = {
            _year_tariff_and_component(entry): entry
            for entry in entries
            if entry.item == PREDECESSOR
        }
        self.spellings: dict[tuple[str, ...], str] = {}
        self.left_standing: list[TariffPriced] = []  # The grid has an empty cell for each of these.

    def _recorded_events_for_tariff(self, entry: Entry) -> list[ComponentEvent]:
        own, events = (
            _entry_detail_for_comparing(entry, "tariff_class"),
            self.recorded[_year_tariff_and_component(entry)[:2]],
        )
        return [event for event in events if not own or fold(event.tariff_class) in (own, "")]

    def _latest_earlier_prices(self, year: str, tariff: str) -> list[ComponentEvent]:
        earlier = [str(each) for each in self.priced_years if each < parse_year(year)][-1:]
        return [e for y in earlier for e in self.recorded[y, tariff] if isinstance(e, TariffPriced)]

    def _recorded_components_name_may_match(self, entry: Entry) -> list[ComponentEvent]:
        """Gives the recorded components that an entry's name may match.

        Next year's volumes come before their prices, so last year's prices give the names.
        """
        events, (year, tariff, _) = (
            self._recorded_events_for_tariff(entry),
            _year_tariff_and_component(entry),
        )
        was = self.predecessors.get(_year_tariff_and_component(entry), entry)
        is_priced = any(isinstance(e, TariffPriced) for e in events)
        is_priced |= (year, tariff) in self.newly_priced
        if entry.item != QUANTITY or is_priced or _entry_detail_for_comparing(was, "was_component"):
            return events
        return events + self._latest_earlier_prices(
            year, _entry_detail_for_comparing(was, "was_tariff") or tariff
        )

    def _recorded_spelling_of_component(self, entry: Entry) -> str | None:
        events, (year, tariff, own) = (
            self._recorded_components_name_may_match(entry),
            _year_tariff_and_component(entry),
        )
        if any(fold(event.component) == own for event in events):
            return None
        free = [e for e in events if (year, tariff, fold(e.component)) not in self.given]
        measure = entry.item == QUANTITY and (entry.details or {}).get("measure")
        alike = {
            e.component
            for e in free
            if key_without_charge_word(e.component) == key_without_charge_word(own)
        } or {
            e.component
            for e in free
            if measure and isinstance(e, TariffPriced) and heading_matches_price(own, measure, e)
        }
        return min(alike) if len(set(map(fold, alike))) == 1 else None

    def respelt(self, entry: Entry) -> Entry:
        """Gives an entry the ledger's spelling of its component.

        Off Peak is the Off-peak charge of an earlier file, and not a second component.
        """
        line = (
            *_year_tariff_and_component(entry),
            _entry_detail_for_comparing(entry, "tariff_class"),
        )
        if not (
            spelling := self._recorded_spelling_of_component(entry) or self.spellings.get(line)
        ):
            return entry
        self.spellings[line] = spelling  # Its predecessor, which follows, must take it too.
        return _with_new_names(entry, component=spelling)

    def _zero_dropped_prices_or_note_kept(self, idle: Entry, old: TariffPriced) -> Iterator[Entry]:
        listed_prices = (idle.details or {})["prices"]
        charged = {account for account in listed_prices if old.prices.get(account)}
        if charged & _non_blank_prices_by_account(idle).keys():
            kept = {
                account: price for account, price in old.prices.items() if account in listed_prices
            }
            prices = {
                account: _non_blank_prices_by_account(idle).get(account, price)
                for account, price in kept.items()
            }
            yield replace(
                idle, details={**(idle.details or {}), "unit": old.unit, "prices": prices}
            )
        if charged - _non_blank_prices_by_account(idle).keys():
            self.left_standing.append(old)

    def ending_charges(self, idle: Entry) -> Iterator[Entry]:
        """Yields the entries that end charges which the ledger has.

        A 0 that seemed to mean "no such charge" is a real price where the charge is recorded.
        """
        year, tariff, name = _year_tariff_and_component(idle)
        events = [
            event
            for event in self._recorded_events_for_tariff(idle)
            if fold(event.component) == name
        ]
        if idle.item == QUANTITY:
            if events or any(
                fold(e.component) == name for e in self._latest_earlier_prices(year, tariff)
            ):
                yield idle
        elif old := next((event for event in events if isinstance(event, TariffPriced)), None):
            yield from self._zero_dropped_prices_or_note_kept(idle, old)
        elif _non_blank_prices_by_account(idle) and any(
            getattr(event, "value", 0) for event in events
        ):
            yield replace(
                idle, details={**(idle.details or {}), "prices": _non_blank_prices_by_account(idle)}
            )

    def fitted(self, entries: list[Entry], idle: list[Entry], grids: set[Origin]) -> list[Entry]:
        idle = list(map(self.respelt, idle))
        entries = [self.respelt(entry) if entry.origin in grids else entry for entry in entries]
        return entries + [entry for each in idle for entry in self.ending_charges(each)]

    def findings(self, place: Place | None) -> Iterator[Finding]:
        if kept := [f"{price.name} (event {price.number})" for price in self.left_standing]:
            text = (
                f"The list has an empty cell for {listed(kept)}, so the price that is recorded "
                "stands. If the charge has ended, write 0, or retract its price."
            )
            yield warning(text, code="price-blank", place=place)


def _codes_that_lost_zeros(events: list[ComponentEvent], entries: list[Entry]) -> dict[str, str]:
    """Excel saves the code 010 as 10. This gives each such code with the one that is recorded."""
    known, given = (
        {event.tariff for event in events},
        {_entry_detail_for_comparing(e, "tariff") for e in entries},
    )
    padded = {without_leading_zeros(code): code for code in sorted(known - given)}
    return {short: padded[short] for short in sorted(padded.keys() & (given - known))}


def fitted_to_ledger(
    standing: Iterable[object], entries: list[Entry], reading: Reading
) -> tuple[list[Entry], list[Finding]]:
    """Matches one distributor's entries to the tariffs and components in its ledger."""
    whose, findings = fold(entries[0].distributor or ""), []
    idle = [entry for entry in reading.blank_grid_entries if fold(entry.distributor or "") == whose]
    if not (idle or any(map(_is_tariff_component_entry, entries))):
        return entries, []
    events, place = (
        [e for e in standing if isinstance(e, ComponentEvent)],
        place_in_file(entries[0].origin),
    )
    if padded := _codes_that_lost_zeros(events, entries):
        entries, idle = (
            [_with_leading_zeros_restored(entry, padded) for entry in its]
            for its in (entries, idle)
        )
        text = f"Codes are given back their zeros: {listed(padded.values())}."
        findings.append(note(text, code="assumed", place=place))
    if not reading.grid_sheets:
        return entries, findings
    recorded = RecordedComponents(events, list(filter(_is_tariff_component_entry, entries)))
    return recorded.fitted(entries, idle, reading.grid_sheets), [
        *findings,
        *recorded.findings(place),
    ]
