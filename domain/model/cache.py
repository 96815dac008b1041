"""Caches each year's results, and forgets those that a new event can affect."""

from collections import defaultdict
from collections.abc import Callable, Iterable
from functools import wraps
from inspect import signature
from typing import Any, Concatenate, ParamSpec, Protocol, TypeVar, cast

from domain.values.years import Timeline, Year

P = ParamSpec("P")
R = TypeVar("R")

_NOT_CACHED = object()


class ResultCache:
    def __init__(self) -> None:
        self.by_year: dict[Year, dict[tuple[object, ...], Any]] = defaultdict(dict)
        self.years_that_read_ahead: set[Year] = set()
        # An item's amount is cached under its year, account and item.
        self.amounts: dict[tuple[Year, str | None, str], Any] = {}
        self.for_all_years: dict[object, Any] = {}

    def forget_from(self, number: int) -> None:
        """Forgets the results from a calendar year on, and the year before's if it read ahead."""
        number -= any(year.number == number - 1 for year in self.years_that_read_ahead)
        for year in [year for year in self.by_year if year.number >= number]:
            del self.by_year[year]


class WatchedTimeline(Timeline):
    """This timeline tells the cache of each year whose formulas read the following year."""

    def __init__(self, years: Iterable[Year], cache: ResultCache) -> None:
        super().__init__(years)
        self._cache = cache

    def following(self, year: Year) -> Year:
        self._cache.years_that_read_ahead.add(year)
        return super().following(year)


class _HasResultCache(Protocol):
    cache: ResultCache


B = TypeVar("B", bound=_HasResultCache)


def cached_by_year(formula: Callable[Concatenate[B, P], R]) -> Callable[Concatenate[B, P], R]:
    """Works a year's result out once, so that all who use it share one traced figure."""

    year_at = list(signature(formula).parameters).index("year") - 1
    lookup = cast(Callable[..., R], formula)

    @wraps(formula)
    def cached(books: B, *args: Any) -> Any:
        results, key = books.cache.by_year[args[year_at]], (formula, args)
        if (result := results.get(key, _NOT_CACHED)) is _NOT_CACHED:
            result = results[key] = lookup(books, *args)
        return result

    return cast(Callable[Concatenate[B, P], R], cached)


def cached_for_all_years(formula: Callable[[B], R]) -> Callable[[B], R]:
    """Caches a result that rests on every year, until the books take in any new event."""

    @wraps(formula)
    def cached(books: B) -> R:
        if formula not in books.cache.for_all_years:
            books.cache.for_all_years[formula] = formula(books)
        return cast(R, books.cache.for_all_years[formula])

    return cached
