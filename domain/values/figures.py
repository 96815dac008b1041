"""A traced figure is a value that remembers its formula, its inputs and its warnings.

A figure that can't be had has the value None, and its notes say what to record. Arithmetic passes
both on, so a result names everything that it lacks, and never takes a gap as zero.
"""

from collections.abc import Callable, Iterable
from decimal import Decimal
from functools import cache

from domain.values.decimals import WORKING, rounded
from domain.values.findings import Finding

MONEY, RATE, NUMBER = "money", "rate", "number"
SUM, SAME, GIVEN = "sum", "same", "given"

Notes = tuple[Finding, ...]


class Figure:
    __slots__ = ("event", "inputs", "label", "notes", "op", "unit", "value", "where")

    def __init__(
        self,
        value: Decimal | None,
        op: str = GIVEN,
        inputs: tuple["Figure", ...] = (),
        notes: Notes = (),
    ) -> None:
        self.value = value
        self.op = op
        self.inputs = inputs
        self.notes = notes
        self.label = self.where = ""
        self.unit = NUMBER
        self.event: int | None = None

    @property
    def title(self) -> str:
        return f"{self.label}, {self.where}" if self.where else self.label

    def named(self, label: str, where: str = "", unit: str = MONEY) -> "Figure":
        """Labels the figure, so that it has a line of its own in an explanation or a workbook."""
        if self.label:
            figure = Figure(self.value, SAME, (self,), self.notes)
        else:
            figure = Figure(self.value, self.op, self.inputs, self.notes)
        figure.label, figure.where, figure.unit = label, where, unit
        return figure

    def with_notes(self, *notes: Finding) -> "Figure":
        return (
            Figure(self.value, SAME, (self,), _merged_notes(self.notes, notes)) if notes else self
        )

    def square_root(self) -> "Figure":
        return Figure(self.value and WORKING.sqrt(self.value), "root", (self,), self.notes)

    def to_power(self, exponent: "Figure") -> "Figure":
        return _apply_operator("power", WORKING.power, self, exponent)

    def to_places(self, places: int) -> "Figure":
        value = self.value and rounded(self.value, places)
        return Figure(value, "round", (self, constant(places)), self.notes)

    def to_the_cent(self) -> "Figure":
        return self.to_places(2)

    def at_most_zero(self) -> "Figure":
        return Figure(self.value and min(self.value, Decimal(0)), "min", (self,), self.notes)

    def at_least_zero(self) -> "Figure":
        return Figure(self.value and max(self.value, Decimal(0)), "max", (self,), self.notes)

    def to_18_places(self) -> "Figure":
        """Rounds to 18 decimals,
        so that the last digit of a square root isn't left as a balance.
        """
        return Figure(self.value and rounded(self.value, 18), self.op, self.inputs, self.notes)

    def __neg__(self) -> "Figure":
        return Figure(self.value and self.value.copy_negate(), "negate", (self,), self.notes)

    def __add__(self, other: "Figure | int") -> "Figure":
        return _apply_operator(SUM, WORKING.add, self, other)

    def __radd__(self, other: int) -> "Figure":
        return constant(other) + self

    def __sub__(self, other: "Figure | int") -> "Figure":
        return _apply_operator("-", WORKING.subtract, self, other)

    def __rsub__(self, other: int) -> "Figure":
        return constant(other) - self

    def __mul__(self, other: "Figure | int") -> "Figure":
        return _apply_operator("*", WORKING.multiply, self, other)

    def __truediv__(self, other: "Figure | int") -> "Figure":
        return _apply_operator("/", WORKING.divide, self, other)


def _merged_notes(first: Notes, second: Notes) -> Notes:
    if not second or first is second:
        return first
    return tuple(dict.fromkeys(first + second)) if first else second


def _apply_operator(
    op: str, work: Callable[[Decimal, Decimal], Decimal], left: Figure, right: Figure | int
) -> Figure:
    if isinstance(right, int):
        right = constant(right)
    value = None if left.value is None or right.value is None else work(left.value, right.value)
    notes = _merged_notes(left.notes, right.notes) if right.notes else left.notes
    return Figure(value, op, (left, right), notes)


@cache
def constant(value: int | str) -> Figure:
    return Figure(Decimal(value))


def input_figure(value: Decimal, label: str, where: str, unit: str, event: int | None) -> Figure:
    """Makes an input figure, which an event recorded or, with no event, the rules set."""
    figure = Figure(value)
    figure.label, figure.where, figure.unit, figure.event = label, where, unit, event
    return figure


def lacking(*notes: Finding) -> Figure:
    return Figure(None, notes=notes)


def total(parts: Iterable[Figure | None]) -> Figure:
    """Adds up the parts, skipping any None, which stands for a term that is absent."""
    present = tuple([part for part in parts if part is not None])
    if len(present) < 2:
        return present[0] if present else constant(0)
    value: Decimal | None = Decimal(0)
    notes: Notes = ()
    for part in present:
        value = None if value is None or part.value is None else WORKING.add(value, part.value)
        if part.notes:
            notes = _merged_notes(notes, part.notes)
    return Figure(value, SUM, present, notes)


def notes_of(*figures: Figure | None) -> Notes:
    notes: Notes = ()
    for figure in figures:
        if figure is not None and figure.notes:
            notes = _merged_notes(notes, figure.notes)
    return notes


def value_of(figure: Figure | None) -> Decimal | None:
    return None if figure is None else figure.value
