"""The constants of Wiringa, Stoks and Schiavilla, Phys. Rev. C 51, 38 (1995), in MeV and fm.

They are part of the fit: newer CODATA values would move the deuteron's energy in the sixth digit.
"""

HBAR_C = 197.327053
ALPHA = 1 / 137.035989

NEUTRAL_PION_MASS = 134.9739
CHARGED_PION_MASS = 139.5675
PROTON_MASS = 938.27231
NEUTRON_MASS = 939.56563
ELECTRON_MASS = 0.510999
REDUCED_MASS = PROTON_MASS * NEUTRON_MASS / (PROTON_MASS + NEUTRON_MASS)

PROTON_MOMENT = 2.7928474
NEUTRON_MOMENT = -1.9130427

PION_COUPLING = 0.075  # f²
PION_CUTOFF = 2.1  # c, fm⁻²
FORM_FACTOR_RANGE = 4.27  # b, fm⁻¹
NEUTRON_CHARGE_SLOPE = 0.0189  # β, fm²
FITTED_EULER_GAMMA = 0.577216  # rounded, as the potential's definition has it

# ħ²/(2 m_r) in MeV fm²: the kinetic energy is this times k².
KINETIC = {"np": HBAR_C**2 / (2 * REDUCED_MASS), "pp": HBAR_C**2 / PROTON_MASS, "nn": HBAR_C**2 / NEUTRON_MASS}
