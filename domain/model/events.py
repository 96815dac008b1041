"""Defines the ledger's events.

What a release has stored must always load: see docs/architecture.md.
"""

from decimal import Decimal
from typing import Annotated, ClassVar, Literal

from pydantic import BaseModel, ConfigDict, Field, PlainSerializer

from domain.model.line_keys import LineKey, line_key
from domain.values.decimals import all_digits
from domain.values.names import fold, format_author

Exact = Annotated[Decimal, PlainSerializer(all_digits)]
Account = Literal["duos", "dppc", "jsa", "metering"]
Status = Literal["forecast", "estimate", "actual"]
Day = Annotated[str, Field(pattern=r"^\d{4}-\d\d-\d\d$")]
Dates = Annotated[str, Field(pattern=r"^\d\d-\d\d/\d\d-\d\d(,\d\d-\d\d/\d\d-\d\d)*$")]
Moment = Annotated[str, Field(pattern=r"^\d{4}-\d\d-\d\dT\d\d:\d\d:\d\d\.\d{6}\+00:00$")]


class Frozen(BaseModel):
    model_config = ConfigDict(frozen=True, extra="forbid", defer_build=True)


class ReadingDoubt(Frozen):
    """A reading doubt is an import's warning that it may have misread a file."""

    code: str
    text: str
    sheet: str | None = None
    cell: str | None = None


class LayoutUsed(Frozen):
    """The layout by which an import read a file is stored as TOML."""

    text: str
    file: str | None = None  # The user's layout had this name. One that was guessed has none.


class Event(Frozen):
    # The event is stored under this name, so its class can move or be renamed.
    TOPIC: ClassVar[str]

    class_version: int = 1
    number: int
    originator_id: str
    originator_version: int
    recorded_at: Moment
    by: str
    role: str | None = None  # PostgreSQL authenticated the writer as this role.
    distributor: str | None = None
    reason: str | None = None
    note: str | None = None
    file: str | None = None
    sha256: str | None = None
    sheet: str | None = None
    row: int | None = None
    # The next four fields describe a whole file, and are set on a write's first event from it.
    kept: bool | None = None  # The ledger keeps the file.
    repeats: tuple[int, ...] | None = None  # The file gave these events' figures again, unchanged.
    doubts: tuple[ReadingDoubt, ...] | None = None
    layout: LayoutUsed | None = None

    @property
    def author(self) -> str:
        return format_author(self.by, self.role)

    @property
    def write_id(self) -> tuple[str, str]:
        """Identifies the write that made this event, as no other write has its time and author."""
        return self.recorded_at, self.by

    @property
    def import_id(self) -> tuple[str | None, str]:
        """Identifies one import of one file. Importing the file again gives another id."""
        return self.sha256, self.recorded_at


class FigureEvent(Event):
    """Sets one figure, in place of any with the same year, account, item, line and status."""

    year: str
    account: Account | None = None
    item: str
    name: str = ""
    status: Status

    @property
    def line(self) -> LineKey:
        return line_key(self.name)

    @property
    def content(self) -> object:
        """Gives the values that must differ for the figure to count as changed."""
        raise NotImplementedError


class WordEvent(FigureEvent):
    value: str

    @property
    def content(self) -> object:
        return self.value


class NumberEvent(FigureEvent):
    value: Exact
    # The value was written to this many decimal places, which tells rounding from disagreement.
    places: int
    status_of_column: bool | None = None  # Only its column's heading gave the rate its status.

    @property
    def content(self) -> object:
        return self.value


class PeriodStarted(WordEvent):
    TOPIC = "period-started"


class MethodChosen(WordEvent):
    TOPIC = "method-chosen"


class SchemesCeased(WordEvent):
    TOPIC = "schemes-ceased"


class RuleSetRecorded(FigureEvent):
    """Records a user's own rule set, which all distributors share and which has no year."""

    TOPIC = "rule-set-recorded"

    settings: dict[str, bool | int | str | list[str] | dict[str, str]]

    @property
    def content(self) -> object:
        return self.settings


class WaccUpdated(NumberEvent):
    TOPIC = "wacc-updated"


class CpiRecorded(NumberEvent):
    TOPIC = "cpi-recorded"


class AccountOpened(NumberEvent):
    TOPIC = "account-opened"


class RevenueRecorded(NumberEvent):
    TOPIC = "revenue-recorded"


class ExpenditureRecorded(NumberEvent):
    TOPIC = "expenditure-recorded"


