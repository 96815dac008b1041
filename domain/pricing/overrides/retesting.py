"""Runs the passed tests again, with each override replaced by its derived figure."""

from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable, Iterator, Sequence
from decimal import Decimal
from typing import NamedTuple

from domain.model.books import Books
from domain.pricing.overrides.in_accounts import FIXED_BY_APPROVAL
from domain.pricing.overrides.override import MATERIAL_SHARE, Override
from domain.values.decimals import ZERO
from domain.values.figures import Figure
from domain.values.findings import Finding, account_place, doubt, error, warning
from domain.values.names import listed
from domain.values.recalculation import Recalculation, Replacements, Values
from domain.values.years import Year


class PassedTest(NamedTuple):
    key: Hashable
    name: str  # Messages use the name, as in "the DUoS 2025-26 cap".
    headroom: Figure
    limit: Decimal  # The cap or limit is in the headroom's unit.
    tolerance: Decimal  # The test passes an excess up to this.
    format_amount: Callable[[Decimal], str]

    def is_breached_by(self, headroom: Decimal) -> bool:
        return -headroom > max(self.tolerance, abs(self.limit) * MATERIAL_SHARE)


class HiddenBreach(NamedTuple):
    """Describes a test that would be breached if an override gave way to its derived figure."""

    test: PassedTest
    override: Override
    excess: Decimal
    is_joint: bool = False  # The breach shows only when other overrides are replaced too.

    @property
    def text(self) -> str:
        which = "this and the other figures in doubt are" if self.is_joint else "that figure is"
        return (
            f"{self.override.text} If {which} wrong, {self.test.name} is breached by "
            f"{self.test.format_amount(self.excess)}."
        )


class Retested(NamedTuple):
    keys_without_verdict: set[Hashable]
    findings: list[Finding]


class TestKind(NamedTuple):
    """Says how to find the overrides and the passed tests, for tariffs or for price caps."""

    overrides: Callable[[Books, Year], list[Override]]
    passed_tests: Callable[[Books, Year], list[PassedTest]]


def _merged_replacements(overrides: Iterable[Override]) -> Replacements:
    return {key: figure for override in overrides for key, figure in override.changes.items()}


class _HiddenBreachFinder:
    """Recalculates tests without each override alone, and then without several together."""

    def __init__(self, tests: Sequence[PassedTest], overrides: Sequence[Override]) -> None:
        self._test_by_headroom = {test.headroom: test for test in tests}
        self._overrides = overrides
        self._recalculation = Recalculation(self._test_by_headroom, (o.changes for o in overrides))
        # A recorded AAR that was worked out from a doubtful CPI must move with that CPI.
        self._linked_changes = _merged_replacements(o for o in overrides if o.is_near_derived)
        self._headroom_cache: dict[tuple[int, ...], Values] = {}

    def _headrooms_without_overrides(self, *indexes: int) -> Values:
        """Gives the headrooms that move when the overrides at these indexes are replaced."""
        if indexes not in self._headroom_cache:
            changes = _merged_replacements(self._overrides[index] for index in indexes)
            moved = self._recalculation.values(changes, self._linked_changes)
            self._headroom_cache[indexes] = {
                figure: value for figure, value in moved.items() if figure in self._test_by_headroom
            }
        return self._headroom_cache[indexes]

    def _reduced_headrooms_by_override(self) -> dict[Figure, dict[int, Decimal]]:
        """Gives, for each test, the headroom that is left without each override that loosens it."""
        reduced: dict[Figure, dict[int, Decimal]] = defaultdict(dict)
        for index, override in enumerate(self._overrides):
            if not override.differs:
                continue
            for headroom, left in self._headrooms_without_overrides(index).items():
                if left is not None and left < (headroom.value or ZERO):
                    reduced[headroom][index] = left
        return reduced

    def _jointly_hidden_breaches(
        self, test: PassedTest, left_by_override: dict[int, Decimal]
    ) -> Iterator[HiddenBreach]:
        """Finds a breach that several overrides hide only together, and blames the larger ones."""
        left = self._headrooms_without_overrides(*left_by_override).get(test.headroom)
        if left is not None and test.is_breached_by(left):
            headroom = test.headroom.value or ZERO
            material = [
                i for i, alone in left_by_override.items() if test.is_breached_by(alone - headroom)
            ]
            for index in material or left_by_override:
                yield HiddenBreach(test, self._overrides[index], -left, is_joint=True)

    def breaches(self) -> Iterator[HiddenBreach]:
        for headroom, left_by_override in self._reduced_headrooms_by_override().items():
            test, harmless_alone = self._test_by_headroom[headroom], {}
            for index, left in left_by_override.items():
                if test.is_breached_by(left):
                    yield HiddenBreach(test, self._overrides[index], -left)
                else:
                    harmless_alone[index] = left
            if len(harmless_alone) > 1:
                yield from self._jointly_hidden_breaches(test, harmless_alone)


