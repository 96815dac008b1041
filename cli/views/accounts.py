"""Balances, accounts, caps and a proposal's status."""

from collections.abc import Iterator, Mapping, Sequence
from itertools import groupby
from operator import itemgetter

from cli.text import RULE, paragraph, table
from cli.views.common import Display, View, finding_lines, rate
from domain.values.items import ACCOUNT_LABELS, CAPPED, LAG
from domain.values.names import counted
from ledger.reports.layouts import LayoutRow, account_layout, cap_layout, direction, owing
from ledger.results import accounts as results


def _balance_rows(each: results.Balance, display: Display) -> Iterator[Sequence[str]]:
    owed = "" if each["outstanding"] is None else direction(each["outstanding"])
    account, closing = f"  {ACCOUNT_LABELS[each['account']]}", display.money(each["closing"])
    alone = all(part["year"] == each["year"] for part in each["unreturned"])
    yield account, each["year"], each["status"] or "", closing, owed if alone else ""
    if not alone:
        for part in each["unreturned"]:
            yield "    not yet returned", part["year"], "", display.money(part["value"]), ""
        yield "    outstanding", "", "", display.money(each["outstanding"]), owed


def balances(result: results.Balances, display: Display) -> Iterator[str]:
    if not result["balances"]:
        yield "No account has figures yet."
        return
    rows: list[Sequence[str]] = [
        ("Account", "Year", "Status", f"Closing ({display.unit or '$'})", "Who owes whom"),
        RULE,
    ]
    for name, its in groupby(result["balances"], itemgetter("distributor")):
        rows.append((name, "", "", "", ""))
        rows += [row for each in its for row in _balance_rows(each, display)]
    yield from table(rows, "<<<><")


def account(result: results.Account, display: Display) -> Iterator[str]:
    display, years = display.unit_or("$'000"), result["years"]
    method = ", two-year lag" if years[-1]["method"] == LAG else ""
    title = f"{ACCOUNT_LABELS[result['account']]} unders and overs, {result['year']} proposal"
    yield from paragraph(f"{result['distributor']}: {title} ({display.unit}{method})")
    yield ""
    rows: list[Sequence[str]] = [
        ("", *(year["year"] for year in years)),
        ("Statement", *("assumed" if year["assumed"] else year["status"] for year in years)),
    ]
    for position, part in enumerate(account_layout(result["account"], years)):
        rows += [[""] * len(rows[0]), ["Account"] + [""] * len(years), RULE] if position else [RULE]
        for row in part:
            write = rate if row.key == "wacc" else display.money
            rows.append(
                (
                    row.label if row.is_total else f"  {row.label}",
                    *(write(cell, "") for cell in row.cells),
                )
            )
    yield from table(rows, "<" + ">" * len(years))
    yield ""
    for year in years[-2:]:
        if year["closing"] is not None:
            when = f"End of {year['year']}" + (
                ", with two years' interest"
                if year["method"] == LAG and year is not years[-1]
                else ""
            )
            yield from paragraph(f"{when}: {owing(result['distributor'], year['closing'])}.")


def _cap_layout(result: results.Cap) -> list[LayoutRow]:
    terms = [(term["item"], term["label"], term["value"]) for term in result["terms"]]
    return cap_layout(
        result["account"], terms, result["allowed"], result["balancing"], result["total"]
    )


def _cap_rows(result: results.Cap) -> list[Mapping[str, object]]:
    return [{"item": r.key, "label": r.label, "value": r.cells[0]} for r in _cap_layout(result)]


def cap(result: results.Cap, display: Display) -> Iterator[str]:
    state = "approved" if result["approved"] else "not yet approved"
    title = f"{ACCOUNT_LABELS[result['account']]} revenue cap for {result['year']}"
    yield from paragraph(f"{result['distributor']}: {title} ({state})")
    yield ""
    rows: list[Sequence[str]] = [("Term", display.unit or "$"), RULE]
    for row in _cap_layout(result):
        rows.append((row.label if row.is_total else f"  {row.label}", display.money(row.cells[0])))
    yield from table(rows, "<>")
    facts = [f"Rule set {result['rules']}."] if result["rules"] else []
    facts += [] if result["wacc"] is None else [f"WACC {rate(result['wacc'])}."]
    if result["cpi_change"] is not None:
        base = f"base {result['cpi_base']}" if result["cpi_base"] else "as recorded"
        facts.append(f"CPI change {rate(result['cpi_change'])} ({base}).")
    if result["approved"] and result["account"] not in CAPPED:
        facts.append("The approval fixed b; the expenditure is the latest recorded.")
    if b := result["balancing"]:
        facts.append(
            "b makes up an under-recovery."
            if b > 0
            else "b hands an over-recovery back to customers."
        )
    yield from ["", *paragraph(" ".join(facts))] if facts else []


def status(result: results.Status, display: Display) -> Iterator[str]:
    severities = [finding["severity"] for finding in result["findings"]]
    state = "approved" if result["approved"] else "complete" if result["ready"] else "not ready"
    if result["doubts"]:
        doubted = f"{counted(result['doubts'], 'figure')} in doubt"
        state = (
            f"lacking nothing, but has {doubted}"
            if state == "complete"
            else f"{state}, with {doubted}"
        )
    counts = (
        f"{counted(severities.count('error'), 'thing')} to mend, {severities.count('warning')} "
        "to look at"
    )
    yield from paragraph(
        f"{result['distributor']}: the {result['year']} proposal is {state} ({counts})."
    )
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
    "cap": View(cap, _cap_rows, "item label value"),
    "status": View(status, itemgetter("findings"), "severity message command", shows_findings=True),
}
