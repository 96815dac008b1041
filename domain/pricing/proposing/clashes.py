"""Finds a smallest set of rules that can't all be kept."""

from collections.abc import Callable, Sequence
from typing import TypeVar

from domain.values.findings import Finding, InputError

T = TypeVar("T")


class ClashError(InputError):
    """No prices keep all the rules. `rules` names those that clash."""

    def __init__(self, finding: Finding, rules: Sequence[str]) -> None:
        super().__init__(finding)
        self.rules = list(rules)


def smallest_clash(rules: Sequence[T], can_be_met: Callable[[Sequence[T]], bool]) -> list[T]:
    """Narrows clashing rules down to a set in which every rule is needed for the clash.

    The method is Junker's QuickXplain. It halves the rules, so a long policy needs few solves.
    """

    def needed(kept: list[T], candidates: list[T], kept_has_grown: bool) -> list[T]:
        if kept_has_grown and not can_be_met(kept):
            return []
        if len(candidates) <= 1:
            return candidates
        half = len(candidates) // 2
        first, second = candidates[:half], candidates[half:]
        of_second = needed(kept + first, second, True)
        return needed(kept + of_second, first, bool(of_second)) + of_second

    return needed([], list(rules), False)
