"""The deuteron's wave functions, for the Deuteron page."""

from dataclasses import dataclass, replace

import numpy as np

from av18model.expansions.fitted import Fitted
from av18model.numerics.arrays import FloatArray, read_only
from dashboard.content.parts import cached, phrases, serious_errors
from dashboard.display.chart import Axis, Chart, linear_axis, log_axis, series, zoomable
from dashboard.state.settings import Settings
from dashboard.work.sharing import shared

_WAVE_WORDS = {"|s|": "s wave", "|d|": "d wave"}


@dataclass(frozen=True)
class _Sampling:
    """Evenly spaced points at which the wave functions are drawn."""

    low: float
    high: float
    count: int

    @property
    def span(self) -> tuple[float, float]:
        return self.low, self.high

    @property
    def points(self) -> FloatArray:
        return np.linspace(self.low, self.high, self.count)

    @property
    def as_python(self) -> str:
        return f"np.linspace({self.low!r}, {self.high!r}, {self.count})"


def momenta_of(s: Settings) -> _Sampling:
    low, high = s.deuteron_k or (0, 6)
    return _Sampling(low, high, count=121)


def radii_of(s: Settings) -> _Sampling:
    low, high = s.r or (0, 12)
    return _Sampling(low, high, count=241)


@shared(64)
def _waves(form: Fitted | None, em: bool, method_name: str, sampling: _Sampling) -> FloatArray:
    """Return the s and the d wave from the `Deuteron` method of this name, or NaN if there is no deuteron."""
    state = cached.deuteron(form, em)
    if isinstance(state, str):
        return np.full((2, sampling.count), np.nan)
    waves_at = getattr(state, method_name)
    return read_only(waves_at(sampling.points))


def _wave_chart(
    s: Settings, *, title: str, x: Axis, y: Axis, points: FloatArray, waves: dict[str, FloatArray], caption: str
) -> Chart:
    curves = series(points, waves, most=2)
    expansion = s.chosen_form
    if expansion:
        source = f"Computed with {expansion.entry.phrase} ({expansion.form.describe()})"
        alarm = serious_errors.of_deuteron(expansion.subject, expansion.form, s.em)
    else:
        source = "Computed with the exact potential"
        alarm = ""
    return Chart(
        title=title,
        x=x,
        y=y,
        layers=tuple(replace(curve, words=_WAVE_WORDS.get(curve.label, "")) for curve in curves),
        caption=f"{source}. {'' if alarm else caption}",
        height=290,
        provenance=f"{source}, {phrases.with_or_without(s.em)} the electromagnetic terms.",
        alarm=alarm,
    )


def in_momentum(s: Settings) -> Chart:
    momenta = momenta_of(s)
    s_wave, d_wave = np.abs(_waves(cached.form_of(s), s.em, "in_momentum", momenta))
    return _wave_chart(
        s,
        title="Wave functions against the momentum k",
        x=zoomable("k (fm⁻¹)", "deuteron_k", momenta.span),
        y=log_axis("|ψ| (fm³⁄²)", s_wave, d_wave),
        points=momenta.points,
        waves={"|s|": s_wave, "|d|": d_wave},
        caption="The plot shows sizes without signs, so a sharp dip is a change of sign.",
    )


def in_space(s: Settings) -> Chart:
    radii = radii_of(s)
    u, w = _waves(cached.form_of(s), s.em, "in_space", radii)
    return _wave_chart(
        s,
        title="Wave functions against the distance r",
        x=zoomable("r (fm)", "r", radii.span),
        y=linear_axis("r ψ (fm⁻¹⁄²)", u, w),
        points=radii.points,
        waves={"u (s wave)": u, "w (d wave)": w},
        caption="" if s.r else "The repulsive core keeps the nucleons apart at small r.",
    )
