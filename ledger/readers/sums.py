"""Checks totals against their parts, within the rounding of each, for every kind of file."""

from collections import defaultdict
from collections.abc import Hashable, Iterable, Iterator, Mapping, Sequence
from decimal import Decimal, localcontext
from itertools import accumulate, chain
from typing import NamedTuple, TypeVar

from domain.values.decimals import EXACT, decimal_places, differ, rounding_error
from ledger.readers.extract import Fact
from ledger.readers.layout.keys import CHECK
from ledger.readers.layout.model import Part

Column = TypeVar("Column", bound=Hashable)
FactAndValue = tuple[Fact, Decimal]
_MAX_DECIMAL_PLACES_COMPARED = 6  # Decimal places beyond these are a spreadsheet's noise.
_MAX_LINES_IN_UNMARKED_SUBTOTAL = 60  # The limit keeps the search quick in a long table.


class Mismatch(NamedTuple):
    total: Fact
    printed: Decimal
    computed: Decimal | None  # A total with no parts to be checked against has None.


def exact_sum(parts: Iterable[Decimal]) -> Decimal:
    with localcontext(EXACT):
        return sum(parts, Decimal(0))


def adds_up(
    total: Decimal,
    parts: Sequence[Decimal],
    most_places: int = _MAX_DECIMAL_PLACES_COMPARED,
    places: Sequence[int] = (),
) -> bool:
    """Says whether a total equals the sum of its parts, within their rounding.

    A workbook drops the 0 of 70.0, so each part is taken to have as many decimal places as the most
    precise figure. If the figures were rounded differently, `places` gives the total's decimal
    places and then each part's.
    """
    if not places:
        of_parts = min(most_places, max(map(decimal_places, (total, *parts))))
        places = [min(most_places, decimal_places(total)), *[of_parts] * len(parts)]
    return not differ(total, exact_sum(parts), exact_sum(map(rounding_error, places)))


def find_subtotal_parts(
    lines: Sequence[Mapping[Column, Decimal]], index: int, is_exact: bool = False
) -> list[int]:
    """Finds the longest run of lines beside the one at `index` that sums to it in every column.

    It gives their indexes, or none if no run of two or more does.
    """
    total = lines[index]
    # The running sum of one column rules out nearly every run, so a long table stays quick.
    if (probe := next((column for column in total if total[column]), None)) is None:
        return []
    allowance = rounding_error(decimal_places(total[probe]))

    def sums_to_total(run: list[int], column: Column) -> bool:
        parts = [lines[n][column] for n in run if column in lines[n]]
        return total[column] == exact_sum(parts) if is_exact else adds_up(total[column], parts)

    longest: list[int] = []
    for side in (range(index - 1, -1, -1), range(index + 1, len(lines))):
        run, gap = [], total[probe]
        for n in side[:_MAX_LINES_IN_UNMARKED_SUBTOTAL]:
            if not any(map(lines[n].get, total)):
                continue
            run.append(n)
            gap = EXACT.subtract(gap, lines[n].get(probe, 0))
            is_near = len(run) > 1 and gap.copy_abs() <= EXACT.multiply(allowance, len(run) + 1)
            if is_near and len(run) > len(longest) and all(sums_to_total(run, c) for c in total):
                longest = sorted(run)
    return longest


def _widening_runs_of_figures(
    figures: Iterable[FactAndValue], section_of_row: Mapping[Part, int]
) -> Iterator[list[Decimal]]:
    """Gives ever longer runs of figures, each up to another total or a sub-heading.

    So a total of subtotals is checked against all of the lines inside them.
    """
    run: list[Decimal] = []
    section = None
    for fact, value in figures:
        if run and (fact.use == CHECK or section_of_row[fact.row] != section):
            yield list(run)
        section = section_of_row[fact.row]
        if fact.use != CHECK:
            run.append(value)
    if run:
        yield run


def _possible_parts_of_total(
    figures: Sequence[FactAndValue],
    index: int,
    shared_dimensions: Sequence[Sequence[str]],
    section_of_row: Mapping[Part, int],
) -> Iterator[list[Decimal]]:
    """Gives each set of figures that the one at `index` could be the sum of, likeliest first."""
    for side in (range(index - 1, -1, -1), range(index + 1, len(figures))):
        yield from _widening_runs_of_figures((figures[n] for n in side), section_of_row)
    total, _ = figures[index]
    lines = [(fact, value) for fact, value in figures if fact.use != CHECK]
    for keys in chain(shared_dimensions, [()]):
        groups = defaultdict(list)
        for fact, value in lines:
            groups[tuple(map(fact.get, keys))].append(value)
        own_group = groups.get(tuple(map(total.get, keys)))
        yield from [own_group] if own_group else groups.values()


def check_totals(
    figures: Sequence[FactAndValue],
    shared_dimensions: Sequence[Sequence[str]] = (),
    most_places: int = _MAX_DECIMAL_PLACES_COMPARED,
) -> Iterator[Mismatch]:
    """Checks the totals among one block's figures: a row's down its column, and a column's across.

    A total may be of the figures next to it, of all of them, or of those that match it in one set
    of `shared_dimensions`. Give the figures in the sheet's order, without those that are ignored.
    """
    if not any(fact.use == CHECK for fact, _ in figures):
        return
    rows = figures[0][0].block.rows
    section_of_row = dict(zip(rows, accumulate(int(r.is_subheading) for r in rows), strict=True))
    along: dict[Part, list[FactAndValue]] = defaultdict(list)
    totals = []
    for fact, value in figures:
        sums_across = fact.column.get("use") == CHECK
        if fact.use == CHECK:
            part = fact.row if sums_across else fact.column
            totals.append((part, len(along[part])))
        # When a row is summed across, a cell is a total only if its column is one.
        along[fact.row].append((fact if sums_across else fact._replace(use=""), value))
        along[fact.column].append((fact, value))
    for part, index in totals:
        total, printed = along[part][index]
        choices = _possible_parts_of_total(along[part], index, shared_dimensions, section_of_row)
        if (likeliest := next(choices, None)) is None:
            yield Mismatch(total, printed, None)
        elif not any(adds_up(printed, p, most_places) for p in chain([likeliest], choices)):
            yield Mismatch(total, printed, exact_sum(likeliest))
