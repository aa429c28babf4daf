"""Upload a mesh, and download the matrix on it."""

import io
import zipfile
from html import escape
from pathlib import Path

import panel as pn

from av18model.files.matrix_file import SUFFIXES, MatrixExport
from av18model.files.mesh_file import parse_mesh
from av18model.waves.channels import parse_channel
from av18model.waves.matrices import Interaction
from av18model.waves.mesh import Mesh
from dashboard.content.pages.partial_waves import Request
from dashboard.state import typed
from dashboard.state.settings import Settings
from dashboard.views.controls import Control, box, html

# A file travels through the visitor's websocket, and the server holds it meanwhile.
_LARGEST_FILE = 40e6


def matrix_export(s: Settings, mesh: Mesh) -> MatrixExport:
    export = MatrixExport(
        parse_channel(s.channel, s.pair), mesh, Interaction(**Request.of(s).options), s.format, s.unit
    )
    blocks = len(export.channel.orbitals) ** 2
    size = mesh.k.size**2 * (8 * blocks if s.format == "npz" else 24 * (blocks + 4))
    if size > _LARGEST_FILE:
        raise ValueError(
            f"mesh: {mesh.k.size} points make a file of about {size / 1e6:.0f} MB, and the page sends at most "
            f"{_LARGEST_FILE / 1e6:.0f} MB; {'' if s.format == 'npz' else 'choose npz, or '}use the command av18 matrix"
        )
    return export


def _contents(export: MatrixExport) -> tuple[str, bytes]:
    """Return the one file, or a zip of the Ohio format's two."""
    path = Path(f"av18_{export.channel.name}_{export.interaction.pair}{SUFFIXES[export.format]}")
    writers, stream = export.files(path, lambda share: None), io.BytesIO()
    if len(writers) == 1:
        writers[path](stream)
        return path.name, stream.getvalue()
    with zipfile.ZipFile(stream, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        for member, write in writers.items():
            with archive.open(member.name, "w") as entry:
                write(entry)  # type: ignore[arg-type]
    return f"{path.stem}.zip", stream.getvalue()


class MatrixFile(Control):
    def build(self) -> None:
        # An upload stands in for the typed panels until they are typed again.
        self._upload: tuple[str, Mesh] | None = None
        self._panels = self.settings.mesh
        self._file = self.widget(pn.widgets.FileInput, "", self._read, spoken="Upload a mesh file")
        button = self.widget(pn.widgets.Button, "Download the matrix", lambda _: self._download(), "primary")
        self._status = html()
        self.parts += [box(self._file, button, css_classes=["buttons"]), self._status]
        self.add_message()

    def _mesh(self) -> tuple[str, Mesh]:
        return self._upload or ("the typed panels", typed.mesh(self.settings.mesh))

    def _read(self, content: bytes | None) -> None:
        if content is None:
            return
        name = str(self._file.filename)[:80]
        try:
            self._upload = name, parse_mesh(content)
        except ValueError as error:
            raise ValueError(f"{name}: {error}") from None
        finally:
            # Cleared, so that the same file can be chosen again once it is mended.
            self._file.clear()
        self._follow()

    def _download(self) -> None:
        self.complain("")
        export = matrix_export(self.settings, self._mesh()[1])
        self.visit.download(lambda: _contents(export), self.complain)

    def follow(self) -> None:
        if self._panels != self.settings.mesh:
            self._panels, self._upload = self.settings.mesh, None
        source, mesh = self._mesh()
        weights = "with weights" if mesh.weights is not None else "without weights"
        alone = mesh.weights is None and self.settings.format == "ohio"
        status = f"The mesh is from {source}: {mesh.k.size} points, {weights}."
        status += " The Ohio file will hold the matrix alone." if alone else ""
        self._status.object = f'<p class="caption" role="status">{escape(status)}</p>'
