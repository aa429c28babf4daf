"""Start the av18 command. It lives here because a user's own dashboard.py can hide our package of that name."""

import importlib
import importlib.util
import sys
from importlib.machinery import PathFinder
from pathlib import Path


def main() -> int:
    # Our two packages are installed side by side.
    spec = PathFinder.find_spec("dashboard", [str(Path(__file__).parents[1])])
    if spec and spec.loader and "dashboard" not in sys.modules:
        sys.modules["dashboard"] = importlib.util.module_from_spec(spec)
        spec.loader.exec_module(sys.modules["dashboard"])
    return int(importlib.import_module("dashboard.cli.main").main())


if __name__ == "__main__":
    sys.exit(main())
