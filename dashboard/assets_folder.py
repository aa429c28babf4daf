"""Where the stylesheets and lessons are."""

from functools import cache
from pathlib import Path

from av18model.folders import data_folder

APP = Path(__file__).resolve().parent
ASSETS = data_folder(APP, "assets")


@cache
def asset(name: str) -> str:
    return (ASSETS / name).read_text(encoding="utf-8")
