"""Sets the options of a pricing policy side by side, with a column for each that has prices."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from decimal import Decimal
from typing import Any

from domain.values.decimals import times_ten_to
from domain.values.findings import Finding
from domain.values.items import ACCOUNT_LABELS, ACCOUNTS
from domain.values.names import listed
from ledger.reports.document import (
    BARS,
    Beside,
    Chart,
    Document,
    Findings,
    Paragraph,
    Section,
    Series,
)
from ledger.reports.subjects.policy import RULE_STATES, billed_style
from ledger.reports.table import (
    CHANGE,
    MONEY,
    PRICE,
    Cell,
    Number,
    Row,
    Table,
    group_row,
    optional,
    places,
    row,
)
from ledger.reports.wording import tariff_label
from ledger.results import pricing as results

Options = Sequence[results.Option]
_MILLIONS_STYLE = places(2)
_BILLS_ON_A_SCREEN, _PRICES_ON_A_SCREEN, _BILLS_IN_A_CHART = 6, 4, 6


def _option_name(option: results.Option) -> str:
    return option["option"] or "No option"


def _options_with_prices(result: results.Comparison) -> Options:
    return [each for each in result["options"] if each["prices"]]


def change_over_accounts(changes: Sequence[results.ClassChange]) -> Decimal | None:
    starts = [each["start"] for each in changes]
    if None in starts or not (start := sum(filter(None, starts), Decimal(0))):
        return None
    return sum((each["proposed"] for each in changes), Decimal(0)) / start - 1


def _bills_across_options(
    options: Options, most: int | None = None
) -> dict[str, list[results.Bill]]:
    """Gives each bill under every option: typical customers first, then the largest tariffs."""
    across = [
        bills
        for bills in zip(*(each["bills"] for each in options), strict=True)
        if bills[0]["after"] is not None
    ]
    typical = [bills for bills in across if bills[0]["typical"]]
    tariffs = [bills for bills in across if not bills[0]["typical"]]
    if most is not None:
        tariffs.sort(key=lambda bills: -(bills[0]["customers"] or 0))
        typical = typical[: most // 2]
    labelled: dict[str, list[results.Bill]] = {}
    for bills in [*typical, *tariffs][:most]:
        label = tariff_label(bills[0]["tariff"], bills[0]["name"])
        labelled[f"{label} ({bills[0]['class']})" if label in labelled else label] = list(bills)
    return labelled


def _bill_change_rows(options: Options, most: int | None = None) -> Iterator[Row]:
    for label, bills in _bills_across_options(options, most).items():
        yield row(label, *(optional(bill["rate"], CHANGE) for bill in bills))
    known = ([bill for bill in each["bills"] if bill["rate"] is not None] for each in options)
    highest = [max(bills, key=lambda bill: bill["rate"] or 0, default=None) for bills in known]
    yield row(
        "Highest of all", *(optional(bill["rate"], CHANGE) if bill else None for bill in highest)
    )
    yield row("Its tariff", *(bill["tariff"] if bill else None for bill in highest))


def _revenue_changes_by_class_and_option(
    options: Options,
) -> dict[str, list[list[results.ClassChange]]]:
    names = dict.fromkeys(change["class"] for each in options for change in each["changes"])
    return {
        name or "No class": [[c for c in each["changes"] if c["class"] == name] for each in options]
        for name in names
    }


def _class_and_uncollected_revenue_rows(
    options: Options, shown: Callable[[Decimal], Cell]
) -> Iterator[Row]:
    for name, across in _revenue_changes_by_class_and_option(options).items():
        yield row(name, *(shown(sum((c["proposed"] for c in its), Decimal(0))) for its in across))
    left = [{test["account"]: test["headroom"] for test in each["revenue"]} for each in options]
    for account in ACCOUNTS:
        amounts = [each.get(account) for each in left]
        if any(amount is not None for amount in amounts):
            cells = (None if amount is None else shown(amount) for amount in amounts)
            yield row(f"{ACCOUNT_LABELS[account]} uncollected", *cells)


def _component_key(price: Mapping[str, Any]) -> tuple[str, str, str]:
    return price["class"], price["tariff"], price["component"]


def _component_label(price: Mapping[str, Any]) -> str:
    return f"{price['tariff']} / {price['component']} ({price['unit']})"


def _lookup_of_price_under_each_option(
    options: Options,
) -> Callable[[Mapping[str, Any]], list[Cell]]:
    """Gives a function from a component to its price in each option, summed over the accounts."""

    def over_accounts(price: Mapping[str, Any]) -> Decimal:
        return sum(filter(None, map(price.get, ACCOUNTS)), Decimal(0))

    sums = [
        {_component_key(price): over_accounts(price) for price in each["prices"]}
        for each in options
    ]
    style = billed_style([price for each in sums for price in each.values()])
    return lambda price: [optional(each.get(_component_key(price)), style) for each in sums]


def _policy_rule_status_rows(options: Options, only_unmet: bool) -> Iterator[Row]:
    """Gives a row for each rule name, with the state in each option that matters most."""
    states: dict[str, list[set[str | None]]] = {}
    for at, each in enumerate(options):
        limits = [(f"Side constraint of {b['class']}", "binding") for b in each["binding"]]
        for name, state in [*((test["rule"], test["state"]) for test in each["rules"]), *limits]:
            states.setdefault(name, [set() for _ in options])[at].add(state)
    by_weight = ("broken", None, "binding", "met")
    for name, across in states.items():
        if not only_unmet or any(its - {"met"} for its in across):
            yield row(
                name,
                *(next((RULE_STATES[s] for s in by_weight if s in its), None) for its in across),
            )


def _why_options_lack_prices(result: results.Comparison) -> Iterator[str]:
    for each in result["options"]:
        if not each["prices"]:
            rules = listed((f'"{name}"' for name in each["conflict"]), most=20)
            why = f"{rules} clash" if each["conflict"][1:] else f"{rules} can't be kept"
            yield f"{_option_name(each)} has no prices" + (f": {why}." if rules else ".")


def overview_table(result: results.Comparison) -> Table:
    """Builds the one-screen summary of the options."""
    options, rows = _options_with_prices(result), list[Row]()
    prices = _lookup_of_price_under_each_option(options)
    groups = {
        "Change in the bill": _bill_change_rows(options, _BILLS_ON_A_SCREEN),
        "Revenue ($m)": _class_and_uncollected_revenue_rows(
            options, lambda each: Number(times_ten_to(each, -6), _MILLIONS_STYLE)
        ),
        "Main prices": (
            row(_component_label(p), *prices(p))
            for p in result["main_prices"][:_PRICES_ON_A_SCREEN]
        ),
        "Rules that bind": _policy_rule_status_rows(options, only_unmet=True),
    }
    for title, group in groups.items() if options else ():
        if indented := [each._replace(indent=1) for each in group]:
            rows += [group_row(title), *indented]
    return Table(["", *map(_option_name, options)], rows, list(_why_options_lack_prices(result)))


def _bill_change_chart(options: Options) -> Chart | None:
    bills = {
        k: v
        for k, v in _bills_across_options(options, _BILLS_IN_A_CHART).items()
        if v[0]["rate"] is not None
    }
    series = [
        Series(_option_name(each), [across[at]["rate"] for across in bills.values()])
        for at, each in enumerate(options)
    ]
    return Chart("Change in the bill, by option", BARS, list(bills), series, "%") if bills else None


def _bill_price_and_rule_sections(
    result: results.Comparison, options: Options
) -> Iterator[Section]:
    names, prices = list(map(_option_name, options)), _lookup_of_price_under_each_option(options)
    amounts = [
        row(label, optional(bills[0]["before"]), *(optional(bill["after"]) for bill in bills))
        for label, bills in _bills_across_options(options).items()
    ]
    bill_tables = [
        Table(["Change in the bill", *names], list(_bill_change_rows(options))),
        Table(["Bill", "Last year", *names], amounts, unit="$"),
    ]
    yield Section("Bills", "Network bills ($, excluding GST)", bill_tables)
    changes = [
        row(name, *(optional(change_over_accounts(its), CHANGE) for its in across))
        for name, across in _revenue_changes_by_class_and_option(options).items()
    ]
    revenue_tables = [
        Table(
            ["Revenue", *names],
            list(_class_and_uncollected_revenue_rows(options, lambda each: Number(each, MONEY))),
        ),
        Table(["Change from last year's prices", *names], changes),
    ]
    yield Section("Revenue", "Revenue by tariff class, over all accounts ($)", revenue_tables)
    main = [
        row(_component_label(p), optional(p["before"], PRICE), *prices(p))
        for p in result["main_prices"]
    ]
    every = [row(_component_label(price), *prices(price)) for price in options[0]["prices"]]
    price_tables = [
        Table(["Prices that raise the most", "Last year", *names], main),
        Table(["Every price", *names], every, fold_after=10),
    ]
    yield Section("Prices", "Prices, summed over the accounts", price_tables)
    sentences = {t["rule"]: t["sentence"] for each in options for t in each["rules"]}
    if rules := [
        row(*r.cells, sentences.get(str(r.cells[0])))
        for r in _policy_rule_status_rows(options, False)
    ]:
        yield Section(
            "Rules", "The policy's rules", [Table(["Rule", *names, "What it says"], rules)]
        )


def comparison_document(result: results.Comparison, findings: Sequence[Finding]) -> Document:
    options = _options_with_prices(result)
    chart = _bill_change_chart(options)
    basis = Paragraph(
        "A bill's change is from last year's prices, on this year's forecast quantities. A rule "
        "binds where the prices would go further without it.",
        is_quiet=True,
    )
    overview = overview_table(result)
    sections = [
        Section(
            "Options",
            "The options side by side",
            [Beside([[overview], [chart]]) if chart else overview, basis],
        ),
        *([Section("Findings", "Findings", [Findings(findings)])] if findings else []),
        *(_bill_price_and_rule_sections(result, options) if options else ()),
    ]
    return Document(result["distributor"], f"Pricing options for {result['year']}", sections)
