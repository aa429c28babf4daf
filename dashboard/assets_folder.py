"""Where the stylesheets and lessons are."""

from functools import cache
from pathlib import Path

APP = Path(__file__).resolve().parent
# Inside the package once installed, and beside it in a checkout.
ASSETS = (APP.parent if (APP.parent / "pyproject.toml").exists() else APP) / "assets"


@cache
def asset(name: str) -> str:
    return (ASSETS / name).read_text(encoding="utf-8")
