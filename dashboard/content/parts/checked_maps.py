"""Maps of a matrix that has been checked, and of its error."""

import math
from dataclasses import dataclass

import numpy as np

from av18model.checking.check import MatrixCheck, closest_channel, failure_of, report_of
from av18model.notation import rounded, share
from av18model.numerics.arrays import FloatArray
from av18model.waves.channels import parse_channel
from dashboard.content.parts import block_map
from dashboard.display import styles
from dashboard.display.chart import Chart, Map, Trace

_MOST_CELLS = 125
_MOST_DIGITS = 14
# Added to the size of the matrix, so that errors can be divided by it even if it is zero.
_TINY = 1e-150


@dataclass(frozen=True, eq=False, kw_only=True)
class _Colouring:
    """The value of each cell, and the scale that turns it into a colour."""

    values: FloatArray
    label: str
    limits: tuple[float, float]
    palette: tuple[str, ...]


def _points_per_cell(check: MatrixCheck) -> int:
    return math.ceil(check.k.size / _MOST_CELLS)


def _largest_exact_element(check: MatrixCheck) -> float:
    """Return the size of the exact matrix, over the elements that the file gives."""
    is_given = ~np.isnan(check.matrix)
    return float(np.abs(check.exact[is_given]).max())


def _tiles(check: MatrixCheck, values: FloatArray) -> FloatArray:
    """Return the blocks side by side, in rising k. A cell has the largest of its elements, so a bad one shows."""
    order = np.argsort(check.k)
    in_order = values[..., order[:, None], order]
    # The last row and column are repeated until they fill their cells.
    step = _points_per_cell(check)
    padding = (0, -check.k.size % step)
    padded = np.pad(in_order, ((0, 0), (0, 0), padding, padding), "edge")

    waves = len(values)
    cells = padded.shape[-1] // step
    split = padded.reshape(waves, waves, cells, step, cells, step)
    # The axes become the map's row (wave, cell), its column (wave, cell), and the elements in that cell.
    elements = split.transpose(0, 2, 1, 4, 3, 5).reshape(waves * cells, waves * cells, -1)
    # An element that the file does not give loses to any that it does.
    sizes = np.nan_to_num(np.abs(elements), nan=-1)
    largest = sizes.argmax(axis=-1, keepdims=True)
    return np.take_along_axis(elements, largest, axis=-1).squeeze(axis=-1)


def _ticks(k: FloatArray, blocks: int) -> tuple[tuple[float, str], ...]:
    """Return ticks at the middles of a few evenly spread cells of each block. A cell is one unit wide."""
    count = 3 if blocks > 1 else 5
    shares = (np.arange(count) + 0.5) / count
    ticks = []
    for block in range(blocks):
        for cell in np.unique((shares * k.size).astype(int)):
            ticks.append((block * k.size + cell + 0.5, f"{rounded(float(k[cell]), 2):g}"))
    return tuple(ticks)


def _alarm(check: MatrixCheck) -> str:
    if check.recognised:
        return ""
    closest = "" if check.channel else " The map uses the closest match."
    return f"The check failed, because {failure_of(check)}.{closest}"


def _chart(check: MatrixCheck, title: str, caption: str, colouring: _Colouring, marks: tuple[Trace, ...] = ()) -> Chart:
    channel = parse_channel(closest_channel(check))
    blocks = len(channel.waves)
    step = _points_per_cell(check)
    k = np.sort(check.k)[::step]
    side = block_map.Side(
        waves=channel.waves,
        names=block_map.cell_names(channel.waves, k, figures=4),
        ends=(0.0, float(blocks * k.size)),
        boundary=k.size,
        ticks=_ticks(k, blocks),
    )
    cells = Map(
        values=colouring.values,
        label=colouring.label,
        limits=colouring.limits,
        palette=colouring.palette,
        rows=side.cells("k"),
        columns=side.cells("k′"),
    )
    caption += " Each cell is one element." if step == 1 else f" Each cell has the largest of {step} × {step} elements."
    if np.isnan(check.matrix).any():
        caption += " What the file does not give is blank."
    return Chart(
        title=f"{title}: {channel.title}",
        x=side.axis("k′"),
        y=side.axis("k"),
        layers=(cells, side.divider(), *marks),
        caption=caption,
        height=block_map.HEIGHT,
        provenance=report_of(check)[0],
        alarm=_alarm(check),
    )


def matrix_map(check: MatrixCheck) -> Chart:
    colouring = _Colouring(
        values=_tiles(check, check.matrix),
        label="V (MeV fm³)",
        # The exact matrix sets the scale, so that one wild element cannot bleach the rest.
        limits=block_map.colour_limits(_largest_exact_element(check)),
        palette=styles.DIVERGING,
    )
    return _chart(check, "The matrix", "It has been converted to our convention.", colouring)


def error_map(check: MatrixCheck) -> Chart:
    largest = _largest_exact_element(check) + _TINY
    errors = np.abs(_tiles(check, check.matrix - check.exact)) / largest
    colouring = _Colouring(
        values=-np.log10(np.clip(errors, 10.0**-_MOST_DIGITS, 1)),
        label="correct digits",
        limits=(0, _MOST_DIGITS),
        palette=styles.SEQUENTIAL,
    )
    row, column = np.unravel_index(np.nanargmax(errors), errors.shape)
    rings = tuple(Trace([column + 0.5], [row + 0.5], style) for style in styles.RING)
    caption = (
        "Six correct digits mean an error of 10⁻⁶ of the largest element. "
        f"The ring marks the largest error, {share(check.error)}."
    )
    return _chart(check, "Error of the matrix", caption, colouring, marks=rings)
