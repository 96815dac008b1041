"""Lines of a billing report that are read as they stand, but may count twice or the wrong way."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from decimal import Decimal, localcontext

from domain.model.entries import Entry
from domain.values.decimals import EXACT
from domain.values.items import ACCOUNT_LABELS
from domain.values.names import listed, quoted

_MOST_COMPARED = 60  # lines

Series = dict[str | None, Decimal]  # by month


def _parts(whole: Series, others: Sequence[tuple[str, Series]]) -> list[str]:
    """The nearest lines, if they add up to it in every month."""
    left = dict(whole)
    for count, (_, series) in enumerate(others, 1):
        with localcontext(EXACT):
            left = {month: value - series.get(month, 0) for month, value in left.items()}
        if not any(left.values()):
            return [name for name, its in others[:count] if any(its.values())]
    return []


def _subtotals(lines: list[tuple[str, Series]]) -> Iterator[str]:
    for at, (name, series) in enumerate(lines if len(lines) <= _MOST_COMPARED else ()):
        sides = _parts(series, lines[:at][::-1])[::-1], _parts(series, lines[at + 1 :])
        if len(parts := max(sides, key=len)) > 1:
            yield (
                f"{quoted(name)} equals the sum of {listed(map(quoted, parts))}, and is added to "
                "them. If it is their subtotal, put Total in its label."
            )


def slips(entries: Sequence[Entry]) -> Iterator[str]:
    kinds: dict[tuple[str, ...], dict[str, Series]] = defaultdict(lambda: defaultdict(dict))
    for e in entries:
        if isinstance(e.value, Decimal) and e.account:
            kind = e.account, e.item, e.status, e.distributor or "", e.year
            kinds[kind][e.name][e.month] = e.value
    for (account, item, *_), lines in kinds.items():
        yield from _subtotals(list(lines.items()))
        if {value < 0 for each in lines.values() for value in each.values() if value} == {True}:
            yield (
                f"all of its {ACCOUNT_LABELS[account]} {item} is negative. If those are a general "
                "ledger's credits or debits, make them positive."
            )
