"""What would mend a finding, as data. `ledger.boundary.commands` spells each for a shell.

A field left as None is for the user to choose.
"""

from typing import ClassVar, Self, dataclass_transform

CPI_FILE, TARIFF_FILE, PRICE_LIST, ANY_FILE = "cpi", "tariffs", "price list", "any"


@dataclass_transform()
class Cure:
    """Like a dataclass, but `dataclasses` compiles code for each, and every command would wait."""

    __match_args__: ClassVar[tuple[str, ...]] = ()

    def __init_subclass__(cls) -> None:
        setattr(cls, "__match_args__", tuple(cls.__annotations__))  # noqa: B010

    def __init__(self, *values: object, **named: object) -> None:
        fields = self.__match_args__
        given = dict(zip(fields[: len(values)], values, strict=True), **named)
        for name in fields:
            setattr(self, name, given[name] if name in given else getattr(self, name))

    def but(self, **changes: object) -> Self:
        return type(self)(**vars(self) | changes)

    def __eq__(self, other: object) -> bool:
        return type(other) is type(self) and vars(other) == vars(self)

    def __hash__(self) -> int:
        return hash((type(self), *vars(self).values()))

    def __repr__(self) -> str:
        return f"{type(self).__name__}{tuple(vars(self).values())}"


class Record(Cure):
    distributor: str
    year: str | None
    account: str | None
    item: str
    status: str | None = None
    name: str | None = None
    value: str | None = None
    correcting: bool = False
    month: str | None = None


class Retract(Cure):
    event: int


class Undo(Cure):
    event: int


class Import(Cure):
    kind: str


class ForYear(Cure):
    """Approve a year, reopen it, or look at its tariffs or status, or propose its prices."""

    action: str
    distributor: str
    year: str


class ReadLog(Cure):
    distributor: str
    account: str
    year: str


class Attach(Cure):
    event: int


class Rebuild(Cure):
    pass


class Give(Cure):
    """Make the same request again with this argument, or with one of these values for it."""

    argument: str
    choices: str | None = None


class LeaveOut(Cure):
    argument: str


def to_reopen(distributor: str, year: object) -> Cure:
    return ForYear("reopen", distributor, str(year))
