"""The panels that carry a figure's explanation on, so that a page holds each working once."""

from collections.abc import Iterator

from domain.values.figures import Figure

_MOST = 1500


class Panels:
    def __init__(self) -> None:
        self._figures: list[Figure] = []
        self._ids: dict[Figure, str] = {}

    def id_for(self, figure: Figure) -> str | None:
        """None once the page is full. Those nearest to its tables are asked for first."""
        if figure not in self._ids and len(self._figures) < _MOST:
            self._figures.append(figure)
            self._ids[figure] = f"working-{len(self._figures)}"
        return self._ids.get(figure)

    def __iter__(self) -> Iterator[tuple[str, Figure]]:
        """Writing one panel may ask for more, and they follow."""
        for figure in self._figures:
            yield self._ids[figure], figure
