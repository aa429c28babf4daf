"""The standard test of a generated file, for its header."""

import math

from av18model.choosing.outcome import END
from av18model.choosing.resolution import ENERGY_RESOLUTION, PHASE_RESOLUTION
from av18model.choosing.standard_test import assess, binds_too_deeply, spurious_nearby
from av18model.expansions.fitted import Fitted
from av18model.notation import rounded
from av18model.observables.deuteron.budget import EV_PER_MEV


def _figure(value: float, uncertainty: float, resolution: float, unit: str, sign: str = "") -> str:
    if abs(value) < resolution:
        return f"less than {resolution:g} {unit}"
    return f"{rounded(value, 3):{sign}g} {unit} (uncertain by {rounded(max(uncertainty, resolution), 1):g})"


def standard_test_in_ascii(form: Fitted) -> str:
    opening = "Standard test (np, J up to 2, 0.1 to 350 MeV, against the exact potential):"
    try:
        result = assess(form)
    except ValueError as error:
        cause = str(error).encode("ascii", "backslashreplace").decode()
        return f"{opening} it could not be run. {cause}"
    if math.isnan(result.deuteron):
        deuteron = "the deuteron is NOT BOUND"
    else:
        shift = _figure(
            EV_PER_MEV * result.deuteron,
            EV_PER_MEV * result.deuteron_uncertainty,
            EV_PER_MEV * ENERGY_RESOLUTION,
            unit="eV",
            sign="+",
        )
        level = "the lowest level of 3S1-3D1" if spurious_nearby(result) else "the deuteron's energy"
        deuteron = f"{level} is shifted by {shift}"
    phases = _figure(result.phases, result.phases_uncertainty, PHASE_RESOLUTION, unit="degrees")
    states = "No spurious state is bound."
    if binds_too_deeply(result):
        states = "WARNING: that level is too deep to be called the deuteron."
    elif result.spurious:
        where = "" if spurious_nearby(result) else f" on a mesh that reaches far beyond k = {END:g}"
        states = f"WARNING: spurious bound states{where}: {result.spurious}."
    return f"{opening} {deuteron}, and the largest error of a phase shift or mixing angle is {phases}. {states}"
