"""A cure says, as data, what would mend a finding.

`ledger.boundary.commands` spells each as a command. A field left as None is for the user to choose.
The cures are plain classes: dataclasses would cost every command 4 ms, and as named tuples
Retract(5) would equal Undo(5).
"""

CPI_FILE, TARIFF_FILE, PRICE_LIST, ANY_FILE = "cpi", "tariffs", "price list", "any"


class Cure:
    """Each kind of cure is a subclass, whose fields are the words of its command.

    Projections store a cure as its class's name and its fields, so a subclass must set its fields
    in the order of its arguments.
    """

    def __eq__(self, other: object) -> bool:
        return type(self) is type(other) and vars(self) == vars(other)

    def __hash__(self) -> int:
        return hash(tuple(vars(self).values()))


class Record(Cure):
    """The user should record a figure, or with `correcting` correct one."""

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

    def with_fields(self, **fields: str) -> "Record":
        return Record(**{**vars(self), **fields})


class _CureForOneEvent(Cure):
    def __init__(self, event: int) -> None:
        self.event = event


class Retract(_CureForOneEvent):
    pass


class Undo(_CureForOneEvent):
    pass


class Attach(_CureForOneEvent):
    pass


class Import(Cure):
    """The user should import a file of this kind, such as CPI_FILE."""

    def __init__(self, kind: str) -> None:
        self.kind = kind


class ForYear(Cure):
    """The user should run a command on one year: approve, reopen, status or propose."""

    def __init__(self, action: str, distributor: str, year: str) -> None:
        self.action, self.distributor, self.year = action, distributor, year


class ReadLog(Cure):
    def __init__(self, distributor: str, account: str, year: str) -> None:
        self.distributor, self.account, self.year = distributor, account, year


class Rebuild(Cure):
    pass


class AddArgument(Cure):
    """The user should run the same command with this argument, set to one of the choices."""

    def __init__(self, argument: str, choices: str | None = None) -> None:
        self.argument, self.choices = argument, choices


class DropArgument(Cure):
    """The user should run the same command without this argument."""

    def __init__(self, argument: str) -> None:
        self.argument = argument


def to_reopen(distributor: str, year: object) -> Cure:
    return ForYear("reopen", distributor, str(year))
