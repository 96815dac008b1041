"""The revenue cap of DUoS or metering, before its balancing adjustment."""

from domain.model.books import Books, recorded_wins
from domain.model.counting import traced
from domain.model.events import Account, ApprovedCap, CapTermRecorded
from domain.model.memory import remembered
from domain.revenue.rates import cpi_change, growth, half_growth
from domain.revenue.statement import Line, Side, charges
from domain.values.figures import MONEY, Figure, given, lacking, notes_of, total
from domain.values.findings import Finding, error, in_books, warning
from domain.values.items import (
    ACTUAL,
    ADDED_TERMS,
    DUOS,
    ESTIMATE,
    ITEMS,
    PAID_YEAR_BEFORE,
    place_in_books,
)
from domain.values.names import listed
from domain.values.years import Year, parse_year

A_FACTOR = ("bespoke", "levy", "residue")
RESIDUE_LABEL = "Bespoke adjustment: JSA residue"
_AAR = ITEMS["aar"].label


def approved_cap(books: Books, account: str, year: Year) -> ApprovedCap | None:
    approval = books.approvals.get(year)
    caps: dict[Account, ApprovedCap] = approval.fixed.caps if approval else {}
    return next((cap for its_account, cap in caps.items() if its_account == account), None)


@remembered
def _approved_lines(books: Books, account: str, year: Year) -> tuple[Line, ...]:
    cap, where = approved_cap(books, account, year), place_in_books(account, year)
    approval = books.approvals[year].event
    return tuple(
        Line(
            t.item,
            t.label,
            given(t.value, t.label, f"{where} approved", MONEY, t.event or approval),
        )
        for t in (cap.terms if cap else ())
    )


def x_factor(books: Books, account: str, year: Year) -> Figure:
    recorded = books.figure(year, account, "x_factor")
    return recorded or books.lacks(year, account, "x_factor", "X factor")


def _has_a_start(books: Books, account: str, first: Year, year: Year) -> bool:
    """Whether an earlier year of the period has an AAR to escalate."""
    return books.has(first, account, "annual_revenue") or any(
        books.has(each, account, "aar") or ((cap := approved_cap(books, account, each)) and cap.aar)
        for each in reversed(books.timeline.span(first, year)[:-1])
    )


def _lacks_a_start(books: Books, account: str, year: Year) -> Figure:
    """Nobody who starts in mid-period should be sent back to its first year."""
    last, where = books.timeline.previous(year), place_in_books(account, year)
    escalates = books.has(year, account, "x_factor") or last in books.account_years.get(account, ())
    text = (
        f"{books.name} has no cap for {where}. Record its aar or allowed_revenue, or else its "
        f"x_factor and the aar of {last}, as the AER approved it."
    )
    first = books.first_years.get(account, year)
    wanted = last if escalates and (year > first or not charges(books, account, year)) else year
    return lacking(error(text, books.to_record(wanted, account, "aar"), code="figure-lacking"))


def _derived_aar(books: Books, account: str, year: Year) -> Figure:
    period, where = books.outline.period(year), place_in_books(account, year)
    if period is None:
        no_cap = error(
            f"{books.name} has no cap for {where}. Record its allowed_revenue or aar, or else its "
            "rules and annual_revenue.",
            books.to_record(year, account, "allowed_revenue"),
            code="figure-lacking",
        )
        wants_rules = books.outline.periods or books.has(year, account, "annual_revenue")
        return lacking(no_cap, *([books.lacks_rules(year, "cap")] if wants_rules else []))
    if year == period.first:
        amount = books.figure(year, account, "annual_revenue") or books.lacks(
            year, account, "annual_revenue", "cap (annual_revenue, aar or allowed_revenue)"
        )
    elif not _has_a_start(books, account, period.first, year):
        amount = _lacks_a_start(books, account, year)
    else:
        before = aar(books, account, books.timeline.previous(year))
        amount = (
            before * (1 + cpi_change(books, year).figure) * (1 - x_factor(books, account, year))
        )
        if amount.value is None and not books.has(year, account, "x_factor"):
            text = f"{books.name} has no cap for {where}. Record its aar or allowed_revenue, or "
            text += "what is needed to derive it."
            amount = amount.noting(
                error(text, books.to_record(year, account, "aar"), code="figure-lacking")
            )
        if books.has(year, account, "annual_revenue"):
            text = (
                f"{books.name}'s annual_revenue for {where} is not used: after a period's first "
                "year, last year's AAR is escalated. To set the AAR itself, record aar."
            )
            amount = amount.noting(
                warning(text, books.to_record(year, account, "aar"), code="figure-unused")
            )
    s_factor = books.figure(year, account, "s_factor")
    return (amount * (1 + s_factor) if s_factor else amount).named(_AAR, where)


