"""Looks for a renamed service, which would start from a new cap and so escape its old one."""

from collections.abc import Iterator

from domain.model.books import Books
from domain.pricing.price_caps import IMPORT_LIST, PriceTest, price_list
from domain.values.findings import Finding, account_place, warning
from domain.values.items import PRICE
from domain.values.names import listed, quoted
from domain.values.years import HALF, Year


def _is_new_and_within_cap(books: Books, year: Year, test: PriceTest) -> bool:
    is_confirmed = test.cap.event in books.distributor.confirmed
    return test.service.first == year and bool(test.complies) and not is_confirmed


def _new_price_would_breach_old_cap(new: PriceTest, old: PriceTest) -> bool:
    is_alike = (old.service.group, old.service.unit) == (new.service.group, new.service.unit)
    return is_alike and new.price is not None and ((new.price - old.cap).value or 0) > 0


def possibly_renamed(books: Books, year: Year, tests: list[PriceTest]) -> Iterator[Finding]:
    """Warns of a new service that is priced above the cap of a like one that has lost its price."""
    period = books.outline.period(year)
    if period is None or year in books.approvals or (year == period.first and year.kind != HALF):
        return  # The determination sets every cap anew in a period's first year.
    last_prices = price_list(books, books.timeline.previous(year), PRICE)
    gone = [each for each in tests if not each.price and each.service.line in last_prices]
    for new in tests:
        if not _is_new_and_within_cap(books, year, new):
            continue
        names = [
            quoted(old.service.name) for old in gone if _new_price_would_breach_old_cap(new, old)
        ]
        if names:
            text = (
                f"{quoted(new.service.name)} is new in {year}, so it is tested only against the "
                f"cap given with it. If it is {listed(names, 'or')} under a new name, its price "
                "is above that service's cap. List it under the old name."
            )
            yield warning(
                text, IMPORT_LIST, code="possible-rename", place=account_place(None, year)
            )
