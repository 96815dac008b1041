"""Fits an import's tariffs and components to those that the ledger already has."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from decimal import Decimal
from typing import Any, NamedTuple

from domain.model.entries import Entry
from domain.model.events import ComponentEvent, TariffPriced
from domain.revenue.schedules import heading_matches_price
from domain.values.findings import Finding, Place, note, warning
from domain.values.items import COMPONENT_ITEMS, PREDECESSOR, QUANTITY, TARIFF
from domain.values.names import fold, listed
from domain.values.spelling import key_without_charge_word, without_leading_zeros
from domain.values.years import parse_year
from ledger.readers.cells import place_in_file
from ledger.readers.reading import Reading


class _YearTariffComponent(NamedTuple):
    year: str
    tariff: str
    component: str


def _casefolded_detail(entry: Entry, key: str) -> str:
    return fold((entry.details or {}).get(key) or "")


def _component_key_of(entry: Entry) -> _YearTariffComponent:
    names = _casefolded_detail(entry, "tariff"), _casefolded_detail(entry, "component")
    return _YearTariffComponent(entry.year, *names)


def _with_details_changed(entry: Entry, **changes: Any) -> Entry:
    details = (entry.details or {}) | changes
    names = filter(None, (details[key] for key in ("tariff_class", "tariff", "component")))
    return replace(entry, name=" / ".join(names), details=details)


def _events_matching_by_spelling_or_heading(
    entry: Entry, events: list[ComponentEvent]
) -> Sequence[ComponentEvent]:
    """Gives the events whose component differs from the entry's only in spelling.

    If there are none, a quantity gets the prices that its heading describes.
    """
    name = _casefolded_detail(entry, "component")
    bare = key_without_charge_word(name)
    matches = [event for event in events if key_without_charge_word(event.component) == bare]
    measure = entry.item == QUANTITY and (entry.details or {}).get("measure")
    if matches or not measure:
        return matches
    prices = (event for event in events if isinstance(event, TariffPriced))
    return [price for price in prices if heading_matches_price(name, measure, price)]


def _any_event_has_nonzero_quantity(events: list[ComponentEvent]) -> bool:
    return any(getattr(event, "value", 0) for event in events)


def _prices_written_as_zero(blank: Entry) -> dict[str, Decimal]:
    cells = (blank.details or {})["prices"]
    return {account: price for account, price in cells.items() if price is not None}


class _RecordedComponents:
    """Holds a ledger's components, against which the entries from a grid are read."""

    def __init__(self, events: list[ComponentEvent], entries: list[Entry]) -> None:
        self.events: dict[tuple[str, str], list[ComponentEvent]] = defaultdict(list)
        for event in events:
            self.events[event.year, fold(event.tariff)].append(event)
        years = {event.year for event in events if isinstance(event, TariffPriced)}
        self.priced_years = sorted(map(parse_year, years))
        self.imported = {_component_key_of(e) for e in entries if e.item in COMPONENT_ITEMS}
        self.newly_priced = {_component_key_of(e)[:2] for e in entries if e.item == TARIFF}
        self.predecessors = {_component_key_of(e): e for e in entries if e.item == PREDECESSOR}
        self.spellings: dict[tuple[_YearTariffComponent, str], str] = {}
        self.prices_left_blank: list[TariffPriced] = []

    def _recorded_events_of_tariff(self, entry: Entry) -> list[ComponentEvent]:
        its_class = _casefolded_detail(entry, "tariff_class")
        events = self.events[entry.year, _casefolded_detail(entry, "tariff")]
        return [e for e in events if not its_class or fold(e.tariff_class) in (its_class, "")]

    def _prices_in_previous_priced_year(self, year: str, tariff: str) -> list[ComponentEvent]:
        earlier = [each for each in self.priced_years if each < parse_year(year)]
        events = self.events[str(earlier[-1]), tariff] if earlier else []
        return [event for event in events if isinstance(event, TariffPriced)]

    def _events_that_entry_may_match(self, entry: Entry) -> list[ComponentEvent]:
        events, key = self._recorded_events_of_tariff(entry), _component_key_of(entry)
        is_priced = key[:2] in self.newly_priced or any(isinstance(e, TariffPriced) for e in events)
        predecessor = self.predecessors.get(key, entry)
        if entry.item != QUANTITY or is_priced or _casefolded_detail(predecessor, "was_component"):
            return events
        # Next year's volumes come before their prices, so last year's prices give the names.
        tariff = _casefolded_detail(predecessor, "was_tariff") or key.tariff
        return events + self._prices_in_previous_priced_year(key.year, tariff)

    def _other_spelling_in_ledger(self, entry: Entry) -> str | None:
        events = self._events_that_entry_may_match(entry)
        year, tariff, name = _component_key_of(entry)
        if any(fold(event.component) == name for event in events):
            return None
        unmatched = [e for e in events if (year, tariff, fold(e.component)) not in self.imported]
        matches = _events_matching_by_spelling_or_heading(entry, unmatched)
        spellings = {event.component for event in matches}
        return min(spellings) if len(set(map(fold, spellings))) == 1 else None

    def _with_recorded_spelling(self, entry: Entry) -> Entry:
        """Respells an entry's component, so that Off Peak is the Off-peak of an earlier file."""
        key = _component_key_of(entry), _casefolded_detail(entry, "tariff_class")
        if spelling := self._other_spelling_in_ledger(entry) or self.spellings.get(key):
            self.spellings[key] = spelling  # The component's predecessor entry must take it too.
            return _with_details_changed(entry, component=spelling)
        return entry

    def _was_in_previous_price_list(self, entry: Entry) -> bool:
        year, tariff, name = _component_key_of(entry)
        earlier = self._prices_in_previous_priced_year(year, tariff)
        return any(fold(price.component) == name for price in earlier)

    def _zeros_ending_recorded_price(self, blank: Entry, old: TariffPriced) -> Iterator[Entry]:
        """Yields an entry that sets a recorded price to 0, in each account whose cell has a 0.

        An empty cell leaves the charge as it is, and is added to `prices_left_blank`.
        """
        cells, zeros = (blank.details or {})["prices"], _prices_written_as_zero(blank)
        charged = {account for account in cells if old.prices.get(account)}
        if charged & zeros.keys():
            prices = {a: zeros.get(a, price) for a, price in old.prices.items() if a in cells}
            yield _with_details_changed(blank, unit=old.unit, prices=prices)
        if charged - zeros.keys():
            self.prices_left_blank.append(old)

    def _zeros_that_ledger_shows_are_real_figures(self, blank: Entry) -> Iterator[Entry]:
        """Yields an entry of a grid's zeros, if the ledger shows that they are real figures."""
        name = _casefolded_detail(blank, "component")
        events = [e for e in self._recorded_events_of_tariff(blank) if fold(e.component) == name]
        if blank.item == QUANTITY:
            if self._was_in_previous_price_list(blank) or events:
                yield blank
        elif old := next((event for event in events if isinstance(event, TariffPriced)), None):
            yield from self._zeros_ending_recorded_price(blank, old)
        elif _any_event_has_nonzero_quantity(events) and (zeros := _prices_written_as_zero(blank)):
            yield _with_details_changed(blank, prices=zeros)

    def respelled_and_with_zeros(
        self, entries: list[Entry], blanks: list[Entry], reading: Reading
    ) -> list[Entry]:
        """Gives the grids' entries the ledger's spellings, and adds the zeros that are real."""
        blanks = list(map(self._with_recorded_spelling, blanks))
        entries = [
            self._with_recorded_spelling(entry) if entry.origin in reading.grid_sheets else entry
            for entry in entries
        ]
        return entries + [
            entry
            for blank in blanks
            for entry in self._zeros_that_ledger_shows_are_real_figures(blank)
        ]


