"""Works traced figures out again with some of their inputs changed, as a spreadsheet would.

Only the figures that rest on a changed input are worked out again, so many changes can be tried.
"""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from decimal import Decimal, DecimalException
from functools import reduce
from heapq import heapify, heappop, heappush

from domain.values.figures import OPERATIONS, SUM, Figure

Input = Figure | int  # An event's number stands for every figure that the event gives.
Replacements = Mapping[Input, Figure]
Values = dict[Figure, Decimal | None]


def _apply_operation(op: str, parts: Sequence[Decimal | None]) -> Decimal | None:
    values = [part for part in parts if part is not None]
    if len(values) < len(parts):
        return None
    try:
        return reduce(OPERATIONS[SUM], values) if op == SUM else OPERATIONS[op](*values)
    except DecimalException:
        return None  # A changed input has led to a division by 0, or the root of a negative.


def _input_key(figure: Figure) -> Input:
    return figure.event or figure


class Recalculation:
    """Works out some results again, under any of the `possible` changes that it is built with."""

    def __init__(self, results: Iterable[Figure], possible: Iterable[Replacements]) -> None:
        self._replacements: dict[Input, list[Figure]] = defaultdict(list)
        for changes in possible:
            for key, replacement in changes.items():
                self._replacements[key].append(replacement)
        # A figure's rank is its turn to be worked out, which comes after all that it rests on.
        # Only the figures that a change can reach have one.
        self._figures_by_rank: list[Figure] = []
        self._rank_of_figure: dict[Figure, int] = {}
        self._ranks_of_dependents: dict[Figure, list[int]] = defaultdict(list)
        self._ranks_of_input: dict[Input, list[int]] = defaultdict(list)
        seen: set[Figure] = set()
        for result in results:
            self._sort_inputs_topologically(result, seen)

    def _inputs_and_replacements(self, figure: Figure) -> Sequence[Figure]:
        replacements = self._replacements.get(_input_key(figure))
        return (*figure.inputs, *replacements) if replacements else figure.inputs

    def _sort_inputs_topologically(self, result: Figure, seen: set[Figure]) -> None:
        """Ranks every figure behind a result. A long history is too deep for recursion."""
        waiting = [(result, False)]
        while waiting:
            figure, has_seen_parts = waiting.pop()
            if has_seen_parts:
                self._rank_and_link_if_changeable(figure)
            elif figure not in seen:
                seen.add(figure)
                waiting.append((figure, True))
                waiting += [
                    (p, False) for p in self._inputs_and_replacements(figure) if p not in seen
                ]

    def _rank_and_link_if_changeable(self, figure: Figure) -> None:
        """Gives the figure the next rank, unless no possible change can affect it."""
        changeable = [
            part for part in self._inputs_and_replacements(figure) if part in self._rank_of_figure
        ]
        is_input = _input_key(figure) in self._replacements
        if changeable or is_input:
            rank = self._rank_of_figure[figure] = len(self._figures_by_rank)
            self._figures_by_rank.append(figure)
            for part in changeable:
                self._ranks_of_dependents[part].append(rank)
            if is_input:
                self._ranks_of_input[_input_key(figure)].append(rank)

    def values(
        self, changes: Replacements, linked: Replacements | None = None, only: Sequence[Figure] = ()
    ) -> Values:
        """Gives the new value of each figure that the changes move.

        If `only` is given, the work stops once those figures are done. A `linked` input is not
        replaced, but moves by as much as the figure that it is linked to.
        """
        ranks = (self._rank_of_figure.get(each, -1) for each in only)
        last = max(ranks, default=len(self._figures_by_rank))
        queued = {rank for key in changes for rank in self._ranks_of_input.get(key, ())}
        queue, moved = list(queued), Values()
        heapify(queue)
        while queue and queue[0] <= last:
            figure = self._figures_by_rank[heappop(queue)]
            value = _recalculate_figure(figure, moved, changes, linked or {})
            if value != figure.value:
                moved[figure] = value
                for rank in set(self._ranks_of_dependents.get(figure, ())) - queued:
                    queued.add(rank)
                    heappush(queue, rank)
        return moved


def _recalculate_figure(
    figure: Figure, moved: Values, changes: Replacements, linked: Replacements
) -> Decimal | None:
    if replacement := changes.get(_input_key(figure)):
        return moved.get(replacement, replacement.value)
    if (leader := linked.get(_input_key(figure))) and leader in moved:
        move = _apply_operation("-", [moved[leader], leader.value])
        return _apply_operation(SUM, [figure.value, move])
    if not any(part in moved for part in figure.inputs):
        return figure.value
    return _apply_operation(figure.op, [moved.get(part, part.value) for part in figure.inputs])
