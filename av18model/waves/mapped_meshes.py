"""Meshes whose points are spread over k by a mapping: tangent, hyperbolic and graded."""

from collections.abc import Sequence

import numpy as np

from av18model import limits
from av18model.numerics.quadrature import gauss_panels, unit_rule
from av18model.waves.mesh import Mesh

# The graded mesh spreads a share of its points on an inner scale, for the deuteron's long tail in r, and the rest on
# an outer scale, for the core. The scales are in fm⁻¹. A search on the standard test, at 18 to 51 points, gave these.
_INNER_SHARE = 0.1
_INNER_SCALE = 0.3
_OUTER_SCALE = 6.0
# Far from its root, a step about doubles k. This many are enough for the last of 2000 points.
_NEWTON_STEPS = 30


def tangent_mesh(points: int, scale: float) -> Mesh:
    """Make a mesh from 0 to infinity, with k = scale · tan(π (x + 1)/4) at the Gauss–Legendre points x in [−1, 1].

    Parameters
    ----------
    points : int
        The number of points, from 1 to 2000.
    scale : float
        The momentum in fm⁻¹ below which half of the points lie. Textbooks often take 1, but for AV18 about 5 needs
        half as many points.

    Returns
    -------
    Mesh
        The momenta in increasing order, and their weights for dk, both in fm⁻¹.

    Raises
    ------
    ValueError
        If an argument is outside its limits, or if the last point lies beyond 100,000 fm⁻¹. That point is near
        0.44 · scale · points².

    Examples
    --------
    >>> import av18model as av18
    >>> mesh = av18.tangent_mesh(48, scale=5)
    >>> print(f"{mesh.weights @ (1 / (1 + mesh.k**2)):.6f}")  # the integral is π/2
    1.570796
    """
    points = limits.MESH_POINTS.count("mesh points", points)
    scale = limits.MESH_SCALE.check("mesh scale", scale)
    nodes, weights = unit_rule(points)
    k = scale * np.tan(np.pi / 2 * nodes)
    if k[-1] > limits.MESH_MOMENTUM.high:
        raise ValueError(
            f"a tangent mesh of {points} points with the scale {scale:g} fm⁻¹ reaches {k[-1]:,.0f} fm⁻¹, and the "
            f"limit is {limits.MESH_MOMENTUM.high:,.0f} fm⁻¹; take fewer points or a smaller scale"
        )
    return Mesh(k, weights * np.pi / 2 * (scale + k**2 / scale))


def hyperbolic_mesh(counts: Sequence[int], momenta: Sequence[float]) -> Mesh:
    """Make the mesh of many Faddeev codes, whose routine for it is called TRNS.

    Parameters
    ----------
    counts : pair of int
        The numbers of points (n1, n2), each at least 1 and together at most 2000.
    momenta : three floats
        The rising momenta (p1, p2, p3) in fm⁻¹, often (1, 6, 20). The first n1 points lie between 0 and p2, half of
        them below p1. The other n2 are plain Gauss–Legendre points between p2 and p3.

    Returns
    -------
    Mesh
        The momenta in increasing order, and their weights for dk, both in fm⁻¹.

    Raises
    ------
    ValueError
        If there are not two counts and three rising momenta, or if one of them is outside its limits.

    Notes
    -----
    The first n1 points are k = (1 + x)/(1/p1 − (1/p1 − 2/p2) x), at the Gauss–Legendre points x in [−1, 1].

    Examples
    --------
    >>> import av18model as av18
    >>> mesh = av18.hyperbolic_mesh((30, 10), (1, 6, 20))
    >>> print(f"{mesh.k.size} points up to {mesh.weights.sum():.6f} fm⁻¹")
    40 points up to 20.000000 fm⁻¹
    """
    given_counts = limits.MESH_POINTS.array("mesh counts", counts)
    given_momenta = limits.MESH_SCALE.array("mesh momenta", momenta)
    if given_counts.shape != (2,):
        raise ValueError("a hyperbolic mesh needs two counts, such as (30, 10)")
    if given_momenta.shape != (3,) or (np.diff(given_momenta) <= 0).any():
        raise ValueError("a hyperbolic mesh needs three rising momenta, such as (1, 6, 20)")
    n1, n2 = (limits.MESH_POINTS.count("mesh counts", count) for count in given_counts)
    limits.MESH_POINTS.check("the number of mesh points", n1 + n2)
    p1, p2, p3 = given_momenta

    x, x_weights = gauss_panels((-1, 1), n1)
    denominator = 1 / p1 - (1 / p1 - 2 / p2) * x
    inner_k = (1 + x) / denominator
    inner_weights = x_weights * (2 / p1 - 2 / p2) / denominator**2
    outer_k, outer_weights = gauss_panels((p2, p3), n2)
    return Mesh(np.append(inner_k, outer_k), np.append(inner_weights, outer_weights))


def graded_mesh(points: int) -> Mesh:
    """Make a mesh from 0 to infinity that is tuned for AV18's bound state and scattering.

    It needs fewer points than the usual meshes for the same accuracy. It does not suit an SRG flow or a transformation
    to oscillator functions, because its last points lie far out and far apart.

    Parameters
    ----------
    points : int
        The number of points, from 1 to 2000. `choose_mesh` finds the number that a budget needs.

    Returns
    -------
    Mesh
        The momenta in increasing order, and their weights for dk, both in fm⁻¹.

    Raises
    ------
    ValueError
        If the number of points is outside its limits.

    Notes
    -----
    The mesh is the midpoint rule in u(k) = (2/π) [f arctan(k/a) + (1 − f) arctan(k/b)], which runs from 0 to 1. Here
    f = 0.1, a = 0.3 fm⁻¹ and b = 6 fm⁻¹. The integrands of the two-body problem are even in k, so that rule converges
    quickly, and it does not crowd its points at the ends as a Gauss rule does. It is not meant for odd integrands.

    Examples
    --------
    >>> import av18model as av18
    >>> abs(av18.assess(mesh=av18.graded_mesh(46)).deuteron) < 1e-6  # MeV
    True
    """
    points = limits.MESH_POINTS.count("mesh points", points)
    shares = np.array([_INNER_SHARE, 1 - _INNER_SHARE])
    scales = np.array([_INNER_SCALE, _OUTER_SCALE])
    wanted = (np.arange(points) + 0.5) / points

    # u is concave, so Newton's method rises to each root from k = 0 without overshooting.
    k = np.zeros(points)
    for _ in range(_NEWTON_STEPS):
        u = 2 / np.pi * np.arctan(k[:, None] / scales) @ shares
        slope = 2 / np.pi * (scales / (scales**2 + k[:, None] ** 2)) @ shares
        k = k + (wanted - u) / slope
    return Mesh(k, 1 / (points * slope))
