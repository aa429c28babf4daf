"""Export: a source file with the chosen expansion, or with a fit to a tolerance."""

import math
import re
from html import escape

import numpy as np
from numpy.typing import ArrayLike

import av18model as av18
from av18model import Chebyshev, Poles, limits
from av18model.choosing import phase_error_in_words, shift_in_words, spurious_nearby
from av18model.codegen import file_name, source_potential, source_text, wave_errors
from av18model.definition import FUNCTIONS
from av18model.expansions import SMALLEST_TOLERANCE, Fitted
from av18model.notation import share, short
from av18model.numerics import FloatArray
from av18model.pacing import steps
from dashboard.app import pinning, snippets
from dashboard.app.spec import Controls, Fold, FoldRow, Opening, PageSpec, Slot, keys_of, warnings_slot
from dashboard.app.state import Change, PageSettings, Role, Settings, fields, join_query
from dashboard.app.state.expansions import EXPANSIONS, THE_PAPERS, Chosen, option_of, options_of
from dashboard.app.work.jobs import shared
from dashboard.charts import Axis, Chart, Column, File, Note, Table, Trace, log_axis, styles, zoomable
from dashboard.charts.markup import caption, card, code_block, download_button, setter
from dashboard.pages import choose
from dashboard.pages.shared import cached, convergence, curves, serious_errors
from dashboard.pages.shared.convergence import ErrorAtSize

# The range of q over which the expansions are set against each other, in fm⁻¹.
_JUDGED_LOW, _JUDGED_HIGH = 0.0, 100.0
# A line of a generated file's tables. The preview keeps the first three of each run, and only so many characters.
_TABLE_LINE = r"(?:^ +[{(]? ?-?\d\.\d{16}e.*\n)"
_LONG_TABLE = re.compile(f"(?P<head>{_TABLE_LINE}{{3}}){_TABLE_LINE}+", re.MULTILINE)
_LONGEST_PREVIEW = 40_000
_ERROR_POINTS = 900
# From this share of a peak on, an error looks alarming although the physics may hardly feel it.
_LARGE_SHARE = 0.01


def _source_titles() -> dict[str, str]:
    return {"fit": "Fit to a tolerance"} | {key: entry.title for key, entry in EXPANSIONS.items() if entry.has_code}


class ExportSettings(PageSettings):
    export_q = fields.axis_range(None, limits.TRANSFORM_Q, label="The file’s q range (fm⁻¹)")
    source = fields.menu(Role.MODEL, _source_titles, label="Expansion")
    potential = fields.switch(Role.MODEL, False, label="Include the operators and partial waves")
    fit = fields.choice(Role.MODEL, {"chebyshev": "Chebyshev series", "poles": "Sum of poles"}, label="Fit with")
    tolerance = fields.number(
        Role.MODEL, source_potential.USUAL_TOLERANCE, limits.TOLERANCE, label="Tolerance (share of peak)"
    )
    q_max = fields.number(Role.MODEL, source_potential.USUAL_Q_MAX, limits.FIT_RANGE, label="Largest q (fm⁻¹)")
    language = fields.choice(Role.VIEW, {"c": "C99", "fortran": "Fortran 2008", "python": "Python"}, label="Language")

    @classmethod
    def apply_rules(cls, change: Change) -> None:
        # The operators magnify a fit's error, so the whole potential needs a closer and longer one.
        change.swap_default("tolerance", ("potential", True), usual=cls.tolerance, special=source_potential.TOLERANCE)
        change.swap_default("q_max", ("potential", True), usual=cls.q_max, special=source_potential.Q_MAX)
        if change.new["tolerance"] < SMALLEST_TOLERANCE:
            # Each refuses, in its own words, a tolerance that it cannot reach.
            kind = Poles if change.new["fit"] == "poles" else Chebyshev
            kind.fit(change.new["tolerance"])


def settings_of_fit(s: Settings) -> Settings:
    """Return settings that spell out the fit, for the expansion that is fitted."""
    if s.fit == "poles":
        return Settings(poles_count=av18.Poles.fit(s.tolerance).count)
    form = av18.Chebyshev.fit(s.tolerance, s.q_max)
    return Settings(edges=form.edges, chebyshev_terms=form.terms)


def _fit_keys(s: Settings) -> tuple[str, ...]:
    """Return the settings that the fit takes. Poles always reach to 200 fm⁻¹."""
    if s.source != "fit":
        return ()
    if s.fit == "poles":
        return ("tolerance",)
    return ("tolerance", "q_max")


