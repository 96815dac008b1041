"""Draws a matplotlib figure as inline SVG, with its text as text and the same bytes each time.

matplotlib offers these only through its settings, which every thread and our caller share. So
this module has a renderer of its own, which needs no setting and no warning filter.
"""

import hashlib
import re
from functools import lru_cache
from io import StringIO
from typing import Any

from matplotlib.backend_bases import FigureCanvasBase
from matplotlib.backends.backend_svg import RendererSVG
from matplotlib.figure import Figure
from matplotlib.font_manager import FontProperties, findfont, get_font
from matplotlib.text import Text
from matplotlib.textpath import text_to_path

POINTS_PER_INCH = 72
_FONT_FAMILY = "DejaVu Sans"  # This font comes with matplotlib.
# Each alignment has the share of a text's width that lies left of its anchor, and SVG's name.
_WIDTH_SHARE_AND_ANCHOR_BY_ALIGNMENT = {
    "left": (0, "start"),
    "center": (0.5, "middle"),
    "right": (1, "end"),
}
_RANDOM_SVG_ID_PATTERN = re.compile(
    r'(?:(?<= id=")|(?<=href="#)|(?<=url\(#))[hmp][0-9a-f]{10}(?=[^<>]*>)'
)


@lru_cache(maxsize=4096)
def _measure_text(text: str, points: float) -> tuple[float, float, float]:
    """Gives a text's width, height and descent. Measuring is slow, and charts share labels."""
    properties = FontProperties(family=[_FONT_FAMILY], size=points)
    # The browser supplies a glyph that our font lacks. Measuring it would raise a warning.
    font = get_font(findfont(properties))
    known = "".join(letter if font.get_char_index(ord(letter)) else "W" for letter in text)
    return text_to_path.get_text_width_height_descent(known, properties, False)


class _TextKeepingSvgRenderer(RendererSVG):
    def __init__(self, figure: Figure, output: StringIO) -> None:
        no_metadata = dict.fromkeys(("Creator", "Date", "Format", "Type"))
        super().__init__(*figure.bbox.size, output, metadata=no_metadata)  # type: ignore[no-untyped-call]

    def get_text_width_height_descent(self, s: str, prop: FontProperties, ismath: Any) -> Any:
        return _measure_text(s, prop.get_size_in_points())

    def draw_text(
        self,
        gc: Any,
        x: float,
        y: float,
        s: str,
        prop: FontProperties,
        angle: float,
        ismath: Any = False,
        mtext: Text | None = None,
    ) -> None:
        """Writes text with an anchor, to keep it in line if the browser's font is wider."""
        share, anchor = _WIDTH_SHARE_AND_ANCHOR_BY_ALIGNMENT[
            mtext.get_horizontalalignment() if mtext else "left"
        ]
        width = self.get_text_width_height_descent(s, prop, ismath)[0]
        font = f"{prop.get_size_in_points():g}px '{_FONT_FAMILY}', Verdana, sans-serif"
        self.writer.element(  # type: ignore[no-untyped-call]
            "text",
            s,
            x=f"{share * width:.2f}",
            transform=f"translate({x:.2f} {y:.2f}) rotate({-angle:g})",
            style=f"font: {font}; text-anchor: {anchor}",
        )


class _TextMeasuringCanvas(FigureCanvasBase):
    def get_renderer(self) -> _TextKeepingSvgRenderer:
        """Gives the renderer with which matplotlib's layout measures text."""
        return _TextKeepingSvgRenderer(self.figure, StringIO())


def _with_repeatable_ids(svg: str) -> str:
    """Names each id after its drawing, because a page's charts share one set of ids."""
    drawing = hashlib.sha256(_RANDOM_SVG_ID_PATTERN.sub("", svg).encode()).hexdigest()[:10]
    numbers: dict[str, int] = {}

    def repeatable_id(match: re.Match[str]) -> str:
        return f"c{drawing}-{numbers.setdefault(match[0], len(numbers))}"

    return _RANDOM_SVG_ID_PATTERN.sub(repeatable_id, svg)


def as_svg(figure: Figure) -> str:
    figure.set_dpi(POINTS_PER_INCH)
    _TextMeasuringCanvas(figure)
    for text in figure.findobj(Text):
        text.set_parse_math(False)  # A $ stands for money, and doesn't start a formula.
    renderer = _TextKeepingSvgRenderer(figure, output := StringIO())
    figure.draw(renderer)
    renderer.finalize()  # type: ignore[no-untyped-call]
    return _with_repeatable_ids("<svg" + output.getvalue().partition("<svg")[2])
