"""Check a matrix: the report on an uploaded matrix, and the map of its error."""

import io
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from html import escape

import numpy as np

import av18model as av18
from av18model.checking.check import MatrixCheck, check_sections, failure_of, report_of, summary_of, worst_first
from av18model.checking.scope import Request
from av18model.checking.wording import in_full
from av18model.reading.matrix_file import read_matrices
from av18model.reading.mesh_file import parse_mesh
from av18model.waves.channels import parse_channel
from av18model.writing.matrix_file import TO_FM
from dashboard.content.parts import checked_maps
from dashboard.content.spec import Controls, Opening, PageSpec, Slot, always
from dashboard.display.chart import Chart
from dashboard.display.markup import caption, card, warning
from dashboard.display.table import Note
from dashboard.state.settings import Settings
from dashboard.state.uploads import LARGEST_UPLOAD, Upload
from dashboard.state.wording import mesh_options

_MESH_KEYS = ("mesh_unit", "mesh_columns")
_REQUEST = Request()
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
    "element 1 % too large. The check was told none of this."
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


def _example() -> Upload:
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
    return Upload("An example", text.getvalue())


def _stream(upload: Upload) -> io.BytesIO:
    if len(upload.content) > LARGEST_UPLOAD:
        raise ValueError("on this page, a file must be at most 10 MB; the command av18 check takes larger ones")
    return io.BytesIO(upload.content)


def _checked(s: Settings) -> _Result:
    matrix_file = _example() if s.uploads.example else s.uploads.matrix
    mesh_file = s.uploads.mesh

    mesh = None
    remarks: tuple[str, ...] = ()
    if mesh_file:
        try:
            mesh, doubts = parse_mesh(_stream(mesh_file), mesh_options(s.mesh_unit, s.mesh_columns))
        except ValueError as error:
            return _Result(remarks=(f"{mesh_file.name}: {error}",))
        remarks = tuple(f"{mesh_file.name}: {doubt}" for doubt in doubts)

    if not matrix_file:
        heading = f"The mesh has {mesh}. Now choose the matrix." if mesh else ""
        return _Result(heading=heading, remarks=remarks)
    try:
        sections = read_matrices(_stream(matrix_file), mesh, "the second button above")
        checks = check_sections(sections, _REQUEST)
    except ValueError as error:
        return _Result(remarks=(*remarks, f"{matrix_file.name}: {error}"))

    heading = matrix_file.name
    if mesh_file:
        heading += f", on the mesh in {mesh_file.name}"
    return _Result(heading=heading, checks=tuple(checks), remarks=remarks)


def _result(s: Settings) -> _Result:
    """Return the result of the check. The last one is kept with the visitor's uploads."""
    kept = s.uploads.result
    key = (s.mesh_unit, s.mesh_columns)
    result: _Result | None = kept.get(key)
    if result is None:
        result = _checked(s)
        kept.clear()
        kept[key] = result
    return result


def status(s: Settings) -> Note:
    result = _result(s)
    parts = [warning(remark) for remark in result.remarks]
    if s.uploads.example:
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
    failed = sum(bool(failure_of(check)) for check in result.checks)
    verdict = f"Of the {count} matrices in this file, {failed or 'none'} failed"
    lines = "".join(map(_line, result.checks))
    opening = f"{verdict} at a tolerance of {in_full(_REQUEST.tolerance)} of the largest element."
    if count > _MOST_REPORTS:
        opening += f" The {_MOST_REPORTS} worst are shown below; the command av18 check reports on all of them."
    return Note(card(opening, heading=escape(result.heading), ending=f"<ol>{lines}</ol>"))


def _report(place: int, s: Settings) -> Note | None:
    result = _result(s)
    if place >= len(result.reported):
        return None
    check = result.reported[place]
    count = len(result.checks)
    heading = f"Matrix {result.checks.index(check) + 1} of {count}" if count > 1 else result.heading
    return Note(card(*map(escape, report_of(check)), heading=escape(heading)))


def _map(draw: Callable[[MatrixCheck], Chart], place: int, s: Settings) -> Chart | None:
    checks = _result(s).reported
    return draw(checks[place]) if place < len(checks) else None


def _rows(place: int) -> tuple[tuple[Slot, ...], ...]:
    """Return the rows for one of the reported matrices: its report, and beneath that its two maps."""

    def slot(name: str, make: Callable[[Settings], Chart | Note | None]) -> Slot:
        numbered = f"{name}_{place + 1}" if place else name
        return Slot(numbered, make, shown=_has_a_matrix, ghosts_follow=None)

    report = slot("report", partial(_report, place))
    matrix = slot("matrix", partial(_map, checked_maps.matrix_map, place))
    error = slot("error", partial(_map, checked_maps.error_map, place))
    return (report,), (matrix, error)


def _controls(s: Settings) -> tuple[str, ...]:
    if s.uploads.mesh:
        return ("matrix_upload", *_MESH_KEYS)
    return ("matrix_upload",)


def _has_a_matrix(s: Settings) -> bool:
    return bool(s.uploads.matrix or s.uploads.example)


PAGE = PageSpec(
    key="check",
    title="Check a matrix",
    short_title="Check",
    place=80,
    opening=Opening(
        heading="Is your AV18 matrix right?",
        lead="Upload a partial-wave matrix that your own code wrote. This page works out which channel it is and "
        "which units, factors and signs it uses. It then compares every element with the exact matrix.",
        suggestion="load the example, and find its one wrong element on the map of the error.",
    ),
    sidebar=always(),
    plan=(
        Controls(_controls),
        (Slot("status", status, ghosts_follow=None),),
        (Slot("overview", overview, shown=_has_a_matrix, ghosts_follow=None),),
        *(row for place in range(_MOST_REPORTS) for row in _rows(place)),
    ),
    folded=(),
    lends_slots=False,
)
