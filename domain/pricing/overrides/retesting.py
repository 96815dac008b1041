"""Runs passed tests again,
with each override replaced by its second reading: the derived figure.
"""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from decimal import Decimal
from typing import NamedTuple

from domain.model.books import Books
from domain.pricing.overrides.in_accounts import FIXED_BY_APPROVAL
from domain.pricing.overrides.override import MATERIAL_SHARE, Override
from domain.values.figures import Figure
from domain.values.findings import Finding, account_place, doubt, error, warning
from domain.values.names import listed
from domain.values.recalculation import Recalculation, Replacements, Values
from domain.values.years import Year

_ZERO = Decimal(0)


class PassedTest(NamedTuple):
    name: str  # A message calls the test this, as in "the DUoS 2025-26 cap".
    headroom: Figure
    limit: Decimal  # This is the cap or limit, in the headroom's unit.
    allowance: Decimal  # The test passes an excess up to this.
    written: Callable[[Decimal], str]  # This writes an amount in the headroom's unit.

    def is_breached_by(self, headroom: Decimal) -> bool:
        return -headroom > max(self.allowance, abs(self.limit) * MATERIAL_SHARE)


class HiddenBreach(NamedTuple):
    """This is a test that would be breached if an override were replaced by its derived figure."""

    test: PassedTest
    override: Override
    excess: Decimal
    is_joint: bool = False

    @property
    def text(self) -> str:
        which = "this and the other figures in doubt are" if self.is_joint else "that figure is"
        return (
            f"{self.override.text} If {which} wrong, {self.test.name} is breached by "
            f"{self.test.written(self.excess)}."
        )


class Retested(NamedTuple):
    without_verdict: set[str]  # These are the names of the tests.
    findings: list[Finding]


class TestKind(NamedTuple):
    """Says how to find the overrides and the passed tests, for tariffs or for price caps."""

    overrides: Callable[[Books, Year], list[Override]]
    passed_tests: Callable[[Books, Year], list[PassedTest]]


def _merge_second_readings_of_overrides(overrides: Iterable[Override]) -> Replacements:
    return {key: figure for each in overrides for key, figure in each.changes.items()}


class _OverrideTrials:
    """Tries second readings on some tests, each alone and then together."""

    def __init__(self, tests: Sequence[PassedTest], overrides: Sequence[Override]) -> None:
        self._tests = {test.headroom: test for test in tests}
        self._overrides = overrides
        self._recalculation = Recalculation(self._tests, (each.changes for each in overrides))
        # A recorded AAR that was worked out from a doubtful CPI must not shield that CPI.
        self._linked_changes = _merge_second_readings_of_overrides(
            each for each in overrides if each.agrees
        )
        self._headroom_cache: dict[tuple[int, ...], Values] = {}

    def _headrooms_under_second_readings(self, *chosen: int) -> Values:
        """Gives the headrooms that move with the second readings of the overrides so numbered."""
        if chosen not in self._headroom_cache:
            changes = _merge_second_readings_of_overrides(self._overrides[at] for at in chosen)
            moved = self._recalculation.values(changes, self._linked_changes)
            self._headroom_cache[chosen] = {
                each: moved[each] for each in moved if each in self._tests
            }
        return self._headroom_cache[chosen]

    def _headroom_without_each_override(self) -> dict[Figure, dict[int, Decimal]]:
        """Gives, for each test, the headroom that is left without each override that loosens it."""
        found: dict[Figure, dict[int, Decimal]] = defaultdict(dict)
        for at, override in enumerate(self._overrides):
            for headroom, left in (
                self._headrooms_under_second_readings(at).items() if override.differs else ()
            ):
                if left is not None and left < (headroom.value or _ZERO):
                    found[headroom][at] = left
        return found

    def _breaches_hidden_by_overrides_together(
        self, test: PassedTest, alone: dict[int, Decimal]
    ) -> Iterator[HiddenBreach]:
        """Finds a breach that several overrides hide only together,
        and blames those that matter.
        """
        left = self._headrooms_under_second_readings(*alone).get(test.headroom)
        if left is not None and test.is_breached_by(left):
            spare = test.headroom.value or _ZERO
            material = [at for at, each in alone.items() if test.is_breached_by(each - spare)]
            for at in material or alone:
                yield HiddenBreach(test, self._overrides[at], -left, is_joint=True)

    def breaches(self) -> Iterator[HiddenBreach]:
        for headroom, loosening in self._headroom_without_each_override().items():
            test, too_small = self._tests[headroom], {}
            for at, left in loosening.items():
                if test.is_breached_by(left):
                    yield HiddenBreach(test, self._overrides[at], -left)
                else:
                    too_small[at] = left
            if len(too_small) > 1:
                yield from self._breaches_hidden_by_overrides_together(test, too_small)


