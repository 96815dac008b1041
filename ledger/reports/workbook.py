"""The proposal as a workbook in which every derived cell is a live formula."""

from domain.pricing.compliance import Compliance
from domain.pricing.side_constraints import complies
from domain.revenue.schedules import quantities, schedule
from domain.revenue.tariff_revenue import (
    component_revenues,
    price_figure,
    quantity_figure,
)
from domain.values.figures import Figure
from domain.values.items import ACCOUNT_LABELS, FORECAST
from ledger.boundary.commands import spelt
from ledger.reports.formulas import INPUTS, WORKINGS, Addresses, Place
from ledger.reports.grid import Cell, Grid, Input, Right, Verdict, Writer
from ledger.reports.layouts import VERDICTS, direction
from ledger.reports.proposal import AccountReport, Proposal

_WIDE, _FIGURE = 52, 19


def _grid(proposal: Proposal, name: str, title: str, widths: list[int], frozen: int = 4) -> Grid:
    grid = Grid(name, widths, frozen)
    grid.add(title, style="title")
    grid.add(
        f"{proposal.books.name}, {proposal.year} proposal, at event {proposal.head.number}",
        style="quiet",
    )
    grid.add()
    return grid


def _owing(closing: Figure) -> Verdict | None:
    template = (
        '=IF(ROUND({0},2)>0,"owed to customers",'
        'IF(ROUND({0},2)<0,"owed by customers","nothing owed"))'
    )
    return (
        None if closing.value is None else Verdict(template, (closing,), direction(closing.value))
    )


def _within(headroom: Figure) -> Cell:
    verdict = VERDICTS[complies(headroom)]
    return (
        verdict
        if headroom.value is None
        else Verdict('=IF({}>=-0.01,"complies","BREACH")', (headroom,), verdict)
    )


def _summary(proposal: Proposal) -> Grid:
    grid = _grid(proposal, "Summary", "Unders and overs ($, nominal)", [_WIDE, 24, 24], frozen=0)
    grid.add(f"{proposal.state}.")
    grid.add()
    grid.add("Revenue caps", Right("$"), None, style="heading")
    for each in proposal.accounts:
        grid.add(f"{each.label} cap for {proposal.year}", each.cap.total, None)
    grid.add()
    grid.add("Balances", Right("$"), "Who owes whom", style="heading")
    for each in proposal.accounts:
        for column in each.columns:
            grid.add(
                f"{each.label} at the end of {column['year']}",
                column["closing"],
                _owing(column["closing"]),
            )
        if each.lacks:
            grid.add(each.label, Right("lacking"), "see its sheet")
    grid.add()
    grid.add("Findings", None, None, style="heading")
    for text in [f"{f.severity.capitalize()}: {f.text}" for f in proposal.findings] or ["None."]:
        grid.add(text)
    grid.add()
    grid.add(
        "Blue cells on the Inputs sheet are recorded or approved figures. Change one, and "
        "every formula follows.",
        style="quiet",
    )
    grid.add(f"Ledger head: {proposal.head.number}:{proposal.head.hash}", style="quiet")
    return grid


def _account(proposal: Proposal, report: AccountReport) -> Grid:
    title = f"{report.label} unders and overs ($, nominal{', two-year lag' * report.lagged})"
    grid = _grid(proposal, report.label, title, [_WIDE] + [24] * max(len(report.columns), 2))
    if report.lacks:
        grid.add("This account lacks figures", None, None, style="heading")
        for finding in report.lacks:
            grid.add(spelt(finding).message)
        return grid
    grid.add(
        "Statement",
        *(Right(f"{c['year']}\n({c['remarks']})") for c in report.columns),
        style="heading",
    )
    statement, account = report.layout
    for row in (*statement, None, *account):
        if row is None:
            grid.add()
            grid.add("Account", *[None] * len(report.columns), style="section")
        else:
            grid.add(row.label, *row.cells, style="total" if row.is_total else "")
    return grid


def _caps(proposal: Proposal) -> Grid:
    grid = _grid(proposal, "Caps", "Revenue caps ($, nominal)", [_WIDE + 10, 24])
    grid.add("Term", Right("$"), style="heading")
    for report in proposal.accounts:
        grid.add(f"{report.label}, {report.cap_state}", None, style="section")
        for row in report.cap_rows:
            grid.add(row.label, *row.cells, style="total" if row.is_total else "")
        grid.add()
    return grid


