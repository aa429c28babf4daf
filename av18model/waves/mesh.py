"""A momentum mesh, with or without its weights."""

from collections.abc import Sequence
from dataclasses import dataclass

from av18model import limits
from av18model.arrays import FloatArray
from av18model.forms.parameters import check_rising
from av18model.quadrature import gauss_panels

_COUNT = limits.Limit(1, limits.MAX_MESH_POINTS, whole=True)


@dataclass(frozen=True, eq=False)
class Mesh:
    """Momenta in fm⁻¹, and weights for dk alone (not k² dk) or None."""

    k: FloatArray
    weights: FloatArray | None = None

    def __post_init__(self) -> None:
        object.__setattr__(self, "k", limits.MESH_MOMENTUM.row("mesh", self.k, limits.MAX_MESH_POINTS))
        if self.weights is not None:
            weights = limits.Limit(0).row("weights", self.weights, limits.MAX_MESH_POINTS)
            if weights.size != self.k.size:
                raise ValueError(f"weights must be as many as the {self.k.size} momenta, not {weights.size}")
            object.__setattr__(self, "weights", weights)


def gauss_mesh(edges: Sequence[float], counts: Sequence[float]) -> Mesh:
    """Return Gauss–Legendre panels between the edges, with one count of nodes for each panel or one for all."""
    ends = limits.MESH_MOMENTUM.row("mesh edges", edges, limits.MAX_MESH_POINTS + 1)
    if ends.size < 2:
        raise ValueError("mesh edges must be two numbers at least")
    check_rising("mesh edges", ends.tolist())
    nodes = [_COUNT.count("mesh counts", count) for count in counts]
    nodes *= ends.size - 1 if len(nodes) == 1 else 1
    if len(nodes) != ends.size - 1:
        raise ValueError(
            f"mesh counts must be one number, or one for each of the {ends.size - 1} panels, not {len(nodes)}"
        )
    _COUNT.check("the number of mesh points", sum(nodes))
    return Mesh(*gauss_panels(ends, nodes))
