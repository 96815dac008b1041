"""These formulas keep the two-year-lag account, which clears each year two years later."""

from domain.revenue.interest import Closing, Interest
from domain.values.figures import Figure, total


def due(opening: Figure, interest: Interest) -> Figure:
    """The opening balance has its two years of interest already."""
    return opening


def balancing(opening: Figure, interest: Interest) -> Figure:
    """b = -O"""
    return -opening


def close(
    opening: Figure, recovery: Figure, moved: Figure | None, interest: Interest, where: str
) -> Closing:
    """The balance of year t earns no interest yet."""
    return Closing(None, None, total([opening, recovery, moved]))


def carry(owed: Figure, growth: Figure, next_growth: Figure, where: str) -> Closing:
    """carried(y) = (O + C + I) × (1 + W(y)) × (1 + W(y+1))"""
    interest = (owed * (growth * next_growth - 1)).named("Interest for two years", where)
    return Closing(None, interest, owed + interest)
