"""Concludes the year, account, status and unit that a title gives, in every kind of file."""

import re
from collections.abc import Callable, Iterable, Iterator

from ledger.readers.layout.model import Block, Part
from ledger.readers.layout.titles import nearest_title, reaching
from ledger.readers.words.accounts import account_of
from ledger.readers.words.statuses import statuses_in
from ledger.readers.words.units import money_units_in
from ledger.readers.words.years import years_in

_MOST_WORDS_IN_NAME = 5  # A distributor's name is looked for in phrases up to this long.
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


def title_phrases(block: Block) -> Iterator[str]:
    """Gives each run of words in a block's titles, longest first. One may be a distributor."""
    titles = [title.text for title, _ in reaching(block) if title.row][:6]
    pieces = [re.sub(r"[,:]|['’]s\b", " ", title).split() for title in titles]
    for size in range(_MOST_WORDS_IN_NAME, 0, -1):
        yield from (" ".join(p[at : at + size]) for p in pieces for at in range(len(p) - size + 1))
