"""Cuts names to fit beside a chart, so that no two read the same."""

from collections.abc import Sequence
from itertools import takewhile
from textwrap import wrap

_LABEL_WIDTH_IN_LETTERS = 20


def _wrap_and_truncate(text: str, lines: int) -> list[str]:
    whole = wrap(text, _LABEL_WIDTH_IN_LETTERS)
    return whole if len(whole) <= lines else [*whole[: lines - 1], f"{whole[lines - 1]}…"]


def _label_telling_similar_names_apart(name: str, alike: Sequence[str]) -> list[str]:
    """Gives the start of a name, and then the words at which it differs from those like it."""
    letters_by_position = map(set, zip(*alike, strict=False))
    shared = len(list(takewhile(lambda letters: len(letters) == 1, letters_by_position)))
    start = name.rfind(" ", 0, shared) + 1
    if shared - start >= _LABEL_WIDTH_IN_LETTERS // 2:  # The word is too long to show it all.
        start = shared - _LABEL_WIDTH_IN_LETTERS // 4
    return _wrap_and_truncate(name, 1) + _wrap_and_truncate(name[start:], 1)


def short_labels(names: Sequence[str]) -> list[str]:
    """Cuts each name to at most two lines. If any then read the same, all are numbered."""
    names = [" ".join("".join(filter(str.isprintable, name)).split()) for name in names]
    lines_by_name = {name: _wrap_and_truncate(name, 2) for name in names}
    labels = []
    for name in names:
        lines = lines_by_name[name]
        alike = [other for other, its_lines in lines_by_name.items() if its_lines == lines]
        if len(alike) > 1:
            lines = _label_telling_similar_names_apart(name, alike)
        labels.append("\n".join(lines))
    if len(set(labels)) < len(labels):
        return [f"{number}. {label}" for number, label in enumerate(labels, 1)]
    return labels
