"""A renamed service starts from a cap of its own, so no formula would test that cap."""

from collections.abc import Iterator

from domain.model.books import Books
from domain.pricing.price_caps import IMPORT_LIST, PriceTest, price_list
from domain.values.findings import Finding, in_books, warning
from domain.values.items import PRICE
from domain.values.names import listed, quoted
from domain.values.years import HALF, Year


def possibly_renamed(books: Books, year: Year, tests: list[PriceTest]) -> Iterator[Finding]:
    """Warns of a new service that is priced above the cap of a like one that has lost its price."""
    period = books.outline.period(year)
    if period is None or year in books.approvals or (year == period.first and year.kind != HALF):
        return  # The determination sets every cap anew in a period's first year.
    last_prices = price_list(books, books.timeline.previous(year), PRICE)
    gone = [each for each in tests if not each.price and each.service.line in last_prices]
    for new in tests:
        if new.service.first != year or not new.complies or not new.price:
            continue
        if new.cap.event in books.distributor.confirmed:
            continue
        names = [
            quoted(old.service.name)
            for old in gone
            if (old.service.group, old.service.unit) == (new.service.group, new.service.unit)
            and ((new.price - old.cap).value or 0) > 0
        ]
        if names:
            text = (
                f"{quoted(new.service.name)} is new in {year}, so it is tested only against the "
                f"cap given with it. If it is {listed(names, 'or')} under a new name, its price "
                "is above that service's cap. List it under the old name."
            )
            yield warning(text, IMPORT_LIST, code="possible-rename", place=in_books(None, year))
