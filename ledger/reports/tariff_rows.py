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


def runs_sharing_columns(
    tariffs: Iterable[T], columns_of: Callable[[T], Mapping[K, object]], most_columns: int
) -> Iterator[list[T]]:
    """Splits the tariffs into runs, each of which can share one row of headings.

    `columns_of` maps each of a tariff's columns to its meaning. A run ends before it has too many
    columns, or a column with two meanings.
    """
    run: list[T] = []
    meanings: dict[K, object] = {}
    for tariff in tariffs:
        columns = columns_of(tariff)
        clashes = any(meanings.get(key, meaning) != meaning for key, meaning in columns.items())
        is_too_wide = len(columns.keys() | meanings.keys()) > max(most_columns, len(meanings))
        if run and (clashes or is_too_wide):
            yield run
            run, meanings = [], {}
        run.append(tariff)
        meanings.update(columns)
    yield run


def merged_column_order(lists: Iterable[Sequence[K]]) -> list[K]:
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
