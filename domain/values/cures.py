"""A cure says, as data, what would mend a finding.

`ledger.boundary.commands` spells each as a command. A field left as None is for the user to choose.
Every command loads this module, and making dataclasses of these would slow each one by 4 ms.
"""

CPI_FILE, TARIFF_FILE, PRICE_LIST, ANY_FILE = "cpi", "tariffs", "price list", "any"


class Cure:
    """Each kind of cure is a subclass, whose fields are the words of its command.

    A subclass sets its fields in the order of its arguments, which is how projections store them.
    """

    def __eq__(self, other: object) -> bool:
        return type(self) is type(other) and vars(self) == vars(other)

    def __hash__(self) -> int:
        return hash(tuple(vars(self).values()))


class Record(Cure):
    def __init__(
        self,
        distributor: str,
        year: str | None,
        account: str | None,
        item: str,
        status: str | None = None,
        name: str | None = None,
        value: str | None = None,
        correcting: bool = False,
        month: str | None = None,
    ) -> None:
        self.distributor, self.year, self.account, self.item = distributor, year, account, item
        self.status, self.name, self.value = status, name, value
        self.correcting, self.month = correcting, month

    def given(self, **fields: str) -> "Record":
        """Makes a copy in which these fields are filled in."""
        return Record(**{**vars(self), **fields})


class OnEvent(Cure):
    def __init__(self, event: int) -> None:
        self.event = event


class Retract(OnEvent):
    pass


class Undo(OnEvent):
    pass


class Attach(OnEvent):
    pass


class Import(Cure):
    def __init__(self, kind: str) -> None:
        self.kind = kind


class ForYear(Cure):
    """This cure runs a command on one year, such as approve, reopen, status or propose."""

    def __init__(self, action: str, distributor: str, year: str) -> None:
        self.action, self.distributor, self.year = action, distributor, year


class ReadLog(Cure):
    def __init__(self, distributor: str, account: str, year: str) -> None:
        self.distributor, self.account, self.year = distributor, account, year


class Rebuild(Cure):
    pass


class AddArgument(Cure):
    """This cure repeats the request with an argument, which may take one of these values."""

    def __init__(self, argument: str, choices: str | None = None) -> None:
        self.argument, self.choices = argument, choices


class DropArgument(Cure):
    def __init__(self, argument: str) -> None:
        self.argument = argument


def to_reopen(distributor: str, year: object) -> Cure:
    return ForYear("reopen", distributor, str(year))
