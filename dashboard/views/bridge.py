"""The line between the server and the plain HTML around the Panel components (assets/app.js)."""

from collections.abc import Callable
from typing import Any

import numpy as np
from bokeh.document import Document
from bokeh.models import ColumnDataSource, CustomJS
from bokeh.models.widgets.markups import Div


class Bridge:
    """Sends the state of the header, the notices and the address bar, and receives their clicks."""

    def __init__(self, doc: Document, receive: Callable[[str, str], None]) -> None:
        self.state: dict[str, Any] = {}
        self._receive = receive
        self._outbox = ColumnDataSource()
        self._inbox = ColumnDataSource()
        self._file = ColumnDataSource({"bytes": []})
        models = {"outbox": self._outbox, "inbox": self._inbox, "file": self._file}
        # It only holds the others in the document. Were it the outbox, each message would have it laid out again.
        self.model = Div(visible=False)
        self.model.js_on_change("text", CustomJS(args=models, code=""))
        self._outbox.js_on_change("tags", CustomJS(args=models, code="av18.show(outbox.tags[0])"))
        self._file.js_on_change("data", CustomJS(code="av18.save(cb_obj)"))
        self._inbox.on_change("tags", self._on_message)
        doc.js_on_event("document_ready", CustomJS(args=models, code="av18.connect(outbox, inbox)"))
        doc.js_on_event("connection_lost", CustomJS(code="av18.lost()"))

    def _on_message(self, attr: str, old: Any, new: Any) -> None:
        if len(new) == 3:
            self._receive(str(new[1]), str(new[2]))

    def show(self, **changes: Any) -> None:
        self.state = self.state | changes
        self._outbox.tags = [self.state]

    def send_file(self, name: str, content: bytes) -> None:
        """Have the browser save a file. It answers "saved", and `drop_file` then frees the memory."""
        self._file.tags = [name]
        self._file.data = {"bytes": np.frombuffer(content, np.uint8)}

    def drop_file(self) -> None:
        self._file.data = {"bytes": []}