@remembered
def aar(books: Books, account: str, year: Year) -> Figure:
    cap = approved_cap(books, account, year)
    if cap and cap.aar is not None:
        terms = [
            line.figure for line in _approved_lines(books, account, year) if line.item == "aar"
        ]
        where = f"{place_in_books(account, year)} approved"
        return (
            terms[0] if terms else given(cap.aar, _AAR, where, MONEY, books.approvals[year].event)
        )
    recorded = books.get(year, account, "aar")
    if recorded is None:
        return _derived_aar(books, account, year)
    if books.has(year, account, "x_factor") or books.has(year, account, "annual_revenue"):
        return recorded_wins(books, recorded, _derived_aar(books, account, year), "its formula")
    return recorded.figure


def _recorded_terms(books: Books, account: str, year: Year) -> list[Line]:
    lines = []
    for item in ADDED_TERMS:
        counted = books.get(year, account, item)
        for event, figure in counted.lines if counted else ():
            label = figure.label
            if isinstance(event, CapTermRecorded) and event.arose:
                for later in books.timeline.span(parse_year(event.arose), year)[1:]:
                    figure = figure * growth(books, later)
                figure = figure.named(f"{label}, with interest", place_in_books(account, year))
            lines.append(Line(item, label, figure.noting(*notes_of(counted and counted.figure))))
    return lines


def _recovers(books: Books, item: str, year: Year) -> bool:
    period = books.outline.period(year)
    return item in period.rules.terms[DUOS] if period else item == "levy"


def _licence_fee(books: Books, year: Year) -> list[Line]:
    paid_in = books.timeline.previous(year)
    paid = books.figure(paid_in, DUOS, "licence_fee")
    if paid is None or not _recovers(books, "licence_fee", year):
        return []
    amount = paid * growth(books, paid_in) * half_growth(books, books.timeline.previous(paid_in))
    label = "Licence fee recovery"
    return [Line("licence_fee", label, amount.named(label, place_in_books(DUOS, year)))]


def _levies(books: Books, year: Year) -> tuple[list[Line], list[Finding]]:
    paid_in = books.timeline.previous(year)
    by_status = books.distributor.recorded(paid_in, DUOS, "levy")
    if not by_status or not _recovers(books, "levy", year):
        return [], []
    actuals, estimates = by_status.get(ACTUAL, {}), by_status.get(ESTIMATE, {})
    lines, notes = [], []
    for line, event in sorted((estimates | actuals).items()):
        if line in actuals and line in estimates:
            gap = traced(actuals[line], paid_in)[1] - traced(estimates[line], paid_in)[1]
            label = f"Levy true-up: {event.name}" if event.name else "Levy true-up"
            amount = (gap * growth(books, year)).named(label, place_in_books(DUOS, year))
            lines.append(Line("levy", label, amount))
        else:
            absent = ESTIMATE if line in actuals else ACTUAL
            text = (
                f"{books.name}'s levy {event.name} has no {absent} for {paid_in}, so the cap for "
                f"{year} has no true-up for it."
            )
            notes.append(
                warning(
                    text,
                    books.to_record(paid_in, DUOS, "levy", absent, event.name),
                    code="unrecovered-amount",
                )
            )
    return lines, notes


def unrecovered(books: Books, paid_in: Year) -> list[Finding]:
    """Warns of a licence fee or levy that the next year's rules leave out of the cap."""
    items = [item for item in PAID_YEAR_BEFORE if books.has(paid_in, DUOS, item)]
    return [
        warning(
            f"No cap recovers {books.name}'s {item} of {paid_in}, because no rule set with that "
            "term covers the next year. If the AER allows it in a later cap, record it as "
            "bespoke.",
            books.to_record(None, DUOS, "bespoke", name=ITEMS[item].label),
            code="unrecovered-amount",
        )
        for item in items
        if not _recovers(books, item, books.timeline.following(paid_in))
    ]


def allowed_revenue(books: Books, account: str, year: Year, residue: Figure | None) -> Side:
    """`residue` is what an ended jurisdictional scheme moves into this cap."""
    where = place_in_books(account, year)
    if approved_cap(books, account, year):
        lines = _approved_lines(books, account, year)
        return Side(lines, total(line.figure for line in lines).named("Allowed revenue", where))
    derived, notes = _levies(books, year) if account == DUOS else ([], [])
    derived = _licence_fee(books, year) + derived if account == DUOS else []
    derived += [Line("residue", RESIDUE_LABEL, residue)] if residue else []
    terms = [Line("aar", _AAR, aar(books, account, year))]
    terms += _recorded_terms(books, account, year) + derived
    amount = total(line.figure for line in terms)
    if recorded := books.get(year, account, "allowed_revenue"):
        amount = recorded_wins(books, recorded, amount, "the sum of its terms")
        if books.has(year, account, "aar"):  # next year escalates it, so its doubts still matter
            notes += terms[0].figure.notes
        terms = [Line("allowed_revenue", ITEMS["allowed_revenue"].label, recorded.figure)]
        if hidden := [line.label for line in derived if line.figure.value != 0]:
            text = (
                f"{books.name}'s recorded allowed_revenue for {where} hides a derived term: "
                f"{listed(hidden)}. Make sure that it is included, or record aar in its place."
            )
            notes.append(warning(text, code="recorded-figure-wins", place=in_books(account, year)))
    return Side(tuple(terms), amount.noting(*notes).named("Allowed revenue", where))
