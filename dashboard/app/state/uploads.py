"""The files that one visitor has uploaded. They live in that visitor's settings alone."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

# assets/uploads.js cuts a larger upload short.
LARGEST_UPLOAD = 10_000_000
# The characters of a file's name that a page shows.
LONGEST_NAME = 80
# The settings that name a mesh file, and say how to read it.
MESH_FILE_KEYS = ("mesh_upload", "mesh_unit", "mesh_columns")


@dataclass(frozen=True, eq=False)
class Upload:
    name: str
    # None for a file that a link names, but that the visitor has yet to choose.
    content: bytes | None = field(repr=False)

    def read(self) -> bytes:
        if self.content is None:
            raise ValueError("a link cannot hold this file, so choose it again, or press “Remove” to do without it")
        return self.content


# It stands for a matrix that the page writes itself.
EXAMPLE = Upload("An example", b"")


@dataclass(frozen=True, eq=False)
class Uploads:
    # The last file of each kind, by the key of the setting that names it.
    files: Mapping[str, Upload] = field(default_factory=dict)
    # What was last made of them. A cache that visitors share would keep it after this visitor has left.
    results: dict[str, tuple[Any, Any]] = field(default_factory=dict, init=False, repr=False)
