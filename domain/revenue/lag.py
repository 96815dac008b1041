"""These formulas keep the two-year-lag account, which clears each year two years later."""

from domain.revenue.interest import Closing, Interest
from domain.values.figures import Figure, total


def due(opening: Figure, interest: Interest) -> Figure:
    """Gives the balance to return. The opening balance has its interest already."""
    return opening


def balancing(opening: Figure, interest: Interest) -> Figure:
    """The balancing adjustment returns the opening balance: b = -O."""
    return -opening


def close(
    opening: Figure, recovery: Figure, adjustment: Figure | None, interest: Interest, where: str
) -> Closing:
    """Closes the year, whose balance earns no interest until it is carried."""
    return Closing(None, None, total([opening, recovery, adjustment]))


def carry(owed: Figure, growth: Figure, next_growth: Figure, where: str) -> Closing:
    """Adds two years of interest to what is owed: owed × (1 + W(y)) × (1 + W(y+1))."""
    interest = (owed * (growth * next_growth - 1)).named("Interest for two years", where)
    return Closing(None, interest, owed + interest)
