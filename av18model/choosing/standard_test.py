"""The standard test: what an approximation does to the deuteron, the phase shifts and the bound states."""

from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from av18model.choosing import sentences
from av18model.choosing.mesh_shifts import shifts_on
from av18model.choosing.sentences import Assessment
from av18model.choosing.shifts import (
    COARSE,
    END,
    FINE,
    Shifts,
    far_states_of,
    first_order_shift,
    on_the_coarse_mesh,
    plain_shifts,
    shifts_of,
)
from av18model.expansions.protocol import breaks_of, check_form, nodes_needed
from av18model.numerics.arrays import Form
from av18model.pacing import portion
from av18model.transforms.force import AV18, force_of, reference_of
from av18model.waves.angular import REACH
from av18model.waves.mesh import Mesh, as_mesh

# Across a jump, a mesh converges so slowly that two meshes can agree by chance. These shares of a phase's error, and
# of what the deuteron's shift has beyond its first order, are therefore added to the uncertainties.
_JUMP_SHARE_OF_PHASES = 0.05
_JUMP_SHARE_OF_HIGHER_ORDERS = 0.2
# Roughly the share of the time that the fine mesh takes, for the report of progress.
_FINE_SHARE = 0.8


def _is_declared_smooth(form: Form) -> bool:
    """Return whether a form says that it neither jumps nor oscillates. It then needs no second mesh."""
    whole_range = np.zeros(1), np.full(1, END)
    jumps = any(q < REACH for q in breaks_of(form))
    return hasattr(form, "nodes_needed") and not jumps and not nodes_needed(form, *whole_range).any()


def _assessment(
    shifts: Shifts,
    deuteron_uncertainty: float = 0.0,
    phases_uncertainty: float = 0.0,
    on_the_mesh: tuple[str, ...] = (),
) -> Assessment:
    return Assessment(
        deuteron=shifts.deuteron,
        phases=shifts.phases,
        spurious=shifts.spurious,
        deuteron_uncertainty=deuteron_uncertainty,
        phases_uncertainty=phases_uncertainty,
        _wave=shifts.wave,
        _t_lab=shifts.t_lab,
        _lowest=shifts.lowest,
        _extra_levels_in_deuteron=shifts.has_extra_level,
        _has_deuteron=shifts.has_deuteron,
        _on_the_mesh=on_the_mesh,
    )


def _with_uncertainties(form: Form) -> Assessment:
    first = first_order_shift(form)
    with portion(_FINE_SHARE):
        fine = shifts_of(form, FINE, first)
    deuteron_uncertainty = phases_uncertainty = 0.0
    if fine.spurious or not _is_declared_smooth(form):
        deuteron, phases = on_the_coarse_mesh(form, first, fine.t_lab)
        deuteron_uncertainty, phases_uncertainty = abs(fine.deuteron - deuteron), abs(fine.phases - phases)
    if any(0 < q < END for q in breaks_of(form)):
        deuteron_uncertainty += _JUMP_SHARE_OF_HIGHER_ORDERS * abs(fine.deuteron - first)
        phases_uncertainty += _JUMP_SHARE_OF_PHASES * fine.phases
    return _assessment(fine, deuteron_uncertainty, phases_uncertainty)


def _on_our_own_mesh(form: Form | None) -> Assessment:
    if form is None or force_of(form):
        return _assessment(plain_shifts(form, FINE))
    if reference_of(form) == AV18:
        result = _with_uncertainties(form)
    else:  # a fit to a changed force, for generated code
        fine, coarse = plain_shifts(form, FINE), plain_shifts(form, COARSE)
        result = _assessment(fine, abs(fine.deuteron - coarse.deuteron), abs(fine.phases - coarse.phases))
    far_out = 0 if result.spurious else far_states_of(form)
    return replace(result, spurious=far_out, _binds_far_out_only=True) if far_out else result


