"""Works out the revenue cap of DUoS or metering, before its balancing adjustment."""

from typing import cast

from domain.model.books import Books
from domain.model.cache import cached_by_year
from domain.model.counting import traced
from domain.model.events import Account, ApprovedCap, CapTermRecorded
from domain.revenue.rates import cpi_change, growth, half_growth
from domain.revenue.statement import StatementLine, StatementSide, charges_revenue
from domain.values.figures import MONEY, Figure, input_figure, lacking, total
from domain.values.findings import Finding, account_place, error, warning
from domain.values.items import (
    ACTUAL,
    ADDED_TERMS,
    DUOS,
    ESTIMATE,
    ITEMS,
    LAG,
    PAID_YEAR_BEFORE,
    account_and_year,
)
from domain.values.names import listed
from domain.values.years import Year, parse_year

A_FACTOR_ITEMS = ("bespoke", "levy", "residue")
RESIDUE_LABEL = "Bespoke adjustment: JSA residue"
_AAR_LABEL = ITEMS["aar"].label


def approved_cap(books: Books, account: str, year: Year) -> ApprovedCap | None:
    approval = books.approvals.get(year)
    return approval.fixed.caps.get(cast(Account, account)) if approval else None


@cached_by_year
def _approved_cap_terms(books: Books, account: str, year: Year) -> tuple[StatementLine, ...]:
    cap, where = approved_cap(books, account, year), f"{account_and_year(account, year)} approved"
    lines = []
    for term in cap.terms if cap else ():
        event = term.event or books.approvals[year].event
        figure = input_figure(term.value, term.label, where, MONEY, event, account)
        lines.append(StatementLine(term.item, term.label, figure))
    return tuple(lines)


def x_factor(books: Books, account: str, year: Year) -> Figure:
    recorded = books.figure(year, account, "x_factor")
    return recorded or books.missing_figure(year, account, "x_factor", "X factor")


def _has_earlier_aar(books: Books, account: str, first: Year, year: Year) -> bool:
    """Tells whether an earlier year of the period has an AAR to escalate."""
    return books.has(first, account, "annual_revenue") or any(
        books.has(each, account, "aar") or ((cap := approved_cap(books, account, each)) and cap.aar)
        for each in reversed(books.timeline.span(first, year)[:-1])
    )


def _missing_aar_error(books: Books, account: str, year: Year) -> Finding:
    """Asks for this year's AAR or last year's, since the period's first year may be long past."""
    last, where = books.timeline.previous(year), account_and_year(account, year)
    text = (
        f"{books.name} has no cap for {where}. Record its aar or allowed_revenue, or else its "
        f"x_factor and the aar of {last}, as the AER approved it."
    )
    escalates = books.has(year, account, "x_factor") or last in books.account_years.get(account, ())
    is_first_year = year <= books.first_years.get(account, year)
    asks_for_last = escalates and not (is_first_year and charges_revenue(books, account, year))
    cure = books.record_cure(last if asks_for_last else year, account, "aar")
    return error(text, cure, code="figure-lacking")


def _missing_cap_or_rules_errors(books: Books, account: str, year: Year) -> list[Finding]:
    no_cap = error(
        f"{books.name} has no cap for {account_and_year(account, year)}. Record its "
        "allowed_revenue or aar, or else its rules and annual_revenue.",
        books.record_cure(year, account, "allowed_revenue"),
        code="figure-lacking",
    )
    if books.framework.periods or books.has(year, account, "annual_revenue"):
        return [no_cap, books.missing_rules_error(year, "cap")]
    return [no_cap]


