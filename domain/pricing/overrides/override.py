"""An override is a recorded figure that the ledger uses in place of one that it could derive."""

from collections.abc import Callable, Iterable
from decimal import Decimal
from typing import NamedTuple

from domain.model.books import Books
from domain.model.cache import cached_by_year
from domain.model.events import FigureEvent
from domain.values.cures import Cure, Retract
from domain.values.recalculation import Replacements
from domain.values.years import Year

# A difference is worth knowing once it is over this share of a cap or a limit.
MATERIAL_SHARE = Decimal("1e-5")


class Override(NamedTuple):
    event: FigureEvent
    text: str  # This sentence says what is recorded, and what the ledger would have used instead.
    recorded: Decimal
    derived: Decimal
    changes: Replacements  # These put the derived figure in the place of the recorded one.
    reaches_later_years: bool = True
    confirmed_with: frozenset[int] = frozenset()  # Confirming one of these events confirms it too.
    other_cure: Cure | None = None

    @property
    def cure(self) -> Cure:
        return self.other_cure or Retract(self.event.number)

    @property
    def differs(self) -> bool:
        return self.recorded != self.derived

    @property
    def is_near_derived(self) -> bool:
        """Tells whether the recorded figure is so close that it probably has the same inputs."""
        return abs(self.recorded - self.derived) <= abs(self.recorded) * MATERIAL_SHARE

    def is_confirmed(self, books: Books) -> bool:
        confirmed = books.distributor.confirmed
        return self.event.number in confirmed or not confirmed.isdisjoint(self.confirmed_with)


OverrideFinder = Callable[[Books, Year], Iterable[Override]]


@cached_by_year
def overrides_in(books: Books, year: Year, kinds: tuple[OverrideFinder, ...]) -> list[Override]:
    return [override for find in kinds for override in find(books, year)]
