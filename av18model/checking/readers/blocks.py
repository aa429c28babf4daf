"""A channel's blocks as a file gives them, with the digits to which they are written."""

from dataclasses import dataclass, field, replace
from decimal import Decimal
from functools import cached_property

import numpy as np

from av18model import limits
from av18model.checking.readers.labels import BlockIndex, Claims, are_whole_channel, block_of, places_of, waves_in
from av18model.files.mesh_file import UNITS
from av18model.files.mesh_table import SAME_MOMENTUM
from av18model.numerics.arrays import FloatArray, IntArray, counts_up, share_of
from av18model.waves.channels import Channel
from av18model.waves.mesh import Mesh

_SAMPLE_SIZE = 1000
# Past this many digits, a number has all that double precision can hold.
_FULL_PRECISION = 15
# So many significant digits, or decimal places, round nothing off.
_ALL_DIGITS = 17
_ALL_PLACES = 300
# A number in single precision needs at most so many digits. One that shows more was converted, and not rounded.
_DIGITS_OF_SINGLE = 9
# Momenta or weights with no more digits than this are round numbers.
_DIGITS_OF_ROUND_NUMBER = 3
# A mesh is evenly spaced if its steps differ by no more than this share.
_SAME_STEP = 1e-12

# The singlet, the uncoupled triplet, and the four blocks of the coupled channel.
WAVES_OF_ONE_J = 6
# How many values may belong to one pair of momenta: one block, the blocks of a coupled channel, or the waves of one J.
VALUE_COUNTS = (1, 3, 4, WAVES_OF_ONE_J)
# A fixed-point format spoils the smallest momenta more. They may differ by this share of the median.
_SAME_SMALL_MOMENTUM = 1e-4


# The weights of a mesh are compared only if the matrix is multiplied by them.
THE_WEIGHTS = "the weights of the mesh"
# The names of the four blocks of an array whose indices give their places.
INDEXED_BLOCKS = ("V11", "V12", "V21", "V22")


@dataclass(frozen=True)
class Rounding:
    """The most significant digits, and the most decimal places, of any number."""

    digits: int = _ALL_DIGITS
    places: int = _ALL_PLACES
    single_precision: bool = False
    # Whether nearly all numbers stop at the same decimal place, as in a fixed-point format.
    fixed_point: bool = False

    def of(self, values: FloatArray) -> FloatArray:
        """Return how far each value can be from the number that was rounded to give it."""
        size = np.abs(values)
        if self.single_precision:
            # Half of the last of its 24 bits, and about the smallest number that it can hold.
            return np.asarray(2.0**-24 * size + 1e-45)
        leading = np.floor(np.log10(np.maximum(size, 1e-280)))
        return np.asarray(0.5 * np.maximum(10.0 ** (leading + 1 - self.digits), 10.0**-self.places))

    def __str__(self) -> str:
        if self.single_precision:
            return "single precision"
        if self.fixed_point:
            return f"{self.places} decimal places"
        return "full double precision" if self.digits >= _FULL_PRECISION else f"{self.digits} significant digits"


def _counts(values: FloatArray) -> tuple[FloatArray, FloatArray]:
    """Return the significant digits and the decimal places of each number."""
    decimals = [Decimal(repr(value)).normalize().as_tuple() for value in values.tolist()]
    digits = np.array([len(decimal.digits) for decimal in decimals])
    places = np.array([-int(decimal.exponent) for decimal in decimals])
    return digits, places


def rounding_of(values: FloatArray) -> Rounding:
    values = values[(values != 0) & ~np.isnan(values)]
    if not values.size:
        return Rounding()
    stride = values.size // _SAMPLE_SIZE
    if stride % 2 == 0:  # an even stride could keep to a few columns of the matrix
        stride += 1
    sample = np.append(values[::stride], np.abs(values).max())
    digits, places = _counts(sample)
    with np.errstate(over="ignore"):
        is_single = bool(digits.max() > _DIGITS_OF_SINGLE and (sample.astype(np.float32) == sample).all())
    # One number that was typed in by hand does not count.
    most_digits = int(np.sort(digits)[-2])
    most_places = int(np.sort(places)[-2])
    if np.mean(places == most_places) > np.mean(digits == most_digits):
        return Rounding(places=min(most_places, _ALL_PLACES), single_precision=is_single, fixed_point=True)
    return Rounding(digits=most_digits, single_precision=is_single)


