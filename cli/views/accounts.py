"""Shows balances, accounts, caps and a proposal's status."""

from collections.abc import Iterator
from itertools import groupby
from operator import itemgetter

from cli.tables import table_lines
from cli.text import paragraph
from cli.views.common import Display, View, finding_lines
from domain.values.decimals import percent
from domain.values.items import ACCOUNT_LABELS, CAPPED_ACCOUNTS, LAG
from domain.values.names import counted
from ledger.reports.subjects.accounts import account_table, cap_table, cap_terms
from ledger.reports.table import Number, Row, Table, group_row, row
from ledger.reports.wording import owing, who_owes
from ledger.results import accounts as results

_BALANCES_ARE_AT_YEAR_END_NOTE = (
    "Each balance is at the end of its year, on the whole year's figures of that status. For the "
    "balance at a month's end, use `unders position`."
)


def _closing_and_outstanding_balance_rows(each: results.Balance) -> Iterator[Row]:
    owed, label = who_owes(each["outstanding"]), ACCOUNT_LABELS[each["account"]]
    is_all_this_year = all(part["year"] == each["year"] for part in each["unreturned"])
    closing = Number(each["closing"])
    yield row(
        label, each["year"], each["status"], closing, owed if is_all_this_year else None, indent=1
    )
    if not is_all_this_year:
        for part in each["unreturned"]:
            yield row("not yet returned", part["year"], None, Number(part["value"]), indent=2)
        yield row("outstanding", None, None, Number(each["outstanding"]), owed, indent=2)


def balances(result: results.Balances, display: Display) -> Iterator[str]:
    if not result["balances"]:
        yield "No account has figures yet."
        return
    rows = []
    for name, of_distributor in groupby(result["balances"], itemgetter("distributor")):
        rows += [
            group_row(name),
            *(
                line
                for each in of_distributor
                for line in _closing_and_outstanding_balance_rows(each)
            ),
        ]
    headings = ("Account", "Year", "Status", f"Closing ({display.unit})", "Who owes whom")
    yield from table_lines(Table(headings, rows, [_BALANCES_ARE_AT_YEAR_END_NOTE]), display.unit)


def account(result: results.Account, display: Display) -> Iterator[str]:
    display, years = display.with_default_unit("$'000"), result["years"]
    method = ", two-year lag" if years[-1]["method"] == LAG else ""
    title = f"{ACCOUNT_LABELS[result['account']]} unders and overs, {result['year']} proposal"
    yield from paragraph(f"{result['distributor']}: {title} ({display.unit}{method})")
    yield from display.tables(account_table(result["account"], years))
    yield ""
    for year in years[-2:]:
        if year["closing"] is not None:
            when = f"End of {year['year']}"
            if year["method"] == LAG and year is not years[-1]:
                when += ", with two years' interest"
            yield from paragraph(f"{when}: {owing(result['distributor'], year['closing'])}.")


def cap(result: results.Cap, display: Display) -> Iterator[str]:
    state = "approved" if result["approved"] else "not yet approved"
    title = f"{ACCOUNT_LABELS[result['account']]} revenue cap for {result['year']}"
    yield from paragraph(f"{result['distributor']}: {title} ({state})")
    yield from display.tables(cap_table(result, ("Term", display.unit)))
    facts = [f"Rule set {result['rules']}."] if result["rules"] else []
    if result["wacc"] is not None:
        facts.append(f"WACC {percent(result['wacc'])}.")
    if result["cpi_change"] is not None:
        base = f"base {result['cpi_base']}" if result["cpi_base"] else "as recorded"
        facts.append(f"CPI change {percent(result['cpi_change'])} ({base}).")
    if result["approved"] and result["account"] not in CAPPED_ACCOUNTS:
        facts.append("The approval fixed b; the expenditure is the latest recorded.")
    if b := result["balancing"]:
        facts.append(
            "b makes up an under-recovery."
            if b > 0
            else "b hands an over-recovery back to customers."
        )
    if facts:
        yield from ["", *paragraph(" ".join(facts))]


def _proposal_readiness_in_words(result: results.Status) -> str:
    doubts = f"{counted(result['doubts'], 'figure')} in doubt"
    if result["ready"] and not result["approved"]:
        return f"lacking nothing, but has {doubts}" if result["doubts"] else "complete"
    state = "approved" if result["approved"] else "not ready"
    return f"{state}, with {doubts}" if result["doubts"] else state


def status(result: results.Status, display: Display) -> Iterator[str]:
    severities = [finding["severity"] for finding in result["findings"]]
    errors, warnings = severities.count("error"), severities.count("warning")
    yield from paragraph(
        f"{result['distributor']}: the {result['year']} proposal is "
        f"{_proposal_readiness_in_words(result)} "
        f"({counted(errors, 'thing')} to mend, {warnings} to look at)."
    )
    if result["signatures"]:
        # `balance` shares this module, and must not wait for what this import loads.
        from ledger.reports.subjects.signatures import signature_table

        yield from display.tables(signature_table(result["signatures"]))
    for finding in result["findings"]:
        yield from ["", *finding_lines([finding])]


VIEWS = {
    "balances": View(balances, itemgetter("balances"), "distributor account year status closing"),
    "account": View(
        account,
        itemgetter("years"),
        "year status revenue allowed recovery balancing net_recovery wacc opening "
        "interest_on_opening adjustment interest_on_recovery closing",
    ),
    "cap": View(cap, cap_terms, "item label value"),
    "status": View(status, itemgetter("findings"), "severity message command", shows_findings=True),
}
