"""Where the stylesheets and lessons are."""

from functools import cache
from importlib import resources
from pathlib import Path

APP = Path(str(resources.files("dashboard")))
# The assets and CITATION.cff lie inside the package once that is installed, and beside it in a checkout.
DATA = APP if (APP / "assets").is_dir() else APP.parent
ASSETS = DATA / "assets"


@cache
def asset(name: str) -> str:
    return (ASSETS / name).read_text(encoding="utf-8")
