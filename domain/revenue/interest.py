"""Both methods of keeping an account take these rates, and give these results."""

from typing import NamedTuple, Protocol

from domain.values.figures import Figure


class Interest(NamedTuple):
    whole: Figure  # This is W, or (1 + W)^½ - 1 in the half year.
    half_growth: Figure  # This is (1 + W)^½, or (1 + W)^¼ in the half year.


class Closing(NamedTuple):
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
        moved: Figure | None,
        interest: Interest,
        where: str,
    ) -> Closing: ...
