"""Draws a matplotlib figure as inline SVG, with its text as text and the same bytes each time.

matplotlib offers these only through its settings, which every thread and our caller share. So
this module has a renderer of its own, which needs no setting and no warning filter.
"""

import hashlib
import re
from io import StringIO
from typing import Any

from matplotlib.backend_bases import FigureCanvasBase
from matplotlib.backends.backend_svg import RendererSVG
from matplotlib.figure import Figure
from matplotlib.font_manager import FontProperties, findfont, get_font
from matplotlib.text import Text

POINTS_PER_INCH = 72
_FONT = "DejaVu Sans"  # This font comes with matplotlib.
_TEXT_ANCHORS = {"left": (0, "start"), "center": (0.5, "middle"), "right": (1, "end")}
_RANDOM_ID = re.compile(r'(?:(?<= id=")|(?<=href="#)|(?<=url\(#))[hmp][0-9a-f]{10}(?=[^<>]*>)')


class _SvgRendererKeepingTextAsText(RendererSVG):
    def __init__(self, figure: Figure, output: StringIO) -> None:
        no_metadata = dict.fromkeys(("Creator", "Date", "Format", "Type"))
        super().__init__(*figure.bbox.size, output, metadata=no_metadata)  # type: ignore[no-untyped-call]

    def get_text_width_height_descent(self, s: str, prop: FontProperties, ismath: Any) -> Any:
        # The browser supplies a glyph that our font lacks. Measuring it would raise a warning.
        font = get_font(findfont(prop))
        known = "".join(letter if font.get_char_index(ord(letter)) else "W" for letter in s)
        return super().get_text_width_height_descent(known, prop, False)  # type: ignore[no-untyped-call]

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
        # Writes text with an anchor, so that it stays in line if the browser's font has another
        # width.
        share, anchor = _TEXT_ANCHORS[mtext.get_horizontalalignment() if mtext else "left"]
        width = self.get_text_width_height_descent(s, prop, ismath)[0]
        font = f"{prop.get_size_in_points():g}px '{_FONT}', Verdana, sans-serif"
        self.writer.element(  # type: ignore[no-untyped-call]
            "text",
            s,
            x=f"{share * width:.2f}",
            transform=f"translate({x:.2f} {y:.2f}) rotate({-angle:g})",
            style=f"font: {font}; text-anchor: {anchor}",
        )


class _TextMeasuringCanvas(FigureCanvasBase):
    def get_renderer(self) -> _SvgRendererKeepingTextAsText:
        """Gives the renderer with which matplotlib's layout measures text."""
        return _SvgRendererKeepingTextAsText(self.figure, StringIO())


def _with_repeatable_ids(svg: str) -> str:
    """Names each id after its drawing, because a page's charts share one set of ids."""
    drawing = hashlib.sha256(_RANDOM_ID.sub("", svg).encode()).hexdigest()[:10]
    numbers: dict[str, int] = {}
    return _RANDOM_ID.sub(lambda id_: f"c{drawing}-{numbers.setdefault(id_[0], len(numbers))}", svg)


def as_svg(figure: Figure) -> str:
    figure.set_dpi(POINTS_PER_INCH)
    _TextMeasuringCanvas(figure)
    for text in figure.findobj(Text):
        # $ is money, and a name is only text.
        text.set(parse_math=False, usetex=False, fontfamily=_FONT)
    renderer = _SvgRendererKeepingTextAsText(figure, output := StringIO())
    figure.draw(renderer)
    renderer.finalize()  # type: ignore[no-untyped-call]
    return _with_repeatable_ids("<svg" + output.getvalue().partition("<svg")[2])
