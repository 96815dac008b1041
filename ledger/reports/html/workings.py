"""Chooses the pop-up panels that continue a working that is too deep to show at one click."""

from collections.abc import Iterable, Iterator

from domain.values.figures import Figure
from ledger.queries.explain import Explainer

MOST_PANELS = 1500
MOST_INPUTS = 30  # A working lists this many of a figure's inputs, and counts the rest.


def _figures_cut_off_at_depth(explainer: Explainer, figure: Figure, depth: int) -> Iterator[Figure]:
    """Finds the figures at which a working of this depth stops, though they have inputs."""
    if inputs := explainer.step(figure).inputs:
        if depth:
            for each in inputs[:MOST_INPUTS]:
                yield from _figures_cut_off_at_depth(explainer, each, depth - 1)
        else:
            yield figure


def panel_ids(explainer: Explainer, shown: Iterable[tuple[Figure, int]]) -> dict[Figure, str]:
    """Gives each working one panel, nearest to the tables first, until the page is full."""
    ids: dict[Figure, str] = {}
    pending = list(shown)
    for figure, depth in pending:  # Each new panel joins the list.
        for each in _figures_cut_off_at_depth(explainer, figure, depth):
            if len(ids) == MOST_PANELS:
                return ids
            if each not in ids:
                ids[each] = f"working-{len(ids) + 1}"
                pending.append((each, 1))
    return ids
