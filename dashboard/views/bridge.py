"""The line between the server and the plain HTML around the Panel components (assets/app.js)."""

from collections.abc import Callable
from typing import Any

import param
from bokeh.document import Document
from bokeh.models import CustomJS
from panel.custom import JSComponent

# Bytes. A browser notices only whole messages, and would take the silence during a long one for a stalled connection.
_PIECE_SIZE = 2**16


class Bridge(JSComponent):
    """Sends the state of the header, the notices and the address bar, and receives their clicks. It draws nothing.

    Panel documents `_esm`, `_handle_msg` and `_send_msg` for use in a subclass.
    """

    state: Any = param.Dict(default={})

    _esm = "export function render({model}) { av18.connect(model) }"

    def __init__(self, doc: Document, receive: Callable[[str, str], None]) -> None:
        super().__init__()
        self._receive = receive
        doc.js_on_event("connection_lost", CustomJS(code="av18.lost()"))

    def _handle_msg(self, data: Any) -> None:
        self._receive(str(data["kind"]), str(data["argument"]))

    def announce(self, **changes: Any) -> None:
        self.state = self.state | changes

    def send_file(self, name: str, content: bytes) -> None:
        """Have the browser save a file."""
        for start in range(0, len(content), _PIECE_SIZE):
            self._send_msg({"kind": "piece", "argument": content[start : start + _PIECE_SIZE]})
        self._send_msg({"kind": "save", "argument": name})

    def send_link(self, link: str | None) -> None:
        """Answer "Copy link" with the query to copy, or with None if there is none."""
        self._send_msg({"kind": "link", "argument": link})

    def answer_ping(self) -> None:
        """Tell assets/connection.js that the connection is alive."""
        self._send_msg({"kind": "pong"})
