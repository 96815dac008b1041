"""Describes events in the words that a user would choose."""

from collections.abc import Iterable

from domain.model import events
from domain.values.decimals import all_digits, dollars, percent, rounded
from domain.values.figures import MONEY, RATE
from domain.values.items import ITEMS, PREDECESSOR, PRICE_ITEMS, TARIFF, account_and_year
from domain.values.months import month_in_words
from domain.values.names import counted, listed, quoted


def subject(event: events.FigureEvent) -> str:
    """Names the figure that an event sets, as in `DUoS 2024-25 actual revenue`."""
    if isinstance(event, events.RuleSetRecorded):
        return f"rule set {event.name}"
    item = ITEMS.get(event.item)
    implied = event.status == "actual" and not (item and item.needs_status)
    status = (
        ""
        if event.item in (TARIFF, PREDECESSOR, *PRICE_ITEMS) or (item and implied)
        else event.status
    )
    name = event.name or (event.group if isinstance(event, events.ServiceEvent) else "")
    when = month_in_words(event.month) if isinstance(event, events.MonthRecorded) else event.year
    words = (account_and_year(event.account, when), status, event.item, name and quoted(name))
    return " ".join(word for word in words if word)


def list_lines(lines: Iterable[events.FigureEvent]) -> str:
    """Lists lines by name, each with its event's number."""
    return listed(f"{quoted(e.name or 'unnamed')} (event {e.number})" for e in lines)


def _describe_season_length(event: events.TariffPriced | events.QuantityRecorded) -> str:
    spans = ((event.days, "day"), (event.months, "month"))
    return "".join(f" for {counted(count, span)}" for count, span in spans if count)


def _describe_value_with_unit_and_any_year_arisen(event: events.NumberEvent) -> str:
    unit = event.unit if isinstance(event, events.ServiceEvent) else ITEMS[event.item].unit
    if unit == RATE:
        return percent(event.value, 30)
    text = all_digits(event.value)
    if unit == MONEY:
        text = dollars(event.value) if rounded(event.value, 2) == event.value else f"${text}"
    elif isinstance(event, events.ServiceEvent):
        text = f"{text} {unit}".strip()
    arose = event.arose if isinstance(event, events.CapTermRecorded) else None
    return f"{text}, arose {arose}" if arose else text


def amount(event: events.FigureEvent) -> str:
    """Writes an event's value, with every digit that was recorded."""
    if isinstance(event, events.TariffPriced):
        prices = ", ".join(
            f"{account} {all_digits(price)}" for account, price in event.prices.items()
        )
        return f"{prices} {event.unit}{_describe_season_length(event)}"
    if isinstance(event, events.QuantityRecorded):
        return f"{all_digits(event.value)} {event.measure or ''}".strip() + _describe_season_length(
            event
        )
    if isinstance(event, events.PredecessorNamed):
        price = None if event.was_price is None else all_digits(event.was_price)
        return "was " + " / ".join(filter(None, (event.was_tariff, event.was_component, price)))
    if isinstance(event, events.RuleSetRecorded):
        return ", ".join(
            f"{k} {v}" for k, v in event.settings.items() if k not in ("name", "source")
        )
    return (
        _describe_value_with_unit_and_any_year_arisen(event)
        if isinstance(event, events.NumberEvent)
        else str(event.content)
    )


def _summarise_claim_or_proposal_stage(event: events.Event) -> str:
    match event:
        case events.ConfidentialityClaimed():
            return f"tariff {quoted(event.tariff)} claimed as confidential"
        case events.ProposalSigned():
            return f"{event.year} proposal signed"
        case events.ProposalSubmitted():
            return f"{event.year} proposal submitted as v{event.version}"
        case events.YearApproved():
            return f"{event.year} approved" + (f" (v{event.version})" if event.version else "")
        case events.YearReopened():
            return f"{event.year} reopened"
    return event.TOPIC


def table_subject(event: events.TableEvent) -> str:
    if isinstance(event, events.IndicativePricesRecorded):
        return f"indicative prices for {event.year}, from the {event.proposal} proposal"
    return "pricing policy" if isinstance(event, events.PolicyRecorded) else "typical customers"


def table_size(event: events.TableEvent) -> str:
    """Sums a table up in a few words: its number of rows, or its customers' names."""
    if isinstance(event, events.TypicalCustomersRecorded):
        return listed(dict.fromkeys(each.customer for each in event.uses))
    return counted(
        len(event.rows), "rule" if isinstance(event, events.PolicyRecorded) else "component"
    )


def _summarise_assignment_or_objection(event: events.ClassAssigned | events.ObjectionEvent) -> str:
    match event:
        case events.ClassAssigned():
            return (
                f"{event.nmi} assigned to {event.tariff_class} from {event.effective} "
                f"({event.ground}; notice {event.notice})"
            )
        case events.ObjectionEscalated():
            return f"{event.nmi} objection escalated to the {event.to} on {event.on}"
        case events.ObjectionDecided():
            return f"{event.nmi} objection {event.outcome} on {event.on}"
    return f"{event.nmi} {event.TOPIC.replace('-', ' ')} on {event.on}"


def summary(event: events.Event) -> str:
    """Describes any event in one line, as `log` shows it."""
    match event:
        case events.FigureEvent():
            return f"{subject(event)}: {amount(event)}"
        case events.TableEvent():
            return f"{table_subject(event)}: {table_size(event)}"
        case events.FiguresRepeated():
            return f"{counted(len(event.repeats or ()), 'figure')} given again, unchanged"
        case events.Retracted():
            return f"event {event.retracts} retracted"
        case events.Undone(first=first, last=last):
            return f"event {first} undone" if first == last else f"events {first} to {last} undone"
        case events.Renamed():
            return f"renamed {quoted(event.to)}"
        case events.Confirmed():
            return f"event {event.confirms} confirmed"
        case events.BalancingApproved():
            where = account_and_year(event.account, event.year)
            return f"{where} balancing entry: {dollars(event.value)}"
        case events.DocumentAttached():
            return f"{quoted(event.file)} attached to event {event.attached_to}"
        case events.ClassAssigned() | events.ObjectionEvent():
            return _summarise_assignment_or_objection(event)
    return _summarise_claim_or_proposal_stage(event)
