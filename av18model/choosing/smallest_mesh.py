"""The smallest graded mesh that meets a budget."""

from functools import lru_cache

from av18model.choosing.budget import LARGER_SIZES, Budget
from av18model.choosing.given_mesh import FEWEST_POINTS
from av18model.choosing.standard_test import Assessment, assess
from av18model.waves.mapped_meshes import graded_mesh
from av18model.waves.mesh import Mesh


@lru_cache(maxsize=128)
def _graded(points: int) -> Assessment:
    return assess(mesh=graded_mesh(points))


def fewest_points(budget: Budget) -> int:
    """Return the first number of points that meets a budget, as the next few do. Any budget is met by about 70."""
    points = FEWEST_POINTS
    while True:
        # Trying the largest first lets one failure rule out several candidates.
        largest_first = range(points + LARGER_SIZES, points - 1, -1)
        failing = next((size for size in largest_first if budget.share_used(_graded(size)) > 1), None)
        if failing is None:
            return points
        points = failing + 1


def choose_mesh(deuteron: float | None = 1e-6, phases: float | None = 1e-3) -> Mesh:
    """Find the smallest graded mesh that meets a budget in the standard test of `assess`, with the exact potential.

    Parameters
    ----------
    deuteron : float or None, optional
        The largest shift of the deuteron's energy that you allow, in MeV, from 2e-8 up. The default is 1e-6, which is
        1 eV. None allows any shift.
    phases : float or None, optional
        The largest error of a phase shift or a mixing angle that you allow, in degrees, from 1e-6 up. The default is
        0.001. None allows any error.

    Returns
    -------
    Mesh
        A `graded_mesh`, with its momenta and weights in fm⁻¹. An error can be small by accident, so the meshes with
        one, two and three more points meet the budget too.

    Raises
    ------
    ValueError
        If both limits are None, or if one is not a positive number or is too tight to resolve.

    Notes
    -----
    The errors of a mesh and of an expansion add up, so the two must share a budget. Choose the mesh first, and pass it
    to `choose_expansion` with the same budget. The expansion then gets what the mesh leaves.

    A graded mesh is for integrals. It does not suit interpolation between its points, an SRG flow, a Fermi surface or a
    transformation to oscillator functions.

    Examples
    --------
    >>> import av18model as av18
    >>> av18.choose_mesh(deuteron=1e-6, phases=1e-4).k.size
    42
    """
    return graded_mesh(fewest_points(Budget(deuteron, phases)))