def _escalated_aar(books: Books, account: str, year: Year) -> Figure:
    before = aar(books, account, books.timeline.previous(year))
    amount = before * (1 + cpi_change(books, year).figure) * (1 - x_factor(books, account, year))
    where, cure = account_and_year(account, year), books.record_cure(year, account, "aar")
    if amount.value is None and not books.has(year, account, "x_factor"):
        text = (
            f"{books.name} has no cap for {where}. Record its aar or allowed_revenue, or what is "
            "needed to derive it."
        )
        amount = amount.with_notes(error(text, cure, code="figure-lacking"))
    if books.has(year, account, "annual_revenue"):
        text = (
            f"{books.name}'s annual_revenue for {where} is not used: after a period's first "
            "year, last year's AAR is escalated. To set the AAR itself, record aar."
        )
        amount = amount.with_notes(warning(text, cure, code="figure-unused"))
    return amount


def aar_by_formula(books: Books, account: str, year: Year) -> Figure:
    period = books.framework.period(year)
    if period is None:
        return lacking(*_missing_cap_or_rules_errors(books, account, year))
    if year == period.first:
        amount = books.figure(year, account, "annual_revenue") or books.missing_figure(
            year, account, "annual_revenue", "cap (annual_revenue, aar or allowed_revenue)"
        )
    elif _has_earlier_aar(books, account, period.first, year):
        amount = _escalated_aar(books, account, year)
    else:
        amount = lacking(_missing_aar_error(books, account, year))
    if s_factor := books.figure(year, account, "s_factor"):
        amount = amount * (1 + s_factor)
    return amount.named(_AAR_LABEL, account_and_year(account, year))


@cached_by_year
def aar(books: Books, account: str, year: Year) -> Figure:
    """Gives the adjusted annual revenue: as approved, or as recorded, or else by its formula."""
    cap = approved_cap(books, account, year)
    if cap is None or cap.aar is None:
        return books.figure(year, account, "aar") or aar_by_formula(books, account, year)
    for line in _approved_cap_terms(books, account, year):
        if line.item == "aar":
            return line.figure
    where = f"{account_and_year(account, year)} approved"
    return input_figure(cap.aar, _AAR_LABEL, where, MONEY, books.approvals[year].event, account)


def _recorded_cap_terms(books: Books, account: str, year: Year) -> list[StatementLine]:
    """Lists the recorded terms that are added to the cap, such as incentives.

    A term that arose in an earlier year earns interest.
    """
    lines = []
    for item in ADDED_TERMS:
        if not (counted := books.get(year, account, item)):
            continue
        for event, figure in counted.lines:
            label = figure.label
            if isinstance(event, CapTermRecorded) and event.arose:
                for later in books.timeline.span(parse_year(event.arose), year)[1:]:
                    figure = figure * growth(books, later)
                figure = figure.named(f"{label}, with interest", account_and_year(account, year))
            lines.append(StatementLine(item, label, figure.with_notes(*counted.figure.notes)))
    return lines


def _rules_have_term_in_duos_cap(books: Books, item: str, year: Year) -> bool:
    period = books.framework.period(year)
    return item in period.rules.terms[DUOS] if period else item == "levy"


def _licence_fee_lines(books: Books, year: Year) -> list[StatementLine]:
    paid_in = books.timeline.previous(year)
    paid = books.figure(paid_in, DUOS, "licence_fee")
    if paid is None or not _rules_have_term_in_duos_cap(books, "licence_fee", year):
        return []
    # CitiPower's preliminary decision, which kept the two-year lag, has each rate a year earlier.
    # Versions 1 and 2 of our formulas followed it for every method.
    is_preliminary = books.framework.method(DUOS, year) == LAG or books.formulas in (1, 2)
    last = paid_in if is_preliminary else year
    amount = paid * growth(books, last) * half_growth(books, books.timeline.previous(last))
    label = "Licence fee recovery"
    return [StatementLine("licence_fee", label, amount.named(label, account_and_year(DUOS, year)))]


