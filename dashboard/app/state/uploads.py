"""The files that one visitor has uploaded. They live in that visitor's settings alone."""

from collections.abc import Collection
from dataclasses import dataclass, field
from typing import Any

# assets/uploads.js cuts a larger upload short.
LARGEST_UPLOAD = 10_000_000
# The characters of a file's name that a page shows.
LONGEST_NAME = 80
# What can be uploaded, with the label of its control.
UPLOAD_KINDS = {"matrix": "Your matrix", "mesh": "Your mesh file"}
# The settings that say how to read one particular mesh file, and so go when it does.
MESH_FILE_KEYS = ("mesh_unit", "mesh_columns")


@dataclass(frozen=True, eq=False)
class Upload:
    name: str
    content: bytes = field(repr=False)


# It stands for a matrix that the page writes itself.
EXAMPLE = Upload("An example", b"")


@dataclass(frozen=True, eq=False)
class Uploads:
    matrix: Upload | None = None
    mesh: Upload | None = None
    # What was last made of them. A cache that visitors share would keep it after this visitor has left.
    results: dict[str, tuple[Any, Any]] = field(default_factory=dict, init=False, repr=False)


def uploads_named(uploads: Uploads, keys: Collection[str]) -> dict[str, Upload]:
    """Return the files whose controls are among these keys, by their kinds."""
    files = {kind: getattr(uploads, kind) for kind in UPLOAD_KINDS if f"{kind}_upload" in keys}
    return {kind: upload for kind, upload in files.items() if upload}
