"""The smallest errors that the standard test vouches for, and its figures in words."""

from av18model.notation import degrees, energy_shift

# The smallest shift in MeV, and the smallest error of a phase in degrees.
ENERGY_RESOLUTION = 2e-8
PHASE_RESOLUTION = 1e-6


def shift_in_words(shift: float) -> str:
    return f"less than {ENERGY_RESOLUTION * 1e6:g} eV" if abs(shift) < ENERGY_RESOLUTION else energy_shift(shift)


def phase_error_in_words(error: float) -> str:
    return "less than 10⁻⁶ degrees" if error < PHASE_RESOLUTION else degrees(error)
