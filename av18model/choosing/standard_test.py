"""The standard test: what an approximation does to the deuteron, the phase shifts and the bound states."""

import math
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike

from av18model.choosing import far_states, mesh_words
from av18model.choosing.mesh_shifts import shifts_on
from av18model.choosing.outcome import END, FINE
from av18model.choosing.resolution import ENERGY_RESOLUTION, PHASE_RESOLUTION, phase_error_in_words, shift_in_words
from av18model.choosing.shifts import Level, Shifts, first_order_shift, no_shifts, on_the_coarse_mesh, shifts_of
from av18model.expansions.protocol import breaks_of, check_form, nodes_needed
from av18model.notation import degrees, energy, energy_shift
from av18model.numerals import counted
from av18model.numerics.arrays import Form
from av18model.observables.deuteron.solution import DEEPEST
from av18model.pacing import portion
from av18model.waves.angular import REACH
from av18model.waves.channels import DEUTERON
from av18model.waves.mesh import Mesh, as_mesh

# A figure's uncertainty is mentioned if it is more than this share of it.
_NOTABLE = 0.02
# Across a jump, a mesh converges so slowly that two meshes can agree by chance. These shares of a phase's error, and
# of what the deuteron's shift has beyond its first order, are therefore added to the uncertainties.
_JUMP_SHARE_OF_PHASES = 0.05
_JUMP_SHARE_OF_HIGHER_ORDERS = 0.2
# Roughly the share of the time that the fine mesh takes, for the report of progress.
_FINE_SHARE = 0.8


@dataclass(frozen=True, kw_only=True, repr=False)
class Assessment:
    """The result of the standard test, as `assess` returns it. Print it to read it in sentences.

    Attributes
    ----------
    deuteron : float
        The shift of the deuteron's energy in MeV, with its sign: a negative one binds more. It is NaN if nothing is
        bound in ³S₁–³D₁. If that channel binds several states, it is the shift of the lowest.
    phases : float
        The largest error of a phase shift or a mixing angle from 0.1 to 350 MeV, in degrees and modulo 180°. It is
        infinite if the mesh ends below the momentum of one of those energies.
    spurious : int
        The number of bound states besides the deuteron, in all eight channels together. Without a given mesh, these
        are the states on our mesh up to 100 fm⁻¹ or, if it binds none, on one that reaches 100,000 fm⁻¹.
    deuteron_uncertainty, phases_uncertainty : float
        Estimates of how much the first two figures depend on our own mesh, in MeV and in degrees. They are 0 if you
        have given a mesh.
    """

    deuteron: float
    phases: float
    spurious: int
    deuteron_uncertainty: float
    phases_uncertainty: float
    # Which phase has the largest error, and at which laboratory energy in MeV.
    _wave: str
    _t_lab: float
    _lowest: Level | None
    _extra_levels_in_deuteron: bool
    # For a given mesh, the sentences on where its error comes from and on what would help.
    _on_the_mesh: tuple[str, ...] = ()
    _binds_far_out_only: bool = False

    def _on_the_deuteron(self) -> str:
        if math.isnan(self.deuteron):
            return "The deuteron is not bound."
        if self._extra_levels_in_deuteron:
            return (
                f"The lowest level of {DEUTERON.title}, which is not the deuteron but a spurious state, differs from "
                f"the deuteron’s energy by {energy_shift(self.deuteron)}."
            )
        if binds_too_deeply(self):
            return (
                f"The only level of {DEUTERON.title} is too deep to be called the deuteron, and differs from the "
                f"deuteron’s energy by {energy_shift(self.deuteron)}."
            )
        return f"The deuteron’s energy is shifted by {shift_in_words(self.deuteron)}."

    def _on_the_phases(self) -> str:
        if math.isinf(self.phases):
            return f"The mesh ends too low to give a phase shift at {self._t_lab:g} MeV or more."
        sentence = f"The largest error of a phase is {phase_error_in_words(self.phases)}"
        if self.phases < PHASE_RESOLUTION:
            return f"{sentence}."
        return f"{sentence}, in {self._wave} at {self._t_lab:g} MeV."

    def bound_states_in_words(self) -> str:
        """Say how many spurious states there are, and where the lowest level lies."""
        there_are = f"There {'is' if self.spurious == 1 else 'are'} {counted(self.spurious, 'spurious bound state')}"
        if self._binds_far_out_only:
            return f"{there_are} on a mesh that reaches very large momenta, but none on ours up to {END:g} fm⁻¹."
        if not (self.spurious and self._lowest):
            return f"There is no {'other' if binds_too_deeply(self) else 'spurious'} bound state."
        return f"{there_are}. The lowest level of all lies at {energy(self._lowest.energy)}, in {self._lowest.channel}."

    def uncertainty_in_words(self) -> str:
        """Say how far the figures can be trusted, or nothing if that is to 2 % or better."""
        doubts = []
        if self.deuteron_uncertainty > max(ENERGY_RESOLUTION, _NOTABLE * abs(self.deuteron)):
            doubts.append(f"the shift is uncertain by about {energy(self.deuteron_uncertainty, figures=1)}")
        if self.phases_uncertainty > max(PHASE_RESOLUTION, _NOTABLE * self.phases):
            doubts.append(
                f"the error of the phases is uncertain by about {degrees(self.phases_uncertainty, figures=1)}"
            )
        if not doubts:
            return ""
        return f"The result depends on the mesh on which it is solved, so {', and '.join(doubts)}."

    def __str__(self) -> str:
        sentences = [
            self._on_the_deuteron(),
            self._on_the_phases(),
            self.bound_states_in_words(),
            self.uncertainty_in_words(),
            *self._on_the_mesh,
        ]
        return "\n".join(filter(None, sentences))

    def __repr__(self) -> str:
        return f"Assessment(deuteron={self.deuteron:.3g}, phases={self.phases:.3g}, spurious={self.spurious})"


