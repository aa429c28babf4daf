"""The force as a model: what its parts and its operators do to the deuteron and to the phase shifts."""

from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

import av18model as av18
from av18model import limits
from av18model.notation import fixed, listed, short
from av18model.numerics import FloatArray
from av18model.observables import MATCHING_RADIUS, Solution, sketch
from av18model.transforms import AV18, FORCE_NAMES, FixedForce
from av18model.waves import DEUTERON, parse_channel
from dashboard.app import pinning, snippets
from dashboard.app.spec import Controls, ForceSlot, Opening, PageSpec, always, only_plots
from dashboard.app.state import FORCE_KEYS, Overrides, PageSettings, Role, Settings, fields
from dashboard.app.work.jobs import shared
from dashboard.charts import Axis, Band, Chart, Note, Trace, linear_axis, series, styles, zoomable
from dashboard.charts.markup import card
from dashboard.pages.deuteron.deuteron_waves import NOTHING_BOUND
from dashboard.pages.potential import in_channel
from dashboard.pages.scattering.observables import coulomb_remark
from dashboard.pages.scattering.page import energies_of, energy_axis, phase_names
from dashboard.pages.shared import curves

# The answer, the controls and all three plots fit a projected screen.
_HEIGHT = 245
# In MeV. The small mesh tells that a state above this is bound, but not how strongly.
_BARELY_BOUND = -1e-3
# The tensor strengths of the lessons' curve. They are the same for any chosen strength, so each is solved for once.
_TENSOR_STRENGTHS = [step / 25 for step in range(31)]
_CRITICAL_TOLERANCE = 5e-4
# In MeV. A band that reaches so far up and down fills the frame.
_TALL = 1e5


def _slider(key: str, ends: tuple[float, float], step: float, needs_operators: int = 0) -> Any:
    def remark(s: Settings) -> str:
        return f"No effect with {s.operators} operators." if int(s.operators) < needs_operators else ""

    overrides = Overrides(remark=remark if needs_operators else None)
    label = av18.Force.param[key].label
    return fields.number(Role.MODEL, 1.0, limits.FORCE_FACTOR, overrides, softbounds=ends, step=step, label=label)


class ForceSettings(PageSettings):
    operators = fields.choice(Role.MODEL, {str(count): str(count) for count in FORCE_NAMES}, label="Operators")
    pion = _slider("pion", (0, 1.2), 0.01)
    # These two nearly cancel, so a small change of either one is a large change of the force.
    two_pion = _slider("two_pion", (0.8, 1.2), 0.005)
    core = _slider("core", (0.8, 1.2), 0.005)
    tensor = _slider("tensor", (0, 1.2), 0.01, needs_operators=6)
    spin_orbit = _slider("spin_orbit", (0, 2), 0.02, needs_operators=8)


levels = shared(512)(sketch.levels)


@shared(32)
def _deuteron(force: FixedForce, em: bool) -> Solution | None:
    try:
        return sketch.deuteron(force, em)
    except av18.NoDeuteronError:
        return None


def _level_in_words(level: float) -> str:
    return f"{short(level, 3)} MeV" if level < _BARELY_BOUND else "less than 1 keV below zero"


def _figures(s: Settings) -> pinning.Figures:
    state = _deuteron(s.force, s.em_in_phases)
    if not state:
        return {"energy": "unbound", "d_state": "none"}
    return {"energy": _level_in_words(state.energy), "d_state": f"{fixed(100 * state.d_state, 2)}\u00a0%"}


def _further_states(s: Settings) -> list[str]:
    """Return np's bound states besides the deuteron, in the two S waves and in the chosen channel."""
    found = []
    for channel in dict.fromkeys([DEUTERON.name, "1S0", s.channel]):
        energies = levels(channel, s.force, s.em_in_phases)[1 if channel == DEUTERON.name else 0 :]
        found += [f"in {parse_channel(channel).title} at <b>{_level_in_words(level)}</b>" for level in energies]
    return found


