"""A raw matrix on its mesh, split into the blocks of each channel."""

from dataclasses import dataclass, replace

import numpy as np

from av18model import limits
from av18model.numerics.arrays import FloatArray
from av18model.reading.block_names import BlockIndex, are_whole_channel, block_of, places_of, waves_in
from av18model.reading.claims import Claims
from av18model.reading.layouts.refusal import NeedsMeshError
from av18model.reading.mesh_choice import UNITS
from av18model.reading.raw_matrix import WAVES_OF_ONE_J, RawMatrix, check_points, counts_up, matching_order
from av18model.waves.channels import Channel
from av18model.waves.mesh import Mesh

_ALL_FOUR = ((0, 0), (0, 1), (1, 0), (1, 1))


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
