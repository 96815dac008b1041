"""A line's key tells a figure from the others of its year, account, item and status."""

from functools import lru_cache
from typing import NamedTuple

from domain.values.names import fold


class LineKey(NamedTuple):
    """Identifies a line. Case and spacing are ignored in each part, and an unused part is blank."""

    group: str = ""  # A component's group is its tariff class.
    tariff: str = ""
    name: str = ""  # The name is a figure's, a component's or a service's.
    month: str = ""

    @property
    def whole_tariff(self) -> "LineKey":
        """Gives the key that all the components of this line's tariff share."""
        return LineKey(self.group, self.tariff)


UNNAMED_LINE = LineKey()


@lru_cache(maxsize=65536)
def line_key(name: str, group: str = "", tariff: str = "", month: str = "") -> LineKey:
    return LineKey(fold(group), fold(tariff), fold(name), month)
