"""The side constraint's formulas: how far a tariff class's prices may move in a year."""

from collections.abc import Callable
from typing import NamedTuple

from domain.values.figures import RATE, Figure, constant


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


def vic_2016(t: LimitTerms) -> Figure:
    return (1 + _threshold(t)) * (1 + t.s) + _share(t, t.change_beyond_aar)


def vic_2021_half(t: LimitTerms) -> Figure:
    return (1 + t.cpi) * constant("1.02")


def sa_2020(t: LimitTerms) -> Figure:
    return 1 + _threshold(t) + _share(t, t.change_in_b_and_a)


def sa_2020_in_words(t: LimitTerms) -> Figure:
    """The decision's text also disregards pass-throughs and incentives. Its formula doesn't."""
    return sa_2020(t._replace(change_in_b_and_a=t.change_beyond_aar))


def aer_2024(t: LimitTerms) -> Figure:
    d = (t.aar_before / t.scr).named("Common base (D)", t.where, RATE)
    q = (t.total_before / t.scr - 1).named("Quantity factor (Q)", t.where, RATE)
    return _threshold(t) * d + _share(t, t.change_beyond_aar) + q + 1


FORMULAS: dict[str, Callable[[LimitTerms], Figure]] = {
    "vic-2016": vic_2016,
    "vic-2021-half": vic_2021_half,
    "sa-2020": sa_2020,
    "aer-2024": aer_2024,
}