def rounding_of_mesh(values: FloatArray) -> FloatArray:
    """Return by what share each momentum or weight can be off. Round numbers, such as 1.25, are taken as exact."""
    found = rounding_of(values)
    digits, places = _counts(values)
    in_full = places >= found.places if found.fixed_point else digits >= found.digits
    steps = np.diff(np.sort(values))
    is_even = np.ptp(steps) <= _SAME_STEP * steps.max()
    looks_rounded = digits.max() > _DIGITS_OF_ROUND_NUMBER and in_full.mean() >= 0.5 and not is_even
    rounding = found if found.single_precision or looks_rounded else Rounding()
    return share_of(np.minimum(rounding.of(values), values), values)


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

    def leaving_out(self, *names: str) -> "RawMatrix":
        return replace(self, left_out=(*self.left_out, *names))

    def holds_two_waves(self, points: int) -> bool:
        """Say whether it is one square with the four blocks of a coupled channel on so many points."""
        return self.values.shape[-1] == 2 * points and self.values.size == (2 * points) ** 2

    def on_mesh(self, k: FloatArray, weights: FloatArray | None = None) -> "RawMatrix | None":
        """Return the matrix with the momenta and weights that a mesh adds, or None if it has other momenta."""
        matrix = self if weights is None else self.leaving_out(THE_WEIGHTS)
        if self.k is None:
            return replace(matrix, k=k, weights=weights)
        order = _matching_order(k, self.k)
        if order is not None:
            return matrix if weights is None else replace(matrix, weights=weights[order])
        are_indices = counts_up(np.sort(self.k)) and (self.k.size == k.size or self.holds_two_waves(k.size))
        if not are_indices:
            return None
        rising = np.argsort(self.k)
        return replace(matrix, values=self.values[..., rising[:, None], rising], k=k, weights=weights)


def check_points(points: int) -> None:
    fewest, most = limits.FEWEST_CHECKED_POINTS, limits.MOST_CHECKED_POINTS
    if not fewest <= points <= most:
        raise ValueError(f"a matrix must be on {fewest} to {most} mesh points, not {points}")


def _matching_order(listed: FloatArray, k: FloatArray) -> IntArray | None:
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

    @cached_property
    def constant_columns(self) -> np.ndarray:
        """For each column of values, whether it holds one number alone."""
        return np.asarray(np.nanmin(self.values, axis=(1, 2)) == np.nanmax(self.values, axis=(1, 2)))

    @cached_property
    def evidence(self) -> FloatArray:
        """The values, with NaN for blocks that a bug has left constant, since they would mislead a search."""
        is_constant = self.constant_columns
        if is_constant.all() or not is_constant.any():
            return self.values
        return np.where(is_constant[:, None, None], np.nan, self.values)

    @cached_property
    def rounding(self) -> Rounding:
        return rounding_of(self.evidence)

    @cached_property
    def mesh_rounding(self) -> list[FloatArray]:
        """The share by which each momentum can be off, and each weight if there are any."""
        return [rounding_of_mesh(values) for values in (self.k, self.weights) if values is not None]


@dataclass(frozen=True)
class Section:
    """The channels that share their rows in a file."""

    channels: tuple[Blocks, ...]
    # If they are the six waves of one J, what the file says about them as a whole.
    one_j: Claims | None = None


def _on_given_mesh(raw: RawMatrix, mesh: Mesh) -> RawMatrix:
    """The mesh is in fm⁻¹, and the file's own momenta may be in another unit."""
    for unit in (*UNITS.values(), 1 / UNITS["GeV"]):
        placed = raw.on_mesh(unit * mesh.k, None if mesh.weights is None else unit * mesh.weights)
        if placed:
            return placed
    count = raw.values.shape[-1]
    raise ValueError(f"the file has {count} momenta of its own, and they are not those of the mesh ({mesh})")


def _on_its_mesh(raw: RawMatrix, mesh: Mesh | None) -> Blocks:
    placed = _on_given_mesh(raw, mesh) if mesh else raw
    values, k, weights = placed.values, placed.k, placed.weights
    size = values.shape[-1]
    if k is None:
        if size > 2 * limits.MOST_CHECKED_POINTS:
            check_points(size)
        raise NeedsMeshError(f"this matrix of {size} rows has no momenta")
    check_points(k.size)
    if k.min() < 0 or np.unique(k).size < k.size:
        raise ValueError("the momenta must all be different, and none may be negative")
    if weights is not None and (weights.size != k.size or weights.min() < 0):
        raise ValueError(f"the weights must be {k.size} numbers, and none may be negative")
    places = None
    if placed.holds_two_waves(k.size):
        values = values.reshape(2, k.size, 2, k.size).swapaxes(1, 2)
        places = Places(_ALL_FOUR)
    elif size != k.size:
        raise ValueError(f"the matrix has {size} rows, and a mesh of {k.size} points needs {k.size} or {2 * k.size}")
    values = values.reshape(-1, k.size, k.size)
    return Blocks(values, k, weights, places, raw.claims, raw.origin, raw.left_out, has_own_momenta=k is raw.k)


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
