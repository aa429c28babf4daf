"""What is being approximated: the potential in one channel, or one function in r, its integrand, and its transform."""

from dataclasses import dataclass

import numpy as np

import av18model as av18
from av18model.definition import FUNCTIONS, TERMS, Operator, row_of
from av18model.expansions import accuracy
from av18model.notation import short
from av18model.numerics import FloatArray
from av18model.transforms import AV18, FixedForce
from av18model.transforms import integrand as integrand_of
from av18model.waves import one_pion_potential, parse_channel
from dashboard.app import snippets
from dashboard.app.spec import Controls, ForceSlot, Opening, PageSpec, only_plots
from dashboard.app.state import Settings
from dashboard.charts import Axis, Band, Chart, Note, Trace, linear_axis, series, styles, zoomable
from dashboard.charts.formulas import formula
from dashboard.pages.shared import curves
from dashboard.pages.shared.settings import FunctionSettings

_POINTS = 300
# In fm.
_USUAL_RANGE = (0.0, 3.0)
# The core is thousands of MeV high, and would flatten the well. From this r in fm on, a curve stays inside the frame.
_BEYOND_THE_CORE = 0.7
# Above a well, the frame shows the core up to so many times the well's depth.
_HEIGHT_OVER_DEPTH = 2
_PION_STYLES = tuple(styles.Style("#0072b2", width=1.6, dash=style.dash) for style in styles.SERIES)

_R_LABEL = "r (fm)"
# Two rows of plots of this height fit the first screen of a laptop.
_HEIGHT = 240
_SYMBOLS = {r"\sigma": "σ is a nucleon’s spin.", r"\tau": "τ is a nucleon’s isospin.", "S": "S is the total spin."}
_PER_FM = {"MeV fm³": "MeV fm²", "MeV fm⁵": "MeV fm⁴", "MeV fm⁷": "MeV fm⁶"}
_AREA_COLOUR = "#cfe3f1"
# In fm⁻¹. Below this q, a transform that diverges at 0 is not evaluated.
_TINY_Q = 1e-100
# Below this q in fm⁻¹, a Bessel function equals the first term of its series.
_VANISHING_Q = 1e-12
# From this q in fm⁻¹ the integrand oscillates so fast that it is shown over a shorter range of r.
_FAST_Q = 8
# A pole at q = 0 would flatten everything else, so q below this share of the highest does not set the scale.
_NEAR_THE_POLE = 0.04


def _radii_of_channel(s: Settings) -> FloatArray:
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


def in_channel(s: Settings, beside_av18: bool = False) -> Chart:
    """Draw the potential of a channel beside its one-pion exchange, or else beside that of Argonne v18."""
    r, em = _radii_of_channel(s), s.em_in_phases if beside_av18 else s.em_is_on
    whole = av18.channel_potential(s.channel, r, pair=s.pair, form=s.force, em=em)
    call = f'av18.channel_potential("{s.channel}", r, pair="{s.pair}", em={em}'
    python = [snippets.even_points("r", r), f"potential = {call}, {snippets.form_argument(None, s.force)})"]
    elements = _elements(s)
    names = {name: whole[place] for place, name in elements.items()}
    layers = series(r, names, most=3, python=[("r", f"potential{list(place)}") for place in elements])
    if beside_av18:
        other = av18.channel_potential(s.channel, r, pair=s.pair, em=em)
        python.append(f"av18_potential = {call})")
        rows = f"av18_potential[np.triu_indices({len(other)})]"
        layers = (curves.av18_beneath(r, other[np.triu_indices(len(other))], python=("r", rows)), *layers)
    else:
        other = one_pion_potential(s.channel, r, s.pair, s.force)
        for (place, name), style in zip(elements.items(), _PION_STYLES, strict=False):
            layers += (Trace(r, other[place], style, f"{name}, one-pion exchange alone", python=("r", "")),)
    y = linear_axis("V (MeV)", _framed(r, np.array([whole, other])))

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
        layers=layers,
        caption=explanation,
        height=420,
        provenance=f"{s.force.title}, {curves.em_terms(em)}, and without the centrifugal barrier. One-pion "
        "exchange has the potential’s own cutoff at small r.",
        python=python,
    )


