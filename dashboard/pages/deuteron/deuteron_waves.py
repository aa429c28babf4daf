"""The deuteron's wave functions, for the Deuteron page."""

from dataclasses import dataclass, replace

import numpy as np

from av18model.expansions import Fitted
from av18model.numerics import FloatArray, read_only
from av18model.pacing import steps
from av18model.transforms import AV18, FixedForce
from dashboard.app import snippets
from dashboard.app.state import Chosen, Settings
from dashboard.app.work.jobs import shared
from dashboard.charts import Axis, Chart, Texts, Trace, linear_axis, log_axis, styles, zoomable
from dashboard.pages.shared import cached, curves, serious_errors

NOTHING_BOUND = "This force binds no deuteron."
_WAVE_NAMES = ("s wave", "d wave")
# A name stands this share of the frame's height from its wave.
_LIFT = 0.1
_HEIGHT = 230
_DIFFERENCE_HEIGHT = 175


@shared(64)
def _waves(form: Fitted | FixedForce, em: bool, method_name: str, span: tuple[float, float], count: int) -> FloatArray:
    """Return the s and the d wave from the `Deuteron` method of this name, or NaN if there is no deuteron."""
    state = cached.deuteron(form, em)
    if isinstance(state, str):
        return np.full((2, count), np.nan)
    waves_at = getattr(state, method_name)
    return read_only(waves_at(np.linspace(*span, count)))


@dataclass(frozen=True, kw_only=True)
class _Space:
    """The wave functions against k or against r."""

    against: str
    variable: str
    method_name: str
    x: Axis
    # The number of evenly spaced points at which the waves are drawn.
    count: int
    # Where the two waves lie well apart, as a share of the usual range.
    names_at: float
    symbol: str
    unit: str
    # Whether the waves are drawn on a logarithmic axis, and so without their signs.
    log: bool
    # The names of the chosen potential's s and d wave, as they were released.
    labels: tuple[str, str]
    # Whose waves are the exact ones.
    force: FixedForce = AV18

    @property
    def points(self) -> FloatArray:
        return np.linspace(*self.x.limits, self.count)

    def waves(self, s: Settings, expansion: Chosen | None) -> FloatArray:
        form = expansion.form if expansion else self.force
        return _waves(form, s.em_is_on, self.method_name, self.x.limits, self.count)

    def python(self, s: Settings, expansions: list[Chosen]) -> list[str]:
        """Return the lines that give the waves a name each, for those potentials that have any."""
        lines = [snippets.even_points(self.variable, self.points)]
        for expansion in (None, *expansions):
            if not np.isnan(self.waves(s, expansion)).all():
                state = f"av18.deuteron({snippets.form_argument(expansion, self.force)}, em={s.em_is_on})"
                lines.append(f"{snippets.variable(expansion)}_waves = {state}.{self.method_name}({self.variable})")
        return lines


def _momentum_space(s: Settings) -> _Space:
    return _Space(
        against="the momentum k",
        variable="k",
        method_name="in_momentum",
        x=zoomable("k (fm⁻¹)", "deuteron_k", s.deuteron_k or (0, 6)),
        count=121,
        names_at=0.08,
        symbol="ψ",
        unit="fm³⁄²",
        log=True,
        labels=("|s|", "|d|"),
    )


def _coordinate_space(s: Settings) -> _Space:
    return _Space(
        against="the distance r",
        variable="r",
        method_name="in_space",
        x=zoomable("r (fm)", "r", s.r or (0, 12)),
        count=241,
        names_at=0.25,
        symbol="r ψ",
        unit="fm⁻¹⁄²",
        log=False,
        labels=("u (s wave)", "w (d wave)"),
    )


def _drawn_expansions(s: Settings) -> list[Chosen]:
    """Return the chosen potential, or else those that are compared. A lesson gets these only if it names them."""
    if s.chosen_form:
        return [s.chosen_form]
    if s.page == "lessons" and not s.compare:
        return []
    return s.compared


