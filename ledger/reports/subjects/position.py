"""Builds the tables of the accounts at a month's end, and of what their actuals rest on."""

from collections.abc import Mapping, Sequence
from datetime import date
from typing import Any

from domain.revenue.position import POSITION_LABELS
from domain.values.items import ACCOUNT_LABELS, account_and_year
from domain.values.names import listed
from domain.values.years import parse_year
from ledger.reports.table import (
    MOVEMENT,
    Cited,
    Number,
    Row,
    Table,
    group_row,
    optional,
    row,
    total_row,
    value_in,
)
from ledger.reports.wording import who_owes

Result = Mapping[str, Any]  # This is what `position` returns, with plain or traced amounts.


def day_in_words(result: Result) -> str:
    day = date.fromisoformat(result["on"])
    return f"{day.day} {day:%B %Y}"


def _account_and_total_columns(result: Result) -> dict[str, Mapping[str, Any]]:
    columns = {ACCOUNT_LABELS[each["account"]]: each for each in result["accounts"]}
    return columns | ({"Total": result["total"]} if result["total"] and len(columns) > 1 else {})


def movements_table(result: Result) -> Table:
    columns, since = _account_and_total_columns(result), result["since"]
    rows = [
        (total_row if part == "closing" else row)(
            label, *(Number(c[part]) for c in columns.values())
        )
        for part, label in POSITION_LABELS.items()
        if since or part != "restated"
    ]
    note = "A positive amount is owed to customers."
    if since:
        note += (
            f" The opening balance is as it stood at event {since['event']}. Restated is what has "
            f"changed in it since, and leaves out changes within {result['year']}."
        )
    if any(value_in(each["restated"]) is None for each in columns.values()):
        note += " Where that is lacking, the opening balance is as it stands now."
    if not result["total"]:
        note += " There is no total, because an account is left out."
    return Table([f"{result['year']} to date", *columns], rows, [note])


def owing_table(result: Result) -> Table:
    rows = [
        (total_row if name == "Total" else row)(name, each["closing"], who_owes(each["closing"]))
        for name, each in _account_and_total_columns(result).items()
    ]
    return Table([f"At {day_in_words(result)}", "$", "Who owes whom"], rows, unit="$")


def tie_out_table(tie_outs: Sequence[Mapping[str, Any]]) -> Table:
    def months(each: Mapping[str, Any]) -> Number | str:
        so_far = f"{each['months_recorded']} of {parse_year(each['year']).months}"
        return optional(each["months"]) or (so_far if each["months_recorded"] else "none")

    rows = [
        row(
            account_and_year(each["account"], each["year"]),
            optional(each["revenue"]) or "none yet",
            months(each),
            optional(each["months_difference"], MOVEMENT),
            optional(each["quantities"]) or "none",
            optional(each["quantities_difference"], MOVEMENT),
        )
        for each in tie_outs
    ]
    headings = ("Actual revenue", "Whole year", "Its months", "Gap", "Its quantities", "Gap")
    note = (
        "Each gap is the year's actual revenue less the figure on its left: the sum of its months, "
        "or its actual quantities at their prices."
    )
    return Table(headings, rows, [note])


def _evidence_in_words(actual: Mapping[str, Any]) -> str:
    names = {"attachment": listed(actual["attachments"]), "typing": None}
    parts = [(kind, names.get(kind, actual["source"])) for kind in actual["rests_on"]]
    text = "; ".join(f"{kind}: {name}" if name else "only typing" for kind, name in parts)
    return text[0].upper() + text[1:]


def actuals_table(actuals: Sequence[Mapping[str, Any]]) -> Table:
    """Groups the actuals under what they rest on, with those that have the least evidence first."""
    groups: dict[str, list[Row]] = {}
    for each in sorted(actuals, key=lambda each: each["rests_on"] != ["typing"]):
        rows = groups.setdefault(_evidence_in_words(each), [])
        what = each["summary"] if rows else Cited(each["summary"], {"Files": each["events"]})
        rows.append(row(what, *each["events"][:1], indent=1))
    rows = [each for label, its in groups.items() for each in (group_row(label), *its)]
    return Table(("What each actual rests on", "Event"), rows)