@dataclass(frozen=True, kw_only=True)
class _Component:
    """A strong function or an electromagnetic term, behind one interface."""

    operator: Operator
    name: str
    # The subscripts of Ṽ and of V in LaTeX, and the rows that hold them. Several Ṽ may come from one V.
    subscript: str
    radial_subscript: str
    row: int
    radial_row: int
    em: bool
    force: FixedForce = AV18

    def radial(self, r: FloatArray) -> FloatArray:
        functions = av18.radial_em(r) if self.em else self.force.radial(r)
        return functions[self.radial_row]

    @property
    def radial_as_python(self) -> str:
        strong = "radial" if self.force == AV18 else f"{self.force}.radial"
        return f"av18.{'radial_em' if self.em else strong}(r)[{self.radial_row}]"

    @property
    def transform_as_python(self) -> str:
        if not self.em:
            return f"av18.{'Transform()' if self.force == AV18 else self.force}(q)[{self.row}]"
        if TERMS[self.row].finite_at_zero:
            return f"av18.transform_em(q, [{self.row + 1}])[0]"
        return f"np.where(q > {_TINY_Q}, av18.transform_em(np.maximum(q, {_TINY_Q}), [{self.row + 1}])[0], np.nan)"

    def transform(self, q: FloatArray) -> FloatArray:
        """Return the transform, with NaN where it diverges."""
        if not self.em:
            return self.force.transform(q)[self.row]
        defined = (q > _TINY_Q) | TERMS[self.row].finite_at_zero
        values = np.full_like(q, np.nan)
        values[defined] = av18.transform_em(q[defined], [self.row + 1])[0]
        return values


def _component(s: Settings) -> _Component:
    if s.part == "em":
        row = int(s.em_term) - 1
        term = TERMS[row]
        subscript = rf"\mathrm{{em}},{s.em_term}"
        return _Component(
            operator=term,
            name=f"Term {s.em_term} ({term.pair} {term.name})",
            subscript=subscript,
            radial_subscript=subscript,
            row=row,
            radial_row=row,
            em=True,
        )
    row = row_of(s.function)
    function = FUNCTIONS[row]
    return _Component(
        operator=function,
        name=f"Function {function.label} ({function.name})",
        subscript=rf"\mathrm{{{function.label}}}",
        radial_subscript=str(function.source),
        row=row,
        radial_row=function.source - 1,
        em=False,
        force=s.force,
    )


def formulas(s: Settings) -> Note:
    component = _component(s)
    structure = component.operator.structure
    power_of_q = ("", "q", "q^2")[structure.order]
    transform = formula(
        rf"\tilde V_{{{component.subscript}}}(q)=\frac{{1}}{{2\pi^2 {power_of_q}}}"
        rf"\int_0^\infty j_{structure.order}(qr)\,V_{{{component.radial_subscript}}}(r)\,r^{structure.power}\,dr",
        block=True,
    )
    operator = formula(rf"\tilde O_{{{component.subscript}}}={component.operator.latex}", block=True)
    total = formula(r"\langle\mathbf{k}'|V|\mathbf{k}\rangle=\sum_m\tilde V_m(q)\,\tilde O_m")
    transfer = formula(r"\mathbf{q}=\mathbf{k}'-\mathbf{k}")
    meanings = " ".join(meaning for symbol, meaning in _SYMBOLS.items() if symbol in component.operator.latex)
    return Note(
        f'<section class="card"><div class="formulas">{transform}{operator}</div>'
        '<p class="caption">The first formula is the transform, in which j is a spherical Bessel function. The second '
        f"is the operator that the result multiplies. The whole potential between the momenta k and k′ is {total}, "
        f"with {transfer}. {meanings}</p></section>"
    )


def _radii(s: Settings, *, reach: float, least: float, count: int) -> tuple[Axis, FloatArray]:
    """Return the axis and its points, which begin just above 0, where some terms diverge."""
    low, high = s.r or (0, reach)
    just_above_zero = min(least, high / count)
    points = np.linspace(max(low, just_above_zero), high, count)
    return zoomable(_R_LABEL, "r", (low, high)), points


def _radii_of_potential(s: Settings) -> tuple[Axis, FloatArray]:
    """Only a logarithmic axis can show the tail, so it reaches much further."""
    return _radii(s, reach=25 if s.magnitude else 3, least=0.002, count=800)


def radial(s: Settings) -> Chart:
    component = _component(s)
    x, r = _radii_of_potential(s)
    values = component.radial(r)
    python = ("r", snippets.shown(component.radial_as_python, s.magnitude))
    return Chart(
        title=f"{component.name} against the distance r",
        x=x,
        y=curves.scaled(f"{curves.bars('V', s.magnitude)} (MeV)", s.magnitude, values),
        layers=(Trace(r, curves.shown(values, s.magnitude), styles.EXACT, "V(r)", python=python),),
        caption=f"This is how {s.force.title} is defined.",
        height=_HEIGHT,
        provenance=f"{s.force.title}.",
        python=[snippets.even_points("r", r)],
    )


