"""What Bokeh calls before a server process's first visitor, and for each request."""

from typing import Any

from dashboard.app import startup


def on_server_loaded(server_context: Any) -> None:
    try:
        startup.prepare()
    except (OSError, ValueError) as error:
        raise SystemExit(f"av18: {error}") from None
    startup.stop_with_parent()
    startup.collect_ended_visits()
    startup.return_freed_memory()
    startup.warm_up_when_idle()


def process_request(request: Any) -> dict[str, Any]:
    """Keep headers and cookies out of the page's token: they may be secret, and a proxy refuses a long token."""
    return {"headers": {}, "cookies": {}, "behind_slash": request.path.endswith("/dashboard/")}
