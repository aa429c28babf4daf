"""The masses of the sum of poles, in the complex plane."""

import numpy as np

from av18model import Poles
from av18model.definition import CHARGED_PION_MASS, NEUTRAL_PION_MASS
from av18model.notation import fixed
from av18model.numerics import ComplexArray, FloatArray
from dashboard.app.state import Settings
from dashboard.charts import Axis, Chart, Trace, joined, linear_axis, styles
from dashboard.pages.shared import curves

PIONS = np.array([NEUTRAL_PION_MASS, CHARGED_PION_MASS])
# In MeV: what the closer look shows of the real and the imaginary part.
_NEAR_REAL = (100.0, 400.0)
_NEAR_IMAGINARY = (-100.0, 100.0)
# In MeV. A vertical line that reaches so far up and down crosses any frame.
_TALL = 1e5
_AS_PYTHON = ("poles.masses.real", "poles.masses.imag")


def masses_of(s: Settings) -> ComplexArray:
    return Poles(**s.chosen("poles").values).masses


def written(mass: complex) -> str:
    real = fixed(mass.real, 3)
    if not mass.imag:
        return real
    sign = "+" if mass.imag > 0 else "−"
    return f"{real} {sign} {abs(mass.imag):.3f}i"


def _vertical_lines(places: FloatArray, style: styles.Style, label: str, words: str = "") -> Trace:
    x = joined([np.full(2, place) for place in places])
    y = joined([np.array([-_TALL, _TALL])] * places.size)
    return Trace(x, y, style, label=label, words=words)


def _chart(s: Settings, *, title: str, x: Axis, y: Axis, caption: str) -> Chart:
    poles = s.chosen("poles")
    fitted = masses_of(s)
    layers = (
        _vertical_lines(PIONS, styles.RULE, "π⁰ and π± masses"),
        _vertical_lines(2 * PIONS, styles.GUIDE, "twice those", words="twice the pion masses"),
        Trace(fitted.real, fitted.imag, styles.points(poles.look), "fitted masses", python=_AS_PYTHON),
    )
    return Chart(title=title, x=x, y=y, layers=layers, caption=caption, provenance=curves.described([poles]))


def masses(s: Settings) -> Chart:
    fitted = masses_of(s)
    # The axis stays put for the usual masses, and grows to hold any other with a margin.
    low = min(80, 0.8 * fitted.real.min())
    high = max(2e4, 1.3 * fitted.real.max())
    return _chart(
        s,
        title=f"The masses of the {fitted.size} poles in the complex plane",
        x=Axis("Re m (MeV)", (low, high), log=True),
        y=linear_axis("Im m (MeV)", fitted.imag),
        caption="Together the heavy masses shape the potential’s core.",
    )


def light_masses(s: Settings) -> Chart:
    first, second = map(written, masses_of(s)[:2])
    caption = (
        f"The two lightest are {first} and {second} MeV. "
        f"The potential’s authors put in pions of {NEUTRAL_PION_MASS} and {CHARGED_PION_MASS} MeV."
    )
    return _chart(
        s,
        title="The lightest masses of the sum of poles",
        x=Axis("Re m (MeV)", _NEAR_REAL),
        y=Axis("Im m (MeV)", _NEAR_IMAGINARY),
        caption=caption,
    )