class MonthRecorded(NumberEvent):
    """Records one month's revenue or expenditure."""

    TOPIC = "month-recorded"

    month: Annotated[str, Field(pattern=r"^\d{4}-\d\d$")]

    @property
    def line(self) -> LineKey:
        return line_key(self.name, month=self.month)


class AdjustmentMade(NumberEvent):
    TOPIC = "adjustment-made"


class BalancingEntered(NumberEvent):
    TOPIC = "balancing-entered"


class CapTermRecorded(NumberEvent):
    TOPIC = "cap-term-recorded"

    arose: str | None = None

    @property
    def content(self) -> object:
        return self.value, self.arose or self.year


class ComponentEvent(FigureEvent):
    tariff_class: str  # The class is blank for a quantity whose file gave none.
    tariff: str  # A tariff goes by its code, or by its name if it has no code.
    component: str
    unit: str  # The unit is the price's, and is blank for a quantity that came without a price.
    # The days or months were counted from these dates, so another year can count them anew.
    season: Dates | None = None

    @property
    def line(self) -> LineKey:
        return line_key(self.component, self.tariff_class, self.tariff)


class TariffPriced(ComponentEvent):
    TOPIC = "tariff-priced"

    prices: dict[Account, Exact]
    title: str | None = None  # The title is the tariff's name, where `tariff` is a code.
    # A seasonal price has its days or months here, unless a quantity came with it and has them.
    days: int | None = None
    months: int | None = None

    @property
    def content(self) -> object:
        return self.unit, self.prices, self.days, self.months


class QuantityRecorded(ComponentEvent):
    TOPIC = "quantity-recorded"

    value: Exact
    days: int | None = None
    months: int | None = None
    # The measure is the quantity's own unit, such as MWh, if the file gave one.
    measure: str | None = None
    title: str | None = None  # A file with no prices may still give the tariff's name.

    @property
    def content(self) -> object:
        return self.unit, self.value, self.days, self.months, self.measure


class PredecessorNamed(ComponentEvent):
    """Records which component, or what price, a component's customers paid last year."""

    TOPIC = "predecessor-named"

    was_tariff: str | None = None
    was_component: str | None = None
    was_price: Exact | None = None

    @property
    def content(self) -> object:
        return fold(self.was_tariff or ""), fold(self.was_component or ""), self.was_price


class ServiceEvent(NumberEvent):
    """Records a figure of a price-capped service. One with no name is for the whole group."""

    group: str
    unit: str = ""

    @property
    def line(self) -> LineKey:
        return line_key(self.name, self.group)

    @property
    def content(self) -> object:
        return self.value, fold(self.unit)


class ServiceCapped(ServiceEvent):
    TOPIC = "service-capped"


class ServicePriced(ServiceEvent):
    TOPIC = "service-priced"


class PriceFactorSet(ServiceEvent):
    TOPIC = "price-factor-set"


class FiguresRepeated(Event):
    """Records that a file gave no new figure, and carries the list of those that it repeated."""

    TOPIC = "figures-repeated"


class TableEvent(Event):
    """Records a whole table, in place of any earlier one with the same key."""

    @property
    def key(self) -> tuple[str, ...]:
        return (self.TOPIC,)

    @property
    def rows(self) -> tuple[Frozen, ...]:
        raise NotImplementedError


class PolicyRule(Frozen):
    """A rule compares prices, bills or revenue with `times` × `of` + `plus`."""

    name: str
    measure: Literal["price", "bill", "revenue"]
    classes: tuple[str, ...] = ()
    tariffs: tuple[str, ...] = ()
    components: tuple[str, ...] = ()
    customers: tuple[str, ...] = ()
    account: Account | None = None
    relation: Literal["at most", "at least", "exactly"]
    times: Exact = Decimal(1)
    of: str = ""
    plus: Exact = Decimal(0)
    unit: str = ""  # Only `plus` has a unit.
    year: str | None = None
    options: tuple[str, ...] = ()
    sheet: str | None = None
    row: int
    cells: dict[str, str] = {}  # Each of the file's columns maps to the rule's cell in it.


class PolicyRecorded(TableEvent):
    TOPIC = "policy-recorded"

    rules: tuple[PolicyRule, ...]

    @property
    def rows(self) -> tuple[Frozen, ...]:
        return self.rules


class CustomerUse(Frozen):
    """A use is the quantity of one component that a typical customer takes in a year."""

    customer: str
    tariff_class: str
    tariff: str
    component: str
    quantity: Exact
    measure: str | None = None
    sheet: str | None = None
    row: int


