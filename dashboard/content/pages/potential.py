"""What is being approximated: one function in r, its integrand, and its transform."""

from dataclasses import dataclass

import numpy as np

import av18model as av18
from av18model import accuracy
from av18model.definition.electromagnetic import TERMS
from av18model.definition.functions import FUNCTIONS, Operator, row_of
from av18model.notation import short
from av18model.numerics.arrays import FloatArray
from av18model.transforms.transform import integrand as integrand_of
from dashboard.content.parts import curves, snippets
from dashboard.content.spec import Controls, Opening, PageSpec, Slot, always
from dashboard.display import styles
from dashboard.display.chart import Axis, Band, Chart, Trace, linear_axis, zoomable
from dashboard.display.formulas import formula
from dashboard.display.table import Note
from dashboard.state.pages.functions import FunctionSettings
from dashboard.state.settings import Settings

_R_LABEL = "r (fm)"
_SYMBOLS = {r"\sigma": "σ is a nucleon’s spin.", r"\tau": "τ is a nucleon’s isospin.", "S": "S is the total spin."}
_PER_FM = {"MeV fm³": "MeV fm²", "MeV fm⁵": "MeV fm⁴", "MeV fm⁷": "MeV fm⁶"}


@dataclass(frozen=True)
class _Chosen:
    """A strong function or an electromagnetic term, behind one interface."""

    operator: Operator
    name: str
    subscript: str
    radial_subscript: str
    radial_row: int
    row: int
    em: bool

    def radial(self, r: FloatArray) -> FloatArray:
        return (av18.radial_em(r) if self.em else av18.radial(r))[self.radial_row]

    def transform(self, q: FloatArray) -> FloatArray:
        """Return the transform, with NaN where it diverges."""
        if not self.em:
            return av18.Transform()(q)[self.row]
        defined = (q > 1e-100) | TERMS[self.row].finite_at_zero
        values = np.full_like(q, np.nan)
        values[defined] = av18.transform_em(q[defined], [self.row + 1])[0]
        return values


def _chosen(s: Settings) -> _Chosen:
    if s.part == "em":
        row = int(s.em_term) - 1
        subscript = rf"\mathrm{{em}},{s.em_term}"
        return _Chosen(
            TERMS[row], f"Term {s.em_term} ({TERMS[row].pair} {TERMS[row].name})", subscript, subscript, row, row, True
        )
    row = row_of(s.function)
    f = FUNCTIONS[row]
    return _Chosen(
        f, f"Function {f.label} ({f.name})", rf"\mathrm{{{f.label}}}", str(f.source), f.source - 1, row, False
    )


def formulas(s: Settings) -> Note:
    chosen = _chosen(s)
    structure, name = chosen.operator.structure, chosen.subscript
    over = ("", "q", "q^2")[structure.order]
    transform = (
        rf"\tilde V_{{{name}}}(q)=\frac{{1}}{{2\pi^2 {over}}}\int_0^\infty j_{structure.order}(qr)\,"
        rf"V_{{{chosen.radial_subscript}}}(r)\,r^{structure.power}\,dr"
    )
    operator = rf"\tilde O_{{{name}}}={chosen.operator.latex}"
    total = formula(r"\langle\mathbf{k}'|V|\mathbf{k}\rangle=\sum_m\tilde V_m(q)\,\tilde O_m")
    transfer = formula(r"\mathbf{q}=\mathbf{k}'-\mathbf{k}")
    return Note(
        f'<section class="card"><div class="formulas">{formula(transform, True)}{formula(operator, True)}</div>'
        f'<p class="caption">The first formula is the transform, in which j is a spherical Bessel function. The second '
        f"is the operator that the result multiplies. The whole potential between the momenta k and k′ is {total}, "
        f"with {transfer}. "
        f"{' '.join(meaning for symbol, meaning in _SYMBOLS.items() if symbol in chosen.operator.latex)}</p></section>"
    )


def _radii(s: Settings, reach: float, least: float, count: int) -> tuple[Axis, FloatArray]:
    """Return the axis and its points, which begin just above 0, where some terms diverge."""
    low, high = s.r or (0, reach)
    return zoomable(_R_LABEL, "r", (low, high)), np.linspace(max(low, min(least, high / count)), high, count)


