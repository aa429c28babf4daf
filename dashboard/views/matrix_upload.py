"""Upload a matrix to be checked, and its mesh."""

from dataclasses import replace
from functools import partial
from typing import Any

import panel as pn

from dashboard.state.uploads import LONGEST_NAME, Upload, Uploads
from dashboard.views.controls import Control, box


class MatrixUpload(Control):
    def build(self) -> None:
        self._inputs: dict[str, Any] = {
            role: self.widget(pn.widgets.FileInput, label, partial(self._take, role))
            for role, label in (("matrix", "Your matrix"), ("mesh", "Its mesh, if it needs one"))
        }
        example = self.widget(pn.widgets.Button, "Load an example", lambda _: self._put(Uploads(example=True)))
        self._forget = self.widget(pn.widgets.Button, "Remove my files", lambda _: self._put(Uploads()))
        self.parts.append(box(*self._inputs.values(), example, self._forget, css_classes=["buttons", "uploads"]))

    def _put(self, uploads: Uploads) -> None:
        self.settings.uploads = uploads

    def _take(self, role: str, content: bytes | None) -> None:
        if content is not None:
            upload: dict[str, Any] = {role: Upload(str(self._inputs[role].filename)[:LONGEST_NAME], content)}
            # Cleared, so that the same file can be chosen again once it is mended.
            self._inputs[role].clear()
            self._put(replace(self.settings.uploads, example=False, **upload))

    def follow(self) -> None:
        self._forget.visible = bool(self.settings.uploads.matrix or self.settings.uploads.mesh)