def spurious_nearby(result: Assessment) -> int:
    """Return the number of spurious states on the mesh that the other figures are for."""
    return 0 if result._binds_far_out_only else result.spurious


def binds_too_deeply(result: Assessment) -> bool:
    """Return whether the one bound state is so deep that `deuteron` refuses it."""
    return not spurious_nearby(result) and result._lowest is not None and result._lowest.energy < DEEPEST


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
        _extra_levels_in_deuteron=shifts.deuteron_levels > 1,
        _on_the_mesh=on_the_mesh,
    )


def _on_our_own_mesh(form: Form) -> Assessment:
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
    result = _assessment(fine, deuteron_uncertainty, phases_uncertainty)
    far_out = 0 if fine.spurious else far_states.count_of(form)
    return replace(result, spurious=far_out, _binds_far_out_only=True) if far_out else result


def _on_a_given_mesh(form: Form | None, mesh: Mesh) -> Assessment:
    errors = mesh_words.judged(mesh)
    if isinstance(errors, mesh_words.Remark):
        raise ValueError(errors.sentence.replace("This mesh", "the mesh", 1))
    if form is None:
        return _assessment(errors.shifts, on_the_mesh=(mesh_words.causes(errors), mesh_words.remedy(errors)))
    of_mesh_alone = mesh_words.effect(errors.shifts, subject="With the exact potential, the mesh")
    # The remedy is left out: it may not help while the expansion's error is the larger one.
    return _assessment(shifts_on(mesh, form), on_the_mesh=(of_mesh_alone, mesh_words.causes(errors)))


def assess(form: Form | None = None, mesh: Mesh | ArrayLike | None = None) -> Assessment:
    """Judge an expansion, a mesh or both by the deuteron's energy, the phase shifts and any spurious bound states.

    An error as a share of a function's peak predicts these badly, because the operators multiply some functions by k⁴.

    Parameters
    ----------
    form : Expansion or callable, optional
        The expansion to judge, such as `Rational()`. Any function of q that returns an array of shape (24, *q.shape)
        will do too. The default is the exact potential, whose errors are 0.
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
    if mesh is not None:
        return _on_a_given_mesh(form, as_mesh(mesh))
    return _assessment(no_shifts()) if form is None else _on_our_own_mesh(form)
