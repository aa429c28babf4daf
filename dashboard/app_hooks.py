"""What Bokeh calls before a server process's first visitor, and for each request."""

from typing import Any

from dashboard.app.startup import (
    collect_ended_visits,
    prepare,
    return_freed_memory,
    stop_with_parent,
    warm_up_when_idle,
)


def on_server_loaded(server_context: Any) -> None:
    try:
        prepare()
    except (OSError, ValueError) as error:
        raise SystemExit(f"av18: {error}") from None
    stop_with_parent()
    collect_ended_visits()
    return_freed_memory()
    warm_up_when_idle()


def process_request(request: Any) -> dict[str, Any]:
    """Keep headers and cookies out of the page's token: they may be secret, and a proxy refuses a long token."""
    return {"headers": {}, "cookies": {}, "behind_slash": request.path.endswith("/dashboard/")}
