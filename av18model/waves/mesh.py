"""A momentum mesh, with or without its weights."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from av18model import limits
from av18model.notation import positional
from av18model.numerics.arrays import FloatArray
from av18model.numerics.quadrature import gauss_panels
from av18model.parameters import check_rising


@dataclass(frozen=True, eq=False)
class Mesh:
    """A list of momenta, with or without the weights that integrate over them.

    You can pass a mesh to any function that takes a list of momenta. `gauss_mesh`, `graded_mesh`, `read_mesh` and
    others make meshes, and `assess` judges them.

    Parameters
    ----------
    k : array_like
        From 1 to 2000 momenta in fm⁻¹, each from 0 to 100,000. They are kept in the order in which you give them.
    weights : array_like, optional
        One integration weight in fm⁻¹ for each momentum, finite and at least 0. They are weights for dk alone, and do
        not include the factor k². The default is None, for a mesh without weights.
    origin : str, optional
        Where the mesh was found in its file. `read_mesh` sets this, and it is shown when the mesh is printed.

    Attributes
    ----------
    k : ndarray, shape (n,)
        The momenta in fm⁻¹.
    weights : ndarray, shape (n,), or None
        The weights in fm⁻¹.

    Raises
    ------
    ValueError
        If a momentum or a weight is outside its limits, or if there are not as many weights as momenta.

    Examples
    --------
    >>> import av18model as av18
    >>> mesh = av18.Mesh([0.5, 1.5, 2.5], weights=[1, 1, 1])
    >>> print(mesh)
    3 points, 0.5 to 2.5 fm⁻¹
    >>> av18.partial_wave("1S0", mesh).shape
    (1, 1, 3, 3)
    """

    k: FloatArray
    weights: FloatArray | None = None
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
        low, high = (positional(k, 3) for k in (self.k.min(), self.k.max()))
        extent = f"{self.k.size} points, {low} to {high} fm⁻¹" if self.k.size > 1 else f"1 point, {low} fm⁻¹"
        return ", ".join(filter(None, [extent, "without weights" if self.weights is None else "", self.origin]))

    def __repr__(self) -> str:
        return f"Mesh({self})"


def as_mesh(mesh: Mesh | ArrayLike) -> Mesh:
    """Convert a list of momenta, or a pair of such a list and its weights, to a Mesh."""
    if isinstance(mesh, Mesh):
        return mesh
    values = limits.real_array("mesh", mesh)
    return Mesh(*values) if values.ndim == 2 and len(values) == 2 and isinstance(mesh, tuple | list) else Mesh(values)


def gauss_mesh(edges: Sequence[float], counts: float | Sequence[float]) -> Mesh:
    """Make a mesh with a Gauss–Legendre rule on each of several adjoining intervals.

    Parameters
    ----------
    edges : sequence of float
        The ends of the intervals in fm⁻¹, in increasing order. There must be at least two, from 0 to 100,000 fm⁻¹.
    counts : int or sequence of int
        The number of points in an interval. Give one number for all intervals, or one for each. The whole mesh may
        have up to 2000 points.

    Returns
    -------
    Mesh
        The momenta in increasing order, and their weights for dk, both in fm⁻¹.

    Raises
    ------
    ValueError
        If the edges do not increase, if the counts do not match the intervals, or if either is outside its limits.

    Examples
    --------
    >>> import av18model as av18
    >>> mesh = av18.gauss_mesh((0, 3, 10), (40, 20))
    >>> mesh.k.size
    60
    >>> print(f"{mesh.weights @ mesh.k**2:.6f}")  # the integral of k² from 0 to 10
    333.333333
    """
    ends = limits.MESH_MOMENTUM.row("mesh edges", edges, limits.MAX_MESH_POINTS + 1)
    if ends.size < 2:
        raise ValueError("mesh edges must be two numbers at least")
    check_rising("mesh edges", ends.tolist())
    nodes = [
        limits.MESH_POINTS.count("mesh counts", count)
        for count in (counts if np.iterable(counts) and not isinstance(counts, str) else [counts])
    ]
    nodes *= ends.size - 1 if len(nodes) == 1 else 1
    if len(nodes) != ends.size - 1:
        raise ValueError(
            f"mesh counts must be one number, or one for each of the {ends.size - 1} panels, not {len(nodes)}"
        )
    limits.MESH_POINTS.check("the number of mesh points", sum(nodes))
    return Mesh(*gauss_panels(ends, nodes))
