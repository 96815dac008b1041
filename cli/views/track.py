"""The year in progress."""

from collections.abc import Iterator, Mapping, Sequence

from cli.text import RULE, inert, paragraph, table
from cli.views.common import Display, View
from domain.values.items import ACCOUNT_LABELS
from domain.values.months import month_in_words
from ledger.reports.ahead_words import how_implied
from ledger.reports.layouts import owing
from ledger.results import ahead as results


def _items(result: results.Track) -> list[tuple[str, results.Progress]]:
    spent = result["expenditure"]
    return [("revenue", result), *([("expenditure", spent)] if spent else [])]


def _month(month: results.Month, display: Display) -> list[str]:
    remark = "incomplete" if month["actual"] is not None and not month["billed"] else ""
    return [
        month_in_words(month["month"]),
        display.money(month["expected"]),
        display.money(month["actual"], ""),
        display.money(month["difference"], remark),
        display.money(month["estimate"], ""),
    ]


def _months(item: str, progress: results.Progress, display: Display) -> Iterator[str]:
    to_date = progress["expected_to_date"], progress["to_date"], progress["difference"]
    rows: list[Sequence[str]] = [
        (item.capitalize(), "Expected", "Actual", "Difference", "Estimate"),
        RULE,
        *(_month(each, display) for each in progress["months"]),
        RULE,
        ("To date", *map(display.money, to_date), ""),
    ]
    columns = 4 + any(each["estimate"] is not None for each in progress["months"])
    yield from table([row[:columns] for row in rows], "<" + ">" * (columns - 1))
    yield from ["", *paragraph(how_implied(progress["expected_from"], progress["shares_from"])), ""]


def track(result: results.Track, display: Display) -> Iterator[str]:
    name, year, unit = result["distributor"], result["year"], display.unit or "$"
    yield from paragraph(f"{name}: {ACCOUNT_LABELS[result['account']]} {year} so far ({unit})")
    yield ""
    rows: list[Sequence[str]] = [("The whole year", unit), RULE]
    for item, progress in _items(result):
        yield from _months(item, progress, display)
        rows.append((f"  Expected {item}", display.money(progress["expected"])))
        if progress["estimate"] is not None:
            rows.append((f"  Estimated {item}, as recorded", display.money(progress["estimate"])))
        rows.append((f"Implied {item}", display.money(progress["implied"])))
    rows.append(("Implied closing balance", display.money(result["closing"])))
    rows.append((f"b for {result['next_year']} would be", display.money(result["next_balancing"])))
    yield from table(rows, "<>")
    if result["closing"] is not None:
        yield from ["", *paragraph(f"End of {year}, as implied: {owing(name, result['closing'])}.")]


def _commands(result: results.Track) -> Iterator[str]:
    """Never wrapped, so that each can be pasted into any shell."""
    if result["commands"]:
        yield from ["", "Nothing was recorded. To make what is implied the estimate:"]
        yield from (f"  {inert(each)}" for each in result["commands"])


def _rows(result: results.Track) -> list[Mapping[str, object]]:
    return [{"item": item, **m} for item, progress in _items(result) for m in progress["months"]]


VIEWS = {
    "track": View(
        track,
        _rows,
        "item month share expected actual estimate billed difference",
        ending=_commands,
    )
}
