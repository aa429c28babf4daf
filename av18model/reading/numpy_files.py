"""The arrays of NumPy's .npy and .npz files. Nothing is ever unpickled, and an array's header is read before it."""

import io
import math
import zipfile
import zlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import partial
from typing import IO, BinaryIO

import numpy as np
from numpy.lib import format as npy

_NPY = b"\x93NUMPY"
_ZIP = b"PK\x03\x04"
_MOST_MEMBERS = 1000
# A header may claim any length, so it is read from a piece of so many bytes.
_LONGEST_HEADER = 2**17
# No more characters are read of an array that holds a text, its name included.
LONGEST_TEXT = 200
_DAMAGED = "the array is damaged; save plain numbers with numpy.save"


@dataclass(frozen=True)
class StoredArray:
    """What an array's header says, and the function that opens the array for reading."""

    shape: tuple[int, ...]
    dtype: np.dtype
    open: Callable[[], IO[bytes]]

    @property
    def byte_count(self) -> int:
        return math.prod(self.shape) * self.dtype.itemsize

    @property
    def number_count(self) -> int:
        """How many numbers it holds. A field of a structured array may be an array itself."""
        fields = [self.dtype[name] for name in self.dtype.names or ()] or [self.dtype]
        return math.prod(self.shape) * sum(math.prod(field.shape) for field in fields)

    def load(self) -> np.ndarray:
        if self.dtype.hasobject:
            raise ValueError(
                "the array holds Python objects, which are never loaded; save plain numbers with numpy.save"
            )
        try:
            return npy.read_array(self.open(), allow_pickle=False)
        except Exception:  # a damaged file raises all kinds
            raise ValueError(_DAMAGED) from None


def holds_arrays(opening: bytes) -> bool:
    return opening.startswith((_NPY, _ZIP))


def is_text(array: np.ndarray) -> bool:
    return array.dtype.kind == "U" and not array.ndim


def _described(open_array: Callable[[], IO[bytes]]) -> StoredArray:
    stream = open_array()
    try:
        is_first_version = npy.read_magic(stream) == (1, 0)
        opening = io.BytesIO(stream.read(_LONGEST_HEADER))
        shape, _, dtype = npy.read_array_header_1_0(opening) if is_first_version else npy.read_array_header_2_0(opening)
    except Exception:  # a damaged header raises all kinds
        raise ValueError(_DAMAGED) from None
    if min(shape, default=0) < 0:
        raise ValueError(_DAMAGED)
    return StoredArray(shape, dtype, open_array)


@contextmanager
def stored_arrays(stream: BinaryIO) -> Iterator[dict[str, StoredArray]]:
    """Give the file's arrays by their names, before any is loaded. The one array of an .npy file has an empty name."""

    def rewound() -> BinaryIO:
        stream.seek(0)
        return stream

    if rewound().read(len(_ZIP)) != _ZIP:
        yield {"": _described(rewound)}
        return
    try:
        with zipfile.ZipFile(rewound()) as archive:
            names = [name for name in archive.namelist() if name.endswith(".npy")]
            if not names:
                raise ValueError("this is not a text file, nor one of NumPy's; unpack it, or save it as plain text")
            if len(names) > _MOST_MEMBERS:
                raise ValueError(f"the file has {len(names)} arrays, and may have at most {_MOST_MEMBERS}")
            yield {name.removesuffix(".npy"): _described(partial(archive.open, name)) for name in names}
    except (zipfile.BadZipFile, zlib.error, EOFError, RuntimeError):
        raise ValueError("this is not a text file, and as an archive it is damaged") from None
