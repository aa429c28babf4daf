"""Our styles and words as Matplotlib takes them. This needs no Matplotlib, which is slow to load."""

from typing import Any

from dashboard.display import styles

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


def escaped(text: str) -> str:
    """Keep a user's words from being read as a formula."""
    return text.replace("$", r"\$")


def line_options(style: styles.Style) -> dict[str, Any]:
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