def _breaches_hidden_by_overrides(
    books: Books, year: Year, subject: TestKind, overrides: list[Override]
) -> list[HiddenBreach]:
    if not any(each.differs for each in overrides):
        return []
    tests = subject.passed_tests(books, year)
    return list(_OverrideTrials(tests, overrides).breaches()) if tests else []


def _worst_breach_of_each_override(breaches: Iterable[HiddenBreach]) -> list[HiddenBreach]:
    """Keeps the largest breach of each override, or of each set that one confirmation settles."""
    worst: dict[object, HiddenBreach] = {}
    for each in sorted(breaches, key=lambda each: (each.is_joint, -each.excess)):
        worst.setdefault(each.override.confirmed_with or each.override.event.number, each)
    return sorted(worst.values(), key=lambda each: each.override.event.number)


def _unconfirmed_overrides(books: Books, year: Year, subject: TestKind) -> list[Override]:
    return [each for each in subject.overrides(books, year) if not each.is_confirmed(books)]


def _breaches_hidden_by_approval(books: Books, year: Year, subject: TestKind) -> list[HiddenBreach]:
    """Finds the breaches hidden behind an approved cap, in the books just before its approval."""
    approval = books.approvals[year].event
    earlier = [
        each
        for each in _unconfirmed_overrides(books, year, subject)
        if each.event.number < approval
    ]
    if not any(each.differs and each.reaches_later_years for each in earlier):
        return []
    then, standing = books.at_event(approval - 1, year), {each.event.number for each in earlier}
    overrides = [
        each
        for each in subject.overrides(then, year)
        if each.event.number in standing and each.event.item not in FIXED_BY_APPROVAL
    ]
    return _breaches_hidden_by_overrides(then, year, subject, overrides)


def retest_without_overrides(books: Books, year: Year, subject: TestKind) -> Retested:
    """Doubts each override that hides a breach. In an approved year it only warns."""
    breaches = _breaches_hidden_by_overrides(
        books, year, subject, _unconfirmed_overrides(books, year, subject)
    )
    findings = []
    if year in books.approvals:
        for each in _worst_breach_of_each_override(
            [*breaches, *_breaches_hidden_by_approval(books, year, subject)]
        ):
            text = f"{each.text} The verdict stands, as {year} is approved."
            number, place = (
                each.override.event.number,
                account_place(each.override.event.account, year),
            )
            findings.append(warning(text, code="second-reading", event=number, place=place))
        return Retested(set(), findings)
    for each in _worst_breach_of_each_override(breaches):
        event, cure = each.override.event, each.override.cure
        place = account_place(event.account, event.year)
        findings.append(
            doubt(each.text, cure, code="second-reading", event=event.number, place=place)
        )
    if names := list(dict.fromkeys(each.test.name for each in breaches)):
        text = (
            f"{books.name} has no verdict on {listed(names)}, until each figure in doubt is "
            "confirmed or mended."
        )
        findings.append(error(text, code="no-verdict", place=account_place(None, year)))
    return Retested(set(names), findings)
