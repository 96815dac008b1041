"""Lets long work report its progress, without knowing who is watching."""

from collections.abc import Iterable
from typing import Protocol, TypeVar

T = TypeVar("T")


class ProgressTracker(Protocol):
    def __call__(self, steps: Iterable[T], label: str, total: int) -> Iterable[T]: ...


def untracked(steps: Iterable[T], label: str, total: int) -> Iterable[T]:
    return steps