def answer(s: Settings) -> Note:
    is_published = s.force == FixedForce(s.force.operators)
    name, further = s.force.title if is_published else "This force", _further_states(s)
    is_bound = _deuteron(s.force, s.em_in_phases) is not None
    if is_bound:
        figures = pinning.with_pinned(s, _figures)
        opening = f"{name} binds the deuteron at {figures['energy']}, with {figures['d_state']} D state."
    else:
        opening = f"{name} binds <b>no deuteron</b>."
    opening += f' <span class="caption">This is {curves.em_terms(s.em_in_phases)}.</span>'
    if further:
        return Note(
            card(opening, f"{'It also' if is_bound else 'But it'} binds a neutron and a proton {listed(further)}.")
        )
    channel = parse_channel(s.channel)
    other = "other " if is_bound else ""
    or_in_channel = f" or in {channel.title}" if channel.orbitals[0] else ""
    return Note(card(opening, f"A neutron and a proton have no {other}bound state in the S waves{or_in_channel}."))


def _caption(s: Settings, words: str, if_coupled: str = "") -> str:
    if s.projection:  # the plots need the room
        return ""
    return f"{words} {if_coupled}".strip() if len(parse_channel(s.channel).waves) > 1 else words


def potential(s: Settings) -> Chart:
    caption = _caption(s, "A positive V repels. The centrifugal barrier is left out.", "The coupling mixes the waves.")
    return replace(in_channel(s, beside_av18=True), caption=caption, height=_HEIGHT)


@shared(32)
def _waves(force: FixedForce, em: bool, span: tuple[float, float]) -> tuple[FloatArray, FloatArray]:
    state, r = _deuteron(force, em), np.linspace(*span, 121)
    if not state:
        return r, np.full((2, r.size), np.nan)
    return r, state.position(r) if r[-1] <= MATCHING_RADIUS else av18.deuteron(form=force, em=em).in_space(r)


def waves(s: Settings) -> Chart:
    span = s.r or (0.0, 12.0)
    (r, own), (_, usual) = (_waves(force, s.em_in_phases, span) for force in (s.force, AV18))
    is_bound = not np.isnan(own).all()
    call = f"av18.deuteron({snippets.form_argument(None, s.force)}, em={s.em_in_phases}).in_space(r)"
    lines = dict(zip(("s wave", "d wave"), own, strict=True)) if is_bound else {}
    return Chart(
        title="The deuteron’s waves",
        x=zoomable("r (fm)", "r", span),
        y=linear_axis("r ψ (fm⁻¹⁄²)", own, usual),
        layers=(
            curves.av18_beneath(r, usual, python=("r", "av18_waves")),
            *series(r, lines, most=2, python=[("r", "waves[0]"), ("r", "waves[1]")]),
        ),
        caption=_caption(s, "The more weakly it is bound, the further it reaches.") if is_bound else NOTHING_BOUND,
        height=_HEIGHT,
        provenance=f"{s.force.title}, {curves.em_terms(s.em_in_phases)}.",
        python=[
            snippets.even_points("r", r),
            f"av18_waves = av18.deuteron(em={s.em_in_phases}).in_space(r)",
            *([f"waves = {call}"] if is_bound else []),
        ],
    )


@shared(64)
def _phases(channel: str, span: tuple[float, float] | None, pair: str, force: FixedForce, em: bool) -> FloatArray:
    return sketch.phase_shifts(channel, energies_of(span), pair, force, em)


def phases(s: Settings) -> Chart:
    channel, t_lab = parse_channel(s.channel), energies_of(s.energies)
    own, usual = (_phases(s.channel, s.energies, s.pair, force, s.em_in_phases) for force in (s.force, AV18))
    call = f'av18.phase_shifts("{s.channel}", t_lab, pair="{s.pair}", em={s.em_in_phases}'
    lines = dict(zip(phase_names(channel), own, strict=True))
    return Chart(
        title=f"Phase shifts of {channel.title} for {s.pair}{coulomb_remark(s)}",
        x=energy_axis(s),
        y=linear_axis("phase (degrees)", own, usual),
        layers=(
            curves.av18_beneath(t_lab, usual, python=("t_lab", "av18_phases")),
            *series(t_lab, lines, most=3, python=[("t_lab", f"phases[{row}]") for row in range(3)]),
        ),
        caption=_caption(s, "Attraction raises δ. A bound state adds 180° at the start.", "ε says how the waves mix."),
        height=_HEIGHT,
        provenance=f"{s.force.title}, {curves.em_terms(s.em_in_phases)}. These are Stapp’s bar phases, to 0.001°.",
        python=[
            f"t_lab = {t_lab.tolist()}  # MeV",
            f"av18_phases = {call})  # degrees",
            f"phases = {call}, {snippets.form_argument(None, s.force)})",
        ],
    )


