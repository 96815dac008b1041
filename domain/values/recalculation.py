"""Works traced figures out again with some of their inputs changed, as a spreadsheet would.

Only the figures that rest on a changed input are worked out again, so many changes can be tried.
"""

from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping, Sequence
from decimal import Decimal, DecimalException
from functools import reduce
from heapq import heapify, heappop, heappush

from domain.values.decimals import WORKING, rounded
from domain.values.figures import SAME, SUM, Figure

Input = Figure | int  # An event's number stands for every figure that the event gives.
Changes = Mapping[Input, Figure]
Values = dict[Figure, Decimal | None]

_OPERATIONS: dict[str, Callable[..., Decimal]] = {
    SUM: lambda *parts: reduce(WORKING.add, parts),
    SAME: lambda value: value,
    "-": WORKING.subtract,
    "*": WORKING.multiply,
    "/": WORKING.divide,
    "negate": Decimal.copy_negate,
    "root": WORKING.sqrt,
    "power": WORKING.power,
    "round": lambda value, places: rounded(value, int(places)),
    "min": lambda value: min(value, Decimal(0)),
    "max": lambda value: max(value, Decimal(0)),
}


def _apply_operation(operation: str, parts: Sequence[Decimal | None]) -> Decimal | None:
    if any(part is None for part in parts):
        return None
    try:
        return _OPERATIONS[operation](*parts)
    except DecimalException:
        return None  # A changed input has led to a division by 0, or the root of a negative.


def _input_key(figure: Figure) -> Input:
    return figure.event or figure


class Recalculation:
    """Works out the given results again,
    under any of the changes that it was told of at the start.
    """

    def __init__(self, results: Iterable[Figure], possible: Iterable[Changes]) -> None:
        self._replacements: dict[Input, list[Figure]] = defaultdict(list)
        for changes in possible:
            for key, replacement in changes.items():
                self._replacements[key].append(replacement)
        # A figure that a change can reach is ranked after all that it rests on.
        self._figures_by_rank: list[Figure] = []
        self._rank_of_figure: dict[Figure, int] = {}
        self._ranks_of_dependents: dict[Figure, list[int]] = defaultdict(list)
        self._ranks_of_input: dict[Input, list[int]] = defaultdict(list)
        seen: set[Figure] = set()
        for result in results:
            self._put_inputs_in_calculation_order(result, seen)

    def _inputs_and_their_replacements(self, figure: Figure) -> Sequence[Figure]:
        replacements = self._replacements.get(_input_key(figure))
        return (*figure.inputs, *replacements) if replacements else figure.inputs

    def _put_inputs_in_calculation_order(self, result: Figure, seen: set[Figure]) -> None:
        """Ranks every figure behind a result.

        It keeps its own stack, as a long history is too deep for recursion.
        """
        waiting = [(result, False)]
        while waiting:
            figure, has_seen_parts = waiting.pop()
            if has_seen_parts:
                self._add_to_calculation_order_if_changeable(figure)
            elif figure not in seen:
                seen.add(figure)
                waiting.append((figure, True))
                waiting += [
                    (part, False)
                    for part in self._inputs_and_their_replacements(figure)
                    if part not in seen
                ]

    def _add_to_calculation_order_if_changeable(self, figure: Figure) -> None:
        changeable = [
            part
            for part in self._inputs_and_their_replacements(figure)
            if part in self._rank_of_figure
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
        self, changes: Changes, linked: Changes | None = None, only: Sequence[Figure] = ()
    ) -> Values:
        """Gives the new value of each figure that the changes move, at least as far as `only`.

        A `linked` input keeps its own value, but moves by as much as its replacement does.
        """
        last = max(
            (self._rank_of_figure.get(each, -1) for each in only),
            default=len(self._figures_by_rank),
        )
        queued = {rank for key in changes for rank in self._ranks_of_input.get(key, ())}
        queue, moved = list(queued), Values()
        heapify(queue)
        while queue and queue[0] <= last:
            figure = self._figures_by_rank[heappop(queue)]
            value = _recalculated_value_of_figure(figure, moved, changes, linked or {})
            if value != figure.value:
                moved[figure] = value
                for rank in set(self._ranks_of_dependents.get(figure, ())) - queued:
                    queued.add(rank)
                    heappush(queue, rank)
        return moved


def _recalculated_value_of_figure(
    figure: Figure, moved: Values, changes: Changes, linked: Changes
) -> Decimal | None:
    if replacement := changes.get(_input_key(figure)):
        return moved.get(replacement, replacement.value)
    if (leader := linked.get(_input_key(figure))) and leader in moved:
        return _apply_operation(
            SUM, [figure.value, _apply_operation("-", [moved[leader], leader.value])]
        )
    if not any(part in moved for part in figure.inputs):
        return figure.value
    return _apply_operation(figure.op, [moved.get(part, part.value) for part in figure.inputs])
