"""The files that one visitor has uploaded to be checked. They live in that visitor's settings alone."""

from dataclasses import dataclass, field
from typing import Any

# assets/app.js cuts a larger upload short.
LARGEST_UPLOAD = 10_000_000
# The characters of a file's name that a page shows.
LONGEST_NAME = 80


@dataclass(frozen=True, eq=False)
class Upload:
    name: str
    content: bytes = field(repr=False)


@dataclass(frozen=True, eq=False)
class Uploads:
    matrix: Upload | None = None
    mesh: Upload | None = None
    # Whether the page shows our own example in their place.
    example: bool = False
    # The last result. A cache that visitors share would keep it after this visitor has left.
    result: dict[Any, Any] = field(default_factory=dict, init=False, repr=False)
