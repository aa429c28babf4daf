"""How things look, the same on the page and in a file. The colours are Okabe and Ito's, safe for all readers."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

# The widths of curves, in CSS pixels.
_SOLID_WIDTH = 1.8
_DASHED_WIDTH = 2.2
# A pinned curve is faint, and a little wider, so that it shows where the present curve lies on top of it.
_FAINT_ALPHA = 0.33
_FAINT_EXTRA_WIDTH = 0.8

_MATPLOTLIB_MARKERS = {
    "circle": "o",
    "square": "s",
    "triangle": "^",
    "inverted_triangle": "v",
    "tick": "|",
    "diamond": "d",
    "cross": "+",
    "x": "x",
    "star": "*",
    "hex": "H",
}
# Turns a style's sizes, which are in CSS pixels, into Matplotlib's points.
_POINTS_A_PIXEL = 0.62


@dataclass(frozen=True)
class Look:
    """The colours are near Okabe and Ito's, and no two expansions differ in colour alone."""

    colour: str
    dash: tuple[int, ...]
    marker: str


SPARE_LOOKS = (
    Look("#a8488a", (9, 3, 2, 3), "cross"),
    Look("#8a6d00", (4, 4), "x"),
    Look("#4b3fa8", (12, 3), "star"),
    Look("#00808f", (6, 2, 2, 2, 2, 2), "hex"),
)


@dataclass(frozen=True)
class Style:
    """A line, or with `marker` a set of points. Sizes are in CSS pixels."""

    colour: str
    width: float = _SOLID_WIDTH
    dash: tuple[int, ...] = ()
    marker: str = ""  # one of MARKER_PATHS
    filled: bool = True
    alpha: float = 1.0


# Each marker as an SVG path in a box of 28 by 12, for the legends.
MARKER_PATHS = {
    "circle": "M10 6a4 4 0 1 0 8 0a4 4 0 1 0-8 0",
    "square": "M10 2h8v8h-8z",
    "triangle": "M10 10h8l-4-8z",
    "inverted_triangle": "M10 2h8l-4 8z",
    "tick": "M14 1v10",
    "diamond": "M14 1l3.5 5-3.5 5-3.5-5z",
    "cross": "M14 1v10M9 6h10",
    "x": "M10 2l8 8M18 2l-8 8",
    "star": "M14 1l3 10-8-6.2h10l-8 6.2z",
    "hex": "M9 6l2.5-4.3h5l2.5 4.3-2.5 4.3h-5z",
}

INK = "#1c2430"
GREY = "#5d6878"
GRID = "#e6e9ee"
SHADE = "#e3e6eb"

EXACT = Style(INK)
BENEATH = Style("#c3c9d2", width=5)
# Two exact curves, which must be told apart beneath several others.
TWO_BENEATH = (replace(BENEATH, width=9), Style("#f5d76e", width=9))
BROAD = (BENEATH, *TWO_BENEATH)
# For curves that are not expansions, in colours that no expansion has. They differ in dash as well.
SERIES = (
    EXACT,
    Style("#a31d33", width=2, dash=(7, 4)),
    Style("#66707f", width=2, dash=(12, 3, 2, 3)),
    Style("#6b4423", width=2, dash=(3, 3)),
)
GUIDE = Style(GREY, width=1, dash=(5, 4))
RULE = Style(GREY, width=1)
FRAME = Style("#aab2bd", width=1)
HALO = Style("#ffffff", width=3.5)
OUTLINE = Style(INK, width=1.6)
CROSSING = Style(GREY, width=8, marker="triangle")
SMALL_CROSSING = replace(CROSSING, width=5)
CROSSING_ON_MAP = Style(INK, width=7, marker="tick")
MARKS = tuple(Style(INK, width=7, marker=marker, filled=False) for marker in ("circle", "square", "triangle"))
CURRENT = Style(INK, width=15, marker="circle", filled=False)
# Dark and light together show on any colour of a map.
RING = (CURRENT, replace(CURRENT, colour="#ffffff", width=19))
EXPORTED = Style(INK, width=9, marker="triangle")
# What only helps to read a chart, and so has no pinned curve.
SCENERY = frozenset({GUIDE, RULE, CROSSING, CURRENT, EXPORTED, *MARKS})


def faint(style: Style) -> Style:
    """Return a pinned curve's style."""
    width = style.width if style.marker else min(style.width, _DASHED_WIDTH) + _FAINT_EXTRA_WIDTH
    return replace(style, alpha=_FAINT_ALPHA, width=width)


def line(look: Look, weight: float = 1.0) -> Style:
    """Return an expansion's line. One with gaps is drawn heavier, to look as strong."""
    width = _DASHED_WIDTH if look.dash else _SOLID_WIDTH
    return Style(look.colour, width=weight * width, dash=look.dash)


def points(look: Look) -> Style:
    """Return an expansion's markers."""
    return Style(look.colour, width=8, marker=look.marker)


def _blend(anchors: tuple[str, ...], count: int) -> tuple[str, ...]:
    """Return a palette of `count` colours that runs evenly through the anchors."""
    rgb = np.array([list(bytes.fromhex(anchor.removeprefix("#"))) for anchor in anchors])
    positions = np.linspace(0, len(anchors) - 1, count)
    channels = [np.interp(positions, np.arange(len(anchors)), channel) for channel in rgb.T]
    colours = np.column_stack(channels).round().astype(np.uint8)
    return tuple("#" + bytes(colour).hex() for colour in colours)


# Lightness rises all the way, so the order survives in grey.
SEQUENTIAL = _blend(("#2a1636", "#453a86", "#2f6fa3", "#31a2a8", "#86d0ae", "#eef6dc"), count=14)
DIVERGING = _blend(("#35195f", "#8b79b8", "#f9f8f6", "#d9a03c", "#6e3f06"), count=101)


def escaped(text: str) -> str:
    """Keep a user's words from being read as a formula."""
    return text.replace("$", r"\$")


def line_options(style: Style) -> dict[str, Any]:
    """Return the options of Matplotlib's `plot` for the shape of a line or its markers, without the colour."""
    size = style.width * _POINTS_A_PIXEL
    if style.marker:
        fill = "full" if style.filled else "none"
        return {"linestyle": "", "marker": _MATPLOTLIB_MARKERS[style.marker], "markersize": size, "fillstyle": fill}
    if not style.dash:
        return {"linewidth": size, "linestyle": "-"}
    offset = 0
    dashes = tuple(_POINTS_A_PIXEL * length for length in style.dash)
    return {"linewidth": size, "linestyle": (offset, dashes)}
