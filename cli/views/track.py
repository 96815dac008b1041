"""The year in progress."""

from collections.abc import Iterator, Mapping, Sequence
from decimal import Decimal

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


def _months(item: str, progress: results.Progress, display: Display) -> Iterator[str]:
    def row(label: str, expected: Decimal | None, *others: Decimal | None) -> list[str]:
        return [label, display.money(expected), *(display.money(each, "") for each in others)]

    to_date, due = progress["to_date"], progress["expected_to_date"]
    rows: list[Sequence[str]] = [(item.capitalize(), "Expected", "Actual", "Difference", ""), RULE]
    for each in progress["months"]:
        cells = row(month_in_words(each["month"]), each["expected"], each["actual"])
        if each["billed"] or each["actual"] is not None:
            remark = "" if each["billed"] else "incomplete"
            rows.append([*cells, display.money(each["difference"], remark), ""])
        else:
            rows.append([*cells, "", ""])
        if each["estimate"] is not None and not each["billed"]:
            rows[-1] = [*rows[-1][:-1], display.money(each["estimate"])]
    gap = None if to_date is None or due is None else to_date - due
    rows += [RULE, [*row("To date", due, to_date, gap), ""]]
    columns = 5 if any(each[-1] for each in rows if each) else 4
    rows[0] = (*rows[0][:-1], "Estimate")
    yield from table([each[:columns] for each in rows], "<" + ">" * (columns - 1))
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
    rows.append((f"Implied b for {result['next_year']}", display.money(result["next_balancing"])))
    yield from table(rows, "<>")
    if result["closing"] is not None:
        yield from ["", *paragraph(f"End of {year}, as implied: {owing(name, result['closing'])}.")]


def _commands(result: results.Track) -> list[str]:
    """Never wrapped, so that each can be pasted into any shell."""
    heading = ["", "Nothing was recorded. To make what is implied the estimate:"]
    return [*heading, *(f"  {inert(each)}" for each in result["commands"])] * bool(
        result["commands"]
    )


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
