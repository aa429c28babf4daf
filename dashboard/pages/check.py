"""Check a matrix: the report on an uploaded matrix, and the maps of it and of its error."""

import io
import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from html import escape

import numpy as np

import av18model as av18
from av18model import checking
from av18model.choosing import judged, remark_on
from av18model.files import TO_FM
from av18model.notation import rounded, share
from av18model.numerics import FloatArray
from av18model.waves import Mesh, parse_channel
from dashboard.app.spec import Controls, Opening, PageSpec, Slot, always
from dashboard.app.state import EXAMPLE, LARGEST_UPLOAD, PageSettings, Role, Settings, Upload, fields, quoted_label
from dashboard.charts import Chart, Map, Note, Trace, styles
from dashboard.charts.markup import caption, card, warning
from dashboard.pages.shared import block_map, meshes
from dashboard.pages.shared.meshes import MeshReading, kept_with_the_uploads, uploaded_mesh

_MOST_CELLS = 125
_MOST_DIGITS = 14
# Added to the size of the matrix, so that errors can be divided by it even if it is zero.
_TINY = 1e-150

RADIUS_OPTION = "--radius, or with radius= in Python"
_REQUEST = checking.Request(radius_option=RADIUS_OPTION)
# So many matrices get a report and maps of their own. A file with the six waves of one J holds three.
_MOST_REPORTS = 3
_WHAT_TO_UPLOAD = (
    "A text file may have rows of k, k′ and one, three, four or six values, or a square matrix, for one channel or "
    "several. NumPy’s .npy and .npz and NuHamil’s input work too. Add the mesh if the file has no momenta, or to "
    "supply their weights. A file may be up to 10 MB; the command av18 check takes larger ones. Your files are not "
    "stored, and no other visitor can see them."
)
_ABOUT_THE_EXAMPLE = (
    "We wrote this file as another code might: in fm, without the power of i, and to seven digits. We also made one "
    "element 1 % too large. The check was told none of this. The file has its own mesh."
)


def _points_per_cell(check: checking.MatrixCheck) -> int:
    return math.ceil(check.k.size / _MOST_CELLS)


def _largest_exact_element(check: checking.MatrixCheck) -> float:
    """Return the size of the exact matrix, over the elements that the file gives."""
    is_given = ~np.isnan(check.matrix)
    return float(np.abs(check.exact[is_given]).max())


def _tiles(check: checking.MatrixCheck, values: FloatArray) -> FloatArray:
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


def _alarm(check: checking.MatrixCheck) -> str:
    if check.recognised:
        return ""
    closest = "" if check.channel else " The map uses the closest match."
    return f"The check failed, because {checking.failure_of(check)}.{closest}"


def _side(check: checking.MatrixCheck) -> block_map.Side:
    waves = parse_channel(checking.closest_channel(check)).waves
    k = np.sort(check.k)[:: _points_per_cell(check)]
    return block_map.Side(
        waves=waves,
        names=block_map.cell_names(waves, k, figures=4),
        ends=(0.0, float(len(waves) * k.size)),
        boundary=k.size,
        ticks=_ticks(k, len(waves)),
    )


def _chart(check: checking.MatrixCheck, title: str, caption: str, cells: Map, marks: tuple[Trace, ...] = ()) -> Chart:
    channel = parse_channel(checking.closest_channel(check))
    step = _points_per_cell(check)
    side = _side(check)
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
        provenance=checking.report_of(check)[0],
        alarm=_alarm(check),
    )


def matrix_map(check: checking.MatrixCheck) -> Chart:
    cells = Map(
        values=_tiles(check, check.matrix),
        label="V (MeV fm³)",
        # The exact matrix sets the scale, so that one wild element cannot bleach the rest.
        limits=block_map.colour_limits(_largest_exact_element(check)),
        palette=styles.DIVERGING,
        rows=_side(check).cells("k"),
        columns=_side(check).cells("k′"),
    )
    return _chart(check, "The matrix", "It has been converted to our convention.", cells)


