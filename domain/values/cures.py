"""What would mend a finding, as data. `ledger.boundary.commands` spells each for a shell.

A field left as None is for the user to choose.
"""

from dataclasses import dataclass

CPI_FILE, TARIFF_FILE, PRICE_LIST, ANY_FILE = "cpi", "tariffs", "price list", "any"


@dataclass(frozen=True)
class Cure:
    pass


@dataclass(frozen=True)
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


@dataclass(frozen=True)
class Retract(Cure):
    event: int


@dataclass(frozen=True)
class Import(Cure):
    kind: str


@dataclass(frozen=True)
class ForYear(Cure):
    """Approve a year, reopen it, or look at its tariffs or status, or propose its prices."""

    action: str
    distributor: str
    year: str


@dataclass(frozen=True)
class ReadLog(Cure):
    distributor: str
    account: str
    year: str


@dataclass(frozen=True)
class Attach(Cure):
    event: int


@dataclass(frozen=True)
class Rebuild(Cure):
    pass


@dataclass(frozen=True)
class Give(Cure):
    """Make the same request again with this argument, or with one of these values for it."""

    argument: str
    choices: str | None = None


@dataclass(frozen=True)
class LeaveOut(Cure):
    argument: str


def to_reopen(distributor: str, year: object) -> Cure:
    return ForYear("reopen", distributor, str(year))
