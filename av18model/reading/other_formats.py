"""Binary formats that we do not read. Each is refused by its name, with a way to convert it."""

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
