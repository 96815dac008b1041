"""Shows the log, explanations, differences, and the results of `verify` and `check`."""

import re
from collections.abc import Iterator, Mapping, Sequence
from decimal import Decimal
from functools import reduce
from operator import itemgetter

from cli.text import paragraph
from cli.views.common import Display, View, finding_lines, has_errors
from cli.views.recording import head_lines
from cli.views.writes import remarks, when_and_who, write_lines
from domain.values.decimals import EXACT, decimal_places, with_commas
from domain.values.items import ACCOUNT_LABELS, account_and_year
from domain.values.names import counted
from domain.values.notation import format_value
from ledger.reports.table import (
    MOVEMENT,
    Number,
    Table,
    row,
    total_row,
)
from ledger.results import audit as results
from ledger.results.common import Node

_FILE_AND_ROW = re.compile(r"(.*), (row \d+)")


def log(result: results.Log, display: Display) -> Iterator[str]:
    if "writes" in result:
        yield from write_lines(result["since"], result["writes"], display, in_full=True)
        return
    if not result["events"]:
        yield "No events."
    digits, last = len(str(result["as_of"]["event"])) + 2, None
    for event in result["events"]:
        place = (event["source"] or "").rpartition(" (SHA-256 ")[0]
        file, row = found.groups() if (found := _FILE_AND_ROW.fullmatch(place)) else (place, "")
        batch = (event["recorded_at"], event["distributor"], file)
        if batch != last:
            yield from [""] if last else []
            whose, source = event["distributor"] or "CPI", file and f", from {file}"
            yield from paragraph(f"{whose}, {when_and_who(event)}{source}", "", "  ")
            last = batch
        first = f"{event['event'] or '-':>{digits}}  "
        yield from paragraph(event["summary"] + (f" ({row})" if row else ""), first)
        yield from remarks(event, " " * len(first))


def _lines_citing_figures_source(node: Node, indent: str) -> Iterator[str]:
    if node["event"] or node["source"]:
        event = f"event {node['event']}, " if node["event"] else ""
        approved = "approved in " if node["approved"] else ""
        yield from paragraph(approved + event + when_and_who(node), indent)
        place, _, digest = (node["source"] or "").rpartition(" (SHA-256 ")
        yield from paragraph(f"{place}, SHA-256 {digest[:-1]}", indent) if place else []
        yield from remarks(node, indent)
        for each in node["attachments"]:
            name = (each["source"] or "").rpartition(" (SHA-256 ")[0]
            yield from paragraph(f"Attached: {name} (event {each['event']})", indent)
            yield from remarks(each, f"{indent}  ")
        yield from paragraph(node["caveat"] or "", indent)
    elif not node["formula"]:
        yield f"{indent}not recorded: set by the rules"


def tree(node: Node, depth: int = 0, sources: bool = True) -> Iterator[str]:
    indent = "  " * min(depth, 16)
    under = indent + "    "
    yield from paragraph(
        f"{node['label']}: {format_value(node['value'], node['unit'])}", indent, under
    )
    yield from paragraph(node["formula"] or "", f"{under}= ")
    yield from _lines_citing_figures_source(node, under) if sources else []
    for each in node["inputs"]:
        yield from tree(each, depth + 1, sources)


def _flattened_explanation_tree(node: Node, depth: int = 0) -> Iterator[Mapping[str, object]]:
    yield {**node, "depth": depth}
    for each in node["inputs"]:
        yield from _flattened_explanation_tree(each, depth + 1)


def explanation(result: results.Explanation, display: Display) -> Iterator[str]:
    yield from tree(result["figure"])
    if any(
        node["approved"] and node["formula"]
        for node in _flattened_explanation_tree(result["figure"])
    ):
        yield from ["", "An approved figure's working uses the figures that stood at its approval."]
    if any(node["cut"] for node in _flattened_explanation_tree(result["figure"])):
        yield from [
            "",
            "A larger --depth opens more of the tree. A long branch is opened only once.",
        ]


def _balance_change(each: results.AccountDiff) -> Decimal | None:
    before, after = each["before"], each["after"]
    return None if before is None or after is None else EXACT.subtract(after, before)


