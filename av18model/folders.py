"""Where the data that come with a package are."""

import tomllib
from pathlib import Path


def _is_checkout(folder: Path) -> bool:
    try:
        return bool(tomllib.loads((folder / "pyproject.toml").read_text(encoding="utf-8"))["project"]["name"] == "av18")
    except (OSError, ValueError, KeyError, TypeError):
        return False


def data_folder(package: Path, name: str) -> Path:
    """Return a folder that is inside the package once installed, and beside it in a checkout."""
    inside = package / name
    return package.parent / name if not inside.is_dir() and _is_checkout(package.parent) else inside
