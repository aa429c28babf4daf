"""From a tolerance to a plan to a file."""

import math
import re
from html import escape

import numpy as np

import av18model as av18
from av18model.arrays import FloatArray, read_only
from av18model.codegen.source_file import file_name, source_text
from av18model.expansions.fitted import Fitted
from av18model.expansions.keys import option_of
from av18model.functions import FUNCTIONS
from av18model.pacing import steps
from av18model.transforms.exact import exact
from dashboard.content.pages.deuteron import shift_statement
from dashboard.content.parts import cached, convergence, curves, ghosts, serious_errors, snippets
from dashboard.content.spec import Controls, PageSpec, Slot, comparing
from dashboard.plots import styles
from dashboard.plots.chart import Axis, Chart, Trace, log_axis, zoomable
from dashboard.plots.markup import card, code_block, setter, warning
from dashboard.plots.notation import short
from dashboard.plots.table import Column, Note, Table
from dashboard.state.expansions import EXPANSIONS, MOST_COMPARED, THE_PAPERS, Chosen
from dashboard.state.query import join_query
from dashboard.state.settings import Settings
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


def source_file(s: Settings) -> tuple[str, str]:
    """Return the generated file's name and text."""
    options = " ".join(f"{option_of(key)} {s.text(key)}" for key in _fit_keys(s))
    options = f"--form poles {options}" if options and s.fit == "poles" else options
    return file_name(s.language, s.potential), _text(chosen_of(s).form, s.language, options, s.potential)


def _figures(s: Settings) -> list[tuple[str, str]]:
    one, (low, high) = chosen_of(s), _span(s)
    errors = cached.true_worst(one.form, low, high)
    size = "numbers a function"
    if one.key in THE_PAPERS:
        size += f"; the paper stores {one.form.kind.paper().coefficient_count / 24:.4g}"
    return [
        (f"{one.form.coefficient_count / 24:.4g}", size),
        (short(errors.max()), f"of peak, worst on {low:g}–{high:g} fm⁻¹ ({FUNCTIONS[errors.argmax()].symbol})"),
    ]


def summary(s: Settings) -> Note:
    return Note(card(ghosts.with_pinned(s, _figures)))


def deuteron_warning(s: Settings) -> str:
    """Return what the file does to the deuteron, if that is ruin."""
    alarm, (low, high) = serious_errors.of_deuteron("This file", chosen_of(s).form, False), _span(s)
    cut_short = chosen_of(s).key == "chebyshev" and (low > 0 or high < 15)
    return (
        f"{alarm} It is 0 outside {low:g}–{high:g} fm⁻¹, where the potential is not." if alarm and cut_short else alarm
    )


def notice(s: Settings) -> Note | None:
    return Note(warning(alarm)) if (alarm := deuteron_warning(s)) else None


def deuteron(s: Settings) -> Note:
    def figures(at: Settings) -> list[tuple[str, str]]:
        shift, remark = shift_statement(chosen_of(at).form, False)
        return [
            (shift, escape(f"{'⚠ ruinous ' if deuteron_warning(at) else ''}shift of the deuteron’s energy: {remark}"))
        ]

    return Note(card(ghosts.with_pinned(s, figures)))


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
        "Functions 4, 6 and 17 have the paper’s extra intervals besides."
        if of_file.extra_intervals
        else "All 24 functions share these intervals."
    )
    return Table("The plan", columns, f"{whose} Outside them the value is 0.")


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
        "The error that it reaches",
        zoomable(curves.Q_LABEL, "export_q", (low, high)),
        y,
        layers,
        "The worst of the 24 functions at each q.",
        240,
        provenance=curves.described([one]),
    )


@shared(1024)
def _cost(form: Fitted) -> FloatArray:
    return read_only(np.array([form.coefficient_count, cached.true_worst(form, *_JUDGED).max()]))


def against_size(s: Settings) -> Chart:
    def trace(points: FloatArray, style: styles.Style, label: str) -> Trace:
        return Trace(points[:, 0], points[:, 1], style, label)

    layers = [trace(convergence.scan(one, _cost), styles.line(one.look), one.title) for one in steps(s.compared)]
    layers.append(trace(np.array([_cost(one.form) for one in s.compared]), styles.CURRENT, "current settings"))
    layers.append(trace(_cost(chosen_of(s).form)[None], styles.EXPORTED, "the exported file"))
    counts, errors = (np.concatenate([getattr(layer, side) for layer in layers]) for side in "xy")
    y = Axis("worst |ΔṼ| / peak", (1e-15, max(1, 10 ** math.ceil(math.log10(errors.max())))), log=True)
    caption = (
        f"Lower left is better. The error is the worst of the 24 functions on 0–{_JUDGED[1]:g} fm⁻¹. Each curve varies "
        "an expansion’s size and keeps its other settings."
    )
    title = "Which should I use? The worst error against the numbers stored"
    origin = curves.described(s.compared)
    return Chart(title, convergence.size_axis(counts), y, tuple(layers), caption, 320, provenance=origin)


def preview(s: Settings) -> Note:
    name, text = source_file(s)
    # Keep the first three lines of each run of numbers.
    shortened = re.sub(
        r"((?:^ +[{(]? ?-?\d\.\d{16}e.*\n){3})(?:^ +[{(]? ?-?\d\.\d{16}e.*\n)+",
        "\\1        …\n",
        text,
        flags=re.MULTILINE,
    )
    buttons = f'<button type="button" class="primary" data-download="source.file">Download {name}</button>'
    if s.source == "fit":
        one, of_file = chosen_of(s), settings_of_fit(s)
        # It joins the comparison, since the sidebar has the controls of those alone.
        of_file.type_in(
            "compare", ",".join([one.key, *(key for key in s.compared_keys if key != one.key)][:MOST_COMPARED])
        )
        keys = [*([] if one.key in s.compared_keys else ["compare"]), *one.entry.parameters]
        buttons += setter("Load the plan into the sidebar", join_query(of_file, keys))
    size = f"{len(text) / 1000:.0f} kB; the tables of numbers are cut short in this preview."
    return Note(f'<p class="buttons">{buttons}<span class="caption">{size}</span></p>{code_block(shortened[:40_000])}')


def python_lines(s: Settings) -> list[str]:
    arguments = ", ".join(f"{key}={getattr(s, key)!r}" for key in _fit_keys(s))
    fit = [f"form = av18.{EXPANSIONS[s.fit].kind.__name__}.fit({arguments})"]
    return [
        *(fit if s.source == "fit" else snippets.definition(chosen_of(s), "form")),
        "size = form.coefficient_count / 24",
        f'text = av18.source_code(form, "{s.language}", potential={s.potential})',
    ]


PAGE = PageSpec(
    "export",
    "Take the potential into your own code",
    "Say how accurate it must be, and get one self-contained file with the 24 functions, or with the whole potential. "
    "**Try:** a tolerance of 1e-6, and see what that saves and what it costs the deuteron.",
    comparing(named_by="source"),
    (
        Controls(lambda s: ("source", *(["fit"] if s.source == "fit" else []), *_fit_keys(s), "language", "potential")),
        (Slot(notice, 1),),
        (Slot(summary), Slot(deuteron, 1)),
        (Slot(plan), Slot(error)),
        (Slot(against_size, 2),),
        (Slot(preview, 1),),
        *snippets.python_rows(python_lines),
    ),
)
