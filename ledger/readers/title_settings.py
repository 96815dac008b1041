"""Reads the year, account, status and unit that a title gives, in every kind of file."""

import re
from collections.abc import Callable, Iterable, Iterator

from ledger.readers.layout.model import Block, Part
from ledger.readers.layout.titles import applicable_titles, find_in_nearest_title
from ledger.readers.words.accounts import likeliest_account
from ledger.readers.words.statuses import statuses_in
from ledger.readers.words.units import money_units_in
from ledger.readers.words.years import years_in

_MAX_WORDS_IN_DISTRIBUTOR_NAME = 5
_MAX_TITLES_SEARCHED_FOR_DISTRIBUTOR = 6

# A bare $ says only that the figures are money, so it is left for each kind to weigh.
FINDERS: dict[str, Callable[[str], Iterable[object]]] = {
    "year": years_in,
    "account": lambda text: filter(None, [likeliest_account(text)]),
    "status": statuses_in,
    "unit": lambda text: money_units_in(text) - {"$"},
}


def settings_in_title(title: str) -> dict[str, str]:
    """Gives each setting for which a title names exactly one value."""
    named = {key: list(find(title)) for key, find in FINDERS.items()}
    return {key: str(values[0]) for key, values in named.items() if len(values) == 1}


def infer_from_subheading(block: Block, row: Part, keys: Iterable[str]) -> None:
    settings = settings_in_title(row.text)
    block.infer(row, **{key: settings.get(key) for key in keys})


def infer_from_titles(
    block: Block, keys: Iterable[str], accepts: Callable[[str, str], bool] = lambda *_: True
) -> None:
    """Takes each key from the nearest title that mentions it, if that names only one value."""
    for key in keys:
        match = find_in_nearest_title(block, FINDERS[key])
        if match and match.value and accepts(key, match.value):
            block.infer(block.all, match.title.source, **{key: match.value})


def title_phrases(block: Block) -> Iterator[str]:
    """Gives each run of words in a block's titles, longest first. One may be a distributor."""
    titles = [title.text for title, _ in applicable_titles(block) if title.row]
    del titles[_MAX_TITLES_SEARCHED_FOR_DISTRIBUTOR:]
    words_of_titles = [re.sub(r"[,:]|['’]s\b", " ", title).split() for title in titles]
    for size in range(_MAX_WORDS_IN_DISTRIBUTOR_NAME, 0, -1):
        for words in words_of_titles:
            yield from (" ".join(words[at : at + size]) for at in range(len(words) - size + 1))
