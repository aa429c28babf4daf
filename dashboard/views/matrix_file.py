"""Upload a mesh, and download the matrix on it."""

import io
import zipfile
from dataclasses import dataclass
from functools import lru_cache, partial
from html import escape
from pathlib import Path

import panel as pn

from av18model.reading.mesh_file import parse_mesh
from av18model.reading.numpy_files import holds_arrays
from av18model.waves.channels import parse_channel
from av18model.waves.matrices import Interaction
from av18model.waves.mesh import Mesh
from av18model.writing import nuhamil
from av18model.writing.matrix_file import SUFFIXES, MatrixExport
from dashboard.content.pages.partial_waves import MatrixArguments
from dashboard.content.parts import cached
from dashboard.display.markup import warning
from dashboard.state import typed
from dashboard.state.settings import Settings
from dashboard.state.uploads import LARGEST_UPLOAD, LONGEST_NAME, Upload
from dashboard.state.wording import mesh_options
from dashboard.views.controls import Control, box, html

# A file travels through the visitor's websocket, and the server holds it meanwhile.
_LARGEST_FILE = 40e6
# The size of one number in a file.
_BYTES_AS_BINARY = 8
_BYTES_AS_TEXT = 24


def _check_size(mesh: Mesh, size: float, remedy: str) -> None:
    if size > _LARGEST_FILE:
        raise ValueError(
            f"{mesh.k.size} points make a file of about {size / 1e6:.0f} MB, and the page sends at most "
            f"{_LARGEST_FILE / 1e6:.0f} MB; {remedy}"
        )


def _matrix_file(s: Settings, mesh: Mesh) -> tuple[str, bytes]:
    channel = parse_channel(s.channel, s.pair)
    blocks = len(channel.orbitals) ** 2
    pairs = mesh.k.size**2
    if s.format == "npz":
        _check_size(mesh, pairs * blocks * _BYTES_AS_BINARY, "use the command av18 matrix")
    else:
        columns = blocks + 4  # with the two momenta and their weights
        _check_size(mesh, pairs * columns * _BYTES_AS_TEXT, "choose npz, or use the command av18 matrix")
    return _contents(MatrixExport(channel, mesh, Interaction(**MatrixArguments.of(s).options), s.format, s.unit))


def _nuhamil_file(s: Settings, mesh: Mesh) -> tuple[str, bytes]:
    _check_size(mesh, nuhamil.file_size(mesh, nuhamil.J_MAX), "use the command av18 nuhamil")
    stream = io.BytesIO()
    nuhamil.write_nuhamil(mesh, nuhamil.J_MAX, cached.form_of(s), stream)
    return "av18_nuhamil.bin", stream.getvalue()


def _contents(export: MatrixExport) -> tuple[str, bytes]:
    """Return the one file, or a zip of the Ohio format's two."""
    path = Path(f"av18_{export.channel.name}_{export.interaction.pair}{SUFFIXES[export.format]}")
    writers = export.files(path)
    stream = io.BytesIO()
    if len(writers) == 1:
        writers[path](stream)
        return path.name, stream.getvalue()
    with zipfile.ZipFile(stream, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        for member, write in writers.items():
            with archive.open(member.name, "w") as entry:
                write(entry)  # type: ignore[arg-type]
    return f"{path.stem}.zip", stream.getvalue()


@dataclass(frozen=True)
class _Reading:
    """A mesh and the doubts about it, or why there is none."""

    source: str
    mesh: Mesh | None = None
    remarks: tuple[str, ...] = ()


def _read(upload: Upload, unit: str, columns: str) -> _Reading:
    name = upload.name
    try:
        if len(upload.content) > LARGEST_UPLOAD and holds_arrays(upload.content):
            raise ValueError("on this page, a NumPy file must be at most 10 MB")
        mesh, doubts = parse_mesh(io.BytesIO(upload.content), mesh_options(unit, columns))
    except ValueError as error:
        return _Reading(name, None, (f"{name}: {error}",))
    return _Reading(name, mesh, tuple(f"{name}: {doubt}" for doubt in doubts))


class MatrixFile(Control):
    def build(self) -> None:
        # An upload stands in for the typed panels until they are typed again. It is kept, to be read in other ways.
        self._upload: Upload | None = None
        self._panels = self.settings.mesh
        self._format = self.settings.format
        self._read = lru_cache(maxsize=1)(_read)
        self._file = self.widget(pn.widgets.FileInput, "", self._take, spoken="Upload a mesh file")
        self._button = self.widget(pn.widgets.Button, "Download the matrix", lambda _: self._download(), "primary")
        self._status = html()
        self.parts += [box(self._file, self._button, css_classes=["buttons"]), self._status]
        self.add_message()

    def _reading(self) -> _Reading:
        s = self.settings
        if self._upload:
            return self._read(self._upload, s.mesh_unit, s.mesh_columns)
        return _Reading("the panels that you typed", typed.mesh(s.mesh))

    def _take(self, content: bytes | None) -> None:
        if content is not None:
            self._upload = Upload(str(self._file.filename)[:LONGEST_NAME], content)
            # Cleared, so that the same file can be chosen again once it is mended.
            self._file.clear()
            self._follow()

    def _download(self) -> None:
        self.complain("")
        mesh = self._reading().mesh
        if mesh is None:
            return
        make = _nuhamil_file if self.settings.format == "nuhamil" else _matrix_file
        self.visit.download(partial(make, self.settings.snapshot(), mesh), self.complain)

    def follow(self) -> None:
        s = self.settings
        # A format may bring panels of its own, which nobody has typed.
        if self._panels != s.mesh and self._format == s.format:
            self._upload = None
        self._panels = s.mesh
        self._format = s.format
        reading = self._reading()
        mesh = reading.mesh
        remarks = list(reading.remarks)
        status = f"The mesh is from {reading.source}: {mesh}." if mesh else ""
        if mesh and mesh.weights is None:
            if s.format == "ohio":
                status += " The Ohio file will hold the matrix alone."
            elif s.format == "nuhamil":
                remarks.append("NuHamil needs a mesh with weights.")
        elif mesh and s.format == "nuhamil":
            status += f" {nuhamil.instructions(mesh, nuhamil.J_MAX)}"
            remarks += [f"{doubt[0].upper()}{doubt[1:]}." for doubt in nuhamil.doubts_of(mesh)]
        self._button.disabled = not mesh or (mesh.weights is None and s.format == "nuhamil")
        self._status.object = (
            f'<div role="status"><p class="caption">{escape(status)}</p>{"".join(map(warning, remarks))}</div>'
        )