def chosen_of(s: Settings) -> Chosen:
    """Return the expansion that goes into the file."""
    return settings_of_fit(s).chosen(s.fit) if s.source == "fit" else s.chosen(s.source)


def _fitted_up_to(s: Settings) -> float:
    """Return the q up to which a Chebyshev fit meets its tolerance, although it may end sooner; otherwise 0."""
    return s.q_max if "q_max" in _fit_keys(s) else 0.0


def _stated_range(s: Settings) -> tuple[float, float]:
    low, high = chosen_of(s).form.q_range
    return low, max(high, _fitted_up_to(s))


_text = shared(4)(source_text)


def command(s: Settings, module: str | None) -> str:
    """Return the command line that writes the same file."""
    options = [f"--module {module}"] if module is not None else []
    options += ["--potential"] if s.potential else []
    if s.source != "fit":
        options.append(options_of(chosen_of(s).form))
    elif s.fit == "poles":
        options.append("--form poles")
    options += [f"{option_of(key)} {s.text(key)}" for key in _fit_keys(s)]
    return f"av18 code --language {s.language} {' '.join(options)} --out {file_name(s.language, s.potential)}"


def source_file(s: Settings, module: str | None = None) -> File:
    text = _text(chosen_of(s).form, s.language, command(s, module), s.potential, module, _fitted_up_to(s))
    return File(file_name(s.language, s.potential), text.encode())


def _per_function(coefficient_count: int) -> str:
    return f"{coefficient_count / len(FUNCTIONS):.4g}"


def _figures(s: Settings) -> pinning.Figures:
    form = chosen_of(s).form
    low, high = _stated_range(s)
    errors = cached.true_worst(form, low, high)
    return {
        "count": str(form.coefficient_count),
        "each": _per_function(form.coefficient_count),
        "error": share(errors.max()),
        "function": FUNCTIONS[errors.argmax()].label,
    }


def summary(s: Settings) -> Note:
    expansion = chosen_of(s)
    low, high = _stated_range(s)
    figures = pinning.with_pinned(s, _figures)
    is_large = cached.true_worst(expansion.form, low, high).max() > _LARGE_SHARE
    caveat = " That alone says little about the effect on the physics." if is_large else ""
    in_the_paper = ""
    if expansion.key in THE_PAPERS:
        in_the_paper = f", where the paper stores {_per_function(expansion.form.kind.paper().coefficient_count)}"
    return Note(
        card(
            f"The file holds {escape(expansion.entry.phrase)}, with {figures['count']} coefficients. "
            f"That is {figures['each']} per function{in_the_paper}. "
            f"For q from {low:g} to {high:g} fm⁻¹, its largest error is {figures['error']} of the peak, "
            f"in function\u00a0{figures['function']}.{caveat}"
        )
    )


def warnings(s: Settings) -> list[str]:
    expansion = chosen_of(s)
    sentences = serious_errors.of_standard_test("This file", expansion.form)
    low, high = expansion.form.q_range
    if sentences and serious_errors.where_it_is_zero(expansion, *serious_errors.FELT_Q):
        sentences.append(f"Outside {low:g}–{high:g} fm⁻¹ it gives 0, although the potential is not 0 there.")
    if s.export_q:
        start, end = s.export_q
        # Up to the q that a fit was made for, 0 is within its tolerance.
        is_within_the_fit = end <= _fitted_up_to(s)
        sentences += [] if is_within_the_fit else [serious_errors.where_it_is_zero(expansion, start, end)]
    return [sentence for sentence in sentences if sentence]


def _shift_of_file(s: Settings) -> pinning.Figures:
    result = cached.assessment(chosen_of(s).form)
    shift = "an undefined amount" if math.isnan(result.deuteron) else shift_in_words(result.deuteron)
    return {"shift": shift, "phases": phase_error_in_words(result.phases)}


def deuteron(s: Settings) -> Note:
    figures = pinning.with_pinned(s, _shift_of_file)
    result = cached.assessment(chosen_of(s).form)
    level = "the lowest level of the deuteron’s channel" if spurious_nearby(result) else "the deuteron’s energy"
    return Note(
        card(
            f"Used in place of the exact potential, the file shifts {level} by {figures['shift']}. Its largest error "
            f"in an np phase shift with J ≤ 2 is {figures['phases']}. {escape(result.uncertainty_in_words())}"
        )
    )


_wave_errors = shared(16)(wave_errors)


