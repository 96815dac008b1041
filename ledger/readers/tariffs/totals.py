"""Checks a network price (NUoS) against the accounts' prices that it is the sum of."""

from collections.abc import Iterable, Sequence
from decimal import Decimal
from functools import reduce
from typing import NamedTuple

from domain.model.entries import Origin
from domain.values.decimals import EXACT, differ, half_unit, plain
from domain.values.items import ACCOUNT_LABELS, METERING
from domain.values.names import listed
from ledger.readers.reading import Reading


class Place(NamedTuple):
    origin: Origin | None
    row: int
    column: int | None
    heading: str
    text: str

    def refuse(self, reading: Reading, cure: object) -> None:
        reading.bad_cell(*self, cure)


class Part(NamedTuple):
    label: str
    value: Decimal
    places: int  # to which its list is rounded, since 0.9020 is often stored as 0.902


def added(values: Iterable[Decimal]) -> Decimal:
    return reduce(EXACT.add, values, Decimal(0))


def mismatch(total: Part, parts: Sequence[Part]) -> str | None:
    """Some publishers' totals hold the metering price and some don't, so either will do."""
    # Round figures aren't taken as rounded, and a spreadsheet's last digits are noise.
    unmetered = [part for part in parts if part.label != ACCOUNT_LABELS[METERING]]
    for these in (unmetered, parts):
        allowance = added(half_unit(min(max(part.places, 2), 10)) for part in (total, *these))
        if not differ(total.value, added(part.value for part in these), allowance):
            return None
    if not parts:
        cure = "Add its parts, under the same heading."
        return f"{total.label} is a total, and no account has a part of it. {cure}"
    shown = listed(f"{part.label} {plain(part.value)}" for part in parts)
    return (
        f"{total.label} is a total, but its parts ({shown}) add up to "
        f"{plain(added(part.value for part in parts))}. Correct the price that is wrong, or add "
        "the part that is missing."
    )
