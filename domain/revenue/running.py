"""These formulas keep the running account, which opens each year at last year's closing balance."""

from domain.revenue.interest import Closing, Interest
from domain.values.figures import Figure, total


def due(opening: Figure, interest: Interest) -> Figure:
    """Gives the opening balance with interest to the middle of the year, when it falls due."""
    return opening * interest.half_growth


def balancing(opening: Figure, interest: Interest) -> Figure:
    """The balancing adjustment returns the opening balance with interest: b = -O × (1 + W)^½."""
    return -opening * interest.half_growth


def close(
    opening: Figure, recovery: Figure, adjustment: Figure | None, interest: Interest, where: str
) -> Closing:
    """Closes the year. The opening balance earns a year's interest, and the rest half a year's."""
    on_opening = (opening * interest.whole).named("Interest on opening balance", where)
    earned = total([recovery, adjustment]) * (interest.half_growth - 1)
    on_recovery = earned.named("Interest on under/over recovery", where)
    return Closing(
        on_opening, on_recovery, total([opening, on_opening, recovery, adjustment, on_recovery])
    )
