"""Concludes the year, account, status and unit that a title gives, in every kind of file."""

from collections.abc import Callable, Iterable

from ledger.readers.layout.model import Block, Part
from ledger.readers.layout.titles import nearest_title
from ledger.readers.words.accounts import account_of
from ledger.readers.words.statuses import statuses_in
from ledger.readers.words.units import money_units_in
from ledger.readers.words.years import years_in

Finder = Callable[[str], Iterable[object] | None]

# A bare $ says only that the figures are money, so it is left for each kind to weigh.
FINDERS: dict[str, Finder] = {
    "year": years_in,
    "account": lambda text: filter(None, [account_of(text)]),
    "status": statuses_in,
    "unit": lambda text: money_units_in(text) - {"$"},
}


def stated_in(title: str) -> dict[str, str]:
    """Gives what a title says beyond doubt of the rows under it."""
    found = {key: [str(each) for each in find(title) or ()] for key, find in FINDERS.items()}
    return {key: values[0] for key, values in found.items() if len(values) == 1}


def conclude_subheading(block: Block, row: Part, keys: Iterable[str]) -> None:
    said = stated_in(row.text)
    block.conclude(row, **{key: said.get(key) for key in keys})


def conclude_titles(
    block: Block, keys: Iterable[str], accepts: Callable[[str, str], bool] = lambda *_: True
) -> None:
    """Takes each key from the nearest title that speaks of it, if that names only one."""
    for key in keys:
        found = nearest_title(block, FINDERS[key])
        if found and found.value and accepts(key, found.value):
            block.conclude(block.all, found.title.source, **{key: found.value})
