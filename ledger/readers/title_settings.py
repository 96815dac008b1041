"""Concludes the year, account, status and unit that a title gives, in every kind of file."""

import re
from collections.abc import Callable, Iterable, Iterator

from ledger.readers.layout.model import Block, Part
from ledger.readers.layout.titles import applicable_titles, find_in_nearest_title
from ledger.readers.words.accounts import likeliest_account
from ledger.readers.words.statuses import statuses_in
from ledger.readers.words.units import money_units_in
from ledger.readers.words.years import years_in

_MOST_WORDS_IN_NAME = 5  # A distributor's name is looked for in phrases up to this long.
Finder = Callable[[str], Iterable[object] | None]

# A bare $ says only that the figures are money, so it is left for each kind to weigh.
FINDERS: dict[str, Finder] = {
    "year": years_in,
    "account": lambda text: filter(None, [likeliest_account(text)]),
    "status": statuses_in,
    "unit": lambda text: money_units_in(text) - {"$"},
}


def settings_in_title(title: str) -> dict[str, str]:
    """Gives what a title says beyond doubt of the rows under it."""
    found = {key: [str(each) for each in find(title) or ()] for key, find in FINDERS.items()}
    return {key: values[0] for key, values in found.items() if len(values) == 1}


def infer_from_subheading(block: Block, row: Part, keys: Iterable[str]) -> None:
    said = settings_in_title(row.text)
    block.infer(row, **{key: said.get(key) for key in keys})


def infer_from_titles(
    block: Block, keys: Iterable[str], accepts: Callable[[str, str], bool] = lambda *_: True
) -> None:
    """Takes each key from the nearest title that speaks of it, if that names only one."""
    for key in keys:
        found = find_in_nearest_title(block, FINDERS[key])
        if found and found.value and accepts(key, found.value):
            block.infer(block.all, found.title.source, **{key: found.value})


def title_phrases(block: Block) -> Iterator[str]:
    """Gives each run of words in a block's titles, longest first. One may be a distributor."""
    titles = [title.text for title, _ in applicable_titles(block) if title.row][:6]
    pieces = [re.sub(r"[,:]|['’]s\b", " ", title).split() for title in titles]
    for size in range(_MOST_WORDS_IN_NAME, 0, -1):
        yield from (" ".join(p[at : at + size]) for p in pieces for at in range(len(p) - size + 1))
