"""The one check of a sum: a total against its parts, within the rounding of each."""

from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable, Iterator, Mapping, Sequence
from decimal import Decimal, localcontext
from itertools import chain, product
from typing import NamedTuple, TypeVar

from domain.values.decimals import EXACT, decimal_places, differ, rounding_error
from ledger.readers.extract import Fact
from ledger.readers.layout.keys import CHECK
from ledger.readers.layout.model import Part

Key = TypeVar("Key", bound=Hashable)
FactAndValue = tuple[Fact, Decimal]
_MOST_DECIMAL_PLACES = 6  # Decimal places beyond these are a spreadsheet's noise.
_MOST_LINES_IN_UNMARKED_SUBTOTAL = 60  # The limit keeps the search quick in a long table.


class Mismatch(NamedTuple):
    total: Fact
    printed: Decimal
    computed: Decimal | None  # It is None where the total has no parts to check it against.


def exact_sum(parts: Iterable[Decimal]) -> Decimal:
    with localcontext(EXACT):
        return sum(parts, Decimal(0))


def adds_up(
    total: Decimal,
    parts: Sequence[Decimal],
    finest: int = _MOST_DECIMAL_PLACES,
    places: Sequence[int] = (),
) -> bool:
    """Says whether a total equals the sum of its parts, within their rounding.

    A workbook drops the 0 of 70.0, so the finest of the parts shows how they were rounded. Figures
    from several lists come with `places`: the total's decimal places, then each part's.
    """
    if not places:
        shared = min(finest, max(map(decimal_places, (total, *parts))))
        places = [min(finest, decimal_places(total)), *[shared] * len(parts)]
    slack = exact_sum(map(rounding_error, places))
    return not differ(total, exact_sum(parts), slack)


def find_subtotal_parts(
    lines: Sequence[Mapping[Key, Decimal]], at: int, is_exact: bool = False
) -> list[int]:
    """Gives the most lines next to this one, two at least, that add up to it in every column."""
    whole = lines[at]
    found: list[int] = []
    above = range(at - 1, max(at - _MOST_LINES_IN_UNMARKED_SUBTOTAL, 0) - 1, -1)
    below = range(at + 1, min(at + 1 + _MOST_LINES_IN_UNMARKED_SUBTOTAL, len(lines)))

    def fits(run: list[int], column: Key) -> bool:
        parts = [lines[other][column] for other in run if column in lines[other]]
        return whole[column] == exact_sum(parts) if is_exact else adds_up(whole[column], parts)

    for key, side in product([key for key in whole if whole[key]][:1], (above, below)):
        run, gap, slack = [], whole[key], rounding_error(decimal_places(whole[key]))
        for other in (other for other in side if any(map(lines[other].get, whole))):
            run.append(other)
            gap = EXACT.subtract(gap, lines[other].get(key, 0))
            # One column's running sum rules out nearly every run, so a long table stays quick.
            is_near = run[1:] and gap.copy_abs() <= EXACT.multiply(slack, len(run) + 1)
            if is_near and len(run) > len(found) and all(fits(run, each) for each in whole):
                found = sorted(run)
    return found


def _ever_longer_runs_of_figures(
    figures: Iterable[FactAndValue], breaks: Callable[[Fact], object]
) -> Iterator[list[Decimal]]:
    """Gives ever longer runs of figures, each up to another total or a sub-heading.

    So a total of subtotals is checked against all of the lines inside them.
    """
    run: list[Decimal] = []
    section: object = None
    for fact, value in figures:
        if run and (fact.use == CHECK or breaks(fact) != section):
            yield list(run)
        section = breaks(fact)
        if fact.use != CHECK:
            run.append(value)
    yield from [run] if run else []


def _sets_of_figures_a_total_may_sum(
    along: Sequence[FactAndValue],
    at: int,
    alike: Sequence[Sequence[str]],
    breaks: Callable[[Fact], object],
) -> Iterator[list[Decimal]]:
    """Gives each set of figures that a total could be the sum of, the likeliest first."""
    total = along[at][0]
    yield from _ever_longer_runs_of_figures((along[n] for n in range(at - 1, -1, -1)), breaks)
    yield from _ever_longer_runs_of_figures((along[n] for n in range(at + 1, len(along))), breaks)
    lines = [figure for figure in along if figure[0].use != CHECK]
    for keys in chain(alike, [()]):
        groups = defaultdict(list)
        for fact, value in lines:
            groups[tuple(map(fact.get, keys))].append(value)
        own = tuple(map(total.get, keys))
        yield from [groups[own]] if own in groups else groups.values()


def check_totals(
    figures: Sequence[FactAndValue],
    alike: Sequence[Sequence[str]] = (),
    finest: int = _MOST_DECIMAL_PLACES,
) -> Iterator[Mismatch]:
    """Checks the totals among one block's figures: a row's down its column, and a column's across.

    A total may be of the figures next to it, of all of them, or of those that share the dimensions
    in one of `alike`. Give the figures in the order of the sheet, without those that are ignored.
    """
    if not any(fact.use == CHECK for fact, _ in figures):
        return
    section, sections = 0, {}
    for row in figures[0][0].block.rows:
        section = sections[row] = section + row.is_subheading
    along: dict[Part, list[FactAndValue]] = defaultdict(list)
    totals = []
    for fact, value in figures:
        is_across = fact.column.get("use") == CHECK
        if fact.use == CHECK:
            part = fact.row if is_across else fact.column
            totals.append((part, len(along[part])))
        # Along a row of totals, only the columns of totals are the totals.
        along[fact.row].append((fact if is_across else fact._replace(use=""), value))
        along[fact.column].append((fact, value))
    for part, at in totals:
        total, printed = along[part][at]
        readings = _sets_of_figures_a_total_may_sum(
            along[part], at, alike, lambda fact: sections[fact.row]
        )
        first = next(readings, None)
        if first is None or not any(adds_up(printed, r, finest) for r in chain([first], readings)):
            yield Mismatch(total, printed, None if first is None else exact_sum(first))