def _integrand_lines(component: _Component, q: float) -> list[str]:
    order = component.operator.structure.order
    power = component.operator.structure.power
    if q < _VANISHING_Q:
        bessel = [f"bessel = r**{order} / {(1, 3, 15)[order]}  # the limit of j(qr)/q^{order} at q = 0"]
    else:
        bessel = [
            "from scipy.special import spherical_jn",
            f"bessel = spherical_jn({order}, {q!r} * r) / {q!r}**{order}",
        ]
    return [*bessel, f"integrand = bessel * {component.radial_as_python} * r**{power} / (2 * np.pi**2)"]


def integrand(s: Settings) -> Chart:
    component = _component(s)
    unit = component.operator.unit
    x, r = _radii(s, reach=6 if s.at_q < _FAST_Q else 3, least=0.001, count=1500)
    values = integrand_of(component.operator.structure, component.radial(r), s.at_q, r)
    area = component.transform(np.array([s.at_q], float))[0]
    result = "diverges" if np.isnan(area) else f"is Ṽ = {short(area, 4)} {unit}"
    return Chart(
        title=f"The integrand at q = {s.at_q:g} fm⁻¹",
        x=x,
        y=linear_axis(f"integrand ({_PER_FM[unit]})", values),
        layers=(
            Trace(r, values, styles.EXACT, "integrand", python=("r", "integrand")),
            Band(
                r, low=np.zeros_like(r), high=values, label="area", colour=_AREA_COLOUR, python=("r", "0", "integrand")
            ),
        ),
        caption=f"The area under the curve, counted with its sign and out to infinite r, {result}.",
        height=_HEIGHT,
        provenance=f"{component.name} of {s.force.title}.",
        python=[snippets.even_points("r", r), *_integrand_lines(component, s.at_q)],
    )


def transform(s: Settings) -> Chart:
    component = _component(s)
    low, high = s.q
    q, _ = accuracy.grid(low, high)
    at_q = np.array([s.at_q], float)
    values = component.transform(q)
    diverges = component.em and not TERMS[component.row].finite_at_zero
    framed = values[q >= _NEAR_THE_POLE * high] if diverges and not s.magnitude else values
    if component.em:
        caption = "This transform has a closed formula."
    else:
        caption = "This is the transform of V(r), which an expansion has to match."
    if diverges:
        caption += " It diverges at q = 0."
    curve = Trace(q, curves.shown(values, s.magnitude), styles.EXACT, "Ṽ(q)", python=("q", "values"))
    mark = Trace(at_q, curves.shown(component.transform(at_q), s.magnitude), styles.CURRENT, "the chosen q")
    return Chart(
        title=f"{component.name} against the momentum transfer q",
        x=curves.q_axis(s),
        y=curves.scaled(f"{curves.bars('Ṽ', s.magnitude)} ({component.operator.unit})", s.magnitude, framed),
        layers=(curve, mark),
        caption=caption,
        height=_HEIGHT,
        provenance=f"{s.force.title}, integrated out to infinite r. The chosen q is {s.at_q:g} fm⁻¹.",
        python=[
            *accuracy.grid_as_python(low, high),
            f"values = {snippets.shown(component.transform_as_python, s.magnitude)}",
        ],
    )


def _of_a_channel(s: Settings) -> bool:
    return bool(s.part == "channel")


def _of_a_function(s: Settings) -> bool:
    return not _of_a_channel(s)


def _controls(s: Settings) -> tuple[str, ...]:
    if _of_a_channel(s):
        return ("part", "channel", "pair", "em")
    menu = "em_term" if s.part == "em" else "function"
    return ("part", menu, "at_q", "magnitude")


PAGE = PageSpec(
    key="potential",
    title="Potential",
    place=40,
    group="Physics",
    settings=FunctionSettings,
    opening=Opening(
        heading="What is being approximated?",
        lead="The Argonne potential is defined by functions V of the distance r between the two nucleons. Together "
        "they give the potential in each channel. An integral over r, the Fourier–Bessel transform, turns each V into "
        "a function Ṽ of the momentum transfer q.",
        suggestion="raise {at_q}, and watch the positive and negative lobes of the integrand cancel.",
        with_a_mouse="Drag across a plot to zoom.",
    ),
    sidebar=lambda s: ("q",) if _of_a_function(s) else (),
    plan=(
        Controls(_controls),
        (ForceSlot("channel", in_channel, pin_follows=(), shown=_of_a_channel),),
        (
            ForceSlot("radial", radial, pin_follows=(), shown=_of_a_function),
            ForceSlot("integrand", integrand, pin_follows=(), shown=_of_a_function),
        ),
        (
            ForceSlot("transform", transform, pin_follows=(), shown=_of_a_function),
            ForceSlot("formulas", formulas, shown=_of_a_function),
        ),
    ),
    python=only_plots,
)
