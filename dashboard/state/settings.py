"""Everything that one visitor can change. The names are the keys of a link."""

import itertools
from bisect import bisect
from typing import TYPE_CHECKING, Any, Self

import param

from av18model import Chebyshev, limits
from av18model.codegen import source_potential
from av18model.electromagnetic import TERMS
from av18model.expansions.chebyshev_fit import SMALLEST_TOLERANCE
from av18model.functions import FUNCTIONS, PAIRS
from av18model.parameters import check_terms
from av18model.waves.channels import parse_channel
from av18model.writing import nuhamil
from dashboard.state.expansions import EXPANSIONS, MOST_COMPARED, THE_PAPERS, Chosen, Entry, titles
from dashboard.state.fields import (
    ChannelName,
    Choice,
    Columns,
    HighestWave,
    MeshPanels,
    OwnSpan,
    Pair,
    Quantity,
    Query,
    Several,
    Span,
    Switch,
    Words,
    field_for,
)

PAGES = {
    "accuracy": "Accuracy",
    "figures": "Figures",
    "potential": "Potential",
    "tables": "Tables",
    "partial_waves": "Partial waves",
    "deuteron": "Deuteron",
    "scattering": "Scattering",
    "export": "Export",
    "lessons": "Lessons",
}
OBSERVABLES = {
    "cross_section": "Cross section",
    "a_y": "Analysing power Ay",
    "d_nn": "Depolarisation Dnn",
    "k_nn": "Spin transfer Knn",
    "a_xx": "Spin correlation Axx",
    "a_yy": "Spin correlation Ayy",
    "a_zz": "Spin correlation Azz",
}
PAPER_SWITCHES = ("paper_cut", "paper_points", "extra_intervals")
# What a reset leaves alone: where the visitor is, and how the screen is set up.
PLACE = ("page", "projection", "lesson", "step", "revealed")

_FIGURES = {"1": "Figure 1: Ṽ₁", "2": "Figure 2: Ṽ₅"} | {
    str(function.figure): f"Figure {function.figure}: error of {function.symbol}" for function in FUNCTIONS
}
# Choices that bring defaults of their own. A setting that the visitor has moved stays as it is.
NUHAMIL_MESH = f"{nuhamil.EDGES[0]},{nuhamil.EDGES[1]}:{nuhamil.POINTS}"
_OWN_DEFAULTS: dict[tuple[str, Any], dict[str, Any]] = {
    ("potential", True): {"tolerance": source_potential.TOLERANCE, "q_max": source_potential.Q_MAX},
    ("format", "nuhamil"): {"mesh": NUHAMIL_MESH},
}


def _sources() -> dict[str, str]:
    return {"fit": "Fit a tolerance"} | {key: entry.title for key, entry in EXPANSIONS.items() if entry.has_code}