def _codes_that_lost_zeros(events: list[ComponentEvent], entries: list[Entry]) -> dict[str, str]:
    """Maps each code that Excel has shortened, as 010 to 10, to the code that is recorded."""
    known = {event.tariff for event in events}
    given = {_casefolded_detail(entry, "tariff") for entry in entries}
    padded = {without_leading_zeros(code): code for code in sorted(known - given)}
    return {short: padded[short] for short in sorted(padded.keys() & (given - known))}


def _with_leading_zeros_restored(entry: Entry, padded: dict[str, str]) -> Entry:
    codes = {key: _casefolded_detail(entry, key) for key in ("tariff", "was_tariff")}
    changes = {key: padded[code] for key, code in codes.items() if code in padded}
    return _with_details_changed(entry, **changes) if changes else entry


def _blank_prices_warning(prices: list[TariffPriced], place: Place | None) -> Finding:
    kept = [f"{price.name} (event {price.number})" for price in prices]
    text = (
        f"The list has an empty cell for {listed(kept)}, so the price that is recorded still "
        "applies. If the charge has ended, write 0, or retract its price."
    )
    return warning(text, code="price-blank", place=place)


def _distributors_zero_or_blank_entries_read(
    reading: Reading, distributor: str | None
) -> list[Entry]:
    name = fold(distributor or "")
    return [entry for entry in reading.blank_grid_entries if fold(entry.distributor or "") == name]


def fitted_to_ledger(
    recorded_events: Iterable[object], entries: list[Entry], reading: Reading
) -> tuple[list[Entry], list[Finding]]:
    """Matches one distributor's entries to the tariffs and components in its ledger."""
    blanks = _distributors_zero_or_blank_entries_read(reading, entries[0].distributor)
    if not (blanks or any(entry.item in COMPONENT_ITEMS for entry in entries)):
        return entries, []
    events = [event for event in recorded_events if isinstance(event, ComponentEvent)]
    place, findings = place_in_file(entries[0].origin), []
    if padded := _codes_that_lost_zeros(events, entries):
        entries = [_with_leading_zeros_restored(entry, padded) for entry in entries]
        blanks = [_with_leading_zeros_restored(entry, padded) for entry in blanks]
        text = f"Codes are given back their leading zeros: {listed(padded.values())}."
        findings.append(note(text, code="assumed", place=place))
    if not reading.grid_sheets:
        return entries, findings
    recorded = _RecordedComponents(events, entries)
    entries = recorded.respelled_and_with_zeros(entries, blanks, reading)
    if recorded.prices_left_blank:
        findings.append(_blank_prices_warning(recorded.prices_left_blank, place))
    return entries, findings