def waves(s: Settings) -> Note:
    near, middle, _ = _wave_errors(chosen_of(s).form)
    return Note(
        card(
            "The operators magnify the error of the functions. In the np partial waves, the largest error that we find "
            f"is <b>{short(near)} MeV fm³</b> for momenta up to 10 fm⁻¹, and <b>{short(middle)} MeV fm³</b> up to "
            "100 fm⁻¹."
        )
    )


def download(s: Settings) -> Note:
    name = file_name(s.language, s.potential)
    buttons = download_button("source", f"Download {name}")
    if s.source == "fit":
        query = join_query(settings_of_fit(s), chosen_of(s).entry.parameters)
        buttons += setter("Adjust this fit by hand", f"{query}&source={s.fit}")
    return Note(f'<p class="buttons large">{buttons}{setter("Which should I use?", "page=choose")}</p>')


def plan(s: Settings) -> Table | None:
    if chosen_of(s).key != "chebyshev":
        return None
    of_file = settings_of_fit(s) if s.source == "fit" else s
    columns = (
        Column("from", "from q (fm⁻¹)", of_file.edges[:-1]),
        Column("to", "to q (fm⁻¹)", of_file.edges[1:]),
        Column("terms", "terms", of_file.interval_terms),
    )
    whose = (
        "Functions 4, 6 and 17 have the paper’s extra intervals as well."
        if of_file.extra_intervals
        else "All 24 functions share these intervals."
    )
    return Table("The Chebyshev intervals", columns, caption=f"{whose} Outside them the file gives 0.")


def no_intervals(s: Settings) -> Note:
    return Note(caption("Only the Chebyshev expansion has a table of intervals."))


def _crowding(low: float, high: float) -> int:
    """Return the power that crowds the values of q towards the low end, unless the range is a close-up far from 0."""
    return 2 if low <= high / 2 else 1


def _error_points(low: float, high: float) -> FloatArray:
    shares = np.linspace(0, 1, num=_ERROR_POINTS) ** _crowding(low, high)
    # Rounding must not carry the last point past the end of the expansion's range.
    return np.minimum(low + (high - low) * shares, high)


def _error_lines(s: Settings, low: float, high: float) -> list[str]:
    return [
        *_form_lines(s),
        f"low, high = {float(low)!r}, {float(high)!r}  # fm⁻¹",
        f"q = np.minimum(low + (high - low) * np.linspace(0, 1, {_ERROR_POINTS}) ** {_crowding(low, high)}, high)",
        "errors = abs(av18.peak_error(form(q), av18.Transform()(q))).max(axis=0)",
    ]


def error(s: Settings) -> Chart:
    expansion = chosen_of(s)
    low, high = s.export_q or _stated_range(s)
    q = _error_points(low, high)
    errors = np.abs(av18.peak_error(expansion.form(q), av18.Transform()(q))).max(axis=0)
    framed: list[ArrayLike] = [errors]
    if s.source == "fit":
        guide = Trace([low, high], [s.tolerance, s.tolerance], styles.GUIDE, "tolerance")
        framed.append(3 * s.tolerance)  # so that there is room above the line
    else:
        guide = Trace([], [], styles.GUIDE)
    return Chart(
        title="The error of the file",
        x=zoomable(curves.Q_LABEL, "export_q", (low, high)),
        y=log_axis("|ΔṼ| / peak", *framed),
        layers=(curves.trace_of(expansion, q, errors, python=("q", "errors")), guide),
        caption="At each q, the largest error of the 24 functions, as a share of that function’s peak.",
        height=240,
        provenance=curves.described([expansion]),
        python=_error_lines(s, low, high),
    )


@shared(1024)
def _error_at_size(form: Fitted) -> ErrorAtSize:
    errors = cached.true_worst(form, _JUDGED_LOW, _JUDGED_HIGH)
    return ErrorAtSize(coefficient_count=form.coefficient_count, error=errors.max())


def _fitted_chebyshev() -> list[ErrorAtSize]:
    """Return the Chebyshev expansions that are fitted to the tolerances 10⁻², 10⁻⁴, … 10⁻¹²."""
    fits = [av18.Chebyshev.fit(10.0**-digits, _JUDGED_HIGH) for digits in steps(range(2, 13, 2))]
    return [_error_at_size(EXPANSIONS["chebyshev"].with_values(edges=fit.edges, terms=fit.terms).form) for fit in fits]


