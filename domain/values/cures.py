"""What would mend a finding, as data. `ledger.boundary.commands` spells each for a shell.

A field left as None is for the user to choose.
"""

from dataclasses import dataclass

CPI_FILE, TARIFF_FILE, PRICE_LIST, ANY_FILE = "cpi", "tariffs", "price list", "any"


class Cure:
    """Compared here once for all: `dataclass` writing that for each would slow every command."""

    def __eq__(self, other: object) -> bool:
        return type(other) is type(self) and vars(other) == vars(self)

    def __hash__(self) -> int:
        return hash((type(self), *vars(self).values()))

    def __repr__(self) -> str:
        return f"{type(self).__name__}{tuple(vars(self).values())}"


@dataclass(eq=False, repr=False)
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


@dataclass(eq=False, repr=False)
class Retract(Cure):
    event: int


@dataclass(eq=False, repr=False)
class Undo(Cure):
    event: int


@dataclass(eq=False, repr=False)
class Import(Cure):
    kind: str


@dataclass(eq=False, repr=False)
class ForYear(Cure):
    """Approve a year, reopen it, or look at its tariffs or status, or propose its prices."""

    action: str
    distributor: str
    year: str


@dataclass(eq=False, repr=False)
class ReadLog(Cure):
    distributor: str
    account: str
    year: str


@dataclass(eq=False, repr=False)
class Attach(Cure):
    event: int


@dataclass(eq=False, repr=False)
class Rebuild(Cure):
    pass


@dataclass(eq=False, repr=False)
class Give(Cure):
    """Make the same request again with this argument, or with one of these values for it."""

    argument: str
    choices: str | None = None


@dataclass(eq=False, repr=False)
class LeaveOut(Cure):
    argument: str


def to_reopen(distributor: str, year: object) -> Cure:
    return ForYear("reopen", distributor, str(year))
