"""From a tolerance to a fit, and from a fit to a source file."""

import math
import re
from html import escape

import numpy as np

import av18model as av18
from av18model.codegen.source_file import file_name, source_text
from av18model.definition.functions import FUNCTIONS
from av18model.expansions.fitted import Fitted
from av18model.expansions.keys import option_of
from av18model.notation import share
from av18model.numerics.arrays import FloatArray, read_only
from av18model.pacing import steps
from av18model.transforms.exact import exact
from dashboard.content.pages.deuteron import shift_in_words
from dashboard.content.parts import cached, convergence, curves, ghosts, serious_errors, snippets
from dashboard.content.parts.recommendation import recommendation
from dashboard.content.spec import Controls, Fold, Opening, PageSpec, Slot, Tabs, keys_of
from dashboard.display import styles
from dashboard.display.chart import Axis, Chart, Trace, log_axis, zoomable
from dashboard.display.markup import caption, card, code_block, setter, warning
from dashboard.display.table import Column, Note, Table
from dashboard.state.expansions import EXPANSIONS, THE_PAPERS, Chosen
from dashboard.state.pages.export import ExportSettings
from dashboard.state.query import join_query
from dashboard.state.settings import Settings
from dashboard.work.fitting import Recipe
from dashboard.work.sharing import shared

# The range of q over which the expansions are set against each other, in fm⁻¹.
_JUDGED = (0.0, 100.0)


def settings_of_fit(s: Settings) -> Settings:
    """Return settings that spell out the fit, for the expansion that is fitted."""
    if s.fit == "poles":
        return Settings(poles_count=av18.Poles.fit(s.tolerance).count)
    form = av18.Chebyshev.fit(s.tolerance, s.q_max)
    return Settings(edges=form.edges, chebyshev_terms=form.terms)


def _fit_keys(s: Settings) -> tuple[str, ...]:
    """Return the settings that the fit takes. Poles always reach to 200 fm⁻¹."""
    return () if s.source != "fit" else ("tolerance",) if s.fit == "poles" else ("tolerance", "q_max")


def chosen_of(s: Settings) -> Chosen:
    """Return the expansion that goes into the file."""
    return settings_of_fit(s).chosen(s.fit) if s.source == "fit" else s.chosen(s.source)


def _span(s: Settings) -> tuple[float, float]:
    return chosen_of(s).form.q_range


_text = shared(4)(source_text)


def source_file(s: Settings, module: str | None = None) -> tuple[str, str]:
    """Return the generated file's name and text."""
    options = " ".join(f"{option_of(key)} {s.text(key)}" for key in _fit_keys(s))
    options = f"--form poles {options}" if options and s.fit == "poles" else options
    return file_name(s.language, s.potential), _text(chosen_of(s).form, s.language, options, s.potential, module)


def _figures(s: Settings) -> ghosts.Figures:
    one = chosen_of(s)
    errors = cached.true_worst(one.form, *_span(s))
    return {
        "count": str(one.form.coefficient_count),
        "each": f"{one.form.coefficient_count / 24:.4g}",
        "error": share(errors.max()),
        "function": FUNCTIONS[errors.argmax()].label,
    }


def summary(s: Settings) -> Note:
    one, (low, high), figures = chosen_of(s), _span(s), ghosts.with_pinned(s, _figures)
    papers = (
        f", where the paper stores {one.form.kind.paper().coefficient_count / 24:.4g}" if one.key in THE_PAPERS else ""
    )
    return Note(
        card(
            f"The file holds {escape(one.entry.phrase)}, with {figures['count']} numbers. That is {figures['each']} "
            f"per function{papers}. For q from {low:g} to {high:g} fm⁻¹, its largest error is {figures['error']} of "
            f"the peak, in function\u00a0{figures['function']}."
        )
    )


