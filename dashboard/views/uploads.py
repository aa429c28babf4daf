"""The one control for uploading a file. assets/uploads.js sends the file, since Panel's widget drops an empty one."""

import base64
from html import escape

import panel as pn

from dashboard.state.settings import Settings
from dashboard.state.uploads import EXAMPLE, KINDS, LONGEST_NAME, Upload
from dashboard.views.controls import Control, html


def receive_upload(settings: Settings, message: str) -> None:
    kind, content, name = message.split(" ", 2)
    settings.upload(kind, Upload(name[:LONGEST_NAME], base64.b64decode(content)))


class UploadControl(Control):
    """A button that chooses a file, and the name of the file in use. Its key is `matrix_upload` or `mesh_upload`."""

    def build(self) -> None:
        self._kind = self.key.removesuffix("_upload")
        self._pane = html()
        self.parts.append(self._pane)

    def follow(self) -> None:
        label = KINDS[self._kind]
        upload = getattr(self.settings.uploads, self._kind)
        field = f'<input type="file" data-upload="{self._kind}" aria-label="{label}">'
        parts = [f'<label class="chooser">{"Replace" if upload else "Choose a file"}…{field}</label>']
        if upload:
            parts += [
                f"<b>{escape(upload.name)}</b>",
                f'<button type="button" data-remove="{self._kind}" aria-label="Remove {label.lower()}">Remove</button>',
            ]
        self._pane.object = f'<div class="upload">{label}<p class="buttons">{"".join(parts)}</p></div>'


class ExampleButton(Control):
    def build(self) -> None:
        self.add(pn.widgets.Button, "Load an example", lambda _: self.settings.upload("matrix", EXAMPLE))
