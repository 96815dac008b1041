"""Checks a row that totals quantities against the rows that it could be the sum of."""

from collections import defaultdict
from collections.abc import Sequence
from contextlib import suppress
from decimal import Decimal

from domain.values.decimals import differ, half_unit, places_of, plain
from domain.values.findings import warning
from ledger.readers.cells import Row, address
from ledger.readers.numbers import parse_amount
from ledger.readers.reading import Reading
from ledger.readers.tariffs.grids.choosing import Chosen
from ledger.readers.tariffs.grids.figures import Figure, is_total
from ledger.readers.tariffs.grids.headings import cell_at
from ledger.readers.tariffs.totals import added


def _adds_up(total: Decimal, number: int, parts: dict[int, Decimal]) -> bool:
    """To a run of rows next to it, above or below, as a subtotal does."""
    above = [parts[row] for row in sorted(parts, reverse=True) if row < number]
    below = [parts[row] for row in sorted(parts) if row > number]
    for run in (above, below):
        so_far, allowance = Decimal(0), half_unit(min(places_of(total), 6))
        for part in run:
            so_far, allowance = (
                added([so_far, part]),
                allowance + half_unit(min(places_of(part), 6)),
            )
            if not differ(total, so_far, allowance):
                return True
    return not total


def _check(chosen: Chosen, row: Row, figures: Sequence[Figure], reading: Reading) -> None:
    parts = {f.place.row: parse_amount(f.place.text, chosen.style, 0, True) for f in figures}
    at = figures[0].column.at
    with suppress(ValueError):
        total = parse_amount(cell_at(row[1], at), chosen.style, shown_is_used=True)
        if not _adds_up(total, row[0], parts):
            text = (
                f"{chosen.block.sheet.origin}, {address(row[0], at)}: the total is {plain(total)}, "
                f"but its column adds up to {plain(added(parts.values()))}. The rows are read, and "
                "the total is not. Check that no row is missing."
            )
            reading.warnings.append(warning(text))


def check_sums(chosen: Sequence[Chosen], figures: Sequence[Figure], reading: Reading) -> None:
    columns = defaultdict(list)
    for figure in figures:
        if not figure.account:
            columns[figure.column].append(figure)
    for each in chosen:
        for row in (row for row in each.block.lines if is_total(each.block, row)):
            for column in filter(columns.get, each.years):
                _check(each, row, columns[column], reading)
