"""Answers `balance`, `account` and `cap` from the documents of each account and year."""

from collections.abc import Iterable
from typing import NoReturn, cast

from domain.values.cures import (
    Record,
)
from domain.values.findings import Finding, InputError, error, errors
from domain.values.items import ACCOUNT_LABELS, LAG, parse_account
from domain.values.names import listed
from domain.values.years import Timeline, Year, parse_year
from ledger.boundary.arguments import parsed, year_of
from ledger.projections.stored import Document
from ledger.queries.snapshot import Snapshot
from ledger.results import accounts as results


def refuse(findings: Iterable[Finding]) -> NoReturn:
    raise InputError(*errors(findings))


def _timeline_from_summary(summary: Document, *also: Year) -> Timeline:
    return Timeline([*map(parse_year, summary["years"]), *also])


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
    """Checks that a distributor has this account, in this year."""
    summary, account = snapshot.summary(name), parsed("account", parse_account, account)
    wanted = year_of(summary["name"], _timeline_from_summary(summary), year)
    if account not in summary["accounts"]:
        raise InputError(_no_account_error(summary, account, wanted))
    if wanted < (first := parse_year(summary["accounts"][account]["first"])):
        raise InputError(
            f"{summary['name']}'s {ACCOUNT_LABELS[account]} account starts in {first}. It has no "
            f"cap or revenue for {wanted}.",
            code="no-account",
        )
    return summary, account, wanted


def _balances_in_year(
    snapshot: Snapshot, summary: Document, accounts: list[str], year: Year
) -> dict[str, Document]:
    if year not in (timeline := _timeline_from_summary(summary)).years and timeline.why_not_allowed(
        year
    ):
        return {}
    started = [a for a in accounts if parse_year(summary["accounts"][a]["first"]) <= year]
    return {a: snapshot.year(summary["name"], a, year)["balance"] for a in started}


def _balances_asked_for(
    snapshot: Snapshot, summary: Document, account: str | None, year: object, is_named: bool
) -> dict[str, Document]:
    """Gives one distributor's balances. `is_named` means that the user asked for it by name."""
    accounts = [a for a in summary["accounts"] if account in (None, a)]
    if is_named and not accounts:
        raise InputError(_no_account_error(summary, account))
    if year is None:
        return {a: summary["accounts"][a]["balance"] for a in accounts}
    wanted = year_of(
        summary["name"], _timeline_from_summary(summary) if is_named else Timeline(()), year
    )
    return _balances_in_year(snapshot, summary, accounts, wanted)


def balances(
    snapshot: Snapshot, name: str | None, account: str | None, year: object
) -> results.Balances:
    account = account and parsed("account", parse_account, account)
    rows: list[results.Balance] = []
    findings: list[Finding] = []
    for each in [name] if name else snapshot.names():
        summary = snapshot.summary(each)
        found = _balances_asked_for(snapshot, summary, account, year, is_named=bool(name))
        for its_account, document in found.items():
            row = {"distributor": summary["name"], "account": its_account, **document["figures"]}
            rows.append(cast(results.Balance, row))
            findings += document["findings"]
    if not rows and year is not None:
        raise InputError(
            f"No account of {name or 'any distributor'} has the year {year}.", code="no-account"
        )
    if rows and all(row["closing"] is None for row in rows):
        refuse(findings)
    return {"balances": rows, **snapshot.answer(findings)}


def _earlier_years_shown_in_proposal(
    timeline: Timeline, first: Year, year: Year, own: Document, since: Year | None
) -> list[Year]:
    """Lists the earlier years that the proposal for `year` shows."""
    restated = own["restated_from"] and parse_year(own["restated_from"])
    years = timeline.span(max(first, since or restated or timeline.previous(year, 2)), year)[:-1]
    if own["proposed"]["figures"]["method"] == LAG and since is None:
        return years[:-1]  # The two-year lag skips t-1.
    return years


def account_of(
    snapshot: Snapshot, name: str, account: str, year: object, since: object
) -> results.Account:
    summary, account, last = find_account_year(snapshot, name, account, year)
    name, timeline = summary["name"], _timeline_from_summary(summary, last)
    start = None if since is None else year_of(name, timeline, since)
    if start and start > last:
        raise InputError(
            f"--from {start} is after {last}. Give an earlier year.", code="bad-argument"
        )
    own = snapshot.year(name, account, last)
    if own["proposed"]["figures"]["closing"] is None:
        refuse(own["proposed"]["findings"])
    first = parse_year(summary["accounts"][account]["first"])
    columns, findings = [], []
    for each in _earlier_years_shown_in_proposal(timeline, first, last, own, start):
        document = snapshot.year(name, account, each)
        if (
            not start
            and document["proposed"]["figures"]["method"] != own["proposed"]["figures"]["method"]
        ):
            continue  # The two methods' columns don't follow on from each other.
        if document["balance"]["figures"]["closing"] is None:
            lacks = errors(document["balance"]["findings"])
            findings += [
                f._replace(severity="warning", text=f"{each} is left out. {f.text}")
                for f in lacks[:1]
            ]
            continue
        column = document["carried"] or document["proposed"]
        columns.append(column["figures"])
        findings += column["findings"]
    findings += [*own["proposed"]["findings"], *own["cap"]["findings"], *own["findings"]]
    findings += own["compliance"]["findings"]
    columns.append(own["proposed"]["figures"])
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
    return cast(results.Cap, {**heading, **cap["figures"], **answer})