def _levy_true_ups(books: Books, year: Year) -> tuple[list[StatementLine], list[Finding]]:
    paid_in = books.timeline.previous(year)
    by_status = books.distributor.recorded(paid_in, DUOS, "levy")
    if not by_status or not _rules_have_term_in_duos_cap(books, "levy", year):
        return [], []
    actuals, estimates = by_status.get(ACTUAL, {}), by_status.get(ESTIMATE, {})
    lines, notes = [], []
    for line, event in sorted((estimates | actuals).items()):
        if line in actuals and line in estimates:
            gap = traced(actuals[line], paid_in)[1] - traced(estimates[line], paid_in)[1]
            label = f"Levy true-up: {event.name}" if event.name else "Levy true-up"
            amount = (gap * growth(books, year)).named(label, account_and_year(DUOS, year))
            lines.append(StatementLine("levy", label, amount))
        else:
            absent = ESTIMATE if line in actuals else ACTUAL
            text = (
                f"{books.name}'s levy {event.name} has no {absent} for {paid_in}, so the cap for "
                f"{year} has no true-up for it."
            )
            cure = books.record_cure(paid_in, DUOS, "levy", absent, event.name)
            notes.append(warning(text, cure, code="unrecovered-amount"))
    return lines, notes


def warn_of_unrecovered_fees(books: Books, paid_in: Year) -> list[Finding]:
    """Warns of a licence fee or levy that the next year's rules leave out of the cap."""
    items = [item for item in PAID_YEAR_BEFORE if books.has(paid_in, DUOS, item)]
    return [
        warning(
            f"No cap recovers {books.name}'s {item} of {paid_in}, because no rule set with that "
            "term covers the next year. If the AER allows it in a later cap, record it as "
            "bespoke.",
            books.record_cure(None, DUOS, "bespoke", name=ITEMS[item].label),
            code="unrecovered-amount",
        )
        for item in items
        if not _rules_have_term_in_duos_cap(books, item, books.timeline.following(paid_in))
    ]


def _derived_duos_terms(
    books: Books, account: str, year: Year, residue: Figure | None
) -> tuple[list[StatementLine], list[Finding]]:
    """Gives the terms that nobody records: the licence fee, levy true-ups and the JSA residue."""
    if account != DUOS:
        return [], []
    levies, notes = _levy_true_ups(books, year)
    moved = [StatementLine("residue", RESIDUE_LABEL, residue)] if residue else []
    return [*_licence_fee_lines(books, year), *levies, *moved], notes


def allowed_by_terms(
    books: Books, account: str, year: Year, residue: Figure | None
) -> StatementSide:
    """Adds up the cap's terms. `residue` is what an ended JSA account moves into this cap."""
    derived, notes = _derived_duos_terms(books, account, year, residue)
    recorded = _recorded_cap_terms(books, account, year)
    terms = (StatementLine("aar", _AAR_LABEL, aar(books, account, year)), *recorded, *derived)
    amount = total(line.figure for line in terms).with_notes(*notes)
    return StatementSide(terms, amount.named("Allowed revenue", account_and_year(account, year)))


def allowed_revenue(
    books: Books, account: str, year: Year, residue: Figure | None
) -> StatementSide:
    """Gives the allowed revenue: as approved, or as recorded, or else the sum of its terms."""
    where = account_and_year(account, year)
    if approved_cap(books, account, year):
        lines = _approved_cap_terms(books, account, year)
        amount = total(line.figure for line in lines)
        return StatementSide(lines, amount.named("Allowed revenue", where))
    recorded = books.figure(year, account, "allowed_revenue")
    if recorded is None:
        return allowed_by_terms(books, account, year, residue)
    derived, notes = _derived_duos_terms(books, account, year, residue)
    if hidden := [line.label for line in derived if line.figure.value != 0]:
        text = (
            f"{books.name}'s recorded allowed_revenue for {where} hides a derived term: "
            f"{listed(hidden)}. Make sure that it is included, or record aar in its place."
        )
        notes.append(warning(text, code="recorded-figure-wins", place=account_place(account, year)))
    line = StatementLine("allowed_revenue", ITEMS["allowed_revenue"].label, recorded)
    return StatementSide((line,), recorded.with_notes(*notes).named("Allowed revenue", where))