def deuteron_warning(s: Settings) -> str:
    """Return what the file does to the deuteron, if its error is serious."""
    alarm, (low, high) = serious_errors.of_deuteron("This file", chosen_of(s).form, False), _span(s)
    if alarm and chosen_of(s).key == "chebyshev" and (low > 0 or high < 15):
        return f"{alarm} Outside {low:g}–{high:g} fm⁻¹ it gives 0, although the potential is not 0 there."
    return alarm


def notice(s: Settings) -> Note | None:
    return Note(warning(alarm)) if (alarm := deuteron_warning(s)) else None


def deuteron(s: Settings) -> Note:
    shift = shift_in_words(s, chosen_of, lambda at: False)
    return Note(card(f"Used in place of the exact potential, the file shifts the deuteron’s energy by {shift}"))


def download(s: Settings) -> Note:
    name = file_name(s.language, s.potential)
    buttons = f'<button type="button" class="primary" data-download="source.file">Download {name}</button>'
    if s.source == "fit":
        query = join_query(settings_of_fit(s), chosen_of(s).entry.parameters)
        buttons += setter("Adjust this fit by hand", f"{query}&source={s.fit}")
    return Note(f'<p class="buttons large">{buttons}</p>')


def plan(s: Settings) -> Table | None:
    one = chosen_of(s)
    if one.key != "chebyshev":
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
    return Table("The Chebyshev intervals", columns, f"{whose} Outside them the file gives 0.")


def no_intervals(s: Settings) -> Note:
    return Note(caption("Only the Chebyshev expansion has a table of intervals."))


def error(s: Settings) -> Chart:
    one, (low, high) = chosen_of(s), s.export_q or _span(s)
    q = np.minimum(low + (high - low) * np.linspace(0, 1, 900) ** (1 if low > high / 2 else 2), high)
    errors = np.abs(av18.peak_error(one.form(q), exact(q))).max(axis=0)
    tolerance = [s.tolerance] * 2 if s.source == "fit" else []
    layers = (
        Trace(q, errors, styles.line(one.look), one.title),
        Trace([low, high] if tolerance else [], tolerance, styles.GUIDE, "tolerance" if tolerance else ""),
    )
    y = log_axis("|ΔṼ| / peak", errors, np.multiply(tolerance[:1], 3))
    return Chart(
        "The error of the file",
        zoomable(curves.Q_LABEL, "export_q", (low, high)),
        y,
        layers,
        "At each q, the largest error of the 24 functions, as a share of that function’s peak.",
        240,
        provenance=curves.described([one]),
    )


@shared(1024)
def _cost(form: Fitted) -> FloatArray:
    return read_only(np.array([form.coefficient_count, cached.true_worst(form, *_JUDGED).max()]))


def _fitted_chebyshev() -> FloatArray:
    fits = [av18.Chebyshev.fit(10.0**-digits, _JUDGED[1]) for digits in steps(range(2, 13, 2))]
    return np.array([_cost(Recipe(av18.Chebyshev, {"edges": f.edges, "terms": f.terms}).fitted()) for f in fits])


def against_size(s: Settings) -> Chart:
    def trace(points: FloatArray, style: styles.Style, label: str) -> Trace:
        return Trace(points[:, 0], points[:, 1], style, label)

    ours = [key for key, entry in EXPANSIONS.items() if not entry.module]
    shown = [s.chosen(key) for key in dict.fromkeys([*ours, *s.compared_keys])]
    layers = [trace(convergence.scan(one, _cost), styles.line(one.look), one.title) for one in steps(shown)]
    layers.append(
        trace(_fitted_chebyshev(), styles.points(EXPANSIONS["chebyshev"].look), "Chebyshev, fitted intervals")
    )
    layers.append(trace(np.array([_cost(one.form) for one in s.compared]), styles.CURRENT, "current settings"))
    layers.append(trace(_cost(chosen_of(s).form)[None], styles.EXPORTED, "the exported file"))
    counts, errors = (np.concatenate([getattr(layer, side) for layer in layers]) for side in "xy")
    y = Axis("worst |ΔṼ| / peak", (1e-15, max(1, 10 ** math.ceil(math.log10(errors.max())))), log=True)
    explanation = (
        f"Lower left is better. The error is the largest of the 24 functions for q up to {_JUDGED[1]:g} fm⁻¹. "
        "Each line varies an expansion’s size, and keeps the other settings that it has on the Accuracy page."
    )
    title, origin = "The largest error against the numbers stored", curves.described(shown)
    return Chart(title, convergence.size_axis(counts), y, tuple(layers), explanation, 320, provenance=origin)


