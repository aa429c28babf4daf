"""Maps of a matrix that has been checked, and of its error."""

import math

import numpy as np

from av18model.checking.check import MatrixCheck, closest_channel, failure_of, report_of
from av18model.notation import share
from av18model.numerics.arrays import FloatArray
from av18model.waves.channels import parse_channel
from dashboard.display import styles
from dashboard.display.chart import Axis, Cells, Chart, Map, Trace

_MOST_CELLS = 125
_MOST_DIGITS = 14
# A map's values, their label, the ends of the colour scale, and the palette.
_Colours = tuple[FloatArray, str, tuple[float, float], tuple[str, ...]]


def _step(check: MatrixCheck) -> int:
    """Return how many mesh points share one cell."""
    return math.ceil(check.k.size / _MOST_CELLS)


def _tiles(check: MatrixCheck, values: FloatArray) -> FloatArray:
    """Return the blocks side by side, in rising k. A cell has the largest of its elements, so a bad one shows."""
    order, step, c = np.argsort(check.k), _step(check), len(values)
    padding = (0, -check.k.size % step)
    padded = np.pad(values[..., order[:, None], order], ((0, 0), (0, 0), padding, padding), "edge")
    n = padded.shape[-1] // step
    cells = padded.reshape(c, c, n, step, n, step).transpose(0, 2, 1, 4, 3, 5).reshape(c * n, c * n, -1)
    return np.take_along_axis(cells, np.nan_to_num(np.abs(cells), nan=-1).argmax(-1)[..., None], -1)[..., 0]


def _alarm(check: MatrixCheck) -> str:
    if check.recognised:
        return ""
    closest = "" if check.channel else " The map uses the closest match."
    return f"The check failed, because {failure_of(check)}.{closest}"


def _chart(check: MatrixCheck, title: str, caption: str, colours: _Colours, marks: tuple[Trace, ...] = ()) -> Chart:
    channel, k = parse_channel(closest_channel(check)), np.sort(check.k)[:: _step(check)]
    waves, n = channel.waves, k.size
    coupled = len(waves) > 1
    names = tuple(f"{value:.4g}" + (f" in {wave}" if coupled else "") for wave in waves for value in k)
    places = np.unique(((np.arange(3 if coupled else 5) + 0.5) / (3 if coupled else 5) * n).astype(int))
    ticks = tuple((block * n + at + 0.5, f"{float(f'{k[at]:.2g}'):g}") for block in range(len(waves)) for at in places)
    order, ends = f", in {waves[0]} and then in {waves[1]}" if coupled else "", (0.0, float(len(names)))
    cross = ([n, n, np.nan, *ends], [*ends, np.nan, n, n]) if coupled else ([], [])
    cells = Map(*colours, Cells("k (1/fm)", names), Cells("k′ (1/fm)", names))
    step = _step(check)
    caption += " Each cell is one element." if step == 1 else f" Each cell has the largest of {step} × {step} elements."
    if np.isnan(check.matrix).any():
        caption += " What the file does not give is blank."
    return Chart(
        f"{title}: {channel.title}",
        Axis(f"k′ (fm⁻¹){order}", ends, ticks=ticks),
        Axis(f"k (fm⁻¹){order}", ends, ticks=ticks),
        (cells, Trace(*cross, styles.OUTLINE), *marks),
        caption,
        360,
        provenance=report_of(check)[0],
        alarm=_alarm(check),
    )


def matrix_map(check: MatrixCheck) -> Chart:
    # The exact matrix sets the scale, so that one wild element cannot bleach the rest.
    size = float(f"{1.05 * np.abs(check.exact[~np.isnan(check.matrix)]).max():.1e}") or 1.0
    colours = _tiles(check, check.matrix), "V (MeV fm³)", (-size, size), styles.DIVERGING
    return _chart(check, "The matrix", "It has been converted to our convention.", colours)


def error_map(check: MatrixCheck) -> Chart:
    largest = np.abs(check.exact[~np.isnan(check.matrix)]).max() + 1e-150
    errors = np.abs(_tiles(check, check.matrix - check.exact)) / largest
    digits = -np.log10(np.clip(errors, 10.0**-_MOST_DIGITS, 1))
    row, column = np.unravel_index(np.nanargmax(errors), errors.shape)
    rings = tuple(Trace([column + 0.5], [row + 0.5], style) for style in styles.RING)
    caption = (
        "Six correct digits mean an error of 10⁻⁶ of the largest element. "
        f"The ring marks the largest error, {share(check.error)}."
    )
    colours = digits, "correct digits", (0, _MOST_DIGITS), styles.SEQUENTIAL
    return _chart(check, "Error of the matrix", caption, colours, rings)
