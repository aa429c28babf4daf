"""The deuteron as the tensor force is turned down, for the lessons."""

import numpy as np

from av18model.notation import fixed, short
from av18model.observables import bound_state, critical_strength
from dashboard.app.state import Settings
from dashboard.charts import Axis, Band, Chart, Trace, linear_axis, styles

_STRONGEST = 1.2
# The curve's points. They are the same for any chosen strength, so that each is solved for once.
_STRENGTHS = [step / 25 for step in range(31)]
# In MeV. A band that reaches so far up and down fills the frame.
_TALL = 100.0


def _energy(strength: float) -> float:
    """Return the energy in MeV, which is 0 where nothing is bound."""
    state = bound_state(strength)
    if not state:
        return 0.0
    energy, _ = state
    return energy


def _unbound_band(end: float, label: str) -> Band:
    return Band(x=np.array([0, end]), low=np.full(2, -_TALL), high=np.full(2, _TALL), label=label)


def binding(s: Settings) -> Chart:
    chosen = float(s.tensor)
    threshold = critical_strength()
    state = bound_state(chosen)
    # The curve reaches down only as far as the student has gone, so that it gives nothing away.
    lowest = max(chosen, threshold)
    strengths = [lowest] + [strength for strength in _STRENGTHS if strength > lowest]
    energies = [_energy(strength) for strength in strengths]
    if state:
        energy, d_state = state
        caption = f"Bound at {fixed(energy, 3)} MeV, with {short(100 * d_state)} % d state."
        band = _unbound_band(0, "")  # empty and not absent, so that a move needs no new figure
    else:
        energy = 0.0
        caption = "Nothing is bound."
        band = _unbound_band(threshold, "no bound state")
    layers = (
        Trace(strengths, energies, styles.EXACT, "energy"),
        Trace([s.tensor], [energy], styles.CURRENT, "the chosen strength"),
        band,
    )
    return Chart(
        title=f"The deuteron at tensor strength {s.tensor:g}",
        x=Axis("tensor force, where 1 is its true strength", (0, _STRONGEST)),
        y=linear_axis("energy (MeV)", energies),
        layers=layers,
        caption=caption,
        height=340,
    )
