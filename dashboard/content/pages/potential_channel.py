"""The Potential page's other view: the whole potential in one channel, against r."""

import numpy as np

import av18model as av18
from av18model.notation import short
from av18model.numerics.arrays import FloatArray
from av18model.waves.channels import parse_channel
from av18model.waves.in_space import one_pion_potential
from dashboard.content.parts import phrases, snippets
from dashboard.display import styles
from dashboard.display.chart import Chart, Trace, linear_axis, zoomable
from dashboard.state.settings import Settings

_POINTS = 300
# In fm.
_USUAL_RANGE = (0.0, 3.0)
# The core is thousands of MeV high, and would flatten the well. From this r in fm on, a curve stays inside the frame.
_BEYOND_THE_CORE = 0.7
# Above a well, the frame shows the core up to so many times the well's depth.
_HEIGHT_OVER_DEPTH = 2
_PION_STYLES = tuple(styles.Style("#0072b2", width=1.6, dash=style.dash) for style in styles.SERIES)


def _radii(s: Settings) -> FloatArray:
    """Leave out the first point, since the vacuum polarisation is infinite at r = 0."""
    low, high = s.r or _USUAL_RANGE
    return np.linspace(low, high, _POINTS + 1)[1:]


def _elements(s: Settings) -> dict[tuple[int, int], str]:
    """Return the names of the potential's different elements, by their places."""
    waves = parse_channel(s.channel).waves
    if len(waves) == 1:
        return {(0, 0): waves[0]}
    return {(0, 0): waves[0], (0, 1): "coupling", (1, 1): waves[1]}


def _framed(r: FloatArray, values: FloatArray) -> FloatArray:
    """Return the values with the top of the core cut off, unless the range has been zoomed into the core."""
    outside = values[..., r >= _BEYOND_THE_CORE]
    if not outside.size:
        return values
    top = max(outside.max(), -_HEIGHT_OVER_DEPTH * values.min())
    return np.minimum(values, top)


def in_channel(s: Settings) -> Chart:
    r = _radii(s)
    whole = av18.channel_potential(s.channel, r, pair=s.pair, em=s.em_is_on)
    pion = one_pion_potential(s.channel, r, s.pair)
    elements = _elements(s)
    layers = []
    for (place, name), style, pion_style in zip(elements.items(), styles.SERIES, _PION_STYLES, strict=False):
        layers.append(Trace(r, whole[place], style, name, python=("r", f"potential{list(place)}")))
        layers.append(Trace(r, pion[place], pion_style, f"{name}, one-pion exchange alone", python=("r", "")))
    y = linear_axis("V (MeV)", _framed(r, np.array([whole, pion])))

    explanation = (
        "A channel is a state of definite spin and angular momentum. A positive V repels, and a negative one attracts. "
        "The centrifugal barrier is not included."
    )
    if len(whole) > 1:
        explanation += " The coupling is the tensor force between the two waves."
    if whole.max() > y.limits[1]:
        highest = max(elements, key=lambda place: whole[place].max())
        height = f"{short(whole.max())} MeV"
        if s.r and s.r[0] > 0:
            height += " within this range of r"
        explanation += f" The core of {elements[highest]} rises beyond the frame, to about {height}."
    return Chart(
        title=f"The potential in {parse_channel(s.channel).title} for {s.pair}",
        x=zoomable("r (fm)", "r", s.r or _USUAL_RANGE),
        y=y,
        layers=tuple(layers),
        caption=explanation,
        height=420,
        provenance=f"The exact Argonne v18 potential, {phrases.em_terms(s.em_is_on)}, and without the centrifugal "
        "barrier. One-pion exchange has the potential’s own cutoff at small r.",
        python=[
            snippets.even_points("r", r),
            f'potential = av18.channel_potential("{s.channel}", r, pair="{s.pair}", em={s.em_is_on})',
        ],
    )
