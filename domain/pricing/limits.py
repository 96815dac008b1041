"""These formulas give the side constraint's limit on a tariff class's price movement."""

from collections.abc import Callable
from typing import NamedTuple

from domain.values.figures import RATE, Figure, constant


class LimitTerms(NamedTuple):
    """Holds the inputs of every limit formula. A term that a formula ignores may have no value."""

    cpi: Figure
    x: Figure  # A positive X factor counts as 0.
    s: Figure
    scr: Figure  # The side constraint revenue is last year's prices × this year's quantities.
    aar_before: Figure
    total_before: Figure  # Last year's total allowed revenue includes its b.
    change_beyond_aar: Figure
    change_in_b_and_a: Figure
    where: str


def _cpi_minus_x_plus_2_percent(t: LimitTerms) -> Figure:
    return ((1 + t.cpi) * (1 - t.x) * constant("1.02") - 1).named("CPI - X + 2%", t.where, RATE)


def _annual_adjustment_factor(t: LimitTerms, change: Figure) -> Figure:
    return (change / t.scr).named("Annual adjustments (AA)", t.where, RATE)


def vic_2016(t: LimitTerms) -> Figure:
    aa = _annual_adjustment_factor(t, t.change_beyond_aar)
    return (1 + _cpi_minus_x_plus_2_percent(t)) * (1 + t.s) + aa


def vic_2021_half(t: LimitTerms) -> Figure:
    return (1 + t.cpi) * constant("1.02")


def sa_2020(t: LimitTerms) -> Figure:
    return 1 + _cpi_minus_x_plus_2_percent(t) + _annual_adjustment_factor(t, t.change_in_b_and_a)


def sa_2020_as_worded(t: LimitTerms) -> Figure:
    """Gives South Australia's limit as the decision's text describes it.

    Unlike the decision's formula, the text also disregards pass-throughs and incentives.
    """
    return sa_2020(t._replace(change_in_b_and_a=t.change_beyond_aar))


def aer_2024(t: LimitTerms) -> Figure:
    d = (t.aar_before / t.scr).named("Common base (D)", t.where, RATE)
    aa = _annual_adjustment_factor(t, t.change_beyond_aar)
    q = (t.total_before / t.scr - 1).named("Quantity factor (Q)", t.where, RATE)
    return _cpi_minus_x_plus_2_percent(t) * d + aa + q + 1


FORMULAS: dict[str, Callable[[LimitTerms], Figure]] = {
    "vic-2016": vic_2016,
    "vic-2021-half": vic_2021_half,
    "sa-2020": sa_2020,
    "aer-2024": aer_2024,
}