class TypicalCustomersRecorded(TableEvent):
    TOPIC = "typical-customers-recorded"

    uses: tuple[CustomerUse, ...]

    @property
    def rows(self) -> tuple[Frozen, ...]:
        return self.uses


class IndicativePrice(Frozen):
    tariff_class: str
    tariff: str
    title: str | None = None
    component: str
    unit: str
    prices: dict[Account, Exact]


class IndicativePricesRecorded(TableEvent):
    """Records the prices that a proposal foresees for a later year. They count in no revenue."""

    TOPIC = "indicative-prices-recorded"

    proposal: str
    year: str
    prices: tuple[IndicativePrice, ...]

    @property
    def key(self) -> tuple[str, ...]:
        return self.TOPIC, self.proposal, self.year

    @property
    def rows(self) -> tuple[Frozen, ...]:
        return self.prices


class Retracted(Event):
    TOPIC = "retracted"

    retracts: int


class Undone(Event):
    """Cancels the events of one write in this aggregate, as if the write had never been made."""

    TOPIC = "undone"

    first: int
    last: int


class Renamed(Event):
    TOPIC = "renamed"

    to: str


class Confirmed(Event):
    """Records that a user has checked a doubted figure, and that it is right."""

    TOPIC = "confirmed"

    confirms: int


class BalancingApproved(Event):
    """Records an account's balancing adjustment, which the approval after it puts into effect."""

    TOPIC = "balancing-approved"

    year: str
    account: Account
    value: Exact


def price_cap_key(service: LineKey, annual: bool = False) -> str:
    """Gives the text key under which an approval's JSON stores a service's price cap."""
    return f"{service.group}\n{service.name}" + ("\nannual" if annual else "")


class ApprovedTerm(Frozen):
    item: str
    label: str
    value: Exact
    event: int | None = None  # A term that was derived, and not recorded, has no event.


class ApprovedCap(Frozen):
    aar: Exact | None = None
    terms: tuple[ApprovedTerm, ...]


class FixedFigures(Frozen):
    """Holds what an approval freezes, besides the balancing entries."""

    caps: dict[Account, ApprovedCap]
    residue: Exact | None = None
    wacc: Exact | None = None
    cpi_change: Exact | None = None
    cpi_base: str | None = None
    price_caps: dict[str, Exact]
    opex_true_up: Exact | None = None
    opex_estimate: Exact | None = None
    # The closing balances are not frozen, but are kept so that a restated year is noticed.
    closings: dict[Account, dict[str, Exact]]


class YearApproved(Event):
    TOPIC = "year-approved"

    year: str
    fixed: FixedFigures
    # The first release, whose formulas are version 1, left the version out.
    formulas: int | None = None
    version: int | None = None  # The proposal's last submitted version is the one approved.


class YearReopened(Event):
    TOPIC = "year-reopened"

    year: str


class ProposalSigned(Event):
    """Records that the writer has reviewed the year's proposal, as it stands at this event."""

    TOPIC = "proposal-signed"

    year: str


class ProposalSubmitted(Event):
    """Records that a version of the year's proposal is lodged, as it stands at this event."""

    TOPIC = "proposal-submitted"

    year: str
    version: int


class ConfidentialityClaimed(Event):
    """Keeps a tariff out of every year's public version, until the claim is retracted."""

    TOPIC = "confidentiality-claimed"

    tariff: str


class DocumentAttached(Event):
    TOPIC = "document-attached"

    attached_to: int
    file: str
    sha256: str


class CustomerEvent(Event):
    nmi: str


class ClassAssigned(CustomerEvent):
    TOPIC = "class-assigned"

    tariff_class: str
    ground: str
    notice: Day
    effective: Day


class ObjectionEvent(CustomerEvent):
    on: Day


class ObjectionLodged(ObjectionEvent):
    TOPIC = "objection-lodged"


class ObjectionEscalated(ObjectionEvent):
    TOPIC = "objection-escalated"

    to: Literal["ombudsman", "aer"]


class ObjectionDecided(ObjectionEvent):
    TOPIC = "objection-decided"

    outcome: Literal["upheld", "dismissed", "withdrawn"]


class BillAdjusted(ObjectionEvent):
    TOPIC = "bill-adjusted"


def _event_classes_with_topics(base: type[Event]) -> list[type[Event]]:
    found = [base] if "TOPIC" in vars(base) else []
    return found + [
        kind for child in base.__subclasses__() for kind in _event_classes_with_topics(child)
    ]


TOPICS = {kind.TOPIC: kind for kind in _event_classes_with_topics(Event)}
