"""Answers `balance`, `account` and `cap` from the documents of each account and year."""

from __future__ import annotations

from collections.abc import Iterable
from typing import TYPE_CHECKING, NoReturn, cast

from domain.values.cures import Record
from domain.values.findings import Finding, InputError, error, errors
from domain.values.items import ACCOUNT_LABELS, LAG, parse_account
from domain.values.names import listed
from domain.values.years import Timeline, Year, parse_year
from ledger.boundary.arguments import parsed, year_of
from ledger.projections.stored import Document
from ledger.queries.snapshot import Snapshot

if TYPE_CHECKING:
    from ledger.results import accounts as results


def refuse(findings: Iterable[Finding]) -> NoReturn:
    """Raises the errors among these findings."""
    raise InputError(*errors(findings))


def timeline_of(summary: Document, *extra_years: Year) -> Timeline:
    return Timeline([*map(parse_year, summary["years"]), *extra_years])


def _first_year_of_account(summary: Document, account: str) -> Year:
    return parse_year(summary["accounts"][account]["first"])


def _no_account_error(summary: Document, account: str | None, year: Year | None = None) -> Finding:
    name, kept = summary["name"], listed(summary["accounts"]) or "none"
    what = f"{ACCOUNT_LABELS[account]} account" if account else "account"
    return error(
        f"{name} has no {what} yet (it keeps: {kept}). An account needs its revenue, a WACC, and "
        "its cap or expenditure, for a whole year. Months alone don't start one.",
        Record(name, str(year) if year else None, account, "revenue"),
        code="figure-lacking",
    )


def find_account_year(
    snapshot: Snapshot, name: str, account: str, year: object
) -> tuple[Document, str, Year]:
    """Parses the account and the year, and checks that the distributor has them."""
    summary, account = snapshot.summary(name), parsed("account", parse_account, account)
    wanted = year_of(summary["name"], timeline_of(summary), year)
    if account not in summary["accounts"]:
        raise InputError(_no_account_error(summary, account, wanted))
    if wanted < (first := _first_year_of_account(summary, account)):
        raise InputError(
            f"{summary['name']}'s {ACCOUNT_LABELS[account]} account starts in {first}. It has no "
            f"cap or revenue for {wanted}.",
            code="no-account",
        )
    return summary, account, wanted


def _balances_of_distributor(
    snapshot: Snapshot, summary: Document, account: str | None, year: object, is_named: bool
) -> dict[str, Document]:
    """Gives each account's balance. Only a distributor that the user named must have them."""
    accounts = [a for a in summary["accounts"] if account in (None, a)]
    if is_named and not accounts:
        raise InputError(_no_account_error(summary, account))
    if year is None:
        return {a: summary["accounts"][a]["balance"] for a in accounts}
    name, timeline = summary["name"], timeline_of(summary)
    wanted = year_of(name, timeline if is_named else Timeline(()), year)
    if wanted not in timeline.years and timeline.why_not_allowed(wanted):
        return {}
    started = [a for a in accounts if _first_year_of_account(summary, a) <= wanted]
    return {a: snapshot.year(name, a, wanted)["balance"] for a in started}


def balances(
    snapshot: Snapshot, name: str | None, account: str | None, year: object
) -> results.Balances:
    account = account and parsed("account", parse_account, account)
    rows: list[results.Balance] = []
    findings: list[Finding] = []
    for distributor in [name] if name else snapshot.names():
        summary = snapshot.summary(distributor)
        documents = _balances_of_distributor(snapshot, summary, account, year, is_named=bool(name))
        for its_account, document in documents.items():
            row = {"distributor": summary["name"], "account": its_account, **document["figures"]}
            rows.append(cast("results.Balance", row))
            findings += document["findings"]
    if not rows and year is not None:
        raise InputError(
            f"No account of {name or 'any distributor'} has the year {year}.", code="no-account"
        )
    if rows and all(row["closing"] is None for row in rows):
        refuse(findings)
    return {"balances": rows, **snapshot.answer(findings)}


def _earlier_years_shown(
    timeline: Timeline, first: Year, year: Year, document: Document, start: Year | None
) -> list[Year]:
    """Lists the earlier years that the proposal shows, or else all from the user's `start`."""
    if start:
        return timeline.span(max(first, start), year)[:-1]
    restated = document["restated_from"] and parse_year(document["restated_from"])
    years = timeline.span(max(first, restated or timeline.previous(year, 2)), year)[:-1]
    # The two-year lag skips t-1.
    return years[:-1] if _account_method_in(document) == LAG else years


def _account_method_in(year_document: Document) -> str:
    return str(year_document["proposed"]["figures"]["method"])


def account_of(
    snapshot: Snapshot, name: str, account: str, year: object, from_year: object
) -> results.Account:
    summary, account, last = find_account_year(snapshot, name, account, year)
    name, timeline = summary["name"], timeline_of(summary, last)
    start = None if from_year is None else year_of(name, timeline, from_year)
    if start and start > last:
        raise InputError(
            f"--from {start} is after {last}. Give an earlier year.", code="bad-argument"
        )
    year_t = snapshot.year(name, account, last)
    if year_t["proposed"]["figures"]["closing"] is None:
        refuse(year_t["proposed"]["findings"])
    columns, findings = [], []
    for each in _earlier_years_shown(
        timeline, _first_year_of_account(summary, account), last, year_t, start
    ):
        earlier = snapshot.year(name, account, each)
        if not start and _account_method_in(earlier) != _account_method_in(year_t):
            continue  # The two methods' columns don't follow on from each other.
        if earlier["balance"]["figures"]["closing"] is None:
            findings += [
                cause._replace(severity="warning", text=f"{each} is left out. {cause.text}")
                for cause in errors(earlier["balance"]["findings"])[:1]
            ]
            continue
        column = earlier["carried"] or earlier["proposed"]
        columns.append(column["figures"])
        findings += column["findings"]
    columns.append(year_t["proposed"]["figures"])
    for part in (year_t["proposed"], year_t["cap"], year_t, year_t["compliance"]):
        findings += part["findings"]
    return {
        "distributor": name,
        "account": account,
        "year": str(last),
        "years": columns,
        **snapshot.answer(findings),
    }


def cap_of(snapshot: Snapshot, name: str, account: str, year: object) -> results.Cap:
    summary, account, wanted = find_account_year(snapshot, name, account, year)
    document = snapshot.year(summary["name"], account, wanted)
    cap = document["cap"]
    if cap["figures"]["allowed"] is None:
        # A figure in doubt may be why the cap can't be worked out.
        doubts = [snapshot.without_what_if_event(f) for f in cap["findings"] if f.is_doubt]
        raise InputError(*doubts, *errors(cap["findings"]))
    heading = {"distributor": summary["name"], "account": account, "year": str(wanted)}
    answer = snapshot.answer([*cap["findings"], *document["findings"]])
    return cast("results.Cap", {**heading, **cap["figures"], **answer})