def _sum_if_all_known(amounts: Sequence[Decimal | None]) -> Decimal | None:
    return None if None in amounts else reduce(EXACT.add, filter(None, amounts), Decimal(0))


def _before_after_and_change_cells(*amounts: Decimal | None) -> list[Number]:
    return [*map(Number, amounts[:2]), Number(amounts[2], MOVEMENT)]


def _diff_of_all_accounts_lines(result: results.DiffOfAll, display: Display) -> Iterator[str]:
    since, unit = result["since"]["event"], display.unit or "$"
    yield from paragraph(f"{result['distributor']}: closing balances of {result['year']} ({unit})")
    accounts = result["accounts"]
    amounts = [(each["before"], each["after"], _balance_change(each)) for each in accounts]
    rows = [
        row(ACCOUNT_LABELS[each["account"]], *_before_after_and_change_cells(*its))
        for each, its in zip(accounts, amounts, strict=True)
    ]
    if accounts[1:]:
        rows.append(
            total_row(
                "Total",
                *_before_after_and_change_cells(
                    *map(_sum_if_all_known, zip(*amounts, strict=True))
                ),
            )
        )
    headings = ("Account", f"At event {since}", f"At event {result['as_of']['event']}", "Moved by")
    yield from display.tables(Table(headings, rows))
    yield from ["", *write_lines(result["since"], result["writes"], display)]


def _diff_of_all_accounts_csv_rows(result: results.DiffOfAll) -> Iterator[Mapping[str, object]]:
    for each in result["accounts"]:
        yield from ({"account": each["account"], **change} for change in each["changes"])


def diff(result: results.Diff, display: Display) -> Iterator[str]:
    yield from paragraph(
        f"{result['distributor']}: closing balance of "
        f"{account_and_year(result['account'], result['year'])}"
    )
    rows = [
        row(result["since"]["event"], "Before", result["before"]),
        *(row(c["event"] or "-", f"  {c['summary']}", c["effect"]) for c in result["changes"]),
        total_row(result["as_of"]["event"], "After", result["after"], ruled=True),
        total_row(None, "Moved by", _balance_change(result)),
    ]
    yield from display.tables(Table(("Event", "Cause", display.unit or "$"), rows, wraps=1))
    yield from ["", "Each effect includes its interest. A positive one is owed to customers."]


def verified(result: results.Verified, display: Display) -> Iterator[str]:
    yield from finding_lines(result["findings"])
    if has_errors(result):
        yield "NOT verified."
        return
    kept = ", and it holds the kept head" if display.options.get("head") else ""
    yield f"Verified {counted(result['events'], 'event')}: the history is whole{kept}."
    yield from head_lines(result["head"])


def checked(result: results.Checked, display: Display) -> Iterator[str]:
    for fault in result["findings"]:
        places = min(max(decimal_places(fault["printed"]), 0), 6)
        yield from paragraph(f"{fault['row']}, {fault['column']}", f"{fault['cell']}: ", "    ")
        yield (
            f"    printed {with_commas(fault['printed'], places)}, but the table's own figures "
            f"give {with_commas(fault['computed'], max(places, 3))}"
        )
    verdict = (
        counted(len(result["findings"]), "fault")
        if result["findings"]
        else "no fault beyond rounding"
    )
    yield (
        f"Recomputed {counted(result['cells'], 'cell')} in "
        f"{counted(result['tables'], 'table')}: {verdict}."
    )


VIEWS = {
    "log": View(
        log,
        itemgetter("events"),
        "event type recorded_at by distributor account year item name status value reason "
        "note source hash role",
    ),
    "explanation": View(
        explanation,
        lambda result: _flattened_explanation_tree(result["figure"]),
        "depth label value formula event by recorded_at source reason note approved caveat role",
    ),
    "diff": View(diff, itemgetter("changes"), "event summary effect"),
    "diff of all": View(
        _diff_of_all_accounts_lines,
        _diff_of_all_accounts_csv_rows,
        "account event summary effect recorded_at by role reason source",
    ),
    "verified": View(verified, itemgetter("findings"), "severity event message", has_errors, True),
    "checked": View(
        checked, itemgetter("findings"), "cell row column printed computed", has_errors, True
    ),
}
