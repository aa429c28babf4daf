"""The Choose page."""

from av18model import limits
from av18model.choosing.budget import Budget
from av18model.observables.deuteron.budget import EV_PER_MEV
from dashboard.state import fields
from dashboard.state.fields import Role
from dashboard.state.pages.rules import Change, PageSettings

_MAPPED = {"phases": "Phase shifts", "deuteron": "Deuteron", "functions": "Functions"}


def budget_of(electron_volts: float, degrees: float) -> Budget:
    return Budget(deuteron=electron_volts / EV_PER_MEV, phases=degrees)


class ChooseSettings(PageSettings):
    budget_ev = fields.number(Role.MODEL, 1.0, limits.Limit(0, 1e6, "eV", above=True), label="Deuteron budget (eV)")
    budget_degrees = fields.number(
        Role.MODEL, 0.001, limits.Limit(0, 10, "degrees", above=True), label="Phase budget (degrees)"
    )
    error_of = fields.choice(Role.VIEW, _MAPPED, label="The map shows the error of the")

    @classmethod
    def apply_rules(cls, change: Change) -> None:
        if change.moves("budget_ev") or change.moves("budget_degrees"):
            budget_of(change.new["budget_ev"], change.new["budget_degrees"])  # refuses what is too tight to resolve
