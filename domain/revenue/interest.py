"""Defines the rates and results that the running and two-year-lag methods have in common."""

from typing import NamedTuple, Protocol

from domain.values.figures import Figure


class Interest(NamedTuple):
    whole: Figure  # The year's rate is W, or (1 + W)^½ - 1 in the half year.
    half_growth: Figure  # By mid-year $1 grows to (1 + W)^½, or (1 + W)^¼ in the half year.


class Closing(NamedTuple):
    """Holds a closing balance, and the interest in it on the opening balance and the recovery."""

    on_opening: Figure | None
    on_recovery: Figure | None
    balance: Figure


class Method(Protocol):
    """The modules `running` and `lag` each have these formulas."""

    def due(self, opening: Figure, interest: Interest) -> Figure: ...

    def balancing(self, opening: Figure, interest: Interest) -> Figure: ...

    def close(
        self,
        opening: Figure,
        recovery: Figure,
        adjustment: Figure | None,
        interest: Interest,
        where: str,
    ) -> Closing: ...
