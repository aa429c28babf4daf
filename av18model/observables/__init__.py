"""What the potential predicts: the deuteron and scattering."""

from av18model.observables import sketch
from av18model.observables.deuteron.bound_state import METHODS
from av18model.observables.deuteron.budget import EV_PER_MEV, ErrorBudget, first_order
from av18model.observables.deuteron.solution import MATCHING_RADIUS, Solution
from av18model.observables.scattering.amplitude import Collision
from av18model.observables.scattering.measured import Scattering, collide
from av18model.observables.scattering.phases import TABULATED_ENERGIES, phase_difference