def against_size(s: Settings) -> Chart:
    ours = [key for key, entry in EXPANSIONS.items() if not entry.module]
    shown = [s.chosen(key) for key in dict.fromkeys([*ours, *s.compared_keys])]
    layers = []
    for expansion in steps(shown):
        points = convergence.scan(expansion, _error_at_size)
        layers.append(convergence.trace(points, styles.line(expansion.look), expansion.title))
    fitted = _fitted_chebyshev()
    current = [_error_at_size(expansion.form) for expansion in s.compared]
    exported = [_error_at_size(chosen_of(s).form)]
    layers += [
        convergence.trace(fitted, styles.points(EXPANSIONS["chebyshev"].look), "Chebyshev, fitted intervals"),
        convergence.trace(current, styles.CURRENT, "current settings"),
        convergence.trace(exported, styles.EXPORTED, "the exported file"),
    ]
    counts = np.concatenate([layer.x for layer in layers])
    errors = np.concatenate([layer.y for layer in layers])
    top = max(1, 10 ** math.ceil(math.log10(errors.max())))
    explanation = (
        f"Lower left is better. The error is the largest of the 24 functions for q up to {_JUDGED_HIGH:g} fm⁻¹. "
        "Each line varies an expansion’s size, and keeps the other settings that it has on the Accuracy page."
    )
    return Chart(
        title="The largest error against the coefficients stored",
        x=convergence.size_axis(counts),
        y=Axis("worst |ΔṼ| / peak", (1e-15, top), log=True),
        layers=tuple(layers),
        caption=explanation,
        height=320,
        provenance=curves.described(shown),
    )


def preview(s: Settings) -> Note:
    name, content = source_file(s)
    shortened = _LONG_TABLE.sub(r"\g<head>        …\n", content.decode())
    size = f"{name} has {len(content) / 1000:.0f} kB. This preview leaves out most of its tables of numbers."
    return Note(caption(size) + code_block(shortened[:_LONGEST_PREVIEW]))


def _form_lines(s: Settings) -> list[str]:
    """Return the Python that gives the file's expansion the name form."""
    if s.source != "fit":
        return snippets.definition(chosen_of(s), "form")
    arguments = ", ".join(f"{key}={getattr(s, key)!r}" for key in _fit_keys(s))
    return [f"form = av18.{EXPANSIONS[s.fit].kind.__name__}.fit({arguments})"]


def python_lines(s: Settings) -> list[str]:
    return [
        *_form_lines(s),
        "size = form.coefficient_count / 24",
        f'text = av18.source_code(form, "{s.language}", potential={s.potential})',
    ]


def _sidebar(s: Settings) -> tuple[str, ...]:
    """Return the settings of the expansion in the file. A fit chooses its own."""
    return () if s.source == "fit" else keys_of([s.source])


def _controls(s: Settings) -> tuple[str, ...]:
    keys = ["source"]
    if s.source == "fit":
        keys += ["fit", *_fit_keys(s)]
    return (*keys, "language", "potential")


def _has_no_intervals(s: Settings) -> bool:
    """Tell this from the settings alone, since `chosen_of` would have to make the fit."""
    key = s.fit if s.source == "fit" else s.source
    return bool(key != "chebyshev")


_OF_THE_SIZES = ("compare", "scale", "terms", "edges", "chebyshev_terms", "poles_count", "interpolation_knots")

PAGE = PageSpec(
    key="export",
    title="Export",
    place=80,
    group="Your code",
    settings=ExportSettings,
    opening=Opening(
        heading="Take the potential into your own code",
        lead="Download one self-contained C, Fortran or Python file. It evaluates the potential’s 24 functions of the "
        "momentum transfer q or, if you wish, the whole potential. It holds the expansion that you have picked on the "
        "page Choose, or else a fit to a tolerance, which is a share of each function’s peak.",
        suggestion="set {tolerance} to 1e-6, and see how many coefficients that saves. Then change {fit}.",
    ),
    sidebar=_sidebar,
    plan=(
        Controls(_controls),
        (Slot("download", download),),
        (warnings_slot(warnings, stage=1),),
        (Slot("summary", summary), Slot("deuteron", deuteron, stage=1)),
        (Slot("waves", waves, stage=2, shown=lambda s: s.potential),),
        (Slot("error", error),),
        FoldRow(
            Fold("sizes", "Error against size", ((Slot("against_size", against_size, stage=3),),), keys=_OF_THE_SIZES),
            Fold(
                "intervals",
                "The file’s intervals",
                (
                    (Slot("plan", plan),),
                    (Slot("no_intervals", no_intervals, shown=_has_no_intervals),),
                ),
            ),
            Fold("preview", "Preview of the file", ((Slot("preview", preview, stage=1),),)),
        ),
    ),
    warnings=warnings,
    files={"source": source_file},
    for_lessons_alone={"export.recommendation": Slot("recommendation", choose.answer)},
    python=python_lines,
)
