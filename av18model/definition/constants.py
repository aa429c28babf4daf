"""The constants of Wiringa, Stoks and Schiavilla, Phys. Rev. C 51, 38 (1995).

The potential was fitted with these values, so they must not be updated. Newer CODATA values would change the
deuteron's energy in the sixth digit or sooner.
"""

HBAR_C = 197.327053  # ħc in MeV fm
ALPHA = 1 / 137.035989  # the fine-structure constant α

# Masses in MeV.
NEUTRAL_PION_MASS = 134.9739
CHARGED_PION_MASS = 139.5675
PROTON_MASS = 938.27231
NEUTRON_MASS = 939.56563
ELECTRON_MASS = 0.510999
REDUCED_MASS = PROTON_MASS * NEUTRON_MASS / (PROTON_MASS + NEUTRON_MASS)

# The magnetic moments μp and μn, in nuclear magnetons.
PROTON_MOMENT = 2.7928474
NEUTRON_MOMENT = -1.9130427

PION_COUPLING = 0.075  # the pion–nucleon coupling f², which has no unit
PION_CUTOFF = 2.1  # c in fm⁻², in the factor 1 − exp(−c r²) that cuts pion exchange off at short distances
FORM_FACTOR_RANGE = 4.27  # b in fm⁻¹, the inverse range of the nucleons' electromagnetic form factors
NEUTRON_CHARGE_SLOPE = 0.0189  # β in fm², the slope of the neutron's electric form factor against q² at q = 0
FITTED_EULER_GAMMA = 0.577216  # Euler's constant γ, rounded as it is in the definition of the potential

# ħ²/(2 m_r) in MeV fm², where m_r is the reduced mass of the pair. The kinetic energy is this times k².
KINETIC = {"np": HBAR_C**2 / (2 * REDUCED_MASS), "pp": HBAR_C**2 / PROTON_MASS, "nn": HBAR_C**2 / NEUTRON_MASS}
