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
# A figure's `op` is GIVEN if it has no formula, and otherwise a key of OPERATIONS.
SUM, SAME, GIVEN = "sum", "same", "given"
OPERATIONS: dict[str, Callable[..., Decimal]] = {
    SUM: WORKING.add,
    SAME: lambda value: value,
    "-": WORKING.subtract,
    "*": WORKING.multiply,
    "/": WORKING.divide,
    "negate": Decimal.copy_negate,
    "root": WORKING.sqrt,
    "power": WORKING.power,
    "round": lambda value, places: rounded(value, int(places)),
    "min": lambda value: min(value, Decimal(0)),
    "max": lambda value: max(value, Decimal(0)),
}

Notes = tuple[Finding, ...]


class Figure:
    __slots__ = ("account", "event", "inputs", "label", "notes", "op", "unit", "value", "where")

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
        # One approval fixes several accounts' caps, so each of their terms names its account.
        self.account: str | None = None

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
        if not notes:
            return self
        return Figure(self.value, SAME, (self,), _merged_notes(self.notes, notes))

    def square_root(self) -> "Figure":
        return _apply_unary_operation("root", self)

    def to_power(self, exponent: "Figure") -> "Figure":
        return _apply_operator("power", self, exponent)

    def to_places(self, places: int) -> "Figure":
        value = self.value and rounded(self.value, places)
        return Figure(value, "round", (self, constant(places)), self.notes)

    def to_the_cent(self) -> "Figure":
        return self.to_places(2)

    def at_most_zero(self) -> "Figure":
        return _apply_unary_operation("min", self)

    def at_least_zero(self) -> "Figure":
        return _apply_unary_operation("max", self)

    def to_18_places(self) -> "Figure":
        """Rounds away the last digits of a square root, so that a cleared balance is exactly 0.

        Unlike `to_places`, this is no step of the formula, so explanations don't show it.
        """
        return Figure(self.value and rounded(self.value, 18), self.op, self.inputs, self.notes)

    def __neg__(self) -> "Figure":
        return _apply_unary_operation("negate", self)

    def __add__(self, other: "Figure | int") -> "Figure":
        return _apply_operator(SUM, self, other)

    def __radd__(self, other: int) -> "Figure":
        return constant(other) + self

    def __sub__(self, other: "Figure | int") -> "Figure":
        return _apply_operator("-", self, other)

    def __rsub__(self, other: int) -> "Figure":
        return constant(other) - self

    def __mul__(self, other: "Figure | int") -> "Figure":
        return _apply_operator("*", self, other)

    def __truediv__(self, other: "Figure | int") -> "Figure":
        return _apply_operator("/", self, other)


def _merged_notes(first: Notes, second: Notes) -> Notes:
    if not second or first is second:
        return first
    return tuple(dict.fromkeys(first + second)) if first else second


def _apply_unary_operation(op: str, figure: Figure) -> Figure:
    """Applies a function of one figure. Each leaves a 0 as it is, so none gives -0."""
    return Figure(figure.value and OPERATIONS[op](figure.value), op, (figure,), figure.notes)


def _apply_operator(op: str, left: Figure, right: Figure | int) -> Figure:
    if isinstance(right, int):
        right = constant(right)
    is_lacking = left.value is None or right.value is None
    value = None if is_lacking else OPERATIONS[op](left.value, right.value)
    notes = _merged_notes(left.notes, right.notes) if right.notes else left.notes
    return Figure(value, op, (left, right), notes)


@cache
def constant(value: int | str) -> Figure:
    return Figure(Decimal(value))


def input_figure(
    value: Decimal, label: str, where: str, unit: str, event: int | None, account: str | None = None
) -> Figure:
    """Makes a figure that has no formula. `event` recorded it, and is None if a rule sets it."""
    figure = Figure(value)
    figure.label, figure.where, figure.unit, figure.event = label, where, unit, event
    figure.account = account
    return figure


def lacking(*notes: Finding) -> Figure:
    """Makes a figure that has no value. Its notes say what is missing."""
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
