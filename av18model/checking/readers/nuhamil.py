"""The layout of NuHamil's input, as text or binary. It is described in docs/files.md."""

from collections.abc import Callable

import numpy as np

from av18model import limits
from av18model.checking.readers.blocks import THE_WEIGHTS, RawMatrix, check_points
from av18model.checking.readers.labels import Claims
from av18model.numerics.arrays import FloatArray
from av18model.reading.run import Rows
from av18model.waves.channels import Channel, list_channels
from av18model.writing.nuhamil import TZ

# Numbers beyond these show that a file is in another layout.
_MOST_CHANNELS = 1000
_HIGHEST_J = 100
# The file begins with the numbers of points, of the highest J and of channels. A channel begins with five numbers.
_COUNTS = 3
_QUANTUM_NUMBERS = 5

# Returns the next so many whole or real numbers, or fewer at the end of the file.
_Take = Callable[[int, type], FloatArray]


def _are_counts(counts: FloatArray) -> bool:
    if counts.size < _COUNTS or (counts != np.round(counts)).any():
        return False
    points, j_max, channels = counts
    return bool(1 <= points <= limits.MAX_MESH_POINTS and 0 <= j_max <= _HIGHEST_J and 1 <= channels <= _MOST_CHANNELS)


def _are_quantum_numbers(numbers: FloatArray, points: int) -> bool:
    if numbers.size < _QUANTUM_NUMBERS:
        return False
    j, parity, spin, tz, size = numbers
    could_be_channel = j in range(_HIGHEST_J + 1) and parity in (-1, 1) and spin in (0, 1)
    return could_be_channel and tz in TZ.values() and size in (points, 2 * points)


def _claims(numbers: FloatArray, origin: str) -> Claims:
    j, parity, spin, tz, _ = map(int, numbers)
    pair = next(name for name, value in TZ.items() if value == tz)
    limits.J.check(f"{origin}: J", j)

    def has_these_numbers(channel: Channel) -> bool:
        return (channel.j, (-1) ** channel.orbitals[0], channel.spin) == (j, parity, spin)

    channels = tuple(filter(has_these_numbers, list_channels(j)))
    if not channels:
        raise ValueError(f"{origin}: no channel has J = {j}, parity {parity} and S = {spin}")
    return Claims(channels, (pair,))


def _matrices(take: _Take) -> list[RawMatrix]:
    counts = take(_COUNTS, int)
    if not _are_counts(counts):
        return []
    points, _, channels = map(int, counts)
    k = take(points, float)
    weights = take(points, float)
    if np.unique(k).size < max(points, 2):
        return []
    matrices: list[RawMatrix] = []
    for number in range(1, channels + 1):
        origin = f"channel {number} of {channels}"
        quantum_numbers = take(_QUANTUM_NUMBERS, int)
        if not _are_quantum_numbers(quantum_numbers, points):
            if not matrices:
                return []
            cause = "the file ends before it" if not quantum_numbers.size else "it lacks its J, parity, S, Tz and size"
            raise ValueError(f"{origin} in NuHamil’s layout: {cause}")
        check_points(points)
        size = int(quantum_numbers[-1])
        values = take(size * size, float)
        if values.size < size * size:
            raise ValueError(f"{origin} in NuHamil’s layout: the file is cut short in this matrix")
        if not np.isfinite(np.concatenate([k, weights, values])).all():
            raise ValueError(f"{origin} in NuHamil’s layout: its mesh and its matrix must hold finite numbers")
        claims = _claims(quantum_numbers, origin)
        square = values.reshape(size, size).T
        matrices.append(RawMatrix(square, k, weights, claims=claims, origin=origin, left_out=(THE_WEIGHTS,)))
    if take(1, int).size:
        raise ValueError(
            f"the file is in NuHamil’s layout, but goes on after the {channels} channels that it announces"
        )
    return matrices


def nuhamil_text(rows: Rows) -> list[RawMatrix]:
    """NuHamil's numbers in their order, under any labels and with any line breaks."""
    done = 0

    def take(count: int, kind: type) -> FloatArray:
        nonlocal done
        done += count
        return rows.numbers[done - count : done]

    try:
        return _matrices(take)
    except ValueError:
        rows.require_numbers()
        raise


def nuhamil_binary(data: bytes) -> list[RawMatrix]:
    """NuHamil's stream of little-endian numbers, which has no record marks."""
    done = 0

    def take(count: int, kind: type) -> FloatArray:
        nonlocal done
        dtype = np.dtype("<i4" if kind is int else "<f8")
        numbers = np.frombuffer(data, dtype, min(count, (len(data) - done) // dtype.itemsize), done)
        done += numbers.nbytes
        return numbers.astype(float, copy=False)

    return _matrices(take)
