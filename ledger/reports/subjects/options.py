"""Sets the options of a pricing policy side by side, with a column for each that has prices."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping, Sequence
from decimal import Decimal
from typing import Any

from domain.values.decimals import times_ten_to
from domain.values.findings import Finding
from domain.values.items import ACCOUNT_LABELS, ACCOUNTS
from domain.values.names import listed
from ledger.reports.document import (
    BARS,
    Chart,
    Document,
    Findings,
    Paragraph,
    Section,
    Series,
    with_chart_beside,
)
from ledger.reports.subjects.policy import RULE_STATE_LABELS, common_price_style
from ledger.reports.subjects.proposed_prices import NO_CLASS, change_over_accounts
from ledger.reports.table import (
    CHANGE,
    PRICE,
    Cell,
    Number,
    Row,
    Table,
    group_row,
    number_or_blank,
    places,
    row,
)
from ledger.reports.wording import component_label, tariff_label
from ledger.results import pricing as results

Options = Sequence[results.Option]
_TWO_DECIMALS_STYLE = places(2)
_MOST_BILLS_IN_OVERVIEW, _MOST_PRICES_IN_OVERVIEW, _MOST_BILLS_CHARTED = 6, 4, 6


def _option_name(option: results.Option) -> str:
    return option["option"] or "No option"


def _options_with_prices(result: results.Comparison) -> Options:
    return [each for each in result["options"] if each["prices"]]


def _each_customers_bills_under_every_option(
    options: Options, most: int | None = None
) -> dict[str, list[results.Bill]]:
    """Gives each bill under every option: typical customers first, then the largest tariffs."""
    by_option = [
        bills
        for bills in zip(*(each["bills"] for each in options), strict=True)
        if bills[0]["after"] is not None
    ]
    typical = [bills for bills in by_option if bills[0]["typical"]]
    tariffs = [bills for bills in by_option if not bills[0]["typical"]]
    if most is not None:
        tariffs.sort(key=lambda bills: -(bills[0]["customers"] or 0))
        typical = typical[: most // 2]
    labelled: dict[str, list[results.Bill]] = {}
    for bills in [*typical, *tariffs][:most]:
        label = tariff_label(bills[0]["tariff"], bills[0]["name"])
        labelled[f"{label} ({bills[0]['class']})" if label in labelled else label] = list(bills)
    return labelled


def _bill_percent_change_and_highest_rows(
    options: Options, most: int | None = None
) -> Iterator[Row]:
    for label, bills in _each_customers_bills_under_every_option(options, most).items():
        yield row(label, *(number_or_blank(bill["rate"], CHANGE) for bill in bills))
    known = ([bill for bill in each["bills"] if bill["rate"] is not None] for each in options)
    highest = [max(bills, key=lambda bill: bill["rate"] or 0, default=None) for bills in known]
    yield row(
        "Highest of all",
        *(number_or_blank(bill["rate"], CHANGE) if bill else None for bill in highest),
    )
    yield row("Its tariff", *(bill["tariff"] if bill else None for bill in highest))


def _revenue_changes_by_class_and_option(
    options: Options,
) -> dict[str, list[list[results.ClassChange]]]:
    names = dict.fromkeys(change["class"] for each in options for change in each["changes"])
    return {
        name or NO_CLASS: [[c for c in each["changes"] if c["class"] == name] for each in options]
        for name in names
    }


def _class_and_uncollected_revenue_rows(
    options: Options, money_cell: Callable[[Decimal], Cell]
) -> Iterator[Row]:
    for name, by_option in _revenue_changes_by_class_and_option(options).items():
        yield row(
            name,
            *(
                money_cell(sum((c["proposed"] for c in changes), Decimal(0)))
                for changes in by_option
            ),
        )
    headrooms = [{t["account"]: t["headroom"] for t in option["revenue"]} for option in options]
    for account in ACCOUNTS:
        amounts = [headroom.get(account) for headroom in headrooms]
        if any(amount is not None for amount in amounts):
            cells = (None if amount is None else money_cell(amount) for amount in amounts)
            yield row(f"{ACCOUNT_LABELS[account]} uncollected", *cells)


def _component_key(price: Mapping[str, Any]) -> tuple[str, str, str]:
    return price["class"], price["tariff"], price["component"]


def _component_and_unit_label(price: Mapping[str, Any]) -> str:
    return f"{component_label(price)} ({price['unit']})"


def _price_per_option_lookup(
    options: Options,
) -> Callable[[Mapping[str, Any]], list[Cell]]:
    """Gives a function from a component to its price in each option, summed over the accounts."""

    def over_accounts(price: Mapping[str, Any]) -> Decimal:
        return sum(filter(None, map(price.get, ACCOUNTS)), Decimal(0))

    sums = [
        {_component_key(price): over_accounts(price) for price in each["prices"]}
        for each in options
    ]
    style = common_price_style([price for each in sums for price in each.values()])
    return lambda price: [number_or_blank(each.get(_component_key(price)), style) for each in sums]


def _rule_states_by_option(options: Options) -> dict[str, list[set[str | None]]]:
    """Gives each rule's states in each option. Several rules may share a name."""
    states: dict[str, list[set[str | None]]] = defaultdict(lambda: [set() for _ in options])
    for at, option in enumerate(options):
        for test in option["rules"]:
            states[test["rule"]][at].add(test["state"])
        for limit in option["binding"]:
            states[f"Side constraint of {limit['class']}"][at].add("binding")
    return states