def _on_a_given_mesh(form: Form | None, mesh: Mesh) -> Assessment:
    errors = sentences.judged(mesh, reference_of(form))
    if isinstance(errors, sentences.Remark):
        raise ValueError(errors.sentence.replace("This mesh", "the mesh", 1))
    if form is None or force_of(form):
        return _assessment(errors.shifts, on_the_mesh=(sentences.causes(errors), sentences.remedy(errors)))
    of_mesh_alone = sentences.effect(errors.shifts, subject="With the exact potential, the mesh")
    # The remedy is left out: it may not help while the expansion's error is the larger one.
    return _assessment(shifts_on(mesh, form), on_the_mesh=(of_mesh_alone, sentences.causes(errors)))


def assess(form: Form | None = None, mesh: Mesh | ArrayLike | None = None) -> Assessment:
    """Judge an expansion, a mesh or both by the deuteron's energy, the phase shifts and any spurious bound states.

    An error as a share of a function's peak predicts these badly, because the operators multiply some functions by k⁴.

    Parameters
    ----------
    form : Expansion, Force or callable, optional
        The expansion to judge, such as `Rational()`. Any function of q that returns an array of shape (24, *q.shape)
        will do too. The default is the exact potential, whose errors are 0. So are those of a `Force`, and a mesh is
        then judged against that force's own converged result.
    mesh : Mesh, or a pair of momenta and weights, optional
        A mesh of 4 to 600 points in any order, with its weights for dk, in fm⁻¹. The test then solves on it as your
        own code would. The default is a converged mesh.

    Returns
    -------
    Assessment
        Its `deuteron` is the shift of the deuteron's energy in MeV, `phases` the largest error of a phase shift or a
        mixing angle in degrees, and `spurious` the number of bound states besides the deuteron. Printed, it says where
        the largest error lies, and how far the figures can be trusted if that is worse than 2 %. For a mesh, it says
        how much of the error comes from the upper end and how much from too few points.

    Raises
    ------
    ValueError
        If `form` is not callable, or returns the wrong shape or values that are not real and finite. Also if the mesh
        has too few or too many points, has no weights, or has weights that do not fit the spacing of its points.

    See Also
    --------
    choose_expansion : The smallest expansions that pass this test within a budget.
    choose_mesh : The smallest graded mesh that does.

    Notes
    -----
    The test uses the strong force for np, in the eight channels with J ≤ 2, and compares with the exact potential. The
    phases are taken at 128 laboratory energies from 0.1 to 350 MeV. Our own mesh ends at k = 100 fm⁻¹. The errors of a
    poor expansion can bind spurious states beyond that too, so those are sought up to 100,000 fm⁻¹. The test resolves
    0.02 eV and 10⁻⁶ degrees.

    On your mesh, a phase comes from the K matrix, with the on-shell point added and the pole subtracted. The upper end
    of the integral is found from the weights.

    Examples
    --------
    >>> import av18model as av18
    >>> print(av18.assess(av18.Rational(terms=24)))
    The deuteron’s energy is shifted by +402 eV.
    The largest error of a phase is 0.35°, in the ¹S₀ phase shift at 0.1 MeV.
    There is no spurious bound state.
    >>> av18.assess(av18.Poles(5)).spurious > 0
    True
    >>> print(av18.assess(mesh=av18.gauss_mesh([0, 8], 100)))
    The deuteron’s energy is shifted by +16.1 keV.
    The largest error of a phase is 1.0°, in the ¹S₀ phase shift at 0.131 MeV.
    There is no spurious bound state.
    All of the mesh’s error comes from its upper end at 8 fm⁻¹, and none from too few points.
    A higher end would help, but more points would not.
    """
    if form is not None:
        check_form(form)
    result = _on_our_own_mesh(form) if mesh is None else _on_a_given_mesh(form, as_mesh(mesh))
    return replace(result, _is_of_av18=reference_of(form) == AV18)
