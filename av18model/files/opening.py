"""Open a user's file, as text or as NumPy's arrays."""

import io
import math
import os
import re
import zipfile
import zlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import IO, BinaryIO

import numpy as np
import webencodings
from numpy.lib import format as npy

_CONTROL_CHARACTER = re.compile(r"[\x00-\x08\x0e-\x19]")
# The opening of a file shows what kind it is. A matrix may have 200 MB, which would take long to search.
_OPENING = 1_000_000

_NPY = b"\x93NUMPY"
_ZIP = b"PK\x03\x04"
_MOST_MEMBERS = 1000
# A header may claim any length, so it is read from a piece of so many bytes.
_LONGEST_HEADER = 2**17
# No more characters are read of an array that holds a text, its name included.
LONGEST_TEXT = 200
_DAMAGED = "the array is damaged; save plain numbers with numpy.save"


def decode(data: bytes, errors: str = "replace") -> str:
    """Return the text of UTF-8, or of UTF-16 with its mark, with plain newlines.

    Numbers are ASCII in every code page, so by default an unknown one is let through: it can spoil only
    a comment or a title.
    """
    text = webencodings.decode(data, "utf-8", errors)[0].rstrip("\x1a\0")
    if _CONTROL_CHARACTER.search(text, 0, _OPENING):
        raise ValueError("this is not a text file; save it as plain text in UTF-8")
    for old, new in (("\ufeff", ""), ("\u200b", ""), ("\r\r\n", "\n"), ("\r\n", "\n"), ("\r", "\n")):
        if old[0] in text:  # one character is much quicker to search for
            text = text.replace(old, new)
    return text


_SAVE = "save the arrays with numpy.savez"
_BY_OPENING = {
    b"\x89HDF\r\n\x1a\n": f"this is an HDF5 file; open it with h5py, and {_SAVE}",
    b"MATLAB": f"this is a MATLAB file; open it with scipy.io.loadmat, and {_SAVE}",
    b"\x1f\x8b": "this file is compressed with gzip; unpack it first, with gunzip",
    b"BZh91AY": "this file is compressed with bzip2; unpack it first, with bunzip2",
    b"\xfd7zXZ\x00": "this file is compressed with xz; unpack it first, with unxz",
    b"\x80": "this is a pickle, and pickles are never loaded; save plain numbers with numpy.save",
}
_UNFORMATTED = (
    "this is an unformatted Fortran file; write the numbers as text, with write (unit, *), "
    f"or read the records with scipy.io.FortranFile and {_SAVE}"
)


def _begins_with_a_record(data: bytes) -> bool:
    """Say whether the file begins as Fortran's sequential files do: a length, so many bytes, and the length again."""
    for size in (4, 8):
        marker = data[:size]
        for length in (int.from_bytes(marker, "little"), int.from_bytes(marker, "big")):
            if length and data[size + length : 2 * size + length] == marker:
                return True
    return False


def refuse_other_formats(data: bytes) -> None:
    if _begins_with_a_record(data):
        raise ValueError(_UNFORMATTED)
    for opening, refusal in _BY_OPENING.items():
        if data.startswith(opening):
            raise ValueError(refusal)


@contextmanager
def opened(path: str | os.PathLike[str]) -> Iterator[BinaryIO]:
    """Open a user's file, and put its name into any error that reading it raises."""
    try:
        with Path(path).open("rb") as stream:
            yield stream
    except OSError as error:
        raise OSError(f"cannot read {path}: {error.strerror or error}") from None
    except ValueError as error:
        raise ValueError(f"{path}: {error}") from None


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
