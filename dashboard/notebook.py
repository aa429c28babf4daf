"""The dashboard's plots in a Jupyter notebook.

`chart` gives one plot or table from the dashboard's pages, and `explore` gives widgets and plots for expansions that
you pass to it. Importing this module loads HoloViews' Bokeh extension, unless you have chosen a backend already.
With Matplotlib, a plot has the same axes, colours and line styles.

Examples
--------
>>> from dashboard import notebook
>>> errors = notebook.chart("accuracy.error", function="6")
"""

import difflib
import itertools
import warnings
from dataclasses import replace
from functools import partial
from html import escape
from typing import Any

import holoviews as hv
import numpy as np
import panel as pn

from av18model import Chebyshev, Expansion, Rational
from av18model.comparison import Watch
from av18model.expansions import ExpansionError, Fitted
from av18model.parameters import parameter_values
from dashboard.app.state import EXPANSIONS, FIELDS, FORCE_KEYS, Chosen, Entry, Settings, apply_texts
from dashboard.charts import SPARE_LOOKS, Chart, Note, Table
from dashboard.charts.markup import warning
from dashboard.charts.overlay import load_backends, overlay
from dashboard.pages.accuracy.page import digits_map, error, in_sentences
from dashboard.pages.page_list import slots

__all__ = ["chart", "explore"]

load_backends()


def _as_text(value: Any) -> str:
    if isinstance(value, list | tuple | range) or np.ndim(value):
        return ";".join(map(_as_text, value))
    return str(value)


def chart(name: str, /, **settings: Any) -> Any:
    """Return one of the dashboard's plots or tables as a HoloViews object.

    Parameters
    ----------
    name : str
        The page and the plot, such as "accuracy.error", "deuteron.in_momentum" or "tables.values". The manual lists
        all the names in docs/lessons.md, and the error for an unknown name suggests similar ones.
    **settings
        Settings under the keys that a link uses, such as `function="6"`, `scale=5` or `q=(0, 10)`. Momenta are in
        fm⁻¹ and energies in MeV. The manual lists the keys with their limits in docs/dashboard.md. A setting that you
        leave out has its default.

    Returns
    -------
    holoviews.Overlay, holoviews.Table or holoviews.Div
        An overlay for a plot, with one labelled element for each curve; a table for a table; and a Div for text.
        The map of a coupled channel has its blocks side by side, so its k axis continues past the end of the first.

    Raises
    ------
    ValueError
        If the name or a setting is unknown, if a value is past its limit, or if there is nothing to show with these
        settings.

    Examples
    --------
    >>> from dashboard import notebook
    >>> errors = notebook.chart("accuracy.error", function="6", scale=5, q=(0, 10))
    >>> [curve.label for curve in errors.Curve]
    ['Rational', 'Chebyshev']
    >>> errors.Curve.Rational.dframe().columns[0]
    'q'
    """
    if name not in slots():
        close = difflib.get_close_matches(str(name), slots(), 4, 0.4) or ["accuracy.error"]
        raise ValueError(f"{name!r} is nothing that a page shows; try {', '.join(close)}")
    state = Settings()
    complaints = apply_texts(state, {key: _as_text(value) for key, value in settings.items()})
    if complaints:
        raise ValueError("; ".join(complaints))
    if any(getattr(state, key) != FIELDS[key].default for key in FORCE_KEYS):
        state.change(page="lessons")  # where the keys of the force count
        if not slots()[name].follows_force(state):
            warnings.warn(f"{name} cannot follow the changed force here, and is for Argonne v18 itself", stacklevel=2)
    item = slots()[name].item(state)
    if isinstance(item, Chart):
        return overlay(item)
    if isinstance(item, Table):
        columns = {column.key: list(column.plain or column.values) for column in item.columns}
        return hv.Table(columns, list(columns), label=item.title)
    if isinstance(item, Note):
        return hv.Div(item.html)
    raise ValueError(f"{name} shows nothing with these settings")


class _Explored(Settings):
    """Settings that compare the expansions of a notebook, and not those of the list."""

    given: tuple[Chosen, ...] = ()

    @property
    def compared(self) -> list[Chosen]:
        return list(self.given)


def _entries(forms: tuple[Expansion, ...]) -> list[Entry]:
    """Give each expansion the look of its kind, or a spare one if that is taken or unknown."""
    listed = {entry.kind: entry for entry in EXPANSIONS.values()}
    spare_looks = itertools.cycle(SPARE_LOOKS)
    entries: list[Entry] = []
    for kind in map(type, forms):
        if kind not in listed:
            entries.append(Entry(kind, next(spare_looks)))
        elif listed[kind] in entries:
            entries.append(replace(listed[kind], look=next(spare_looks)))
        else:
            entries.append(listed[kind])
    return entries


