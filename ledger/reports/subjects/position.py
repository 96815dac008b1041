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
    CitedText,
    Number,
    Row,
    Table,
    amount_value,
    group_row,
    number_or_blank,
    row,
    total_row,
)
from ledger.reports.wording import upper_first, who_owes

Result = Mapping[str, Any]  # The result of `position` may have plain or traced amounts.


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
    if any(amount_value(each["restated"]) is None for each in columns.values()):
        note += " Where Restated is unknown, the opening balance is the current one."
    if not result["total"]:
        note += " There is no total, because an account is left out."
    return Table([f"{result['year']} to date", *columns], rows, [note])


def owing_table(result: Result) -> Table:
    rows = [
        (total_row if each is result["total"] else row)(
            name, each["closing"], who_owes(each["closing"])
        )
        for name, each in _account_and_total_columns(result).items()
    ]
    return Table([f"At {day_in_words(result)}", "$", "Who owes whom"], rows, unit="$")


def tie_out_table(tie_outs: Sequence[Mapping[str, Any]]) -> Table:
    def months(each: Mapping[str, Any]) -> Number | str:
        so_far = f"{each['months_recorded']} of {parse_year(each['year']).months}"
        return number_or_blank(each["months"]) or (so_far if each["months_recorded"] else "none")

    rows = [
        row(
            account_and_year(each["account"], each["year"]),
            number_or_blank(each["revenue"]) or "none yet",
            months(each),
            number_or_blank(each["months_difference"], MOVEMENT),
            number_or_blank(each["quantities"]) or "none",
            number_or_blank(each["quantities_difference"], MOVEMENT),
        )
        for each in tie_outs
    ]
    headings = ("Actual revenue", "Whole year", "Its months", "Gap", "Its quantities", "Gap")
    note = (
        "Each gap is the year's actual revenue less the figure on its left: the sum of its months, "
        "or its actual quantities at their prices."
    )
    return Table(headings, rows, [note])


def _files_behind_actual_in_words(actual: Mapping[str, Any]) -> str:
    names = {"attachment": listed(actual["attachments"]), "typing": None}
    parts = [(kind, names.get(kind, actual["source"])) for kind in actual["rests_on"]]
    texts = (f"{kind}: {name}" if name else "only typing" for kind, name in parts)
    return upper_first("; ".join(texts))


def actuals_table(actuals: Sequence[Mapping[str, Any]]) -> Table:
    """Groups the actuals under what they rest on, with those that have the least evidence first."""
    groups: dict[str, list[Row]] = {}
    for each in sorted(actuals, key=lambda each: each["rests_on"] != ["typing"]):
        rows = groups.setdefault(_files_behind_actual_in_words(each), [])
        what = each["summary"] if rows else CitedText(each["summary"], {"Files": each["events"]})
        rows.append(row(what, *each["events"][:1], indent=1))
    rows = [each for label, of_group in groups.items() for each in (group_row(label), *of_group)]
    return Table(("What each actual rests on", "Event"), rows)
