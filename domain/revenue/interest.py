"""What both methods of keeping an account take and give."""

from typing import NamedTuple, Protocol

from domain.values.figures import Figure


class Interest(NamedTuple):
    whole: Figure  # W; in the half year, (1 + W)^½ - 1
    half_growth: Figure  # (1 + W)^½; in the half year, (1 + W)^¼


class Closing(NamedTuple):
    on_opening: Figure | None
    on_recovery: Figure | None
    balance: Figure


class Method(Protocol):
    """`running` and `lag` are the two."""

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
