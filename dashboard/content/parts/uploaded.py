"""Read a visitor's uploaded files."""

import io
from collections.abc import Callable
from functools import wraps
from typing import NamedTuple, TypeVar

from av18model.files.mesh_file import parse_mesh
from av18model.files.opening import holds_arrays
from av18model.waves.mesh import Mesh
from dashboard.state.settings import Settings
from dashboard.state.typed_mesh import mesh_of
from dashboard.state.uploads import LARGEST_UPLOAD, MESH_FILE_KEYS
from dashboard.state.wording import mesh_options

_T = TypeVar("_T")


def kept_with_the_uploads(read: Callable[[Settings], _T]) -> Callable[[Settings], _T]:
    """Keep a function's last result until a file changes, or the way to read it."""

    @wraps(read)
    def kept(s: Settings) -> _T:
        options = [getattr(s, key) for key in MESH_FILE_KEYS]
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
    upload = s.uploads.mesh
    if upload is None:
        return None
    try:
        if len(upload.content) > LARGEST_UPLOAD and holds_arrays(upload.content):
            raise ValueError("on this page, a NumPy file must be at most 10 MB")
        mesh, doubts = parse_mesh(io.BytesIO(upload.content), mesh_options(s.mesh_unit, s.mesh_columns))
    except ValueError as error:
        return MeshReading(upload.name, None, (f"{upload.name}: {error}",))
    return MeshReading(upload.name, mesh, tuple(f"{upload.name}: {doubt}" for doubt in doubts))


def uses_uploaded_mesh(s: Settings) -> bool:
    """A lesson speaks of the mesh that its step sets, whatever the visitor has uploaded."""
    return s.uploads.mesh is not None and s.page != "lessons"


def mesh_in_use(s: Settings) -> MeshReading:
    """Return the uploaded mesh, or else the typed one."""
    reading = uploaded_mesh(s) if uses_uploaded_mesh(s) else None
    return reading or MeshReading(s.mesh, mesh_of(s.mesh))
