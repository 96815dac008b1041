"""Lays components out with one tariff a row, in the user's order."""

from collections.abc import Callable, Hashable, Iterable, Iterator, Mapping, Sequence
from typing import TypeVar

T = TypeVar("T")
K = TypeVar("K", bound=Hashable)


def grouped_by(items: Iterable[T], key: Callable[[T], K]) -> dict[K, list[T]]:
    groups: dict[K, list[T]] = {}
    for item in items:
        groups.setdefault(key(item), []).append(item)
    return groups


def sharing_headings(
    tariffs: Iterable[T], columns: Callable[[T], Mapping[K, object]], most: int
) -> Iterator[list[T]]:
    """Splits tariffs into runs. A run ends before it has too many columns, or two that clash."""
    run: list[T] = []
    meanings: dict[K, object] = {}
    for tariff in tariffs:
        own = columns(tariff)
        clashes = any(meanings.get(column, meaning) != meaning for column, meaning in own.items())
        if run and (clashes or len(own.keys() | meanings.keys()) > max(most, len(meanings))):
            yield run
            run, meanings = [], {}
        run.append(tariff)
        meanings.update(own)
    yield run


def merged_order(lists: Iterable[Sequence[K]]) -> list[K]:
    """Finds one order of columns that keeps each tariff's own, as far as they agree."""
    order: list[K] = []
    for keys in dict.fromkeys(map(tuple, lists)):
        place = len(order)
        for key in reversed(keys):
            if key in order:
                place = order.index(key)
            else:
                order.insert(place, key)
    return order
