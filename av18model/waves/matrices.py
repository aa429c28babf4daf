"""Partial-wave matrices, by whichever route the arguments ask for."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from av18model import limits
from av18model.arrays import FloatArray, Form, Progress
from av18model.expansions.protocol import check_form
from av18model.functions import FUNCTIONS, parse_pair
from av18model.transforms.exact import exact
from av18model.waves import angular
from av18model.waves.channels import Channel, list_channels, parse_channel
from av18model.waves.double_bessel import Radial, add_double_bessel
from av18model.waves.layout import Layout
from av18model.waves.magnetic_tail import add_magnetic_tail
from av18model.waves.projection import add_projection

KINDS = ("central", "tensor", "L·S", "L²", "(L·S)²", "electromagnetic")
_KIND_OF_FUNCTION = [KINDS.index(function.structure.kind) for function in FUNCTIONS]
# On a mesh that passes 100 fm⁻¹, the momenta up to which the integral in r is the quicker.
_NEAR = 25.0
_LARGEST_PHASE = 2e6


def _zeros(variants: int, channels: Sequence[Channel], layout: Layout) -> list[FloatArray]:
    return [np.zeros((variants, *[len(channel.orbitals)] * 2, *layout.shape)) for channel in channels]


def _report(progress: Progress | None, done: int, parts: int, share: float) -> None:
    if progress:
        progress((done + share) / parts)


def _check_phase(k: float, radius: float) -> None:
    if k * radius > _LARGEST_PHASE:
        raise limits.ArgumentError(
            "coulomb_radius",
            f"must be at most {_LARGEST_PHASE / k:.3g} fm on a mesh that reaches {k:.6g} fm⁻¹: "
            "the integral up to the cut would have millions of lobes",
        )


def _add_in_r(
    matrices: list[FloatArray], channels: Sequence[Channel], layout: Layout, radial: Radial, progress: Progress
) -> None:
    if radial.magnetic is not None:
        add_magnetic_tail(matrices, channels, layout, radial.pair, radial.magnetic)
    if any(part is not None for part in (radial.strong, radial.magnetic, radial.coulomb)):
        add_double_bessel(matrices, channels, layout, radial, progress)
    progress(1.0)


def _add_near_part(
    matrices: list[FloatArray], channels: Sequence[Channel], layout: Layout, radial: Radial, progress: Progress
) -> None:
    near, index = layout.within(_NEAR)
    if all(near.shape):
        parts = _zeros(len(matrices[0]), channels, near)
        _add_in_r(parts, channels, near, radial, progress)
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
            check_form(self.form)
        if self.coulomb_radius is not None:
            limits.COULOMB_RADIUS.check("coulomb_radius", self.coulomb_radius)
        elif self.em and self.pair == "pp":
            raise limits.ArgumentError(
                "coulomb_radius",
                "is needed for pp with em=True: the Coulomb force has infinite range, "
                "so its partial waves diverge at k_out = k_in unless it is cut at some radius",
            )

    def mixtures(
        self, channels: Sequence[Channel], layout: Layout, strengths: FloatArray, progress: Progress | None = None
    ) -> list[FloatArray]:
        """Return (variants, c, c, *layout.shape) for each channel, for `strengths` (variants, KINDS)."""
        matrices = _zeros(len(strengths), channels, layout)
        strong, em = strengths[:, _KIND_OF_FUNCTION], strengths[:, -1]
        radial = Radial(self.pair, strong if self.form is None else None, em if self.em else None)
        coulomb: dict[str, Any] = (
            {"coulomb": em, "radius": self.coulomb_radius} if self.em and self.pair == "pp" else {}
        )
        parts: list[Callable[[Progress], None]] = []

        def projected(integrand: angular.Integrand, each: FloatArray, beyond: float = -1.0) -> None:
            parts.append(partial(add_projection, matrices, channels, layout, self.pair, integrand, each, beyond=beyond))

        if self.form is not None:
            projected(angular.strong(self.form), strong)
        if layout.largest <= limits.MOMENTUM.high:
            parts.append(partial(_add_in_r, matrices, channels, layout, replace(radial, **coulomb)))
        else:
            # A grid in r would have to follow the largest momentum, so pairs with a large one are projected.
            parts.append(partial(_add_near_part, matrices, channels, layout, radial))
            if self.form is None:
                projected(angular.strong(exact), strong, _NEAR)
            if self.em:
                terms = angular.electromagnetic(self.pair)
                projected(terms, np.outer(em, np.ones(len(terms.operators))), _NEAR)
            if coulomb:
                _check_phase(layout.largest, self.coulomb_radius or 0.0)
                parts.append(partial(_add_in_r, matrices, channels, layout, replace(Radial(self.pair), **coulomb)))
        for done, part in enumerate(parts):
            part(partial(_report, progress, done, len(parts)))
        return matrices

    def matrices(
        self, channels: Sequence[Channel], layout: Layout, progress: Progress | None = None
    ) -> list[FloatArray]:
        return [matrix[0] for matrix in self.mixtures(channels, layout, np.ones((1, len(KINDS))), progress)]

    def matrix(self, channel: Channel, layout: Layout, progress: Progress | None = None) -> FloatArray:
        return self.matrices([channel], layout, progress)[0]


def _layout(k_out: ArrayLike, k_in: ArrayLike | None = None, name: str = "k_out") -> Layout:
    outgoing = limits.MESH_MOMENTUM.row(name, k_out, limits.MAX_MESH_POINTS)
    return Layout(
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
    """Return a channel's matrix in MeV fm³, with shape (c, c, len(k_out), len(k_in)), lower l first.

    An element is (2/π) i^(l_in − l_out) ∫ r² j(k_out r) V(r) j(k_in r) dr, for the measure k² dk. With no
    form that integral is done as it stands; with one, the operator form is projected. For pp, `em=True`
    needs the `coulomb_radius` in fm at which electromagnetic terms 1–4 are cut.
    """
    interaction = Interaction(pair, form, bool(em), coulomb_radius)
    return interaction.matrix(parse_channel(channel, pair), _layout(k_out, k_in), progress)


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
    """Return `partial_wave` on the mesh k for every channel of the pair up to j_max, by name."""
    channels, interaction = list_channels(j_max, pair), Interaction(pair, form, bool(em), coulomb_radius)
    matrices = interaction.matrices(channels, _layout(k, name="k"), progress)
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
    """Return `partial_wave` split by kind of operator: central, tensor, L·S, L², (L·S)², electromagnetic."""
    interaction = Interaction(pair, form, bool(em), coulomb_radius)
    parts = interaction.mixtures([parse_channel(channel, pair)], _layout(k_out, k_in), np.eye(len(KINDS)))[0]
    return dict(zip(KINDS, parts, strict=True))