class Settings(param.Parameterized):
    """Use `change`, which keeps the settings consistent and is all or nothing.

    A link is applied in the order of FIELDS, so what sets other settings comes before them. The expansions'
    settings are added below the class.
    """

    page = Choice(PAGES, label="Page")
    lesson = Words(default="", label="Lesson")
    step = Quantity(1, limits.Limit(1, 999, whole=True), label="Step")
    revealed = Switch(default=False, label="Answer shown")
    preset = Choice({"converged": "Converged", "paper": "The paper’s"}, label="Preset")
    compare = Several(titles, MOST_COMPARED, label="Compare")

    q = Span((0.0, 25.0), limits.TRANSFORM_Q, (0, 100), 0.5, label="q range (fm⁻¹)")
    measure = Choice({"relative": "Relative", "absolute": "Absolute", "peak": "Of peak"}, label="Error measure")
    axis = Choice({"log": "Logarithmic", "linear": "Linear, signed"}, label="Axis")
    # Chebyshev's own, and the reference's too.
    paper_cut = field_for(Chebyshev.param["paper_cut"])

    function = Choice({f.label: f"{f.label}: {f.name}" for f in FUNCTIONS}, label="Function")
    figure = Choice(_FIGURES | {"all": "Figures 3–26 on one sheet"}, label="Figure")
    part = Choice({"strong": "Strong", "em": "Electromagnetic"}, label="Part")
    em_term = Choice({str(n): f"{n}: {t.name}, {t.pair}" for n, t in enumerate(TERMS, 1)}, label="Term")
    at_q = Quantity(1.0, limits.TRANSFORM_Q, softbounds=(0, 30), step=0.1, label="At q (fm⁻¹)")
    magnitude = Switch(default=False, label="Logarithmic magnitude")
    expansion = Choice(titles, label="Expansion")

    pair = Pair({pair: pair for pair in PAIRS}, label="Pair")
    channel = ChannelName(default="3S1-3D1", label="Channel")
    form = Choice(lambda: {"exact": "Exact"} | titles(), label="Form")
    em = Switch(default=False, label="Electromagnetic terms")
    coulomb_radius = Quantity(10.0, limits.COULOMB_RADIUS, label="Coulomb radius (fm)")
    k = Span((0.0, 6.0), limits.MOMENTUM, (0, 30), 0.5, label="k range (fm⁻¹)")
    cut = Quantity(1.0, limits.MOMENTUM, label="Cut at k (fm⁻¹)")
    unit = Choice({"MeV": "MeV fm³", "fm": "fm"}, label="Unit")
    format = Choice({"csv": "CSV", "npz": "NumPy npz", "ohio": "Ohio State", "nuhamil": "NuHamil"}, label="Format")
    mesh = MeshPanels(default="0,3,10:60,60", label="Mesh (edges : nodes)")
    mesh_unit = Choice({"auto": "As it says", "fm": "fm⁻¹", "MeV": "MeV/c", "GeV": "GeV/c"}, label="The file’s unit")
    mesh_columns = Columns(default="", label="Its columns (k, weight)")

    view = Choice({"phases": "Phase shifts", "observables": "Observables"}, label="View")
    observable = Choice(OBSERVABLES, label="Observable")
    t_lab = Quantity(100.0, limits.T_LAB, softbounds=(1, limits.FITTED_T_LAB), step=1, label="Energy (MeV)")
    j_max = HighestWave(label="Highest J")
    born = Switch(default=True, label="Higher waves in first order")

    angles = OwnSpan(limits.ANGLE, label="Angles (degrees)")
    r = OwnSpan(limits.Limit(0, 100, "fm"), label="r range (fm)")
    energies = OwnSpan(limits.Limit(0, limits.FITTED_T_LAB, "MeV"), label="Energies (MeV)")
    deuteron_q = OwnSpan(limits.MOMENTUM, label="The deuteron’s q range (fm⁻¹)")
    deuteron_k = OwnSpan(limits.MOMENTUM, label="The deuteron’s k range (fm⁻¹)")
    export_q = OwnSpan(limits.TRANSFORM_Q, label="The file’s q range (fm⁻¹)")

    source = Choice(_sources, label="Expansion")
    potential = Switch(default=False, label="With the operators and partial waves")
    fit = Choice({"chebyshev": "Chebyshev series", "poles": "Sum of poles"}, label="Fit with")
    tolerance = Quantity(1e-9, limits.TOLERANCE, label="Tolerance (of peak)")
    q_max = Quantity(100.0, limits.FIT_RANGE, label="Up to q (fm⁻¹)")
    language = Choice({"c": "C99", "fortran": "Fortran 2008", "python": "Python"}, label="Language")

    tensor = Quantity(1.0, limits.TENSOR_STRENGTH, softbounds=(0, 1.2), step=0.01, label="Tensor strength")
    pin = Query(default="", label="Pinned settings")
    python = Switch(default=False, label="Show the Python behind this page")
    projection = Switch(default=False, label="Projection")

    if TYPE_CHECKING:  # those of the expansions' settings that are named in the code
        scale: float
        terms: int
        paper_points: bool
        edges: tuple[float, ...]
        chebyshev_terms: int | tuple[int, ...]
        extra_intervals: bool

    # Expansions that have failed, which a page then does without.
    _dropped: frozenset[str] = frozenset()

    def values(self) -> dict[str, Any]:
        return {key: getattr(self, key) for key in FIELDS}

    def snapshot(self) -> Self:
        """Return a copy for a worker thread, which later changes do not reach."""
        return type(self)(**self.values())

    def text(self, key: str) -> str:
        return str(FIELDS[key].write(getattr(self, key)))

    def type_in(self, key: str, text: str) -> None:
        self.change(**{key: FIELDS[key].read(text)})

    def change(self, **changes: Any) -> None:
        """Set some settings and those that follow from them, or raise ValueError and set nothing."""
        type(self)(**changes)  # refuses a value that its own field does not allow
        if "preset" in changes:
            changes = preset_values(changes["preset"]) | changes
        new = self.values() | changes
        for (key, value), defaults in _OWN_DEFAULTS.items():
            for other, own in defaults.items() if (new[key] == value) != (getattr(self, key) == value) else ():
                old, fresh = (FIELDS[other].default, own) if new[key] == value else (own, FIELDS[other].default)
                new[other] = fresh if other not in changes and new[other] == old else new[other]
        if new["edges"] != self.edges:
            new["extra_intervals"] = changes.get("extra_intervals", False)
            new["chebyshev_terms"] = changes.get("chebyshev_terms", self._terms_for(new["edges"]))
        counts = check_terms(new["chebyshev_terms"], "chebyshev_terms", len(new["edges"]) - 1)
        new["chebyshev_terms"] = counts[0] if len(set(counts)) == 1 else counts
        Chebyshev(new["edges"], counts, extra_intervals=new["extra_intervals"])
        if "channel" not in changes and new["pair"] != "np" and not parse_channel(new["channel"]).isospin:
            new["channel"] = "1S0"
        parse_channel(new["channel"], new["pair"])
        if new["tolerance"] < SMALLEST_TOLERANCE:
            EXPANSIONS[new["fit"]].kind.fit(new["tolerance"])  # type: ignore[attr-defined]  # refuses in its own words
        if "expansion" not in changes and new["compare"] != self.compare:
            compared = new["compare"] or self.usually_compared
            new["expansion"] = new["expansion"] if new["expansion"] in compared else compared[0]
        self.param.update({key: value for key, value in new.items() if value != getattr(self, key)})

    def reset(self) -> None:
        self.change(**{key: FIELDS[key].default for key in FIELDS if key not in PLACE})

    def _terms_for(self, edges: tuple[float, ...]) -> tuple[int, ...]:
        """Carry the terms over to new edges: a new interval takes those of the old one at its middle."""
        old = self.interval_terms
        if len(edges) == len(self.edges):
            return old
        return tuple(old[bisect(self.edges[1:-1], (a + b) / 2)] for a, b in itertools.pairwise(edges))

    @property
    def interval_terms(self) -> tuple[int, ...]:
        return check_terms(self.chebyshev_terms, intervals=len(self.edges) - 1)

    @property
    def usually_compared(self) -> tuple[str, ...]:
        """The paper's two and, outside the lessons and while there is room, the user's own."""
        own = [key for key, entry in EXPANSIONS.items() if entry.module and self.page != "lessons"]
        return (*THE_PAPERS, *own)[:MOST_COMPARED]

    @property
    def compared_keys(self) -> tuple[str, ...]:
        return tuple(key for key in self.compare or self.usually_compared if key not in self._dropped)

    @property
    def compared(self) -> list[Chosen]:
        return [self.chosen(key) for key in self.compared_keys]

    def chosen(self, key: str) -> Chosen:
        """Return an expansion with its present settings, be it compared or not."""
        entry = EXPANSIONS[key]
        return entry.chosen({name: getattr(self, name) for name in entry.parameters})

    @property
    def chosen_form(self) -> Chosen | None:
        return None if self.form == "exact" else self.chosen(self.form)

    def without(self, key: str) -> Self:
        """Return a snapshot that leaves one expansion out of the comparison."""
        rest = self.snapshot()
        rest._dropped = self._dropped | {key}
        return rest


FIELDS: dict[str, Any] = {}


def add_fields(entry: Entry) -> None:
    for key, field in entry.new_fields().items():
        if key not in FIELDS:
            Settings.param.add_parameter(key, field)
            FIELDS[key] = field


def _list_fields() -> None:
    for key, field in list(Settings.param.objects(False).items()):
        if key == "function":  # released links have the expansions' keys here
            for entry in EXPANSIONS.values():
                add_fields(entry)
        if key != "name":
            FIELDS[key] = field


_list_fields()


def preset_values(preset: str) -> dict[str, Any]:
    """Return what a preset sets. Both use the paper's Λ, terms and intervals, and differ in three switches."""
    shared = {key: FIELDS[key].default for key in ("scale", "terms", "edges", "chebyshev_terms")}
    return shared | dict.fromkeys(PAPER_SWITCHES, preset == "paper")
