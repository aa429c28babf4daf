"""From a tolerance to a plan to a file."""

import re

import numpy as np

import av18model as av18
from av18model.codegen.source import file_name, fitted_source_code
from av18model.forms import accuracy
from av18model.forms.exact import exact
from av18model.functions import LABELS
from dashboard.content.pages.deuteron import shift_statement
from dashboard.content.parts import curves, snippets
from dashboard.content.spec import EXPANSIONS, Controls, PageSpec, Slot, always
from dashboard.plots import styles
from dashboard.plots.chart import Axis, Chart, Trace, log_axis
from dashboard.plots.markup import card, code_block, setter
from dashboard.plots.notation import short
from dashboard.plots.table import Column, Note, Table
from dashboard.state import settings
from dashboard.state.query import join_query
from dashboard.state.recipe import ChebyshevRecipe, Recipe
from dashboard.state.settings import Settings
from dashboard.work.sharing import shared


def recipe_of(s: Settings) -> Recipe:
    if s.source != "fit":
        return s.recipe(s.source)
    form = av18.Chebyshev.fit(s.tolerance, s.q_max)
    return ChebyshevRecipe(form.edges, form.terms)


def _span(recipe: Recipe) -> tuple[float, float]:
    return (recipe.edges[0], recipe.edges[-1]) if isinstance(recipe, ChebyshevRecipe) else (0.0, 100.0)


def source_file(s: Settings) -> tuple[str, str]:
    """Return the generated file's name and text."""
    text = (
        fitted_source_code(s.tolerance, s.q_max, s.language)
        if s.source == "fit"
        else av18.source_code(recipe_of(s).build(), s.language)
    )
    return file_name(s.language), text


@shared(32)
def worst(recipe: Recipe) -> tuple[float, str]:
    low, high = _span(recipe)
    errors = accuracy.worst_errors(recipe.build(), high, low)
    return float(errors.max()), LABELS[errors.argmax()]


def summary(s: Settings) -> Note:
    recipe = recipe_of(s)
    error, label = worst(recipe)
    paper = av18.Rational.paper() if s.source == "rational" else av18.Chebyshev.paper()
    figures = [
        (
            f"{recipe.build().coefficient_count / 24:.4g}",
            f"numbers a function; the paper stores {paper.coefficient_count / 24:.4g}",
        ),
        (short(error), f"worst error as a share of the peak, in Ṽ {label}"),
    ]
    return Note(card(figures))


def deuteron(s: Settings) -> Note:
    shift, remark = shift_statement(recipe_of(s), False)
    return Note(card([(shift, f"shift of the deuteron’s energy: {remark}")]))


def plan(s: Settings) -> Table | None:
    recipe = recipe_of(s)
    if not isinstance(recipe, ChebyshevRecipe):
        return None
    columns = (
        Column("from", "from q (fm⁻¹)", recipe.edges[:-1]),
        Column("to", "to q (fm⁻¹)", recipe.edges[1:]),
        Column("terms", "terms", recipe.terms),
    )
    shared = (
        "Functions 4, 6 and 17 have the paper’s extra intervals besides."
        if recipe.extra_intervals
        else "All 24 functions share these intervals."
    )
    return Table("The plan", columns, f"{shared} Outside them the value is 0.")


def error(s: Settings) -> Chart:
    recipe, key = recipe_of(s), "rational" if s.source == "rational" else "chebyshev"
    low, high = _span(recipe)
    q = np.minimum(low + (high - low) * np.linspace(0, 1, 900) ** 2, high)
    errors = np.abs(av18.peak_error(recipe.build()(q), exact(q))).max(axis=0)
    fitted = s.source == "fit"
    layers = (
        Trace(q, errors, styles.EXPANSION[key], settings.EXPANSIONS[key]),
        Trace([low, high] * fitted, [s.tolerance] * 2 * fitted, styles.GUIDE, "tolerance" * fitted),
    )
    y = log_axis("|ΔṼ| / peak", errors, [s.tolerance * 3] * fitted)
    return Chart(
        "The error that it reaches",
        Axis(curves.Q_LABEL, (low, high)),
        y,
        layers,
        "The worst of the 24 functions at each q.",
        240,
        provenance=str(recipe),
    )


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
    if isinstance(recipe := recipe_of(s), ChebyshevRecipe) and s.source == "fit":
        loaded = Settings(edges=recipe.edges, chebyshev_terms=recipe.terms)
        buttons += setter(
            "Load the plan into the sidebar",
            join_query(loaded, ("edges", "chebyshev_terms", "extra_intervals", "paper_cut")),
        )
    size = f"{len(text) / 1000:.0f} kB; the tables of numbers are cut short in this preview."
    return Note(f'<p class="buttons">{buttons}<span class="caption">{size}</span></p>{code_block(shortened[:20_000])}')


def python_lines(s: Settings) -> list[str]:
    form = (
        f"Chebyshev.fit(tolerance={s.tolerance!r}, q_max={s.q_max!r})"
        if s.source == "fit"
        else str(recipe_of(s).build())
    )
    return [
        f"form = av18.{form}",
        "size = form.coefficient_count / 24",
        f'text = av18.source_code(form, "{s.language}")',
    ]


PAGE = PageSpec(
    "export",
    "Take the potential into your own code",
    "Say how accurate it must be, and get one self-contained file that evaluates all 24 functions. "
    "**Try:** a tolerance of 1e-6, and see what that saves and what it costs the deuteron.",
    always(*EXPANSIONS),
    (
        Controls(lambda s: ("source", *(("tolerance", "q_max") if s.source == "fit" else ()), "language")),
        (Slot(summary), Slot(deuteron, 1)),
        (Slot(plan), Slot(error)),
        (Slot(preview),),
        *snippets.python_rows(python_lines),
    ),
)
