"""A matrix as a layout finds it in a file, and the same matrix on its mesh, split into channels and blocks."""

from dataclasses import dataclass, field, replace

import numpy as np

from av18model import limits
from av18model.checking.readers.labels import BlockIndex, Claims, are_whole_channel, block_of, places_of, waves_in
from av18model.numerics.arrays import FloatArray, IntArray, rises
from av18model.reading.mesh_file import UNITS
from av18model.reading.mesh_table import SAME_MOMENTUM
from av18model.waves.channels import Channel
from av18model.waves.mesh import Mesh
from av18model.waves.weights import weights_fit

# The singlet, the uncoupled triplet, and the four blocks of the coupled channel.
WAVES_OF_ONE_J = 6
# How many values may belong to one pair of momenta: one block, the blocks of a coupled channel, or the waves of one J.
VALUE_COUNTS = (1, 3, 4, WAVES_OF_ONE_J)
# A fixed-point format spoils the smallest momenta more. They may differ by this share of the median.
_SAME_SMALL_MOMENTUM = 1e-4


@dataclass(frozen=True, eq=False)
class RawMatrix:
    """A matrix in the file's own units. `values` is (columns, n, n), or one square that may hold four blocks.

    Where the file gives only one triangle, the other is NaN.
    """

    values: FloatArray
    k: FloatArray | None = None
    weights: FloatArray | None = None
    # What the file calls each column of values, if anything.
    names: tuple[str, ...] = ()
    # Whether those names leave open which of the two momenta belongs to the first index of V.
    may_be_transposed: bool = False
    claims: Claims = field(default_factory=Claims)
    # Where it stands in the file, as in "lines 3 to 40".
    origin: str = ""
    # The numbers beside it that are not compared, each named as in "column 3".
    left_out: tuple[str, ...] = ()


# The weights of a mesh are compared only if the matrix is multiplied by them.
THE_WEIGHTS = "the weights of the mesh"
# The names of the four blocks of an array whose indices give their places.
INDEXED_BLOCKS = ("V11", "V12", "V21", "V22")
# The axes of outgoing wave, incoming wave, outgoing momentum and incoming momentum, in an array with four of them.
AXIS_ORDERS = ((0, 1, 2, 3), (2, 3, 0, 1), (0, 2, 1, 3), (1, 3, 0, 2))


def check_points(points: int) -> None:
    if not limits.FEWEST_CHECKED_POINTS <= points <= limits.MOST_CHECKED_POINTS:
        raise ValueError(
            f"a matrix must be on {limits.FEWEST_CHECKED_POINTS} to {limits.MOST_CHECKED_POINTS} mesh points, "
            f"not {points}"
        )


def counts_up(values: FloatArray | IntArray) -> bool:
    """Say whether these are the numbers 0, 1, 2, … or 1, 2, 3, …"""
    return values[0] in (0, 1) and bool((np.diff(values) == 1).all())


def is_doubled(values: FloatArray) -> bool:
    """Say whether a list is given twice, once for each wave of a coupled channel."""
    half = values.size // 2
    return np.array_equal(values[:half], values[half:])