def _worst_policy_rule_state_label(states: set[str | None]) -> str | None:
    worst_first = ("broken", None, "binding", "met")
    return next((RULE_STATE_LABELS[state] for state in worst_first if state in states), None)


def _why_options_lack_prices(result: results.Comparison) -> Iterator[str]:
    for each in result["options"]:
        if not each["prices"]:
            rules = listed((f'"{name}"' for name in each["conflict"]), most=20)
            why = f"{rules} clash" if each["conflict"][1:] else f"{rules} can't be kept"
            yield f"{_option_name(each)} has no prices" + (f": {why}." if rules else ".")


def overview_table(result: results.Comparison) -> Table:
    """Builds the one-screen summary of the options."""
    options, rows = _options_with_prices(result), list[Row]()
    prices = _price_per_option_lookup(options)
    groups = {
        "Change in the bill": _bill_percent_change_and_highest_rows(
            options, _MOST_BILLS_IN_OVERVIEW
        ),
        "Revenue ($m)": _class_and_uncollected_revenue_rows(
            options, lambda each: Number(times_ten_to(each, -6), _TWO_DECIMALS_STYLE)
        ),
        "Main prices": (
            row(_component_and_unit_label(p), *prices(p))
            for p in result["main_prices"][:_MOST_PRICES_IN_OVERVIEW]
        ),
        "Rules that bind": (
            row(name, *map(_worst_policy_rule_state_label, by_option))
            for name, by_option in _rule_states_by_option(options).items()
            if any(states - {"met"} for states in by_option)
        ),
    }
    for title, group in groups.items() if options else ():
        if indented := [each._replace(indent=1) for each in group]:
            rows += [group_row(title), *indented]
    return Table(["", *map(_option_name, options)], rows, list(_why_options_lack_prices(result)))


def _bill_change_chart(options: Options) -> Chart | None:
    bills = {
        label: by_option
        for label, by_option in _each_customers_bills_under_every_option(
            options, _MOST_BILLS_CHARTED
        ).items()
        if by_option[0]["rate"] is not None
    }
    series = [
        Series(_option_name(each), [by_option[at]["rate"] for by_option in bills.values()])
        for at, each in enumerate(options)
    ]
    return Chart("Change in the bill, by option", BARS, list(bills), series, "%") if bills else None


def _bills_section(options: Options, names: Sequence[str]) -> Section:
    amounts = [
        row(label, *map(number_or_blank, [bills[0]["before"], *(bill["after"] for bill in bills)]))
        for label, bills in _each_customers_bills_under_every_option(options).items()
    ]
    tables = [
        Table(["Change in the bill", *names], list(_bill_percent_change_and_highest_rows(options))),
        Table(["Bill", "Last year", *names], amounts, unit="$"),
    ]
    return Section("Bills", "Network bills ($, excluding GST)", tables)


def _revenue_section(options: Options, names: Sequence[str]) -> Section:
    rates = [
        row(name, *(number_or_blank(change_over_accounts(each), CHANGE) for each in by_option))
        for name, by_option in _revenue_changes_by_class_and_option(options).items()
    ]
    tables = [
        Table(["Revenue", *names], list(_class_and_uncollected_revenue_rows(options, Number))),
        Table(["Change from last year's prices", *names], rates),
    ]
    return Section("Revenue", "Revenue by tariff class, over all accounts ($)", tables)


def _prices_section(result: results.Comparison, options: Options, names: Sequence[str]) -> Section:
    cells = _price_per_option_lookup(options)
    main = [
        row(_component_and_unit_label(p), number_or_blank(p["before"], PRICE), *cells(p))
        for p in result["main_prices"]
    ]
    every = [row(_component_and_unit_label(p), *cells(p)) for p in options[0]["prices"]]
    tables = [
        Table(["Prices that raise the most", "Last year", *names], main),
        Table(["Every price", *names], every, fold_after=10),
    ]
    return Section("Prices", "Prices, summed over the accounts", tables)


def _policy_rules_table(options: Options, names: Sequence[str]) -> Table:
    sentences = {test["rule"]: test["sentence"] for option in options for test in option["rules"]}
    rows = [
        row(name, *map(_worst_policy_rule_state_label, by_option), sentences.get(name))
        for name, by_option in _rule_states_by_option(options).items()
    ]
    return Table(["Rule", *names, "What it says"], rows)


def comparison_document(result: results.Comparison, findings: Sequence[Finding]) -> Document:
    options = _options_with_prices(result)
    names = list(map(_option_name, options))
    overview = with_chart_beside(overview_table(result), _bill_change_chart(options))
    basis = Paragraph(
        "A bill's change is from last year's prices, on this year's forecast quantities. A rule "
        "binds where the prices would go further without it.",
        is_quiet=True,
    )
    sections = [Section("Options", "The options side by side", [overview, basis])]
    if findings:
        sections.append(Section("Findings", "Findings", [Findings(findings)]))
    if options:
        sections.append(_bills_section(options, names))
        sections.append(_revenue_section(options, names))
        sections.append(_prices_section(result, options, names))
    if (rules := _policy_rules_table(options, names)).rows:
        sections.append(Section("Rules", "The policy's rules", [rules]))
    return Document(result["distributor"], f"Pricing options for {result['year']}", sections)
