"""Turn the bytes of a user's file into text, or say which other format they are in."""

import os
import re
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import BinaryIO

import webencodings

_CONTROL_CHARACTER = re.compile(r"[\x00-\x08\x0e-\x19]")
# The opening of a file shows what kind it is. A matrix may have 200 MB, which would take long to search.
_OPENING = 1_000_000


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
