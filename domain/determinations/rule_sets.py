"""Each determination's formulas, as data. The next one is one more entry in RULE_SETS."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

from domain.values.figures import MONEY, RATE, Figure, constant
from domain.values.items import DUOS, GROUPS, METERING
from domain.values.years import CALENDAR, FINANCIAL, HALF, Year


class LimitTerms(NamedTuple):
    """What a side constraint may draw on. Only the terms that it uses need to be recorded."""

    cpi: Figure
    x: Figure  # never above zero
    s: Figure
    scr: Figure
    aar_before: Figure
    total_before: Figure
    change_beyond_aar: Figure
    change_in_b_and_a: Figure
    where: str


def _threshold(t: LimitTerms) -> Figure:
    return ((1 + t.cpi) * (1 - t.x) * constant("1.02") - 1).named("CPI - X + 2%", t.where, RATE)


def _share(t: LimitTerms, change: Figure) -> Figure:
    return (change / t.scr).named("Annual adjustments (AA)", t.where, RATE)


def _limit_2016(t: LimitTerms) -> Figure:
    return (1 + _threshold(t)) * (1 + t.s) + _share(t, t.change_beyond_aar)


def _limit_half(t: LimitTerms) -> Figure:
    return (1 + t.cpi) * constant("1.02")


def _limit_2020(t: LimitTerms) -> Figure:
    return 1 + _threshold(t) + _share(t, t.change_in_b_and_a)


def _limit_2024(t: LimitTerms) -> Figure:
    d = (t.aar_before / t.scr).named("Common base (D)", t.where, RATE)
    q = (t.total_before / t.scr - 1).named("Quantity factor (Q)", t.where, RATE)
    return _threshold(t) * d + _share(t, t.change_beyond_aar) + q + 1


# How a group's price cap moves from one year to the next.
CPI_X, CPI_ONLY, UNCHANGED = "CPI-X", "CPI", "unchanged"
_USUAL_PRICE_PATHS = dict.fromkeys(GROUPS, CPI_X) | {"type-7": CPI_ONLY}


@dataclass(frozen=True)
class RuleSet:
    name: str
    year_kind: str
    years: int
    cpi_quarter: int  # of the calendar year before the one in which the regulatory year starts
    terms: Mapping[str, frozenset[str]]  # the items that a cap may have besides its AAR
    limit: Callable[[LimitTerms], Figure]
    price_paths: Mapping[str, str] = field(default_factory=lambda: _USUAL_PRICE_PATHS)
    limit_from_first_year: bool = False
    metering_revenue_capped: bool = False  # always; and each price has its own side constraint
    closing_at_most_zero: bool = False
    default_price_x: str | None = None
    price_adjustment: str | None = None  # its unit, where there is one
    quote_margin: Callable[[Figure], Figure] | None = None  # from the year's WACC
    quote_tax: str | None = None


_WITH_A = frozenset({"x_factor", "incentive", "pass_through", "bespoke"})

RULE_SETS = {
    rules.name: rules
    for rules in (
        RuleSet(
            "vic-2016",
            CALENDAR,
            years=5,
            cpi_quarter=2,
            terms={
                DUOS: _WITH_A | {"s_factor", "transitional", "licence_fee", "levy"},
                METERING: frozenset({"x_factor", "transitional"}),
            },
            limit=_limit_2016,
            metering_revenue_capped=True,
        ),
        RuleSet(
            "vic-2021-half",
            HALF,
            years=1,
            cpi_quarter=2,
            terms={DUOS: frozenset(), METERING: frozenset()},
            limit=_limit_half,
            limit_from_first_year=True,
            metering_revenue_capped=True,
            price_paths={
                "ancillary": CPI_X,
                "labour": CPI_X,
                "type-7": CPI_ONLY,
                "lighting": UNCHANGED,
                "exit-fee": UNCHANGED,
            },
            default_price_x="-0.001193",
        ),
        RuleSet(
            "sa-2020",
            FINANCIAL,
            years=5,
            cpi_quarter=4,
            terms={DUOS: _WITH_A | {"levy"}, METERING: _WITH_A},
            limit=_limit_2020,
            price_adjustment=MONEY,
            quote_margin=lambda wacc: wacc,
        ),
        RuleSet(
            "aer-2024",
            FINANCIAL,
            years=5,
            cpi_quarter=4,
            terms={DUOS: _WITH_A | {"levy"}, METERING: _WITH_A | {"opex"}},
            limit=_limit_2024,
            closing_at_most_zero=True,
            price_adjustment=RATE,
            quote_margin=lambda _: constant("0.06"),
            quote_tax="0.3",
        ),
    )
}


class Period(NamedTuple):
    rules: RuleSet
    first: Year

    @property
    def last(self) -> Year:
        return Year(
            self.first.start + self.first.months * (self.rules.years - 1), self.first.months
        )