def _told_apart(titles: list[str]) -> list[str]:
    return [title if titles.count(title) == 1 else f"{title} {number}" for number, title in enumerate(titles, 1)]


class _Explorer:
    def __init__(self, forms: tuple[Expansion, ...]) -> None:
        self._forms = forms
        self._entries = _entries(forms)
        self._settings = _Explored()
        self._titles = _told_apart([entry.title for entry in self._entries])
        # Those that work, by their index.
        self._chosen: dict[int, Chosen] = {}
        self._notes = [pn.pane.HTML(sizing_mode="stretch_width", disable_math=True) for _ in forms]
        self._maps = [self._pane() for _ in forms]
        self._curves = self._pane()
        menus = [self._menu(key) for key in ("function", "measure")]
        self._q = pn.widgets.RangeSlider(label=FIELDS["q"].label, value=self._settings.q, start=0, end=100, step=0.5)
        self._q.param.watch(self._drag_q, "value")
        self.layout = pn.Column(pn.FlexBox(*menus, self._q), self._curves, sizing_mode="stretch_width")
        for index, form in enumerate(forms):
            widgets = pn.Param(form, parameters=list(parameter_values(form)), name=self._titles[index], width=300)
            self.layout.append(pn.Row(pn.Column(widgets, self._notes[index], width=320), self._maps[index]))
        self._watches = [Watch(partial(self._follow, index)) for index in range(len(forms))]
        for watch, form in zip(self._watches, forms, strict=True):
            watch.follow(form)
        self._change()

    @staticmethod
    def _pane() -> Any:
        return pn.pane.HoloViews(sizing_mode="stretch_width", linked_axes=False)

    def _menu(self, key: str) -> Any:
        menu = pn.widgets.Select(label=FIELDS[key].label, options=dict(FIELDS[key].names))
        menu.param.watch(lambda event: self._change(**{key: event.new}), "value")
        return menu

    def _drag_q(self, event: Any) -> None:
        low, high = event.new
        if low < high:
            self._change(q=event.new)

    def _change(self, **changes: Any) -> None:
        self._settings.change(**changes)
        for index in range(len(self._forms)):
            self._follow(index)

    def _follow(self, index: int) -> None:
        with self._watches[index].ignoring_own_changes():
            self._redraw(index)

    def _redraw(self, index: int) -> None:
        s = self._settings
        form = self._forms[index]
        entry = self._entries[index]
        # Borrowed afresh, so that no result from before the change is taken from a cache.
        borrowed = Fitted.borrow(form)
        chosen = replace(entry.with_values(), key=str(index), title=self._titles[index], borrowed=borrowed)
        try:
            self._notes[index].object = "<br>".join([escape(chosen.form.describe()), in_sentences(s, chosen)])
            chart = replace(digits_map(s, chosen), title=f"Accuracy of {chosen.title}")
            self._maps[index].object = overlay(chart)
            self._chosen[index] = chosen
        except ExpansionError as failure:
            self._notes[index].object = warning(str(failure))
            self._maps[index].object = None
            self._chosen.pop(index, None)
        s.given = tuple(self._chosen[index] for index in sorted(self._chosen))
        self._curves.object = overlay(error(s)) if s.given else None


def explore(*forms: Expansion) -> pn.Column:
    """Show how accurate some expansions are, with a widget for each of their parameters.

    Parameters
    ----------
    *forms : Expansion
        The expansions to compare, which may be of your own classes. The default is `Rational()` and `Chebyshev()`.
        They are not copied: moving a widget changes your object, and changing your object redraws the plots.

    Returns
    -------
    panel.Column
        A plot of the errors of one function against q, and for each expansion its widgets and a map of its correct
        digits. Make it the last line of a cell to see it.

    Raises
    ------
    ValueError
        If an argument is not an instance of `Expansion`.

    Examples
    --------
    >>> import av18model as av18
    >>> from dashboard import notebook
    >>> rational = av18.Rational()
    >>> layout = notebook.explore(rational, av18.Poles())
    >>> rational.scale = 5  # the plots are redrawn
    """
    for form in forms:
        if not isinstance(form, Expansion):
            raise ValueError(f"explore takes expansions, such as Rational(), not {form!r}")
    return _Explorer(forms or (Rational(), Chebyshev())).layout
