"""Finds the doubts that an answer rests on, by following its figures back to their events."""

from collections.abc import Iterable

from domain.model.books import Books
from domain.model.cache import cached_for_all_years
from domain.review.differences import Difference, differences
from domain.review.doubts.collector import Doubt
from domain.review.doubts.search import doubts
from domain.values.figures import Figure
from domain.values.findings import Finding
from domain.values.years import Year


@cached_for_all_years
def _formula_differences_not_in_doubt(books: Books) -> list[Difference]:
    """Lists the differences from a formula, except those doubted for hiding a breach.

    The doubt on such a figure says more.
    """
    doubted = {d.event.number for d in doubts(books) if d.finding.code == "second-reading"}
    return [d for d in differences(books) if d.override.event.number not in doubted]


class _DoubtTracer:
    """Traces figures to the doubts behind them, and remembers each figure that it has traced."""

    def __init__(self, doubts: list[Doubt]) -> None:
        self.doubts = doubts
        self._affected_events = {
            number for doubt in doubts for number in doubt.affected_events | doubt.approvals
        }
        self._positions_by_figure: dict[Figure, frozenset[int]] = {}

    def positions_behind(self, result: Figure) -> frozenset[int]:
        """Gives the positions in `doubts` of those that a figure rests on.

        It keeps its own stack, as a long history is too deep for recursion.
        """
        traced, affected = self._positions_by_figure, self._affected_events
        stack = [] if result in traced else [result]
        no_positions: frozenset[int] = frozenset()
        while stack:
            figure, positions, untraced = stack[-1], no_positions, []
            for part in figure.inputs:
                if part in traced:
                    if traced[part]:
                        positions |= traced[part]
                elif part.inputs or part.event in affected:
                    untraced.append(part)
            if untraced:
                stack += untraced
                continue
            if figure.event in affected:
                positions |= {at for at, doubt in enumerate(self.doubts) if doubt.affects(figure)}
            traced[stack.pop()] = positions
        return traced[result]


@cached_for_all_years
def _doubt_tracer(books: Books) -> _DoubtTracer:
    """Traces the doubts, and also each material difference from a formula that carries forward."""
    carried_differences = [
        Doubt(override.event, finding, frozenset([override.event.number]))
        for override, finding in _formula_differences_not_in_doubt(books)
        if finding.severity == "warning" and override.reaches_later_years
    ]
    return _DoubtTracer(doubts(books) + carried_differences)


def doubts_on(books: Books, figures: Iterable[Figure | None]) -> list[Finding]:
    """Gives the doubts that these figures rest on, and the material differences from a formula."""
    tracer = _doubt_tracer(books)
    if not tracer.doubts:
        return []
    positions = {at for figure in figures if figure for at in tracer.positions_behind(figure)}
    return [tracer.doubts[at].finding for at in sorted(positions)]


def doubts_on_period(books: Books, year: Year) -> list[Finding]:
    """Gives the doubts on where a year's period starts, which may be why its cap lacks figures."""
    if not (period := books.framework.period(year)):
        return []
    return [
        doubt.finding
        for doubt in doubts(books)
        if doubt.finding.code == "doubtful-period" and doubt.year == str(period.first)
    ]


def differences_in(books: Books, year: Year, account: str | None = None) -> list[Finding]:
    """Gives the findings on one year's recorded figures that differ from their formulas."""
    return [
        finding
        for override, finding in _formula_differences_not_in_doubt(books)
        if override.event.year == str(year)
        if not account or override.event.account in (None, account)
        if finding.severity == "warning" or year not in books.approvals
    ]
