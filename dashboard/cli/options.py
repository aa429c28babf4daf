"""From the form options that the commands share to settings."""

from argparse import Namespace

from dashboard.state.query import apply_texts
from dashboard.state.recipe import Recipe
from dashboard.state.settings import Settings

_OPTIONS_OF = {
    "rational": ("scale", "terms", "paper_points"),
    "chebyshev": ("edges", "chebyshev_terms", "paper_cut", "extra_intervals"),
}


def settings_of(args: Namespace, *more: str) -> Settings:
    """Return the settings that the options spell, by the same rules as for a link."""
    keys = (*_OPTIONS_OF["rational"], *_OPTIONS_OF["chebyshev"], *more)
    texts = {key: getattr(args, key) for key in keys if getattr(args, key) is not None}
    settings = Settings()
    if complaints := apply_texts(settings, texts | {"preset": "paper" if args.paper else "converged"}):
        raise ValueError(complaints[0])
    return settings


def recipe_of(args: Namespace) -> Recipe | None:
    """Return the one form that the options name, or None for the exact potential. No option is ignored."""
    settings = settings_of(args)
    given = {form: key for form, keys in _OPTIONS_OF.items() for key in keys if getattr(args, key) is not None}
    form = args.form or next(iter(given), "exact")
    for other, key in given.items():
        if other != form:
            hint = "; use --chebyshev-terms" * (key == "terms" and form == "chebyshev")
            raise ValueError(f"--{key.replace('_', '-')} belongs to --form {other}, not to {form}{hint}")
    if form == "exact" and args.paper:
        raise ValueError("--paper needs --form chebyshev or --form rational: the paper has a recipe for each")
    return None if form == "exact" else settings.recipe(form)
