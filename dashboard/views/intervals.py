"""The editor that drags, splits and merges one Chebyshev interval at a time."""

import panel as pn

from av18model import limits
from av18model.notation import rounded
from dashboard.views.controls import Control, box, move, move_within, without_rounding_noise

# The edge's slider has at least this many stops, on the first of these steps that gives them.
_FEWEST_STOPS = 40
_ROUND_STEPS = (0.1, 0.01, 0.001)


def _step_for(width: float) -> float:
    for step in _ROUND_STEPS:
        if width > _FEWEST_STOPS * step:
            return step
    return width / _FEWEST_STOPS


class IntervalEditor(Control):
    def build(self) -> None:
        # The index of the interval that is being edited.
        self._index = 0
        self._list = self.add(pn.widgets.Select, "Interval to edit", self._choose, "inline wide")
        self._edge = self.add(
            pn.widgets.FloatSlider, "", self._drag_edge, spoken="Upper edge of the interval", format="0[.]000"
        )
        self._terms = self.add(
            pn.widgets.IntSlider, "", self._drag_terms, spoken="Terms in the interval", start=1, end=150
        )
        self._split_button = self.widget(pn.widgets.Button, "Split interval", lambda _: self._split())
        self._join_button = self.widget(pn.widgets.Button, "Join with next", lambda _: self._join())
        self.parts.append(box(self._split_button, self._join_button, css_classes=["twin"]))

    def _choose(self, index: int) -> None:
        self._index = index
        self._follow()

    def _drag_edge(self, value: float) -> None:
        edges = list(self.settings.edges)
        edges[self._index + 1] = without_rounding_noise(value)
        self.settings.change(edges=tuple(edges))

    def _drag_terms(self, value: int) -> None:
        terms = list(self.settings.interval_terms)
        terms[self._index] = int(value)
        self.settings.change(chebyshev_terms=tuple(terms))

    def _split(self) -> None:
        edges = list(self.settings.edges)
        middle = (edges[self._index] + edges[self._index + 1]) / 2
        edges.insert(self._index + 1, rounded(middle, 9))
        self.settings.change(edges=tuple(edges))

    def _join(self) -> None:
        edges = list(self.settings.edges)
        del edges[self._index + 1]
        terms = list(self.settings.interval_terms)
        terms_of_next = terms.pop(self._index + 1)
        terms[self._index] = max(terms[self._index], terms_of_next)
        self.settings.change(edges=tuple(edges), chebyshev_terms=tuple(terms))

    def follow(self) -> None:
        edges = self.settings.edges
        terms = self.settings.interval_terms
        index = self._index = min(self._index, len(terms) - 1)
        is_last = index == len(terms) - 1
        options = {f"{i + 1}: from q = {edge:g}": i for i, edge in enumerate(edges[:-1])}
        self._list.param.update(options=options, value=index)
        self._edge.label = f"Upper edge of interval {index + 1}"
        self._terms.label = f"Terms in interval {index + 1}"
        # The edge stays between its neighbours, a step clear of each.
        low = edges[index]
        high = limits.TRANSFORM_Q.high if is_last else edges[index + 2]
        step = _step_for(high - low)
        move_within(self._edge, edges[index + 1], low + step, high if is_last else high - step)
        self._edge.step = step
        self._terms.end = max(self._terms.end, terms[index])
        move(self._terms, terms[index])
        self._split_button.disabled = len(terms) == limits.MAX_INTERVALS
        self._join_button.disabled = is_last
