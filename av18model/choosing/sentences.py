"""The results of the standard test in sentences: what an expansion or a mesh does, and what would help."""

import math
from dataclasses import dataclass
from typing import NamedTuple

from av18model.choosing import mesh_shifts
from av18model.choosing.mesh_shifts import MeshErrors, Part, errors_of, shifts_by_the_end, shifts_on
from av18model.choosing.shifts import END, ENERGY_RESOLUTION, PHASE_RESOLUTION, Level, Shifts
from av18model.notation import counted, degrees, energy, energy_shift, listed, positional, short
from av18model.numerics.arrays import Form
from av18model.observables.deuteron.solution import DEEPEST
from av18model.transforms.force import AV18, FixedForce
from av18model.waves.channels import DEUTERON
from av18model.waves.mesh import Mesh

USE_OF_GRADED = "A graded mesh is for integrals, and not for interpolation, an SRG flow or a Fermi surface."

# A cause counts if its error is at least this share of the other cause's.
_TELLING_SHARE = 1 / 3
# Past this shift in MeV, or this error of a phase in degrees, a mesh gets a warning.
_WARNING_SHIFT = 1e-3
_WARNING_DEGREES = 0.1

# A figure's uncertainty is mentioned if it is more than this share of it.
_NOTABLE = 0.02


def shift_in_words(shift: float) -> str:
    return f"less than {ENERGY_RESOLUTION * 1e6:g} eV" if abs(shift) < ENERGY_RESOLUTION else energy_shift(shift)


def phase_error_in_words(error: float) -> str:
    return "less than 10⁻⁶ degrees" if error < PHASE_RESOLUTION else degrees(error)


def needs_warning(shifts: Shifts) -> bool:
    is_within = abs(shifts.deuteron) <= _WARNING_SHIFT and shifts.phases <= _WARNING_DEGREES
    return bool(shifts.spurious) or not is_within


def _counts(error: float, other: float, resolution: float) -> bool:
    return abs(error) >= max(resolution, _TELLING_SHARE * abs(other))


def end_matters(errors: MeshErrors) -> bool:
    end, points = errors.of_end, errors.of_points
    return (
        math.isnan(end.deuteron)
        or (not math.isnan(points.deuteron) and _counts(end.deuteron, points.deuteron, ENERGY_RESOLUTION))
        or _counts(end.phases, points.phases, PHASE_RESOLUTION)
    )


def points_matter(errors: MeshErrors) -> bool:
    end, points = errors.of_end, errors.of_points
    end_binds = not math.isnan(end.deuteron)
    return (
        errors.shifts.spurious > 0
        or (end_binds and math.isnan(points.deuteron))
        or (end_binds and _counts(points.deuteron, end.deuteron, ENERGY_RESOLUTION))
        or _counts(points.phases, end.phases, PHASE_RESOLUTION)
    )


def remedy(errors: MeshErrors) -> str:
    """Return whether more points or a higher end would help, as a sentence."""
    needs_end = end_matters(errors)
    if not points_matter(errors):
        if not needs_end:
            return "It needs no more points."
        # Spread over a longer range, so few points can give a larger shift than before.
        if not math.isnan(errors.of_end.deuteron) and _is_resolved(errors.of_points):
            return "A higher end would help if the points stay as close together, but more points alone would not."
        return "A higher end would help, but more points would not."
    if errors.gap:
        also = ", and a higher end would help too" if needs_end else ""
        return f"It leaves out the momenta below about {short(errors.gap)} fm⁻¹, so it should begin at 0{also}."
    if needs_end:
        # One of the two alone can do harm, since the two errors usually have opposite signs.
        return "To do better, it needs more points and a higher end together."
    points = "More points, or more digits in its rounded numbers," if errors.has_rounded_numbers else "More points"
    if math.isinf(errors.end):
        return f"{points} would help."
    return f"{points} would help, but a higher end would not."


def effect(shifts: Shifts, subject: str = "This mesh") -> str:
    """Return what a mesh does to the deuteron and the phase shifts, as one sentence."""
    clauses = []
    if shifts.spurious:
        clauses.append(f"binds {counted(shifts.spurious, 'spurious state')}")
    if math.isnan(shifts.deuteron):
        clauses.append("does not bind the deuteron")
    elif shifts.has_deuteron and not shifts.has_extra_level:
        clauses.append(f"shifts the deuteron’s energy by {shift_in_words(shifts.deuteron)}")
    if math.isinf(shifts.phases):
        clauses.append(f"ends too low for scattering at {shifts.t_lab:g} MeV or more")
    elif shifts.phases < PHASE_RESOLUTION:
        clauses.append(f"changes the phase shifts by {phase_error_in_words(shifts.phases)}")
    else:
        clauses.append(f"changes a phase shift by up to {phase_error_in_words(shifts.phases)}")
    return f"{subject} {listed(clauses)}."