def error_map(check: checking.MatrixCheck) -> Chart:
    largest = _largest_exact_element(check) + _TINY
    errors = np.abs(_tiles(check, check.matrix - check.exact)) / largest
    cells = Map(
        values=-np.log10(np.clip(errors, 10.0**-_MOST_DIGITS, 1)),
        label="correct digits",
        limits=(0, _MOST_DIGITS),
        palette=styles.SEQUENTIAL,
        rows=_side(check).cells("k"),
        columns=_side(check).cells("k′"),
    )
    row, column = np.unravel_index(np.nanargmax(errors), errors.shape)
    rings = tuple(Trace([column + 0.5], [row + 0.5], style) for style in styles.RING)
    caption = (
        "Six correct digits mean an error of 10⁻⁶ of the largest element. "
        f"The ring marks the largest error, {share(check.error)}."
    )
    return _chart(check, "Error of the matrix", caption, cells, marks=rings)


@dataclass(frozen=True)
class _Result:
    heading: str = ""
    checks: tuple[checking.MatrixCheck, ...] = ()
    remarks: tuple[str, ...] = ()

    @property
    def reported(self) -> list[checking.MatrixCheck]:
        """The matrices that get a report of their own: all of a few, or else the worst."""
        checks = list(self.checks)
        if len(checks) <= _MOST_REPORTS:
            return checks
        return checking.worst_first(checks)[:_MOST_REPORTS]


def _example() -> bytes:
    """Return the file that `_ABOUT_THE_EXAMPLE` describes: a mesh, and then rows of k, k′ and the four blocks."""
    mesh = av18.gauss_mesh([0, 2, 10], 16)
    signs = parse_channel("3S1-3D1").power_of_i[..., None, None]
    values = TO_FM * av18.partial_wave("3S1-3D1", mesh, em=True) * signs
    values[0, 0, 20, 11] *= 1.01  # the wrong element
    row_k, column_k = np.meshgrid(mesh.k, mesh.k, indexing="ij")
    blocks = values.reshape(4, -1)
    text = io.BytesIO()
    np.savetxt(text, np.column_stack([mesh.k, np.asarray(mesh.weights)]), fmt="%.6e")
    np.savetxt(text, np.column_stack([row_k.ravel(), column_k.ravel(), *blocks]), fmt="%.6e")
    return text.getvalue()


def _checks_of(content: bytes, mesh: Mesh | None) -> tuple[checking.MatrixCheck, ...]:
    if len(content) > LARGEST_UPLOAD:
        raise ValueError("on this page, a file must be at most 10 MB; the command av18 check takes larger ones")
    sections = checking.read_matrices(io.BytesIO(content), mesh, f"{quoted_label('mesh_upload')} above")
    return tuple(checking.check_sections(sections, _REQUEST))


def _checked(matrix: Upload, reading: MeshReading | None) -> _Result:
    """Check a matrix on the uploaded mesh or, if that may be left from another matrix, without it."""
    remarks = reading.remarks if reading else ()
    misfit = ""
    if reading and reading.mesh:
        try:
            checks = _checks_of(matrix.read(), reading.mesh)
            return _Result(f"{matrix.name}, on the mesh in {reading.source}", checks, remarks)
        except ValueError as error:
            misfit = str(error)
    try:
        checks = _checks_of(matrix.read(), mesh=None)
    except ValueError as error:
        return _Result(remarks=(*remarks, f"{matrix.name}: {misfit or error}"))
    if reading:
        reason = f", because it does not fit: {misfit}" if misfit else "."
        remarks += (f"{matrix.name} is checked with its own momenta. The mesh in {reading.source} is not used{reason}",)
    return _Result(matrix.name, checks, remarks)


@kept_with_the_uploads
def _result(s: Settings) -> _Result:
    matrix = s.uploaded("matrix_upload")
    if matrix is EXAMPLE:
        return _Result(EXAMPLE.name, _checks_of(_example(), mesh=None))
    reading = uploaded_mesh(s)
    if matrix:
        return _checked(matrix, reading)
    if reading is None:
        return _Result()
    heading = f"The mesh has {reading.mesh}. Now choose the matrix." if reading.mesh else ""
    return _Result(heading, remarks=reading.remarks)


