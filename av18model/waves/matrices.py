"""The partial-wave matrices, and the choice between the integral over r and the projection of the operator form."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from av18model import limits
from av18model.definition.constants import KINETIC
from av18model.definition.functions import FUNCTIONS, parse_pair
from av18model.expansions.protocol import check_form
from av18model.numerics.arrays import FloatArray, Form
from av18model.pacing import Progress, portion, reporting
from av18model.transforms.force import AV18, FixedForce, force_of
from av18model.waves import angular
from av18model.waves.channels import Channel, list_channels, parse_channel
from av18model.waves.double_bessel import Radial, add_double_bessel
from av18model.waves.magnetic_tail import add_magnetic_tail
from av18model.waves.momentum_pairs import MomentumPairs
from av18model.waves.projection import add_projection

KINDS = ("central", "tensor", "L·S", "L²", "(L·S)²", "electromagnetic")
_KIND_OF_FUNCTION = [KINDS.index(function.structure.kind) for function in FUNCTIONS]
# On a mesh that goes beyond 100 fm⁻¹, the integral over r is the faster route for momenta up to this, in fm⁻¹.
_NEAR = 25.0
# The largest product of a momentum and the Coulomb radius, which sets the number of nodes in r.
LARGEST_PHASE = 2e6
# Roughly the share of the time that the magnetic terms' tails take, for the report of progress.
_TAIL_SHARE = 0.1


def _zeros(variants: int, channels: Sequence[Channel], momenta: MomentumPairs) -> list[FloatArray]:
    return [np.zeros((variants, *[len(channel.orbitals)] * 2, *momenta.shape)) for channel in channels]


def check_phase(name: str, k: float, radius: float) -> None:
    if k * radius > LARGEST_PHASE:
        raise limits.ArgumentError(
            name,
            f"must be at most {LARGEST_PHASE / k:.3g} fm on a mesh that reaches {k:.6g} fm⁻¹: "
            "the integral up to the cut would have millions of lobes",
        )


def _add_in_r(matrices: list[FloatArray], channels: Sequence[Channel], momenta: MomentumPairs, radial: Radial) -> None:
    if radial.magnetic is not None:
        with portion(_TAIL_SHARE):
            add_magnetic_tail(matrices, channels, momenta, radial.pair, radial.magnetic)
    if any(part is not None for part in (radial.strong, radial.magnetic, radial.coulomb)):
        add_double_bessel(matrices, channels, momenta, radial)


def _add_near_part(
    matrices: list[FloatArray], channels: Sequence[Channel], momenta: MomentumPairs, radial: Radial
) -> None:
    near, index = momenta.within(_NEAR)
    if all(near.shape):
        parts = _zeros(len(matrices[0]), channels, near)
        _add_in_r(parts, channels, near, radial)
        for matrix, part in zip(matrices, parts, strict=True):
            matrix[(..., *index)] += part  # type: ignore[arg-type]


@dataclass(frozen=True)
class Interaction:
    """A pair of nucleons and the potential between them."""

    pair: str = "np"
    form: Form | None = None
    em: bool = False
    coulomb_radius: float | None = None

    def __post_init__(self) -> None:
        object.__setattr__(self, "pair", parse_pair(self.pair))
        if self.form is not None:
            # A force is fixed as it is now, since a result may keep it.
            object.__setattr__(self, "form", force_of(self.form) or check_form(self.form))
        if self.coulomb_radius is not None:
            limits.COULOMB_RADIUS.check("coulomb_radius", self.coulomb_radius)
        elif self.em and self.pair == "pp":
            raise limits.ArgumentError(
                "coulomb_radius",
                "is needed for pp with em=True: the Coulomb force has infinite range, "
                "so its partial waves diverge at k_out = k_in unless it is cut at some radius",
            )

    @property
    def force(self) -> FixedForce | None:
        """The strong force, if it is known in coordinate space. An expansion is not."""
        return force_of(self.form)

    def mixtures(self, channels: Sequence[Channel], momenta: MomentumPairs, strengths: FloatArray) -> list[FloatArray]:
        """Return each channel's matrices for several variants of the potential, with shape (variants, c, c, ...).

        `strengths` has shape (variants, len(KINDS)), and holds the factor on each kind of operator in each variant.
        """
        matrices = _zeros(len(strengths), channels, momenta)
        strong, em = strengths[:, _KIND_OF_FUNCTION], strengths[:, -1]
        force = self.force
        radial = Radial(self.pair, strong if force else None, em if self.em else None, force=force or AV18)
        coulomb: dict[str, Any] = (
            {"coulomb": em, "radius": self.coulomb_radius} if self.em and self.pair == "pp" else {}
        )
        parts: list[Callable[[], None]] = []

        def projected(integrand: angular.Integrand, each: FloatArray, beyond: float = -1.0) -> None:
            parts.append(
                partial(add_projection, matrices, channels, momenta, self.pair, integrand, each, beyond=beyond)
            )

        if self.form is not None and not force:
            projected(angular.strong(self.form), strong)
        if momenta.largest <= limits.MOMENTUM.high:
            if force or self.em:
                parts.append(partial(_add_in_r, matrices, channels, momenta, replace(radial, **coulomb)))
        else:
            # A grid in r would have to follow the largest momentum, so pairs with a large one are projected.
            parts.append(partial(_add_near_part, matrices, channels, momenta, radial))
            if force:
                projected(angular.strong(force), strong, _NEAR)
            if self.em:
                terms = angular.electromagnetic(self.pair)
                projected(terms, np.outer(em, np.ones(len(terms.operators))), _NEAR)
            if coulomb:
                check_phase("coulomb_radius", momenta.largest, self.coulomb_radius or 0.0)
                parts.append(partial(_add_in_r, matrices, channels, momenta, replace(Radial(self.pair), **coulomb)))
        for done, add_part in enumerate(parts):
            with portion(1 / (len(parts) - done)):
                add_part()
        return matrices

    def matrices(self, channels: Sequence[Channel], momenta: MomentumPairs) -> list[FloatArray]:
        return [matrix[0] for matrix in self.mixtures(channels, momenta, np.ones((1, len(KINDS))))]

    def matrix(self, channel: Channel, momenta: MomentumPairs) -> FloatArray:
        return self.matrices([channel], momenta)[0]


def _momentum_pairs(k_out: ArrayLike, k_in: ArrayLike | None = None, name: str = "k_out") -> MomentumPairs:
    outgoing = limits.MESH_MOMENTUM.row(name, k_out, limits.MAX_MESH_POINTS)
    return MomentumPairs(
        outgoing, outgoing if k_in is None else limits.MESH_MOMENTUM.row("k_in", k_in, limits.MAX_MESH_POINTS)
    )


def partial_wave(
    channel: str,
    k_out: ArrayLike,
    k_in: ArrayLike | None = None,
    *,
    pair: str = "np",
    form: Form | None = None,
    em: bool = False,
    coulomb_radius: float | None = None,
    progress: Progress | None = None,
) -> FloatArray:
    """Compute the matrix of the potential in one partial wave, ⟨k_out l_out|V|k_in l_in⟩.

    Parameters
    ----------
    channel : str
        The partial wave in spectroscopic notation, such as "1S0" or "3S1-3D1", with J from 0 to 19. Either wave of a
        coupled pair names the whole pair, so "3S1" means the same as "3S1-3D1".
    k_out : array_like or Mesh
        The outgoing momenta in fm⁻¹, as one number or a list of up to 2000. They may be from 0 to 100,000 fm⁻¹.
    k_in : array_like or Mesh, optional
        The incoming momenta, with the same unit and limits. By default they are the same as `k_out`.
    pair : {"np", "pp", "nn"}, optional
        The two nucleons. The default is "np".
    form : Expansion, Force or callable, optional
        The 24 functions to use, such as `Chebyshev()` or `Force(operators=8)`. Any function of q that returns an
        array of shape (24, *q.shape) will do too. The default is the exact potential.
    em : bool, optional
        Whether to add the electromagnetic terms. The default is False.
    coulomb_radius : float, optional
        The radius in fm, above 0 and up to 1000, at which the Coulomb force between protons (electromagnetic terms 1–4)
        is cut off. You must give it for pp with `em=True`, and it has no effect otherwise.
    progress : callable, optional
        A function that is called now and then with the fraction of the work that is done, from 0 to 1.

    Returns
    -------
    ndarray, shape (c, c, len(k_out), len(k_in))
        The matrix in MeV fm³. c is 1 for an uncoupled channel and 2 for a coupled one. The first axis is the outgoing
        wave and the second the incoming one, with the lower l first. The elements include no mesh weights.

    Raises
    ------
    ValueError
        If an argument is outside its limits, if the pair has no such channel, if pp with `em=True` lacks a
        `coulomb_radius`, or if `form` returns the wrong shape or values that are not real and finite.

    See Also
    --------
    partial_waves : All channels up to some J, which is faster than computing them one by one.
    save_matrix : Writes a matrix to a file.

    Notes
    -----
    An element goes with the integration measure k² dk, and is::

        (2/π) i^(l_in − l_out) ∫ r² j(k_out r) V(r) j(k_in r) dr

    where each j is the spherical Bessel function of its wave. Many codes leave out the power of i, so their
    off-diagonal blocks have the opposite sign. For the exact potential and a `Force` we compute this integral. For an
    expansion we project the operator form, as in Appendix 2 of Veerasamy and Polyzou (arXiv:1106.1934).

    Examples
    --------
    >>> import av18model as av18
    >>> print(f"{av18.partial_wave('1S0', 0.5, 2.0).item():.6f} MeV fm³")
    21.324759 MeV fm³
    >>> mesh = av18.gauss_mesh((0, 3, 10, 30), 20)
    >>> matrix = av18.partial_wave("3S1-3D1", mesh, form=av18.Chebyshev())
    >>> matrix.shape
    (2, 2, 60, 60)
    >>> from_d_to_s = matrix[0, 1]  # its rows are the outgoing S wave, and its columns the incoming D wave
    """
    interaction = Interaction(pair, form, bool(em), coulomb_radius)
    with reporting(progress):
        return interaction.matrix(parse_channel(channel, pair), _momentum_pairs(k_out, k_in))


def partial_waves(
    k: ArrayLike,
    *,
    j_max: int,
    pair: str = "np",
    form: Form | None = None,
    em: bool = False,
    coulomb_radius: float | None = None,
    progress: Progress | None = None,
) -> dict[str, FloatArray]:
    """Compute the matrices of all partial waves up to some total angular momentum, on one mesh.

    Parameters
    ----------
    k : array_like or Mesh
        The momenta in fm⁻¹, as one number or a list of up to 2000. They may be from 0 to 100,000 fm⁻¹.
    j_max : int
        The largest total angular momentum J, from 0 to 19.
    pair : {"np", "pp", "nn"}, optional
        The two nucleons. The default is "np". Like nucleons have only the channels of isospin 1.
    form : Expansion, Force or callable, optional
        The 24 functions to use, such as `Chebyshev()` or `Force(operators=8)`. Any function of q that returns an
        array of shape (24, *q.shape) will do too. The default is the exact potential.
    em : bool, optional
        Whether to add the electromagnetic terms. The default is False.
    coulomb_radius : float, optional
        The radius in fm, above 0 and up to 1000, at which the Coulomb force between protons (electromagnetic terms 1–4)
        is cut off. You must give it for pp with `em=True`, and it has no effect otherwise.
    progress : callable, optional
        A function that is called now and then with the fraction of the work that is done, from 0 to 1.

    Returns
    -------
    dict of str to ndarray
        The matrix of each channel in MeV fm³, under the channel's name. It has shape (c, c, len(k), len(k)) and the
        conventions of `partial_wave`. For each J, the order is singlet, uncoupled triplet, coupled triplet.

    Raises
    ------
    ValueError
        If an argument is outside its limits, if pp with `em=True` lacks a `coulomb_radius`, or if `form` returns the
        wrong shape or values that are not real and finite.

    Examples
    --------
    >>> import av18model as av18
    >>> matrices = av18.partial_waves([0.5, 1.0, 2.0], j_max=1)
    >>> list(matrices)
    ['1S0', '3P0', '1P1', '3P1', '3S1-3D1']
    >>> matrices["3P1"].shape, matrices["3S1-3D1"].shape
    ((1, 1, 3, 3), (2, 2, 3, 3))
    """
    channels = list_channels(j_max, pair)
    interaction = Interaction(pair, form, bool(em), coulomb_radius)
    with reporting(progress):
        matrices = interaction.matrices(channels, _momentum_pairs(k, name="k"))
    return {channel.name: matrix for channel, matrix in zip(channels, matrices, strict=True)}


def partial_wave_parts(
    channel: str,
    k_out: ArrayLike,
    k_in: ArrayLike | None = None,
    *,
    pair: str = "np",
    form: Form | None = None,
    em: bool = False,
    coulomb_radius: float | None = None,
) -> dict[str, FloatArray]:
    """Compute the matrix of one partial wave, split by the kind of operator that contributes.

    Parameters
    ----------
    channel : str
        The partial wave in spectroscopic notation, such as "1S0" or "3S1-3D1", with J from 0 to 19. Either wave of a
        coupled pair names the whole pair, so "3S1" means the same as "3S1-3D1".
    k_out : array_like or Mesh
        The outgoing momenta in fm⁻¹, as one number or a list of up to 2000. They may be from 0 to 100,000 fm⁻¹.
    k_in : array_like or Mesh, optional
        The incoming momenta, with the same unit and limits. By default they are the same as `k_out`.
    pair : {"np", "pp", "nn"}, optional
        The two nucleons. The default is "np".
    form : Expansion, Force or callable, optional
        The 24 functions to use, such as `Chebyshev()` or `Force(operators=8)`. Any function of q that returns an
        array of shape (24, *q.shape) will do too. The default is the exact potential.
    em : bool, optional
        Whether to add the electromagnetic terms. The default is False.
    coulomb_radius : float, optional
        The radius in fm, above 0 and up to 1000, at which the Coulomb force between protons (electromagnetic terms 1–4)
        is cut off. You must give it for pp with `em=True`, and it has no effect otherwise.

    Returns
    -------
    dict of str to ndarray
        Six matrices in MeV fm³, under the keys "central", "tensor", "L·S", "L²", "(L·S)²" and "electromagnetic". Each
        has shape (c, c, len(k_out), len(k_in)), and they add up to the result of `partial_wave`. The last one is zero
        unless `em` is True.

    Raises
    ------
    ValueError
        If an argument is outside its limits, if the pair has no such channel, if pp with `em=True` lacks a
        `coulomb_radius`, or if `form` returns the wrong shape or values that are not real and finite.

    Examples
    --------
    Only the tensor force couples the S wave to the D wave.

    >>> import av18model as av18
    >>> parts = av18.partial_wave_parts("3S1-3D1", 0.5, 2.0)
    >>> [kind for kind, matrix in parts.items() if matrix[0, 1].any()]
    ['tensor']
    """
    interaction = Interaction(pair, form, bool(em), coulomb_radius)
    parts = interaction.mixtures([parse_channel(channel, pair)], _momentum_pairs(k_out, k_in), np.eye(len(KINDS)))[0]
    return dict(zip(KINDS, parts, strict=True))


def side_by_side(blocks: FloatArray) -> FloatArray:
    """Return a channel's blocks, with shape (c, c, n, m), as one matrix in which one wave follows the other."""
    return np.block([list(row) for row in blocks])


def hamiltonian(blocks: FloatArray, k: FloatArray, weights: FloatArray, pair: str = "np") -> FloatArray:
    """Return the Hamiltonian in MeV on a mesh. It is symmetric, and acts on the waves times the root of k² dk."""
    root = k * np.sqrt(weights)
    return side_by_side(blocks * np.outer(root, root)) + np.diag(np.tile(KINETIC[pair] * k * k, len(blocks)))
