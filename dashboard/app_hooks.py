"""Runs once in each server process, before the first visitor."""

from typing import Any

from dashboard.startup import (
    admit_both_loopback_names,
    prepare,
    return_freed_memory,
    stop_with_parent,
    warm_up_when_idle,
)


def on_server_loaded(server_context: Any) -> None:
    admit_both_loopback_names()
    try:
        prepare()
    except OSError as error:
        raise SystemExit(f"av18: {error}") from None
    stop_with_parent()
    return_freed_memory()
    warm_up_when_idle()