def status(s: Settings) -> Note:
    result = _result(s)
    parts = [warning(remark) for remark in result.remarks]
    if s.uploaded("matrix_upload") is EXAMPLE:
        parts.append(caption(_ABOUT_THE_EXAMPLE))
    elif not result.checks:
        parts += [caption(result.heading), caption(_WHAT_TO_UPLOAD)]
    return Note(f'<div role="status">{"".join(parts)}</div>')


def _line(check: checking.MatrixCheck) -> str:
    opening = '<li class="flag">' if checking.failure_of(check) else "<li>"
    return f"{opening}{escape(checking.summary_of(check))}</li>"


def overview(s: Settings) -> Note | None:
    result = _result(s)
    count = len(result.checks)
    if count < 2:
        return None
    lines = "".join(map(_line, result.checks))
    opening = escape(checking.verdict_on(result.checks, _REQUEST.tolerance))
    if count > _MOST_REPORTS:
        opening += f" The {_MOST_REPORTS} worst are shown below; the command av18 check reports on all of them."
    return Note(card(opening, heading=escape(result.heading), ending=f"<ol>{lines}</ol>"))


@kept_with_the_uploads
def on_the_mesh(s: Settings) -> Note | None:
    remarks = [remark_on(judged(mesh)) for mesh in checking.meshes_of(_result(s).checks)]
    return Note(meshes.html_of(remarks)) if remarks else None


def _report(place: int, s: Settings) -> Note | None:
    result = _result(s)
    if place >= len(result.reported):
        return None
    check = result.reported[place]
    count = len(result.checks)
    heading = f"Matrix {result.checks.index(check) + 1} of {count}" if count > 1 else result.heading
    verdict = f"<strong>{escape(checking.verdict_on([check], _REQUEST.tolerance))}</strong>"
    return Note(card(verdict, *map(escape, checking.report_of(check)), heading=escape(heading)))


def _map(draw: Callable[[checking.MatrixCheck], Chart], place: int, s: Settings) -> Chart | None:
    checks = _result(s).reported
    return draw(checks[place]) if place < len(checks) else None


def _rows(place: int) -> tuple[tuple[Slot, ...], ...]:
    """Return the rows for one of the reported matrices: its report, and beneath that its two maps."""

    def slot(name: str, make: Callable[[Settings], Chart | Note | None]) -> Slot:
        numbered = f"{name}_{place + 1}" if place else name
        return Slot(numbered, make, shown=_has_a_matrix, pin_follows=None)

    report = slot("report", partial(_report, place))
    matrix = slot("matrix", partial(_map, matrix_map, place))
    error = slot("error", partial(_map, error_map, place))
    return (report,), (matrix, error)


def _has_a_matrix(s: Settings) -> bool:
    return bool(s.matrix_upload)


class CheckSettings(PageSettings):
    matrix_upload = fields.text(Role.VIEW, "", label="Your matrix")


PAGE = PageSpec(
    key="check",
    title="Check a matrix",
    place=90,
    group="Your code",
    settings=CheckSettings,
    opening=Opening(
        heading="Is your AV18 matrix right?",
        lead="Upload a partial-wave matrix that your own code wrote. This page works out which channel it is and "
        "which units, factors and signs it uses. It then compares every element with the exact matrix.",
        suggestion="load the example, and find its one wrong element on the map of the error.",
    ),
    sidebar=always(),
    plan=(
        Controls(lambda s: ("matrix_upload", *meshes.file_keys(s), "example")),
        (Slot("status", status, pin_follows=None),),
        (Slot("overview", overview, shown=_has_a_matrix, pin_follows=None),),
        *(row for place in range(_MOST_REPORTS) for row in _rows(place)),
        (Slot("on_the_mesh", on_the_mesh, stage=1, shown=_has_a_matrix, pin_follows=None, has_placeholder=False),),
    ),
    folded=(),
    shown_in_lessons=False,
)
