"""Finds the tariffs that are claimed as confidential, under every code that they have had."""

from collections import defaultdict
from collections.abc import Iterable, Iterator

from domain.model.aggregates import Distributor
from domain.model.books import Books
from domain.model.events import (
    ComponentEvent,
    ConfidentialityClaimed,
    QuantityRecorded,
    Retracted,
    TariffPriced,
)
from domain.pricing.predecessors import lineages
from domain.revenue.schedules import prices_by_tariff, schedule
from domain.values.findings import InputError
from domain.values.names import fold, listed, quoted, suggestion
from domain.values.years import parse_year


def confidentiality_claims(distributor: Distributor) -> list[ConfidentialityClaimed]:
    """Lists the claims that are neither retracted nor undone, oldest first."""
    events = distributor.effective_events()
    retracted = {event.retracts for event in events if isinstance(event, Retracted)}
    return [
        e for e in events if isinstance(e, ConfidentialityClaimed) and e.number not in retracted
    ]


def find_tariff_code(distributor: Distributor, name: str) -> str:
    """Finds the code of the tariff that has this code, or else this name, in any year."""
    codes: dict[str, str] = {}
    codes_by_title: dict[str, set[str]] = defaultdict(set)
    for event in distributor.current_figures():
        if isinstance(event, ComponentEvent):
            code = codes.setdefault(fold(event.tariff), event.tariff)
            if isinstance(event, TariffPriced | QuantityRecorded) and event.title:
                codes_by_title[event.title].add(code)
    if fold(name) in codes:
        return codes[fold(name)]
    titles = [title for title in codes_by_title if fold(title) == fold(name)]
    matches = sorted({code for title in titles for code in codes_by_title[title]})
    if len(matches) == 1:
        return matches[0]
    if matches:
        what, advice = "more than one tariff", f"Give one code: {listed(matches, 'or')}."
    else:
        what, advice = "no tariff", suggestion(name, [*codes.values(), *codes_by_title])
    text = f"{distributor.name} has {what} called {quoted(name)}. {advice}"
    raise InputError(text, code="unknown-tariff")


def codes_as_typed(distributor: Distributor, folded: Iterable[str]) -> list[str]:
    """Writes these codes as the user last did, even if their prices have been withdrawn."""
    components = (e for e in distributor.events.values() if isinstance(e, ComponentEvent))
    spellings = {fold(component.tariff): component.tariff for component in components}
    return [spellings[code] for code in sorted(folded)]


def _withdrawn_and_replacement_tariff_codes(books: Books) -> Iterator[set[str]]:
    """Pairs each code that was withdrawn from a year with the code that now has its name."""
    for event in books.distributor.events.values():
        if isinstance(event, TariffPriced) and event.title:
            tariffs = prices_by_tariff(books, parse_year(event.year))
            if event.line.tariff not in tariffs:
                codes = {price.line.tariff for price in tariffs.get(fold(event.title), ())}
                if len(codes) == 1:  # A name that several tariffs share picks out none of them.
                    yield {event.line.tariff, *codes}


def _old_and_new_codes_of_renamed_tariffs(books: Books) -> Iterator[set[str]]:
    """Pairs a code that ended with each new code that took its customers or its name."""
    for year in books.timeline.years:
        old_prices, new_prices = (
            schedule(books, books.timeline.previous(year)),
            schedule(books, year),
        )
        old_codes = {line.tariff for line in old_prices}
        new_codes = {line.tariff for line in new_prices}
        ended = [price for line, price in old_prices.items() if line.tariff not in new_codes]
        ended_by_name = {fold(price.title or price.tariff): price for price in ended}
        for line, price in new_prices.items():
            if ended and line.tariff not in old_codes:
                same_name = ended_by_name.get(fold(price.title or price.tariff))
                for old in (lineages(books, year)[line].before, same_name):
                    if old and old.line.tariff not in new_codes:
                        yield {old.line.tariff, line.tariff}


def confidential_tariffs(
    books: Books, claimed: Iterable[ConfidentialityClaimed] | None = None
) -> dict[str, ConfidentialityClaimed]:
    """Maps each confidential tariff's code to its claim. By default the claims are the books'."""
    if claimed is None:
        claimed = confidentiality_claims(books.distributor)
    if not (claim_by_code := {fold(claim.tariff): claim for claim in claimed}):
        return {}
    pairs = [
        *_old_and_new_codes_of_renamed_tariffs(books),
        *_withdrawn_and_replacement_tariff_codes(books),
    ]
    # A claim spreads along a chain of codes, one pair at a time.
    while pair := next((pair for pair in pairs if len(pair & claim_by_code.keys()) == 1), None):
        [claimed_code] = pair & claim_by_code.keys()
        claim_by_code |= dict.fromkeys(pair, claim_by_code[claimed_code])
    return claim_by_code
