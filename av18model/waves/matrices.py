"""Partial-wave matrices, by whichever route the arguments ask for."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from av18model import limits
from av18model.arrays import FloatArray, Form, Progress
from av18model.forms.protocol import pinned
from av18model.functions import FUNCTIONS, PAIRS
from av18model.waves import angular
from av18model.waves.channels import Channel, list_channels, parse_channel
from av18model.waves.double_bessel import add_double_bessel, coulomb_integrand, strong_integrand
from av18model.waves.layout import Layout
from av18model.waves.projection import add_projection

KINDS = ("central", "tensor", "L·S", "L²", "(L·S)²", "electromagnetic")
_KIND_OF_FUNCTION = [KINDS.index(function.structure.kind) for function in FUNCTIONS]


@dataclass(frozen=True)
class Interaction:
    """A pair of nucleons and the potential between them."""

    pair: str = "np"
    form: Form | None = None
    em: bool = False
    coulomb_radius: float | None = None

    def __post_init__(self) -> None:
        limits.choice("pair", self.pair, PAIRS)
        if self.form is not None:
            object.__setattr__(self, "form", pinned(self.form))
        if self.coulomb_radius is not None:
            limits.COULOMB_RADIUS.check("coulomb_radius", self.coulomb_radius)
        elif self.em and self.pair == "pp":
            raise ValueError(
                "coulomb_radius is needed for pp with em=True: the Coulomb force has infinite range, "
                "so its partial waves diverge at k_out = k_in unless it is cut at some radius"
            )

    def mixtures(
        self, channels: Sequence[Channel], layout: Layout, strengths: FloatArray, progress: Progress | None = None
    ) -> list[FloatArray]:
        """Return (variants, c, c, *layout.shape) for each channel, for `strengths` (variants, KINDS)."""
        matrices = [np.zeros((len(strengths), *[len(c.orbitals)] * 2, *layout.shape)) for c in channels]
        stages = 1 + self.em + (self.em and self.pair == "pp")

        def stage(number: int) -> Progress:
            return lambda share: progress((number + share) / stages) if progress else None

        strong, em = strengths[:, _KIND_OF_FUNCTION], strengths[:, -1]
        if self.form is None:
            add_double_bessel(matrices, channels, layout, strong_integrand(layout, self.pair, strong), stage(0))
        else:
            add_projection(matrices, channels, layout, self.pair, angular.strong(self.form), strong, stage(0))
        if self.em:
            # The 1/r³ tails defeat a finite grid in r, so both routes project the closed forms.
            terms = angular.electromagnetic(self.pair)
            each = np.outer(em, np.ones(len(terms.operators)))
            add_projection(matrices, channels, layout, self.pair, terms, each, stage(1))
        if self.em and self.pair == "pp" and self.coulomb_radius:
            add_double_bessel(matrices, channels, layout, coulomb_integrand(layout, self.coulomb_radius, em), stage(2))
        return matrices

    def matrix(self, channel: Channel, layout: Layout, progress: Progress | None = None) -> FloatArray:
        return self.mixtures([channel], layout, np.ones((1, len(KINDS))), progress)[0][0]


def _layout(k_out: ArrayLike, k_in: ArrayLike | None = None, name: str = "k_out") -> Layout:
    outgoing = limits.MOMENTUM.row(name, k_out, limits.MAX_MESH_POINTS)
    return Layout(outgoing, outgoing if k_in is None else limits.MOMENTUM.row("k_in", k_in, limits.MAX_MESH_POINTS))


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
    matrices = interaction.mixtures(channels, _layout(k, name="k"), np.ones((1, len(KINDS))), progress)
    return {channel.name: matrix[0] for channel, matrix in zip(channels, matrices, strict=True)}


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
