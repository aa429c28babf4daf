"""A momentum mesh, with or without its weights."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from av18model import limits
from av18model.arrays import FloatArray
from av18model.parameters import check_rising
from av18model.quadrature import gauss_panels

_COUNT = limits.Limit(1, limits.MAX_MESH_POINTS, whole=True)


@dataclass(frozen=True, eq=False)
class Mesh:
    """Momenta in fm⁻¹, and weights for dk alone (not k² dk) or None. Where momenta are wanted, it stands for its k."""

    k: FloatArray
    weights: FloatArray | None = None
    # Where in its file it was found.
    origin: str = field(default="", kw_only=True)

    def __post_init__(self) -> None:
        object.__setattr__(self, "k", limits.MESH_MOMENTUM.row("mesh", self.k, limits.MAX_MESH_POINTS))
        if self.weights is not None:
            weights = limits.Limit(0).row("weights", self.weights, limits.MAX_MESH_POINTS)
            if weights.size != self.k.size:
                raise ValueError(f"weights must be as many as the {self.k.size} momenta, not {weights.size}")
            object.__setattr__(self, "weights", weights)

    def __array__(self, dtype: Any = None, copy: bool | None = None) -> FloatArray:
        return np.array(self.k, dtype, copy=copy)

    def __str__(self) -> str:
        low, high = (np.format_float_positional(k, 3, fractional=False, trim="-") for k in (self.k.min(), self.k.max()))
        extent = f"{self.k.size} points, {low} to {high} fm⁻¹" if self.k.size > 1 else f"1 point, {low} fm⁻¹"
        return ", ".join(filter(None, [extent, "without weights" if self.weights is None else "", self.origin]))

    def __repr__(self) -> str:
        return f"Mesh({self})"


def as_mesh(mesh: Mesh | ArrayLike) -> Mesh:
    """Take a list of momenta, or a pair of such a list and its weights, for a mesh."""
    if isinstance(mesh, Mesh):
        return mesh
    values = limits.real_array("mesh", mesh)
    return Mesh(*values) if values.ndim == 2 and len(values) == 2 and isinstance(mesh, tuple | list) else Mesh(values)


def gauss_mesh(edges: Sequence[float], counts: float | Sequence[float]) -> Mesh:
    """Return Gauss–Legendre panels between the edges, with one count of nodes for each panel or one for all."""
    ends = limits.MESH_MOMENTUM.row("mesh edges", edges, limits.MAX_MESH_POINTS + 1)
    if ends.size < 2:
        raise ValueError("mesh edges must be two numbers at least")
    check_rising("mesh edges", ends.tolist())
    nodes = [
        _COUNT.count("mesh counts", count)
        for count in (counts if np.iterable(counts) and not isinstance(counts, str) else [counts])
    ]
    nodes *= ends.size - 1 if len(nodes) == 1 else 1
    if len(nodes) != ends.size - 1:
        raise ValueError(
            f"mesh counts must be one number, or one for each of the {ends.size - 1} panels, not {len(nodes)}"
        )
    _COUNT.check("the number of mesh points", sum(nodes))
    return Mesh(*gauss_panels(ends, nodes))