def end_in_words(end: float) -> str:
    """Return an end to three figures. It comes from a sum of weights, whose last digits mean nothing."""
    return positional(end, 3)


def _is_resolved(part: Part) -> bool:
    return not (abs(part.deuteron) < ENERGY_RESOLUTION and part.phases < PHASE_RESOLUTION)


def _amounts(part: Part) -> str:
    return f"{shift_in_words(part.deuteron)} and {phase_error_in_words(part.phases)}"


def causes(errors: MeshErrors) -> str:
    """Return how much of the error comes from the upper end and how much from the points, if there is an error."""
    end, points = errors.of_end, errors.of_points
    the_end = f"its upper end at {end_in_words(errors.end)} fm⁻¹"
    the_points = "its points" if errors.gap or errors.has_rounded_numbers else "too few points"
    if math.isnan(end.deuteron):
        return f"With {the_end}, no number of points can bind the deuteron."
    if not _is_resolved(end):
        if not _is_resolved(points):
            return ""
        if math.isinf(errors.end):
            return "The mesh reaches far enough, so only its points limit it."
        return f"All of the mesh’s error comes from {the_points}, and none from {the_end}."
    if not _is_resolved(points):
        return f"All of the mesh’s error comes from {the_end}, and none from too few points."
    of_end = f"With many points, {the_end} would still cause {_amounts(end)}."
    if math.isnan(points.deuteron):
        return f"{of_end} The rest comes from {the_points}."
    on_the_signs = " The two shifts have opposite signs." if end.deuteron * points.deuteron < 0 else ""
    return f"{of_end} By themselves, {the_points} cause {_amounts(points)}.{on_the_signs}"


class Remark(NamedTuple):
    """What is said of a mesh."""

    sentence: str
    is_warning: bool


def judged(mesh: Mesh, force: FixedForce = AV18) -> MeshErrors | Remark:
    """Return a mesh's errors, or why it cannot be judged. One that is only too large is told what its end does."""
    reason = mesh_shifts.obstacle(mesh)
    if not reason:
        return errors_of(mesh, force)
    refusal = f"This mesh cannot be judged, because {reason}."
    end = math.inf if mesh_shifts.fault_of_weights(mesh) else mesh_shifts.upper_end(mesh)
    if math.isinf(end):
        return Remark(refusal, is_warning=False)
    shifts = shifts_by_the_end(end, force)
    cost = effect(shifts, subject=f"By itself, its upper end at {end_in_words(end)} fm⁻¹")
    return Remark(f"{refusal} {cost}", needs_warning(shifts))


def remark_on(errors: MeshErrors | Remark) -> Remark:
    if isinstance(errors, Remark):
        return errors
    return Remark(effect(errors.shifts, subject="In the standard test, this mesh"), needs_warning(errors.shifts))


def remarks_on_both(mesh: Mesh, form: Form, name: str = "the expansion") -> list[Remark]:
    """Say what a matrix that is made from an expansion does, if it can be judged."""
    if mesh_shifts.obstacle(mesh):
        return []
    try:
        shifts = shifts_on(mesh, form)
    except ValueError:  # the expansion fails at some q, which its own test reports
        return []
    return [Remark(effect(shifts, subject=f"Together with {name}, the mesh"), needs_warning(shifts))]


@dataclass(frozen=True, kw_only=True, repr=False)
class Assessment:
    """The result of the standard test, as `assess` returns it. Print it to read it in sentences.

    Attributes
    ----------
    deuteron : float
        The shift of the deuteron's energy in MeV, with its sign: a negative one binds more. It is NaN if the
        deuteron is lost. If ³S₁–³D₁ binds several states, it is the shift of the lowest. For a `Force` that binds
        none there, it is 0, or the energy of a spurious level.
    phases : float
        The largest error of a phase shift or a mixing angle from 0.1 to 350 MeV, in degrees and modulo 180°. It is
        infinite if the mesh ends below the momentum of one of those energies.
    spurious : int
        The number of bound states that the force itself lacks, in all eight channels. Without a given mesh, these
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
    # A changed force may bind no deuteron, or a deep one.
    _has_deuteron: bool = True
    _is_of_av18: bool = True

    def _on_the_deuteron(self) -> str:
        if not self._has_deuteron:
            return "The force itself binds no deuteron."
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
    is_deep = result._lowest is not None and result._lowest.energy < DEEPEST
    return is_deep and result._is_of_av18 and not spurious_nearby(result)
