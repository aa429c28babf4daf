"""The numbers that a lesson can quote as {{name}}. Each is computed from the settings of its step."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

import av18model as av18
from av18model.choosing import Assessment, Remark, Shifts, phase_error_in_words, shift_in_words, spurious_nearby
from av18model.definition import FUNCTIONS, row_of
from av18model.expansions import Fitted
from av18model.notation import counted, fixed, positional, short
from av18model.numerics import FloatArray
from av18model.observables import sketch
from av18model.transforms import AV18
from av18model.waves import DEUTERON
from dashboard.app.state import Settings, mesh_of
from dashboard.app.work.jobs import shared
from dashboard.pages import export, force
from dashboard.pages.accuracy import masses
from dashboard.pages.deuteron.page import shift_statement
from dashboard.pages.scattering import observables
from dashboard.pages.scattering.page import ENERGIES, deviation_of
from dashboard.pages.shared import best_scale, cached, meshes, serious_errors

_UNBOUND = "unbound"


def _row(s: Settings) -> int:
    return row_of(s.function)


def _form(s: Settings) -> Fitted:
    return s.chosen(s.expansion).form


def _first_zero(s: Settings) -> str:
    reference = cached.reference(s)
    if s.force != AV18:
        reference = replace(reference, values=s.force(reference.q))
    zeros = reference.crossings(_row(s))
    return f"{zeros[0]:.1f}" if zeros.size else "none"


def _half_width(s: Settings) -> str:
    q = np.linspace(0, 30, 3001)
    values = np.abs(s.force(q)[_row(s)])
    above_half = np.flatnonzero(values > values.max() / 2)
    return f"{q[above_half[-1] + 1]:.1f}" if above_half.size else "none"


def _cross_section(s: Settings) -> tuple[FloatArray, FloatArray]:
    """Return all angles, whatever the zoom, and the exact cross section at them."""
    whole = s.snapshot()
    whole.change(angles=None)
    result = observables.result_of(observables.ScatteringArguments.of(whole, s.force))
    return result.angles, result.cross_section


def _sideways(s: Settings) -> float:
    angles, values = _cross_section(s)
    return float(np.interp(90, angles, values))


def _backward_ratio(s: Settings) -> str:
    _, values = _cross_section(s)
    return short(values[-1] / _sideways(s))


def _dip_angle(s: Settings) -> str:
    angles, values = _cross_section(s)
    angle = angles[values.argmin()]
    if s.pair != "np":  # like nucleons have the same dip on both sides of 90°
        angle = min(angle, 180 - angle)
    return f"{angle:.0f}"


def _best_scale(s: Settings) -> str:
    best = best_scale.best_of(best_scale.deuteron_errors_at(s.terms))
    if np.isnan(best):
        raise ValueError("with so few terms there is no best Λ")
    return f"{best:g}"


def _phase_error(s: Settings) -> str:
    """Return it with no power of ten, since lessons put the sign ° after it."""
    return positional(np.abs(deviation_of(s, _form(s))).max(), 1)


def _phase_error_energy(s: Settings) -> str:
    at_each_energy = np.abs(deviation_of(s, _form(s))).max(axis=0)
    return f"{ENERGIES[at_each_energy.argmax()]:g}"


def _tensor_energy(s: Settings) -> str:
    energy = force.energy_at(s.force, s.force.tensor)
    return fixed(energy, 2) if energy else _UNBOUND


def _of_deuteron(write: Callable[[av18.Deuteron], str]) -> Callable[[Settings], str]:
    def fact(s: Settings) -> str:
        state = cached.deuteron(s.force, s.em_is_on)
        return _UNBOUND if isinstance(state, str) else write(state)

    return fact


def _em_shift(s: Settings) -> str:
    whole, strong = (cached.deuteron(s.force, em) for em in (True, False))
    if isinstance(whole, str) or isinstance(strong, str):
        return _UNBOUND
    return short(1000 * (whole.energy - strong.energy), 3)


def _critical_tensor(s: Settings) -> str:
    strength = force.critical_tensor(s.force)
    return f"{100 * strength:.0f}" if force.energy_at(s.force, strength) else _UNBOUND


def _phase(s: Settings) -> str:
    t_lab = np.array([s.t_lab], float)
    return fixed(sketch.phase_shifts(s.channel, t_lab, s.pair, s.force, s.em_in_phases)[0, 0], 1)


def _of_mesh(s: Settings) -> Shifts:
    errors = meshes.of_typed_mesh(s.mesh)
    if isinstance(errors, Remark):
        raise ValueError(errors.sentence)
    return errors.shifts


@shared(64)
def _of_both(mesh: str, form: Fitted) -> Assessment:
    return av18.assess(form, mesh_of(mesh))


def _deuteron_shift(result: Shifts | Assessment) -> str:
    if np.isnan(result.deuteron):
        return "so much that it is not bound"
    shift = shift_in_words(result.deuteron)
    count = spurious_nearby(result) if isinstance(result, Assessment) else result.spurious
    if not count:
        return shift
    spurious = counted(count, "spurious bound state")
    return f"{shift} (with {spurious}; the shift is that of the lowest level of {DEUTERON.title})"


def _mesh_phase_error(s: Settings) -> str:
    error = _of_mesh(s).phases
    return phase_error_in_words(error) if np.isfinite(error) else "any amount, since the mesh ends too low"


# These follow the keys of the force.
FACTS_OF_THE_FORCE: dict[str, Callable[[Settings], str]] = {
    "core": lambda s: short(s.force.radial(np.zeros(1))[FUNCTIONS[_row(s)].source - 1, 0]),
    "value": lambda s: short(s.force.transform(np.array([s.at_q], float))[_row(s), 0]),
    "first_zero": _first_zero,
    "half_width": _half_width,
    "energy": _of_deuteron(lambda state: fixed(state.energy, 3)),
    "d_state": _of_deuteron(lambda state: short(100 * state.d_state)),
    "quadrupole": _of_deuteron(lambda state: short(state.quadrupole)),
    "em_shift": _em_shift,
    "tensor_energy": _tensor_energy,
    "critical_tensor": _critical_tensor,
    "phase": _phase,
    "sideways": lambda s: short(_sideways(s)),
    "backward_ratio": _backward_ratio,
    "dip_angle": _dip_angle,
}
FACTS: dict[str, Callable[[Settings], str]] = FACTS_OF_THE_FORCE | {
    "error": lambda s: short(cached.sample(s, _form(s)).worst[_row(s)], 1),
    "median_error": lambda s: short(float(np.median(cached.sample(s, _form(s)).worst)), 1),
    "true_error": lambda s: short(cached.true_worst(_form(s), *s.q)[_row(s)], 1),
    "stored": lambda s: f"{_form(s).coefficient_count / 24:.0f}",
    "shift": lambda s: shift_statement(_form(s), s.em_is_on).amount,
    "best_scale": _best_scale,
    "phase_error": _phase_error,
    "phase_error_energy": _phase_error_energy,
    "fit_stored": lambda s: f"{export.chosen_of(s).form.coefficient_count / 24:.0f}",
    "fit_shift": lambda s: shift_in_words(cached.assessment(export.chosen_of(s).form).deuteron),
    "tested_shift": lambda s: _deuteron_shift(cached.assessment(_form(s))),
    "mesh_shift": lambda s: _deuteron_shift(_of_mesh(s)),
    "mesh_phase_error": _mesh_phase_error,
    "total_shift": lambda s: _deuteron_shift(_of_both(s.mesh, _form(s))),
    "lightest_mass": lambda s: masses.written(masses.masses_of(s)[0]),
    "second_mass": lambda s: masses.written(masses.masses_of(s)[1]),
}

# How a number reads beside the controls, where it follows them. {expansion} names the one in question.
_READOUTS = {
    "value": "Ṽ(q) = {} {unit}",
    "half_width": "Ṽ has fallen to half of its peak at q = {} fm⁻¹",
    "error": "the error of {expansion} reaches {} of the peak",
    "median_error": "the median error of {expansion} is {} of the peak",
    "true_error": "against the full integral, the error is {} of the peak",
    "energy": "the deuteron’s energy is {} MeV",
    "tensor_energy": "the energy is {} MeV",
    "d_state": "the d wave has a probability of {} %",
    "stored": "there are {} coefficients per function",
    "shift": "{expansion} shifts the deuteron’s energy by {}",
    "best_scale": "the best Λ is near {} fm⁻¹",
    "phase_error": "with {expansion}, the error of the phase shift reaches {}°",
    "fit_stored": "the fit stores {} coefficients per function",
    "fit_shift": "it shifts the deuteron’s energy by {}",
    "tested_shift": "{expansion} shifts the deuteron’s energy by {}",
    "mesh_shift": "the mesh shifts the deuteron’s energy by {}",
    "mesh_phase_error": "a phase shift is wrong by {}",
    "total_shift": "together they shift it by {}",
    "sideways": "the cross section at 90° is {} mb/sr",
    "backward_ratio": "the cross section at 180° is {} times that at 90°",
    "dip_angle": "the cross section is smallest at {}°",
    "lightest_mass": "the lightest mass is {} MeV",
    "second_mass": "the second lightest is {} MeV",
}


def _alarm_in_place_of(name: str, s: Settings, phrase: str) -> str:
    """Return the warning that replaces a shift of the deuteron, if the shift is too large to mean much."""
    if name == "shift":
        return serious_errors.of_deuteron(phrase, _form(s), s.em_is_on)
    if name == "fit_shift":
        return next(iter(serious_errors.of_standard_test("this file", export.chosen_of(s).form, reach=0)), "")
    return ""


def readout_of(name: str, s: Settings) -> str:
    """Return a fact as part of a sentence, or nothing for one that no control moves."""
    phrase = s.chosen(s.expansion).entry.phrase
    alarm = _alarm_in_place_of(name, s, phrase)
    if alarm:
        return alarm.removesuffix(".")
    if name not in _READOUTS:
        return ""
    number = FACTS[name](s)
    if number == _UNBOUND:
        return "the deuteron is not bound"
    return _READOUTS[name].format(number, expansion=phrase, unit=FUNCTIONS[_row(s)].unit)
