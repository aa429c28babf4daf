"""The Choose page."""

from av18model import limits
from av18model.choosing.choices import Budget
from av18model.choosing.shifts import PHASE_RESOLUTION
from av18model.observables.deuteron.budget import EV_PER_MEV
from dashboard.state import fields
from dashboard.state.fields import Role
from dashboard.state.pages.rules import PageSettings

_MAPPED = {"phases": "Phase shifts", "deuteron": "Deuteron", "functions": "Functions"}


def budget_of(electron_volts: float, degrees: float) -> Budget:
    return Budget(deuteron=electron_volts / EV_PER_MEV, phases=degrees)


class ChooseSettings(PageSettings):
    # The lower limits are what the standard test resolves.
    budget_ev = fields.number(Role.MODEL, 1.0, limits.Limit(0.02, 1e6, "eV"), label="Deuteron budget (eV)")
    budget_degrees = fields.number(
        Role.MODEL, 0.001, limits.Limit(PHASE_RESOLUTION, 10, "degrees"), label="Phase budget (degrees)"
    )
    error_of = fields.choice(Role.VIEW, _MAPPED, label="The map shows the error of the")
