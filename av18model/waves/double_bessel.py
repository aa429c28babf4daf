"""Partial waves with no form: (2/π) i^(l_in − l_out) ∫ r² j(k_out r) V(r) j(k_in r) dr."""

import math
from collections.abc import Callable, Sequence
from functools import cache

import numpy as np

from av18model.arrays import FloatArray, Progress, read_only
from av18model.bessel import bessel_ladder
from av18model.electromagnetic import COULOMB_TERMS, ELECTRON_RANGE, TERMS, radial_em
from av18model.functions import FUNCTIONS, SOURCES, Operator
from av18model.pacing import checkpoint, steps
from av18model.quadrature import gauss_panels, oscillatory_panels
from av18model.strong import continued_radial
from av18model.waves.channels import Channel
from av18model.waves.layout import Layout

_VALUES_AT_ONCE = 4_000_000
# A rule in r, and the potential on it for a channel, with shape (variants, c, c, r).
Rule = tuple[FloatArray, FloatArray]
Potential = Callable[[Channel], FloatArray]


@cache
def coupling(operators: tuple[Operator, ...], channel: Channel, pair: str) -> FloatArray:
    """Return each operator's matrix between the channel's waves in coordinate space, as (c, c, operators)."""
    j, spin, l = channel.j, channel.spin, np.array(channel.orbitals)
    spin_orbit = (j * (j + 1) - l * (l + 1) - spin * (spin + 1)) / 2
    tensor = np.diag(np.select([l == j, l < j], [2 * j + 1, 1 - j], -j - 2) * 2 * spin / (2 * j + 1))
    tensor[~np.eye(l.size, dtype=bool)] = 6 * math.sqrt(j * (j + 1)) / (2 * j + 1)
    by_kind = {
        "central": np.eye(l.size),
        "tensor": tensor,
        "L·S": np.diag(spin_orbit),
        "L²": np.diag(l * (l + 1)),
        "(L·S)²": np.diag(spin_orbit**2),
    }
    matrices = [
        # In r the a and b functions are one, and it is counted with b.
        by_kind[op.structure.kind] * op.weight(spin, channel.isospin, pair) * (op.structure.power < 4)
        for op in operators
    ]
    return read_only(np.stack(matrices, axis=-1))


def radial_matrix(channel: Channel, pair: str, r: FloatArray, em: bool) -> FloatArray:
    """Return the channel's potential in coordinate space, with shape (c, c, r.size)."""
    matrix = coupling(FUNCTIONS, channel, pair) @ continued_radial(np.minimum(r, 500))[SOURCES]
    return matrix + coupling(TERMS, channel, pair) @ radial_em(r) if em else matrix


def _frequency(layout: Layout) -> float:
    return float(layout.k_out.max() + layout.k_in.max())


def strong_integrand(layout: Layout, pair: str, strengths: FloatArray) -> tuple[Rule, Potential]:
    near = oscillatory_panels((0, 0.6, 1.5, 3.5, 9, 22, 45), _frequency(layout), base=15)
    # Beyond 45 fm lies less than 1e-9 MeV fm³; but at tiny k that is most of a high wave's element.
    far = gauss_panels((45, 140), 20)
    r, weights = np.concatenate([near, far], axis=1)
    values = strengths[:, None, :, None] * continued_radial(r)[SOURCES]
    return (r, weights), lambda channel: coupling(FUNCTIONS, channel, pair) @ values


def coulomb_integrand(layout: Layout, radius: float, strengths: FloatArray) -> tuple[Rule, Potential]:
    """Return the pp terms 1–4, cut sharply at a radius."""
    # The vacuum polarisation has a logarithm at the origin, and a kink where it changes sign.
    edges = (0, 0.01, 0.1, 0.6, 2, 6, 20, 80, 1 / ELECTRON_RANGE)
    r, weights = oscillatory_panels([*(e for e in edges if e < radius), radius], _frequency(layout), base=16)
    values = strengths[:, None, None, None] * radial_em(r)[:COULOMB_TERMS].sum(axis=0)
    return (r, weights), lambda channel: np.eye(len(channel.orbitals))[..., None] * values


def add_double_bessel(
    matrices: Sequence[FloatArray],
    channels: Sequence[Channel],
    layout: Layout,
    integrand: tuple[Rule, Potential],
    progress: Progress,
) -> None:
    """Add to each channel's matrix (variants, c, c, *layout.shape) the integrand's partial waves."""
    (r, weights), potential = integrand
    l_max = max(channel.orbitals[-1] for channel in channels)
    measures = [potential(channel) * (2 / np.pi * weights * r * r) for channel in channels]
    step = _VALUES_AT_ONCE // ((l_max + 1) * max(layout.shape))
    for start in steps(range(0, r.size, step)):
        part = slice(start, start + step)
        left = bessel_ladder(l_max, np.outer(layout.k_out, r[part]))
        right = left if layout.symmetric else bessel_ladder(l_max, np.outer(layout.k_in, r[part]))
        for matrix, channel, measure in zip(matrices, channels, measures, strict=True):
            for variant, a, b in np.ndindex(measure.shape[:3]):
                checkpoint()
                # The power of i is −1 between two waves.
                bra = left[channel.orbitals[a]] * ((1 if a == b else -1) * measure[variant, a, b, part])
                ket = right[channel.orbitals[b]]
                matrix[variant, a, b] += (bra * ket).sum(axis=1) if layout.diagonal else bra @ ket.T
        progress(min(1.0, (start + step) / r.size))
