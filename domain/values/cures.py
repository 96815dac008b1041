"""A cure says, as data, what would mend a finding.

`ledger.boundary.commands` spells each as a command. A field left as None is for the user to choose.
"""

from dataclasses import dataclass

CPI_FILE, TARIFF_FILE, PRICE_LIST, ANY_FILE = "cpi", "tariffs", "price list", "any"


class Cure:
    """Each kind of cure is a subclass, whose fields are the words of its command."""


@dataclass(frozen=True, repr=False)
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


@dataclass(frozen=True, repr=False)
class OnEvent(Cure):
    event: int


class Retract(OnEvent):
    pass


class Undo(OnEvent):
    pass


class Attach(OnEvent):
    pass


@dataclass(frozen=True, repr=False)
class Import(Cure):
    kind: str


@dataclass(frozen=True, repr=False)
class ForYear(Cure):
    """Approve a year, reopen it, or look at its tariffs or status, or propose its prices."""

    action: str
    distributor: str
    year: str


@dataclass(frozen=True, repr=False)
class ReadLog(Cure):
    distributor: str
    account: str
    year: str


@dataclass(frozen=True, repr=False)
class Rebuild(Cure):
    pass


@dataclass(frozen=True, repr=False)
class Give(Cure):
    """Make the same request again with this argument, or with one of these values for it."""

    argument: str
    choices: str | None = None


@dataclass(frozen=True, repr=False)
class LeaveOut(Cure):
    argument: str


def to_reopen(distributor: str, year: object) -> Cure:
    return ForYear("reopen", distributor, str(year))