def _traces(
    s: Settings, space: _Space, expansion: Chosen | None, exact_styles: tuple[styles.Style, ...]
) -> list[Trace]:
    """Return the s and the d wave of an expansion, or of the exact potential."""
    traces = []
    for row, values in enumerate(space.waves(s, expansion)):
        label = space.labels[row]
        if expansion != s.chosen_form:
            label = f"{expansion.title if expansion else 'exact'}: {label}"
        trace = Trace(
            x=space.points,
            y=curves.shown(values, space.log),
            style=styles.line(expansion.look) if expansion else exact_styles[row],
            label=label,
            words=expansion.title if expansion else f"exact {_WAVE_NAMES[row]}",
            more_columns={f"{space.symbol} ({space.unit})": values} if space.log else {},
            python=(space.variable, snippets.shown(f"{snippets.variable(expansion)}_waves[{row}]", space.log)),
        )
        traces.append(trace)
    return traces


def _alarm(s: Settings, expansions: list[Chosen]) -> str:
    alarms = [serious_errors.of_deuteron(expansion.subject, expansion.form, s.em_is_on) for expansion in expansions]
    return " ".join(filter(None, alarms))


def _provenance(s: Settings, expansions: list[Chosen]) -> str:
    return f"{curves.described(expansions)} Computed {curves.em_terms(s.em_is_on)}.".strip()


def _names_of_the_waves(space: _Space, waves: FloatArray, y: Axis) -> Texts:
    """An expansion draws both waves alike and covers the exact ones, so each has its name beside it."""
    at = round(space.names_at * space.count)
    low, high = y.limits
    heights = curves.shown(waves[:, at], space.log)
    lifted = heights * (high / low) ** np.array([_LIFT, -_LIFT]) if space.log else heights + _LIFT * (high - low)
    return Texts(np.full(2, space.points[at]), lifted, _WAVE_NAMES, bold=True)


def _wave_chart(s: Settings, space: _Space, caption: str) -> Chart:
    expansions = _drawn_expansions(s)
    space = replace(space, force=s.force_if_alone)
    exact_styles = styles.TWO_BENEATH if expansions else styles.SERIES
    layers = _traces(s, space, None, exact_styles)
    for expansion in steps(expansions):
        layers += _traces(s, space, expansion, exact_styles)
    # A poor expansion that is only compared is not to set the scale.
    framed = (space.waves(s, None), space.waves(s, s.chosen_form))
    label = f"{curves.bars(space.symbol, space.log)} ({space.unit})"
    alarm = _alarm(s, expansions) or (NOTHING_BOUND if np.isnan(framed[0]).all() else "")
    y = log_axis(label, *framed) if space.log else linear_axis(label, *framed)
    return Chart(
        title=f"Wave functions against {space.against}",
        x=space.x,
        y=y,
        layers=(*layers, _names_of_the_waves(space, framed[0], y)),
        caption="" if alarm else caption,
        height=_HEIGHT,
        provenance=f"{curves.exact_potential(space.force)}. {_provenance(s, expansions)}",
        python=space.python(s, expansions),
        alarm=alarm,
    )


def in_momentum(s: Settings) -> Chart:
    return _wave_chart(s, _momentum_space(s), "The plot shows sizes without signs, so a sharp dip is a change of sign.")


def in_space(s: Settings) -> Chart:
    caption = "" if s.r else "The repulsive core keeps the nucleons apart at small r."
    return _wave_chart(s, _coordinate_space(s), caption)


def _difference_chart(s: Settings, space: _Space) -> Chart:
    expansions = s.compared_and_chosen
    layers = []
    for expansion in steps(expansions):
        of_s_wave, of_d_wave = space.waves(s, expansion) - space.waves(s, None)
        trace = Trace(
            x=space.points,
            y=np.hypot(of_s_wave, of_d_wave),
            style=styles.line(expansion.look),
            label=expansion.title,
            more_columns={f"Δs ({space.unit})": of_s_wave, f"Δd ({space.unit})": of_d_wave},
            python=(space.variable, f"np.hypot(*({snippets.variable(expansion)}_waves - exact_waves))"),
        )
        layers.append(trace)
    return Chart(
        title=f"Expansion − exact, against {space.against}",
        x=space.x,
        y=log_axis(f"difference ({space.unit})", *(layer.y for layer in layers)),
        layers=tuple(layers),
        caption="The difference is √(Δs² + Δd²), from the errors Δs and Δd of the two waves.",
        height=_DIFFERENCE_HEIGHT,
        provenance=_provenance(s, expansions),
        python=space.python(s, expansions),
        alarm=_alarm(s, expansions),
    )


def momentum_difference(s: Settings) -> Chart:
    return _difference_chart(s, _momentum_space(s))


def space_difference(s: Settings) -> Chart:
    return _difference_chart(s, _coordinate_space(s))
