"""Cuts names to fit beside a chart, so that no two read the same."""

from collections.abc import Sequence
from itertools import takewhile
from textwrap import wrap

_LABEL_WIDTH = 20


def _wrap_and_truncate(text: str, lines: int) -> list[str]:
    whole = wrap(text, _LABEL_WIDTH)
    return whole if len(whole) <= lines else [*whole[: lines - 1], f"{whole[lines - 1]}…"]


def _label_telling_similar_names_apart(name: str, alike: Sequence[str]) -> list[str]:
    """Gives the start of a name, and then the words at which it differs from those like it."""
    shared = len(list(takewhile(lambda at: len(set(at)) == 1, zip(*alike, strict=False))))
    word = name.rfind(" ", 0, shared) + 1
    start = word if shared - word < _LABEL_WIDTH // 2 else shared - _LABEL_WIDTH // 4
    return _wrap_and_truncate(name, 1) + _wrap_and_truncate(name[start:], 1)


def short_labels(names: Sequence[str]) -> list[str]:
    """Cuts each name to at most two lines. If any then read the same, all are numbered."""
    names = [" ".join("".join(filter(str.isprintable, name)).split()) for name in names]
    labels = []
    for name in names:
        alike = sorted(
            {
                other
                for other in names
                if _wrap_and_truncate(other, 2) == _wrap_and_truncate(name, 2)
            }
        )
        labels.append(
            "\n".join(
                _label_telling_similar_names_apart(name, alike)
                if alike[1:]
                else _wrap_and_truncate(name, 2)
            )
        )
    if len(set(labels)) < len(labels):
        return [f"{number}. {label}" for number, label in enumerate(labels, 1)]
    return labels