def radial(s: Settings) -> Chart:
    chosen = _chosen(s)
    x, r = _radii(s, 25 if s.magnitude else 3, 0.002, 800)
    values = chosen.radial(r)
    y = curves.scaled(f"{curves.bars('V', s.magnitude)} (MeV)", s.magnitude, values)
    trace = Trace(r, curves.shown(values, s.magnitude), styles.EXACT, "V(r)")
    return Chart(
        f"{chosen.name} against the distance r", x, y, (trace,), "This is how the Argonne v18 potential is defined."
    )


def integrand(s: Settings) -> Chart:
    chosen = _chosen(s)
    x, r = _radii(s, 6 if s.at_q < 8 else 3, 0.001, 1500)
    values = integrand_of(chosen.operator.structure, chosen.radial(r), s.at_q, r)
    area, unit = chosen.transform(np.array([s.at_q], float))[0], chosen.operator.unit
    result = "diverges" if np.isnan(area) else f"is Ṽ = {short(area, 4)} {unit}"
    return Chart(
        f"The integrand at q = {s.at_q:g} fm⁻¹",
        x,
        linear_axis(f"integrand ({_PER_FM[unit]})", values),
        (Trace(r, values, styles.EXACT, "integrand"), Band(r, 0 * r, values, "area", "#cfe3f1")),
        f"The area under the curve, counted with its sign and out to infinite r, {result}.",
    )


def transform(s: Settings) -> Chart:
    chosen = _chosen(s)
    q, at_q = accuracy.grid(*s.q)[0], np.array([s.at_q], float)
    values = chosen.transform(q)
    diverges = chosen.em and not TERMS[chosen.row].finite_at_zero
    # A pole at q = 0 would flatten everything else.
    framed = values[q >= 0.04 * s.q[1]] if diverges and not s.magnitude else values
    return Chart(
        f"{chosen.name} against the momentum transfer q",
        curves.q_axis(s),
        curves.scaled(f"{curves.bars('Ṽ', s.magnitude)} ({chosen.operator.unit})", s.magnitude, framed),
        (
            Trace(q, curves.shown(values, s.magnitude), styles.EXACT, "Ṽ(q)"),
            Trace(at_q, curves.shown(chosen.transform(at_q), s.magnitude), styles.CURRENT, "the chosen q"),
        ),
        f"This transform has a closed formula.{' It diverges at q = 0.' if diverges else ''}"
        if chosen.em
        else "This is the transform of V(r), which an expansion has to match.",
    )


def python_lines(s: Settings) -> list[str]:
    chosen = _chosen(s)
    low = max(s.q[0], 0.01) if chosen.em and s.q[1] > 0.01 else s.q[0]
    r = _radii(s, 25 if s.magnitude else 3, 0.002, 800)[1]
    radial, transform = ("radial_em", "transform_em") if chosen.em else ("radial", "Transform()")
    return [
        f"r, q = np.linspace({float(r[0])!r}, {float(r[-1])!r}, {r.size}), np.linspace({low!r}, {s.q[1]!r}, 401)",
        f"in_r = av18.{radial}(r)[{chosen.radial_row}]",
        f"in_q = av18.{transform}(q)[{chosen.row}]",
    ]


PAGE = PageSpec(
    key="potential",
    title="Potential",
    place=30,
    settings=FunctionSettings,
    opening=Opening(
        "What is being approximated?",
        "The Argonne potential is defined by functions V of the distance r between the two nucleons. An integral over "
        "r, the Fourier–Bessel transform, turns each into a function Ṽ of the momentum transfer q.",
        "raise q, and watch the positive and negative lobes of the integrand cancel.",
        "Drag across a plot to zoom.",
    ),
    sidebar=always("q"),
    plan=(
        Controls(lambda s: ("part", "em_term" if s.part == "em" else "function", "at_q", "magnitude")),
        (Slot("radial", radial, ghosts_follow=()), Slot("integrand", integrand, ghosts_follow=())),
        (Slot("transform", transform, ghosts_follow=()), Slot("formulas", formulas)),
        *snippets.python_rows(python_lines),
    ),
)
