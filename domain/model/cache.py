"""Remembers each year's results, and forgets those that a new event can reach."""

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
        self.looked_past: set[Year] = set()
        # This caches each item's amount at the status that counts.
        self.counts: dict[tuple[Year, str | None, str], Any] = {}
        self.whole: dict[object, Any] = {}  # This caches the results that rest on every year.

    def forget_from(self, number: int) -> None:
        """Forgets the results from this calendar year on,
        and the year before's if it read ahead.
        """
        number -= any(year.number == number - 1 for year in self.looked_past)
        for year in [year for year in self.by_year if year.number >= number]:
            del self.by_year[year]


class WatchedTimeline(Timeline):
    """This timeline notes each year whose formulas read the following year, so that a change there
    clears its cached results too.
    """

    def __init__(self, years: Iterable[Year], memory: ResultCache) -> None:
        super().__init__(years)
        self._cache = memory

    def following(self, year: Year) -> Year:
        self._cache.looked_past.add(year)
        return super().following(year)


class _HasMemory(Protocol):
    cache: ResultCache


B = TypeVar("B", bound=_HasMemory)


def cached_by_year(work: Callable[Concatenate[B, P], R]) -> Callable[Concatenate[B, P], R]:
    """Works a year's result out once, so that all who use it share one traced figure."""

    year_at = list(signature(work).parameters).index("year") - 1
    lookup = cast(Callable[..., R], work)

    @wraps(work)
    def recall(books: B, *args: Any) -> Any:
        memory, key = books.cache.by_year[args[year_at]], (work, args)
        if (result := memory.get(key, _NOT_CACHED)) is _NOT_CACHED:
            result = memory[key] = lookup(books, *args)
        return result

    return cast(Callable[Concatenate[B, P], R], recall)


def cached_for_all_years(work: Callable[[B], R]) -> Callable[[B], R]:
    @wraps(work)
    def recall(books: B) -> R:
        if work not in books.cache.whole:
            books.cache.whole[work] = work(books)
        return cast(R, books.cache.whole[work])

    return recall