def rises_as_momenta(values: FloatArray) -> bool:
    once = values[: values.size // 2] if is_doubled(values) else values
    return bool(once[0] >= 0 and rises(once))


def momenta_and_weights(lists: list[FloatArray]) -> tuple[FloatArray | None, FloatArray | None]:
    """Tell the momenta from their weights, which may come first, follow them or be absent."""
    if not lists:
        return None, None
    if len(lists) == 1:
        return lists[0], None
    first, second = lists
    weights_come_first = weights_fit(second, first) and not weights_fit(first, second)
    return (second, first) if weights_come_first else (first, second)


def matching_order(listed: FloatArray, k: FloatArray) -> IntArray | None:
    """Return the indices that put the listed momenta into the order of k, or None if they are other momenta."""
    if listed.size != k.size:
        return None
    if not np.allclose(np.sort(listed), np.sort(k), rtol=SAME_MOMENTUM, atol=_SAME_SMALL_MOMENTUM * np.median(abs(k))):
        return None
    ranks = np.argsort(np.argsort(k))
    return np.argsort(listed)[ranks]


_ALL_FOUR = ((0, 0), (0, 1), (1, 0), (1, 1))


class NeedsMeshError(ValueError):
    """The file may be a matrix, but does not say on which momenta. The caller adds how to give them."""


@dataclass(frozen=True)
class Places:
    """The block that the file has in each column, by its indices or by its name."""

    blocks: tuple[BlockIndex, ...]
    # Indices do not say whether the wave with the lower l comes first. Names such as 3S1 do.
    either_wave_first: bool = True
    may_be_transposed: bool = False


@dataclass(frozen=True, eq=False)
class Blocks:
    """The values of one channel as (columns, n, n), with its momenta and any weights, all in the file's own units.

    Where the file gives only one triangle, the other is NaN.
    """

    values: FloatArray
    k: FloatArray
    weights: FloatArray | None
    # None if the file does not say which block is in which column.
    places: Places | None
    claims: Claims
    origin: str
    left_out: tuple[str, ...]
    # Whether the momenta are the file's own. Otherwise they come from a mesh that was given beside it.
    has_own_momenta: bool

    @property
    def is_all_zeros(self) -> bool:
        return not np.nan_to_num(self.values).any()

    @property
    def is_triangle(self) -> bool:
        return bool(np.isnan(self.values).any())


@dataclass(frozen=True)
class Section:
    """The channels that share their rows in a file."""

    channels: tuple[Blocks, ...]
    # If they are the six waves of one J, what the file says about them as a whole.
    one_j: Claims | None = None


def _weights_from(mesh: Mesh, k: FloatArray) -> FloatArray | None:
    """Return the mesh's weights in the order and the unit of the file's own momenta."""
    for unit in (*UNITS.values(), 1 / UNITS["GeV"]):
        order = matching_order(unit * mesh.k, k)
        if order is not None:
            return None if mesh.weights is None else unit * mesh.weights[order]
    raise ValueError(f"the file has {k.size} momenta of its own, and they are not those of the mesh ({mesh})")


def _without_indices(raw: RawMatrix, points: int) -> RawMatrix:
    """If the rows give only their places in a mesh of so many points, return the matrix in the order of that mesh."""
    if raw.k is None or not counts_up(np.sort(raw.k)) or raw.k.size not in (points, 2 * points):
        return raw
    order = np.argsort(raw.k)
    return replace(raw, values=raw.values[..., order[:, None], order], k=None, weights=None)


def _check_mesh(k: FloatArray, weights: FloatArray | None) -> None:
    check_points(k.size)
    if k.min() < 0 or np.unique(k).size < k.size:
        raise ValueError("the momenta must all be different, and none may be negative")
    if weights is not None and (weights.size != k.size or weights.min() < 0):
        raise ValueError(f"the weights must be {k.size} numbers, and none may be negative")


def _on_its_mesh(raw: RawMatrix, mesh: Mesh | None) -> Blocks:
    raw = _without_indices(raw, mesh.k.size) if mesh else raw
    size = raw.values.shape[-1]
    if raw.k is not None:
        k = raw.k
        given_weights = _weights_from(mesh, k) if mesh else None
    elif mesh:
        k = mesh.k
        given_weights = mesh.weights
    else:
        if size > 2 * limits.MOST_CHECKED_POINTS:
            check_points(size)
        raise NeedsMeshError(f"this matrix of {size} rows has no momenta")
    weights = raw.weights if given_weights is None else given_weights
    _check_mesh(k, weights)
    values = raw.values
    places = None
    if size == 2 * k.size and values.size == size**2:
        values = values.reshape(2, k.size, 2, k.size).swapaxes(1, 2)
        places = Places(_ALL_FOUR)
    elif size != k.size:
        raise ValueError(f"the matrix has {size} rows, and a mesh of {k.size} points needs {k.size} or {2 * k.size}")
    return Blocks(
        values=values.reshape(-1, k.size, k.size),
        k=k,
        weights=weights,
        places=places,
        claims=raw.claims,
        origin=raw.origin,
        left_out=raw.left_out,
        has_own_momenta=raw.k is not None,
    )


def _columns(whole: Blocks, columns: list[int], places: Places | None = None) -> Blocks:
    return replace(whole, values=whole.values[columns], places=places)


def _also_claiming(blocks: Blocks, channels: tuple[Channel, ...]) -> Blocks:
    every_channel = tuple(dict.fromkeys(blocks.claims.channels + channels))
    return replace(blocks, claims=replace(blocks.claims, channels=every_channel))


def _named_places(blocks: list[BlockIndex], raw: RawMatrix) -> Places:
    return Places(tuple(blocks), either_wave_first=False, may_be_transposed=raw.may_be_transposed)


def _by_wave_names(whole: Blocks, raw: RawMatrix) -> list[Blocks]:
    """Split columns that are all named as waves. Three or four blocks of a coupled channel stay together."""
    waves = {column: wave for column, wave in enumerate(map(waves_in, raw.names)) if wave}
    channels = list(dict.fromkeys(wave.channel for wave in waves.values()))
    parts = []
    for channel in channels:
        columns = [column for column, wave in waves.items() if wave.channel == channel]
        blocks = [waves[column].block for column in columns]
        named = replace(whole, claims=replace(whole.claims, channels=(channel,)))
        if are_whole_channel(blocks):
            parts.append(_columns(named, columns, _named_places(blocks, raw)))
        elif len(set(blocks)) > 1:
            parts += [_columns(named, [column], _named_places([waves[column].block], raw)) for column in columns]
        else:  # the name of one wave may stand for its whole channel
            parts += [_columns(named, [column]) for column in columns]
    return parts


def _by_count(whole: Blocks, raw: RawMatrix) -> list[Blocks]:
    """Split six columns into the singlet, the uncoupled triplet and the coupled channel, and place named blocks."""
    columns = list(range(len(whole.values)))
    names = raw.names or [""] * len(columns)
    uncoupled = []
    if len(columns) == WAVES_OF_ONE_J:
        unnamed = [column for column in columns if not block_of(names[column])]
        uncoupled = unnamed if len(unnamed) == 2 else columns[:2]
        whole = replace(whole, claims=replace(whole.claims, channels=()))
    coupled = [column for column in columns if column not in uncoupled]
    blocks = places_of([names[column] for column in coupled])
    places = Places(tuple(blocks), may_be_transposed=raw.may_be_transposed) if blocks else None
    single_waves = [_columns(whole, [column]) for column in uncoupled]
    return [*single_waves, _columns(whole, coupled, places)]


def section_of(raw: RawMatrix, mesh: Mesh | None) -> Section:
    """Put a matrix on the file's own momenta, or else on the mesh, and split it into its channels."""
    whole = _on_its_mesh(raw, mesh)
    if whole.places or len(whole.values) == 1:
        wave = waves_in(raw.names[0]) if raw.names else None
        return Section((_also_claiming(whole, (wave.channel,) if wave else ()),))
    if raw.names and all(map(waves_in, raw.names)):
        parts = _by_wave_names(whole, raw)
        values_of_j = {part.claims.channels[0].j for part in parts}
        is_one_j = len(raw.names) == WAVES_OF_ONE_J and len(parts) == 3 and len(values_of_j) == 1
        if len(parts) == 1:  # the comments speak of this channel too
            parts = [_also_claiming(parts[0], raw.claims.channels)]
        return Section(tuple(parts), raw.claims if is_one_j else None)
    return Section(tuple(_by_count(whole, raw)), raw.claims if len(whole.values) == WAVES_OF_ONE_J else None)
