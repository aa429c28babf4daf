"""The Scattering page."""

import param

from av18model import limits
from dashboard.state.fields import choice, number, zoomed_range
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


class ScatteringSettings(PageSettings):
    view = choice({"phases": "Phase shifts", "observables": "Observables"}, label="View")
    observable = choice(OBSERVABLES, label="Observable")
    t_lab = number(100.0, limits.T_LAB, softbounds=(1, limits.FITTED_T_LAB), step=1, label="Energy (MeV)")
    j_max = number(
        ALL_WAVES, limits.Limit(0, ALL_WAVES, whole=True), softbounds=(0, ALL_WAVES), step=1, label="Highest J"
    )
    born = param.Boolean(default=True, label="Add higher waves in Born approximation")
    angles = zoomed_range(limits.ANGLE, "Angles (degrees)")
    energies = zoomed_range(limits.Limit(0, limits.FITTED_T_LAB, "MeV"), "Energies (MeV)")
