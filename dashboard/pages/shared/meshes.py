"""The mesh in use, typed or uploaded: its standard test, and the better meshes that are offered in its place."""

import io
import math
from collections.abc import Callable, Iterable
from functools import wraps
from html import escape
from typing import NamedTuple, TypeVar

from av18model.choosing import Budget, MeshErrors, Remark, fewest_points, judged
from av18model.files import holds_arrays, parse_mesh
from av18model.notation import positional
from av18model.observables import EV_PER_MEV
from av18model.waves import Mesh
from dashboard.app.state import LARGEST_UPLOAD, MESH_FILE_KEYS, USUAL_MESHES, Settings, TypedMesh, mesh_of, mesh_options
from dashboard.app.work.jobs import shared
from dashboard.charts.markup import setter, warning

_T = TypeVar("_T")

# Meshes for an SRG flow, which wants a low end. The last meets any budget.
_FINITE_MESHES = (USUAL_MESHES["gauss"], "0,3,10,50:40,40,50", "0,3,10,30,100:40")


def kept_with_the_uploads(read: Callable[[Settings], _T]) -> Callable[[Settings], _T]:
    """Keep a function's last result until a file changes, or the way to read it."""

    @wraps(read)
    def kept(s: Settings) -> _T:
        options = [getattr(s, key) for key in ("matrix_upload", *MESH_FILE_KEYS)]
        last = s.uploads.results.get(read.__name__)
        if last is None or last[0] != options:
            last = s.uploads.results[read.__name__] = (options, read(s))
        result: _T = last[1]
        return result

    return kept


class MeshReading(NamedTuple):
    """A mesh and the doubts about it, or why there is none."""

    source: str
    mesh: Mesh | None
    remarks: tuple[str, ...] = ()


@kept_with_the_uploads
def uploaded_mesh(s: Settings) -> MeshReading | None:
    upload = s.uploaded("mesh_upload")
    if upload is None:
        return None
    try:
        content = upload.read()
        if len(content) > LARGEST_UPLOAD and holds_arrays(content):
            raise ValueError("on this page, a NumPy file must be at most 10 MB")
        mesh, doubts = parse_mesh(io.BytesIO(content), mesh_options(s.mesh_unit, s.mesh_columns))
    except ValueError as error:
        return MeshReading(upload.name, None, (f"{upload.name}: {error}",))
    return MeshReading(upload.name, mesh, tuple(f"{upload.name}: {doubt}" for doubt in doubts))


def mesh_in_use(s: Settings) -> MeshReading:
    """Return the uploaded mesh, or else the typed one."""
    return uploaded_mesh(s) or MeshReading(s.mesh, mesh_of(s.mesh))


def file_keys(s: Settings) -> tuple[str, ...]:
    """Return the controls of the mesh file. Those on how to read it wait until there is one."""
    return MESH_FILE_KEYS if s.mesh_upload else ("mesh_upload",)


def mesh_as_python(s: Settings) -> str:
    """Return the call that makes the mesh in use."""
    if not s.mesh_upload:
        return TypedMesh.read(s.mesh).python()
    options = mesh_options(s.mesh_unit, s.mesh_columns)
    given = {"unit": options.unit, "columns": options.columns}
    arguments = [repr(s.mesh_upload), *(f"{name}={value!r}" for name, value in given.items() if value)]
    return f"av18.read_mesh({', '.join(arguments)})"


def html_of(remarks: Iterable[Remark]) -> str:
    return "".join(warning(text) if is_warning else f"<p>{escape(text)}</p>" for text, is_warning in remarks)


@shared(512)
def of_typed_mesh(text: str) -> MeshErrors | Remark:
    return judged(mesh_of(text))


@kept_with_the_uploads
def _of_uploaded_mesh(s: Settings) -> MeshErrors | Remark | None:
    mesh = mesh_in_use(s).mesh
    return judged(mesh) if mesh else None


def of_mesh_in_use(s: Settings) -> MeshErrors | Remark | None:
    """Return None if an uploaded file holds no mesh."""
    return _of_uploaded_mesh(s) if s.mesh_upload else of_typed_mesh(s.mesh)


def budget_of(s: Settings) -> Budget:
    return Budget(deuteron=s.budget_ev / EV_PER_MEV, phases=s.budget_degrees)


def budget_in_words(s: Settings) -> str:
    """Write the budget with the digits that were typed, and without a power of ten."""
    return f"{positional(s.budget_ev)} eV and {positional(s.budget_degrees)}°"


def _meets_the_budget(s: Settings, errors: MeshErrors | Remark | None, must_end: bool) -> bool:
    if not isinstance(errors, MeshErrors) or errors.shifts.spurious or (must_end and math.isinf(errors.end)):
        return False
    return bool(EV_PER_MEV * abs(errors.shifts.deuteron) <= s.budget_ev and errors.shifts.phases <= s.budget_degrees)


def offer(s: Settings, must_end: bool = False) -> str:
    """Return the button for a mesh that meets the visitor's budget, or nothing if the one in use will do."""
    if _meets_the_budget(s, of_mesh_in_use(s), must_end):
        return ""
    if must_end:
        text = next(text for text in _FINITE_MESHES if _meets_the_budget(s, of_typed_mesh(text), must_end))
    else:
        text = f"graded:{fewest_points(budget_of(s))}"
    mesh = TypedMesh.read(text)
    kind = "Gauss" if must_end else "graded"
    return setter(f"Use {mesh.points} {kind} points, which meet {budget_in_words(s)}", f"mesh={text}")
