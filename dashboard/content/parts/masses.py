"""The masses of the sum of poles, in the complex plane."""

import numpy as np

from av18model import Poles
from av18model.definition.constants import CHARGED_PION_MASS, NEUTRAL_PION_MASS
from av18model.notation import fixed
from av18model.numerics.arrays import ComplexArray
from dashboard.content.parts import curves
from dashboard.display import styles
from dashboard.display.chart import Axis, Chart, Trace, joined, linear_axis
from dashboard.state.settings import Settings

PIONS = np.array([NEUTRAL_PION_MASS, CHARGED_PION_MASS])
# In MeV: what the closer look shows of the real and the imaginary part.
_NEAR = (100.0, 400.0), (-100.0, 100.0)
_TALL = 1e5


def masses_of(s: Settings) -> ComplexArray:
    return Poles(**s.chosen("poles").recipe.values).masses


def written(mass: complex) -> str:
    return fixed(mass.real, 3) + (f" {'+' if mass.imag > 0 else '−'} {abs(mass.imag):.3f}i" if mass.imag else "")


def _chart(s: Settings, title: str, x: Axis, y: Axis, caption: str) -> Chart:
    one, found = s.chosen("poles"), masses_of(s)

    def rules(at: np.ndarray, style: styles.Style, label: str, words: str = "") -> Trace:
        return Trace(
            joined([np.full(2, mass) for mass in at]),
            joined([np.array([-_TALL, _TALL])] * at.size),
            style,
            label,
            words,
        )

    layers = (
        rules(PIONS, styles.RULE, "π⁰ and π± masses"),
        rules(2 * PIONS, styles.GUIDE, "twice those", "twice the pion masses"),
        Trace(found.real, found.imag, styles.points(one.look), "fitted masses"),
    )
    return Chart(title, x, y, layers, caption, provenance=curves.described([one]))


def masses(s: Settings) -> Chart:
    found = masses_of(s)
    x = Axis("Re m (MeV)", (min(80, 0.8 * found.real.min()), max(2e4, 1.3 * found.real.max())), log=True)
    caption = "Together the heavy masses shape the potential’s core."
    return _chart(
        s,
        f"The masses of the {found.size} poles in the complex plane",
        x,
        linear_axis("Im m (MeV)", found.imag),
        caption,
    )


def light_masses(s: Settings) -> Chart:
    first, second = map(written, masses_of(s)[:2])
    caption = (
        f"The two lightest are {first} and {second} MeV. "
        f"The potential’s authors put in pions of {PIONS[0]} and {PIONS[1]} MeV."
    )
    return _chart(
        s,
        "The lightest masses of the sum of poles",
        Axis("Re m (MeV)", _NEAR[0]),
        Axis("Im m (MeV)", _NEAR[1]),
        caption,
    )
