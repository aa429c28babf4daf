"""The Scattering page."""

from av18model import limits
from dashboard.state import fields, typed
from dashboard.state.fields import Overrides, Role
from dashboard.state.pages.rules import PageSettings

OBSERVABLES = {
    "cross_section": "Cross section",
    "a_y": "Analysing power Ay",
    "d_nn": "Depolarisation Dnn",
    "k_nn": "Spin transfer Knn",
    "a_xx": "Spin correlation Axx",
    "a_yy": "Spin correlation Ayy",
    "a_zz": "Spin correlation Azz",
}
# As the highest J, this stands for as many waves as the energy needs. It is the last stop of the slider.
ALL_WAVES = int(limits.J.high) + 1


def _read_highest_j(text: str) -> int:
    if text.strip().lower() in ("", "auto", "none", str(ALL_WAVES)):
        return ALL_WAVES
    return limits.J.count("j_max", typed.number("j_max", text))


def _write_highest_j(j_max: int) -> str:
    return "auto" if j_max == ALL_WAVES else str(j_max)


class ScatteringSettings(PageSettings):
    view = fields.choice(Role.VIEW, {"phases": "Phase shifts", "observables": "Observables"}, label="View")
    observable = fields.choice(Role.VIEW, OBSERVABLES, label="Observable")
    t_lab = fields.number(
        Role.MODEL, 100.0, limits.T_LAB, softbounds=(1, limits.FITTED_T_LAB), step=1, label="Energy (MeV)"
    )
    j_max = fields.number(
        Role.MODEL,
        ALL_WAVES,
        limits.Limit(0, ALL_WAVES, whole=True),
        Overrides(read=_read_highest_j, write=_write_highest_j),
        softbounds=(0, ALL_WAVES),
        step=1,
        label="Highest J",
    )
    born = fields.switch(Role.MODEL, True, label="Add higher waves in Born approximation")
    angles = fields.axis_range(None, limits.ANGLE, label="Angles (degrees)")
    energies = fields.axis_range(None, limits.Limit(0, limits.FITTED_T_LAB, "MeV"), label="Energies (MeV)")