def energy_at(force: FixedForce, tensor: float) -> float:
    """Return the deuteron's energy in MeV at a strength of the tensor force, or 0 where nothing is bound."""
    return float(levels(DEUTERON.name, replace(force, tensor=tensor), False).min(initial=0))


def critical_tensor(force: FixedForce) -> float:
    """Return the strength of the tensor force below which nothing is bound, or the largest if none is enough."""
    unbound, bound = 0.0, limits.FORCE_FACTOR.high
    while bound - unbound > _CRITICAL_TOLERANCE:
        middle = (unbound + bound) / 2
        unbound, bound = (unbound, middle) if energy_at(force, middle) else (middle, bound)
    return bound


def binding(s: Settings) -> Chart:
    """The deuteron's energy against the strength of the tensor force, for the lessons."""
    state, threshold = _deuteron(s.force, False), critical_tensor(s.force)
    # The curve reaches down only as far as the student has gone, so that it gives nothing away.
    lowest = max(s.tensor, threshold)
    strengths = [lowest] + [strength for strength in _TENSOR_STRENGTHS if strength > lowest]
    energies = [energy_at(s.force, strength) for strength in strengths]
    # The band is empty and not absent while there is a deuteron, so that a move needs no new figure.
    unbound, label = np.array([0, 0 if state else threshold]), "" if state else "no bound state"
    layers = (
        Trace(strengths, energies, styles.EXACT, "energy"),
        Trace([s.tensor], [state.energy if state else 0.0], styles.CURRENT, "the chosen strength"),
        Band(x=unbound, low=np.full(2, -_TALL), high=np.full(2, _TALL), label=label),
    )
    caption = NOTHING_BOUND
    if state:
        caption = f"Bound at {fixed(state.energy, 3)} MeV, with {short(100 * state.d_state)} % d state."
    return Chart(
        title=f"The deuteron at tensor strength {s.tensor:g}",
        x=Axis("tensor force, where 1 is its true strength", (0, max(_TENSOR_STRENGTHS[-1], s.tensor))),
        y=linear_axis("energy (MeV)", energies),
        layers=layers,
        caption=caption,
        height=340,
        provenance=f"The force at the chosen strength is {s.force.title}, {curves.em_terms(False)}.",
    )


# One switch stands for the whole page, so all of it has the terms that the phase shifts have.
_Slot = partial(ForceSlot, pin_follows=(), includes_em=lambda s: s.em_in_phases)

PAGE = PageSpec(
    key="force",
    title="Force",
    place=35,
    group="Physics",
    settings=ForceSettings,
    opening=Opening(
        heading="What does each part of the force do?",
        lead="Three sliders multiply the pion’s long tail, the two-pion attraction and the repulsive core. Two more "
        "multiply parts that depend on the spins, within all three. The broad pale curves stay those of AV18.",
        suggestion="lower {tensor} until the deuteron is lost. Then weaken {core} to bind it again.",
    ),
    sidebar=always(),
    plan=(
        (_Slot("answer", answer),),
        Controls(always(*FORCE_KEYS[1:])),
        Controls(always("operators", "channel", "pair", "em")),
        (
            _Slot("potential", potential),
            _Slot("waves", waves),
            _Slot("phases", phases),
        ),
    ),
    for_lessons_alone={"tensor.binding": ForceSlot("binding", binding)},
    python=only_plots,
)
