"""The deuteron as the tensor force is turned down, for the lessons."""

import numpy as np

from av18model.notation import fixed, short
from av18model.observables.deuteron.tensor_strength import bound_state, critical_strength
from dashboard.display import styles
from dashboard.display.chart import Axis, Band, Chart, Trace, linear_axis
from dashboard.state.settings import Settings


def binding(s: Settings) -> Chart:
    threshold, state = critical_strength(), bound_state(float(s.tensor))
    # The curve reaches down only as far as the student has gone, so that it gives nothing away.
    lowest = max(float(s.tensor), threshold)
    strengths = [lowest, *(step / 25 for step in range(31) if step / 25 > lowest)]
    energies = [(bound_state(float(strength)) or (0.0,))[0] for strength in strengths]
    y = linear_axis("energy (MeV)", energies)
    caption = (
        f"Bound at {fixed(state[0], 3)} MeV, with {short(100 * state[1])} % d state." if state else "Nothing is bound."
    )
    layers = (
        Trace(strengths, energies, styles.EXACT, "energy"),
        Trace([s.tensor], [state[0] if state else 0.0], styles.CURRENT, "the chosen strength"),
        Band(
            np.array([0, 0 if state else threshold]),
            np.full(2, -100.0),
            np.full(2, 100.0),
            "" if state else "no bound state",
        ),
    )
    x = Axis("tensor force, where 1 is its true strength", (0, 1.2))
    return Chart(f"The deuteron at tensor strength {s.tensor:g}", x, y, layers, caption, 340)
