"""Check a matrix: the report on an uploaded matrix, and the map of its error."""

import io
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from html import escape

import numpy as np

import av18model as av18
from av18model.checking.check import (
    MatrixCheck,
    check_sections,
    failure_of,
    meshes_of,
    report_of,
    summary_of,
    verdict_on,
    worst_first,
)
from av18model.checking.readers.matrix_file import read_matrices
from av18model.checking.search import Request
from av18model.choosing.sentences import judged, remark_on
from av18model.files.matrix_file import TO_FM
from av18model.waves.channels import parse_channel
from av18model.waves.mesh import Mesh
from dashboard.content.parts import checked_maps, judged_mesh
from dashboard.content.parts.uploaded import MeshReading, kept_with_the_uploads, uploaded_mesh
from dashboard.content.spec import Controls, Opening, PageSpec, Slot, always
from dashboard.display.chart import Chart
from dashboard.display.markup import caption, card, warning
from dashboard.display.table import Note
from dashboard.state.settings import Settings
from dashboard.state.uploads import EXAMPLE, KINDS, LARGEST_UPLOAD, MESH_FILE_KEYS, Upload

RADIUS_OPTION = "--radius, or with radius= in Python"
_REQUEST = Request(radius_option=RADIUS_OPTION)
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


@dataclass(frozen=True)
class _Result:
    heading: str = ""
    checks: tuple[MatrixCheck, ...] = ()
    remarks: tuple[str, ...] = ()

    @property
    def reported(self) -> list[MatrixCheck]:
        """The matrices that get a report of their own: all of a few, or else the worst."""
        checks = list(self.checks)
        if len(checks) <= _MOST_REPORTS:
            return checks
        return worst_first(checks)[:_MOST_REPORTS]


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


def _checks_of(content: bytes, mesh: Mesh | None) -> tuple[MatrixCheck, ...]:
    if len(content) > LARGEST_UPLOAD:
        raise ValueError("on this page, a file must be at most 10 MB; the command av18 check takes larger ones")
    sections = read_matrices(io.BytesIO(content), mesh, f"“{KINDS['mesh']}” above")
    return tuple(check_sections(sections, _REQUEST))


def _checked(matrix: Upload, reading: MeshReading | None) -> _Result:
    """Check a matrix on the uploaded mesh or, if that may be left from another matrix, without it."""
    remarks = reading.remarks if reading else ()
    misfit = ""
    if reading and reading.mesh:
        try:
            checks = _checks_of(matrix.content, reading.mesh)
            return _Result(f"{matrix.name}, on the mesh in {reading.source}", checks, remarks)
        except ValueError as error:
            misfit = str(error)
    try:
        checks = _checks_of(matrix.content, mesh=None)
    except ValueError as error:
        return _Result(remarks=(*remarks, f"{matrix.name}: {misfit or error}"))
    if reading:
        reason = f", because it does not fit: {misfit}" if misfit else "."
        remarks += (f"{matrix.name} is checked with its own momenta. The mesh in {reading.source} is not used{reason}",)
    return _Result(matrix.name, checks, remarks)


@kept_with_the_uploads
def _result(s: Settings) -> _Result:
    matrix = s.uploads.matrix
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
    if s.uploads.matrix is EXAMPLE:
        parts.append(caption(_ABOUT_THE_EXAMPLE))
    elif not result.checks:
        parts += [caption(result.heading), caption(_WHAT_TO_UPLOAD)]
    return Note(f'<div role="status">{"".join(parts)}</div>')


def _line(check: MatrixCheck) -> str:
    opening = '<li class="flag">' if failure_of(check) else "<li>"
    return f"{opening}{escape(summary_of(check))}</li>"


def overview(s: Settings) -> Note | None:
    result = _result(s)
    count = len(result.checks)
    if count < 2:
        return None
    lines = "".join(map(_line, result.checks))
    opening = escape(verdict_on(result.checks, _REQUEST.tolerance))
    if count > _MOST_REPORTS:
        opening += f" The {_MOST_REPORTS} worst are shown below; the command av18 check reports on all of them."
    return Note(card(opening, heading=escape(result.heading), ending=f"<ol>{lines}</ol>"))


@kept_with_the_uploads
def on_the_mesh(s: Settings) -> Note | None:
    remarks = [remark_on(judged(mesh)) for mesh in meshes_of(_result(s).checks)]
    return Note(judged_mesh.html_of(remarks)) if remarks else None


def _report(place: int, s: Settings) -> Note | None:
    result = _result(s)
    if place >= len(result.reported):
        return None
    check = result.reported[place]
    count = len(result.checks)
    heading = f"Matrix {result.checks.index(check) + 1} of {count}" if count > 1 else result.heading
    verdict = f"<strong>{escape(verdict_on([check], _REQUEST.tolerance))}</strong>"
    return Note(card(verdict, *map(escape, report_of(check)), heading=escape(heading)))


def _map(draw: Callable[[MatrixCheck], Chart], place: int, s: Settings) -> Chart | None:
    checks = _result(s).reported
    return draw(checks[place]) if place < len(checks) else None


def _rows(place: int) -> tuple[tuple[Slot, ...], ...]:
    """Return the rows for one of the reported matrices: its report, and beneath that its two maps."""

    def slot(name: str, make: Callable[[Settings], Chart | Note | None]) -> Slot:
        numbered = f"{name}_{place + 1}" if place else name
        return Slot(numbered, make, shown=_has_a_matrix, pin_follows=None)

    report = slot("report", partial(_report, place))
    matrix = slot("matrix", partial(_map, checked_maps.matrix_map, place))
    error = slot("error", partial(_map, checked_maps.error_map, place))
    return (report,), (matrix, error)


def _controls(s: Settings) -> tuple[str, ...]:
    of_the_mesh = MESH_FILE_KEYS if s.uploads.mesh else ()
    return ("matrix_upload", "mesh_upload", *of_the_mesh, "example")


def _has_a_matrix(s: Settings) -> bool:
    return s.uploads.matrix is not None


PAGE = PageSpec(
    key="check",
    title="Check a matrix",
    place=90,
    group="Your code",
    opening=Opening(
        heading="Is your AV18 matrix right?",
        lead="Upload a partial-wave matrix that your own code wrote. This page works out which channel it is and "
        "which units, factors and signs it uses. It then compares every element with the exact matrix.",
        suggestion="load the example, and find its one wrong element on the map of the error.",
    ),
    sidebar=always(),
    plan=(
        Controls(_controls),
        (Slot("status", status, pin_follows=None),),
        (Slot("overview", overview, shown=_has_a_matrix, pin_follows=None),),
        *(row for place in range(_MOST_REPORTS) for row in _rows(place)),
        (Slot("on_the_mesh", on_the_mesh, stage=1, shown=_has_a_matrix, pin_follows=None, has_placeholder=False),),
    ),
    folded=(),
    shown_in_lessons=False,
)