def preview(s: Settings) -> Note:
    name, text = source_file(s)
    # Keep the first three lines of each run of numbers.
    shortened = re.sub(
        r"((?:^ +[{(]? ?-?\d\.\d{16}e.*\n){3})(?:^ +[{(]? ?-?\d\.\d{16}e.*\n)+",
        "\\1        …\n",
        text,
        flags=re.MULTILINE,
    )
    size = f"{name} has {len(text) / 1000:.0f} kB. This preview leaves out most of its tables of numbers."
    return Note(caption(size) + code_block(shortened[:40_000]))


def python_lines(s: Settings) -> list[str]:
    arguments = ", ".join(f"{key}={getattr(s, key)!r}" for key in _fit_keys(s))
    fit = [f"form = av18.{EXPANSIONS[s.fit].kind.__name__}.fit({arguments})"]
    return [
        *(fit if s.source == "fit" else snippets.definition(chosen_of(s), "form")),
        "size = form.coefficient_count / 24",
        f'text = av18.source_code(form, "{s.language}", potential={s.potential})',
    ]


def _sidebar(s: Settings) -> tuple[str, ...]:
    """Return the settings of the expansion in the file. A fit chooses its own."""
    return () if s.source == "fit" else keys_of([s.source])


def _controls(s: Settings) -> tuple[str, ...]:
    fitting = ("fit", "tolerance", "q_max") if s.source == "fit" else ()
    return ("source", *(key for key in fitting if key == "fit" or key in _fit_keys(s)), "language", "potential")


def _for_the_recommendation(s: Settings) -> tuple[str, ...]:
    """Return the controls that the recommendation needs and the file does not."""
    return tuple(key for key in ("tolerance", "q_max") if key not in _fit_keys(s))


_OF_THE_SIZES = ("compare", "scale", "terms", "edges", "chebyshev_terms", "poles_count")

PAGE = PageSpec(
    key="export",
    title="Export",
    place=90,
    settings=ExportSettings,
    opening=Opening(
        "Take the potential into your own code",
        "Say how accurate it must be, and download one self-contained C, Fortran or Python file. It evaluates the "
        "potential’s 24 functions of the momentum transfer q or, if you wish, the whole potential. The tolerance is "
        "the largest error that you allow, as a share of each function’s peak.",
        "fit to a tolerance of 1e-6, and see how many numbers that saves.",
    ),
    sidebar=_sidebar,
    plan=(
        Controls(_controls),
        (Slot("download", download),),
        (Slot("notice", notice, stage=1, has_placeholder=False),),
        (Slot("summary", summary), Slot("deuteron", deuteron, stage=1)),
        (Slot("recommendation", recommendation, stage=1), Slot("error", error)),
        Controls(_for_the_recommendation),
        Tabs(
            Fold("sizes", "Error against size", ((Slot("against_size", against_size, stage=2),),), keys=_OF_THE_SIZES),
            Fold(
                "intervals",
                "The file’s intervals",
                (
                    (Slot("plan", plan),),
                    (
                        Slot(
                            "no_intervals",
                            no_intervals,
                            shown=lambda s: (s.fit if s.source == "fit" else s.source) != "chebyshev",
                        ),
                    ),
                ),
            ),
            Fold("preview", "Preview of the file", ((Slot("preview", preview, stage=1),),)),
        ),
        *snippets.python_rows(python_lines),
    ),
    warnings=lambda s: [deuteron_warning(s)],
)
