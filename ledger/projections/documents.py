"""Works out the documents that the projections hold. Replayed answers use the same ones."""

from domain.model.books import Books
from domain.revenue.accounts import AccountYear, account_year, carried_balance, carried_year
from domain.revenue.balances import first_restated_year, latest_year, unreturned_balances
from domain.revenue.caps import revenue_cap
from domain.revenue.rates import cpi_change
from domain.revenue.statement import StatementSide
from domain.review.approvals import metering_capped_twice
from domain.review.balances import closing_findings, restatement
from domain.review.doubts import differences_in, doubts_on, doubts_on_period
from domain.values.figures import notes_of, total, value_of
from domain.values.items import LAG, METERING
from domain.values.years import Year
from ledger.projections.stored import Document, Projection, encode


def _statement_lines_as_dicts(side: StatementSide) -> list[Document]:
    return [
        {"item": item, "label": label, "value": figure.value} for item, label, figure in side.lines
    ]


def _column_document(books: Books, row: AccountYear) -> Document:
    figures = {
        "year": str(row.year),
        "status": row.status,
        "revenue": row.revenue.total.value,
        "allowed": row.allowed.total.value,
        "recovery": row.recovery.value,
        "balancing": row.balancing.value,
        "net_recovery": row.net_recovery.value,
        "wacc": row.wacc.value,
        "opening": row.opening.value,
        "interest_on_opening": value_of(row.interest_on_opening),
        "adjustment": row.adjustment.value,
        "interest_on_recovery": value_of(row.interest_on_recovery),
        "closing": row.closing.value,
        "method": row.method,
        "assumed": row.assumed,
        "revenue_lines": _statement_lines_as_dicts(row.revenue),
        "allowed_lines": _statement_lines_as_dicts(row.allowed),
    }
    doubted = doubts_on(books, [row.closing, row.balancing])
    return {"figures": figures, "findings": [*doubted, *row.closing.notes]}


def _cap_document(books: Books, account: str, year: Year) -> Document:
    cap, change = revenue_cap(books, account, year), cpi_change(books, year)
    period = books.framework.period(year)
    figures = {
        "rules": period.rules.name if period else None,
        "aar": value_of(cap.aar),
        "allowed": cap.allowed.total.value,
        "balancing": cap.balancing.value,
        "total": cap.total.value,
        "approved": cap.approved,
        "terms": _statement_lines_as_dicts(cap.allowed),
        "wacc": account_year(books, account, year).wacc.value,
        "cpi_change": change.figure.value,
        "cpi_base": change.base,
    }
    if cap.approved:
        fixed = books.approvals[year].fixed
        figures |= {"wacc": fixed.wacc, "cpi_change": fixed.cpi_change, "cpi_base": fixed.cpi_base}
    findings = doubts_on(books, [cap.total, cap.aar])
    if cap.allowed.total.value is None:
        findings += doubts_on_period(books, year)
    findings += [each for each in differences_in(books, year, account) if each not in findings]
    shows_current_cpi = not cap.approved and change.figure.value is not None
    findings += notes_of(cap.total, change.figure if shows_current_cpi else None)
    if account == METERING:
        findings += metering_capped_twice(books, year)
    return {"figures": figures, "findings": findings}


def _balance_document(books: Books, account: str, year: Year, to_date: bool = False) -> Document:
    closing, row = carried_balance(books, account, year), carried_year(books, account, year)
    is_lagged = row.method == LAG and closing.value is not None
    parts = unreturned_balances(books, account, year, to_date) if is_lagged else {}
    outstanding = total(parts.values()) if parts else closing
    figures = {
        "year": str(year),
        "status": None if closing.value is None else row.status,
        "closing": closing.value,
        "outstanding": outstanding.value,
        "unreturned": [{"year": str(each), "value": part.value} for each, part in parts.items()],
    }
    findings = [*doubts_on(books, [closing, outstanding]), *closing.notes]
    if parts:  # This year's balance is known, so a gap in the lag's other year is only a warning.
        findings += [note._replace(severity="warning") for note in outstanding.notes]
    return {"figures": figures, "findings": findings}


def year_document(books: Books, account: str, year: Year) -> Document:
    row, since = account_year(books, account, year), first_restated_year(books, account, year)
    carried = carried_year(books, account, year) if row.method == LAG else None
    return {
        "proposed": _column_document(books, row),
        "compliance": {"findings": closing_findings(books, account, year, fussy=False)},
        "carried": _column_document(books, carried) if carried else None,
        "balance": _balance_document(books, account, year),
        "cap": _cap_document(books, account, year),
        "restated_from": str(since) if since else None,
        "findings": [restatement(books.name, account, since)] if since else [],
    }


def summary_document(books: Books) -> Document:
    accounts = {
        account: {
            "first": str(first),
            "balance": _balance_document(books, account, latest_year(books, account), to_date=True),
        }
        for account, first in books.first_years.items()
    }
    return {"name": books.name, "years": list(map(str, books.timeline.years)), "accounts": accounts}


def project(books: Books) -> Projection:
    if not books.distributor.exists:
        return Projection(books.distributor.id, None, {})
    years = {
        (account, str(year)): encode(year_document(books, account, year))
        for account, first in books.first_years.items()
        for year in books.timeline.years
        if year >= first
    }
    return Projection(books.distributor.id, encode(summary_document(books)), years)