def _breaches_hidden_by_overrides(
    books: Books, year: Year, kind: TestKind, overrides: list[Override]
) -> list[HiddenBreach]:
    if not any(override.differs for override in overrides):
        return []
    tests = kind.passed_tests(books, year)
    return list(_HiddenBreachFinder(tests, overrides).breaches()) if tests else []


def _worst_breach_of_each_override(breaches: Iterable[HiddenBreach]) -> list[HiddenBreach]:
    """Keeps the largest breach of each override, or of each set that one confirmation settles."""
    worst: dict[object, HiddenBreach] = {}
    for breach in sorted(breaches, key=lambda breach: (breach.is_joint, -breach.excess)):
        worst.setdefault(breach.override.confirmed_with or breach.override.event.number, breach)
    return sorted(worst.values(), key=lambda breach: breach.override.event.number)


def _hidden_breaches_just_before_approval(
    books: Books, year: Year, kind: TestKind, unconfirmed: list[Override]
) -> list[HiddenBreach]:
    """Finds the breaches hidden behind an approved cap, in the books just before its approval."""
    approval = books.approvals[year].event
    earlier = [override for override in unconfirmed if override.event.number < approval]
    if not any(override.differs and override.reaches_later_years for override in earlier):
        return []
    numbers = {override.event.number for override in earlier}
    books_before = books.at_event(approval - 1, year)
    overrides = [
        override
        for override in kind.overrides(books_before, year)
        if override.event.number in numbers and override.event.item not in FIXED_BY_APPROVAL
    ]
    return _breaches_hidden_by_overrides(books_before, year, kind, overrides)


def retest_without_overrides(books: Books, year: Year, kind: TestKind) -> Retested:
    """Doubts each unconfirmed override that hides a breach. In an approved year it only warns."""
    unconfirmed = [o for o in kind.overrides(books, year) if not o.is_confirmed(books)]
    breaches = _breaches_hidden_by_overrides(books, year, kind, unconfirmed)
    findings = []
    if year in books.approvals:
        breaches += _hidden_breaches_just_before_approval(books, year, kind, unconfirmed)
        for breach in _worst_breach_of_each_override(breaches):
            event = breach.override.event
            text = f"{breach.text} The verdict is unchanged, as {year} is approved."
            place = account_place(event.account, year)
            findings.append(warning(text, code="second-reading", event=event.number, place=place))
        return Retested(set(), findings)
    for breach in _worst_breach_of_each_override(breaches):
        event, cure = breach.override.event, breach.override.cure
        place = account_place(event.account, event.year)
        findings.append(
            doubt(breach.text, cure, code="second-reading", event=event.number, place=place)
        )
    if names := {breach.test.key: breach.test.name for breach in breaches}:
        text = (
            f"{books.name} has no verdict on {listed(names.values())}, until each figure in doubt "
            "is confirmed or mended."
        )
        findings.append(error(text, code="no-verdict", place=account_place(None, year)))
    return Retested(set(names), findings)
