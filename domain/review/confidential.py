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
    counting = distributor.effective_events()
    lifted = {event.retracts for event in counting if isinstance(event, Retracted)}
    return [e for e in counting if isinstance(e, ConfidentialityClaimed) and e.number not in lifted]


def find_tariff_code(distributor: Distributor, name: str) -> str:
    """Finds the code of the tariff that has this code, or else this name, in any year."""
    codes: dict[str, str] = {}
    titled: dict[str, set[str]] = defaultdict(set)
    for event in distributor.current_figures():
        if isinstance(event, ComponentEvent):
            code = codes.setdefault(fold(event.tariff), event.tariff)
            if isinstance(event, TariffPriced | QuantityRecorded) and event.title:
                titled[event.title].add(code)
    if fold(name) in codes:
        return codes[fold(name)]
    found = sorted(
        {code for title, its in titled.items() if fold(title) == fold(name) for code in its}
    )
    if len(found) == 1:
        return found[0]
    cure = (
        f"Give one code: {listed(found, 'or')}."
        if found
        else suggestion(name, [*codes.values(), *titled])
    )
    what = "more than one tariff" if found else "no tariff"
    raise InputError(
        f"{distributor.name} has {what} called {quoted(name)}. {cure}", code="unknown-tariff"
    )


def codes_as_typed(distributor: Distributor, folded: Iterable[str]) -> list[str]:
    """Spells these codes as the user last did, though their prices may have been withdrawn."""
    components = (e for e in distributor.events.values() if isinstance(e, ComponentEvent))
    spellings = {fold(each.tariff): each.tariff for each in components}
    return [spellings[code] for code in sorted(folded)]


def _tariff_codes_and_their_corrections(books: Books) -> Iterator[set[str]]:
    """Pairs each code that was withdrawn from a year with the code that now has its name."""
    for event in books.distributor.events.values():
        if isinstance(event, TariffPriced) and event.title:
            tariffs = prices_by_tariff(books, parse_year(event.year))
            if event.line.tariff not in tariffs:
                codes = {each.line.tariff for each in tariffs.get(fold(event.title), ())}
                if len(codes) == 1:  # A name that several tariffs share picks out none of them.
                    yield {event.line.tariff, *codes}


def _old_and_new_codes_of_renamed_tariffs(books: Books) -> Iterator[set[str]]:
    """Finds the old and new codes of each tariff whose customers or name moved to a new code."""
    for year in books.timeline.years:
        before, now = schedule(books, books.timeline.previous(year)), schedule(books, year)
        codes_before, codes_now = {line.tariff for line in before}, {line.tariff for line in now}
        ended = [each for line, each in before.items() if line.tariff not in codes_now]
        by_name = {fold(each.title or each.tariff): each for each in ended}
        for line, each in now.items() if ended else ():
            if line.tariff not in codes_before:
                namesake = by_name.get(fold(each.title or each.tariff))
                for old in filter(None, (lineages(books, year)[line].before, namesake)):
                    if old.line.tariff not in codes_now:
                        yield {old.line.tariff, line.tariff}


def confidential_tariffs(
    books: Books, claimed: Iterable[ConfidentialityClaimed] | None = None
) -> dict[str, ConfidentialityClaimed]:
    """Maps each confidential tariff's code to its claim.

    By default the claims are the books' own.
    """
    found = {
        fold(c.tariff): c
        for c in (confidentiality_claims(books.distributor) if claimed is None else claimed)
    }
    pairs = (
        [*_old_and_new_codes_of_renamed_tariffs(books), *_tariff_codes_and_their_corrections(books)]
        if found
        else []
    )
    while linked := next((pair for pair in pairs if len(pair & found.keys()) == 1), None):
        [known] = linked & found.keys()
        found |= dict.fromkeys(linked, found[known])
    return found