def _tariff_tests(proposal: Proposal, tariffs: Compliance) -> Grid:
    grid = _grid(proposal, "Tariffs", "Tariff compliance ($)", [40, *[_FIGURE] * 5, 12], frozen=0)
    grid.add(
        "Account",
        *map(Right, ("From tariffs", "Forecast revenue", "Cap", "", "Headroom")),
        None,
        style="heading",
    )
    for test in tariffs.revenue:
        grid.add(
            ACCOUNT_LABELS[test.account],
            test.from_tariffs,
            test.forecast,
            test.cap,
            None,
            test.headroom,
            _within(test.headroom),
        )
    if tariffs.classes:
        headings = ("At last year's prices", "At proposed prices", "Movement", "Limit", "Headroom")
        grid.add()
        grid.add("Side constraint", *map(Right, headings), None, style="heading")
    for account, name, *figures, headroom in tariffs.classes:
        grid.add(f"{ACCOUNT_LABELS[account]}: {name}", *figures, headroom, _within(headroom))
    return grid


def _schedule(proposal: Proposal, tariffs: Compliance) -> Grid:
    books, year, accounts = (
        proposal.books,
        proposal.year,
        [test.account for test in tariffs.revenue],
    )
    grid = _grid(
        proposal,
        "Tariff schedule",
        "Prices and forecast quantities",
        [_WIDE, 14, _FIGURE, *[12, _FIGURE] * len(accounts)],
    )
    headings = (Right(f"{ACCOUNT_LABELS[a]} {what}") for a in accounts for what in ("price", "($)"))
    grid.add("Class / tariff / component", "Unit", Right("Quantity"), *headings, style="heading")
    forecasts = quantities(books, year, FORECAST)
    for line, component in sorted(schedule(books, year).items()):
        cells: list[Cell] = [
            quantity_figure(forecasts[line]) if line in forecasts else Right("lacking")
        ]
        for account in accounts:
            price = price_figure(component, account) if account in component.prices else None
            cells += [price, component_revenues(books, account, year, FORECAST).get(line)]
        grid.add(component.name, component.unit, *cells)
    return grid


def _prices(proposal: Proposal) -> Grid:
    grid = _grid(proposal, "Price caps", "Price caps", [_WIDE + 14, 12, 12, 12, 12, 12, 12])
    grid.add(
        "Service", "Group", "Unit", *map(Right, ("Cap", "Daily", "Price")), None, style="heading"
    )
    for test in proposal.prices:
        verdict = None
        if test.price and test.complies is not None:
            verdict = Verdict(
                '=IF({}<={},"complies","BREACH")',
                (test.price, test.ceiling),
                VERDICTS[test.complies],
            )
        grid.add(
            test.service.name,
            test.service.group,
            test.service.unit,
            test.cap,
            test.daily,
            test.price,
            verdict,
        )
    return grid


def _inputs(proposal: Proposal, addresses: Addresses) -> Grid:
    grid = _grid(
        proposal, INPUTS, "Inputs: recorded and approved figures", [58, _FIGURE, 7, 22, 68]
    )
    grid.add("Figure", Right("Value"), Right("Event"), "Recorded", "Source", style="heading")
    for figure in addresses.inputs:
        origin = proposal.explainer.provenance(figure)
        when = f"{origin['recorded_at'][:10]} by {origin['by']}" if origin["recorded_at"] else None
        otherwise = "a command" if origin["event"] else "set by the rules"
        grid.add(figure.title, Input(figure), origin["event"], when, origin["source"] or otherwise)
    return grid


def _workings(proposal: Proposal, addresses: Addresses) -> Grid:
    grid = _grid(proposal, WORKINGS, "Workings: steps that no other sheet shows", [90, 24])
    grid.add("Figure", Right("Value"), style="heading")
    for figure in addresses.workings:  # writing one formula may add more workings
        addresses.formula_at(Place(WORKINGS, len(grid.rows), 1), figure)
        grid.add(figure.title, figure)
    return grid


def workbook(proposal: Proposal) -> bytes:
    grids = [_account(proposal, report) for report in proposal.accounts]
    grids += [_caps(proposal)] if proposal.accounts else []
    if proposal.tariffs:
        grids += [_tariff_tests(proposal, proposal.tariffs), _schedule(proposal, proposal.tariffs)]
    grids += [_prices(proposal)] if proposal.prices else []
    summary = _summary(proposal)
    addresses = Addresses([pair for grid in (*grids, summary) for pair in grid.figures()])
    writer = Writer(addresses, f"Ledger head {proposal.head.number}:{proposal.head.hash}")
    for grid in (summary, *grids, _inputs(proposal, addresses)):
        writer.write(grid)
    if addresses.workings:
        writer.write(_workings(proposal, addresses))
    return writer.finish()
