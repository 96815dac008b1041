"""Warns of what a public version shows, and a distributor may have meant to keep secret."""

from collections.abc import Iterable, Iterator, Mapping, Sequence

from domain.model.books import Books
from domain.model.events import ConfidentialityClaimed, TariffPriced
from domain.revenue.schedules import schedule
from domain.values.findings import Finding, account_place, warning
from domain.values.names import fold, listed, quoted
from domain.values.years import Year


def warn_of_lone_tariffs(
    classes: Iterable[Sequence[TariffPriced]], year: Year
) -> Iterator[Finding]:
    """Warns of a class with just one confidential tariff, whose revenue is then shown.

    Each class is given as its confidential tariffs' components.
    """
    for components in classes:
        accounts = dict.fromkeys(account for each in components for account in each.prices)
        lines = ([each for each in components if each.prices.get(a)] for a in accounts)
        alone = (priced[0] for priced in lines if len({each.line.tariff for each in priced}) == 1)
        if first := next(alone, None):
            yield warning(
                f"{first.tariff} is alone on the line for confidential tariffs in "
                f"{first.tariff_class or 'its class'}, so the public version shows its revenue. "
                "With one customer, that is the customer's bill. Check that you can publish it.",
                code="single-confidential-tariff",
                place=account_place(None, year),
            )


def _components_of_new_public_tariffs(
    books: Books, year: Year, confidential: Mapping[str, object]
) -> list[TariffPriced]:
    old_codes = {line.tariff for line in schedule(books, books.timeline.previous(year))}
    return [
        c
        for line, c in schedule(books, year).items()
        if not (line.tariff in old_codes or line.tariff in confidential)
    ]


def warn_of_unclaimed_successors(
    books: Books, year: Year, confidential: Mapping[str, ConfidentialityClaimed]
) -> Iterator[Finding]:
    """Warns where a confidential tariff has gone, and may be back under an unlinked code."""
    last, this_year = books.timeline.previous(year), schedule(books, year)
    continuing = {
        confidential[line.tariff].number for line in this_year if line.tariff in confidential
    }
    new = _components_of_new_public_tariffs(books, year, confidential)
    ended = {
        claim.number: event
        for event in books.distributor.events.values()
        if isinstance(event, TariffPriced) and event.year in (str(last), str(year))
        if (claim := confidential.get(event.line.tariff)) and claim.number not in continuing
    }
    for number, old in ended.items():
        old_class = fold(old.tariff_class)
        if codes := dict.fromkeys(c.tariff for c in new if fold(c.tariff_class) == old_class):
            yield warning(
                f"The confidential tariff {old.tariff} has no prices for {year}, and the public "
                f"version shows what is new in its class: {listed(codes, most=5)}. If that is "
                f"{old.tariff} under another code, claim it too, with `unders confidential`.",
                code="unclaimed-successor",
                event=number,
                place=account_place(None, year),
            )


def warn_of_hinting_names(names: Sequence[str], year: Year) -> Iterator[Finding]:
    for name in names:
        yield warning(
            f"The public version shows the name {quoted(name)}, which shares a word with a "
            "confidential tariff or a typical customer on one. If that gives too much away, "
            "retract its figures and record them under another name.",
            code="name-hints-at-secret",
            place=account_place(None, year),
        )
