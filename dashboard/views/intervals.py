"""The editor that drags, splits and merges one Chebyshev interval at a time."""

import panel as pn

from av18model import limits
from dashboard.views.controls import Control, box, move, move_within, without_rounding_noise


class IntervalEditor(Control):
    def build(self) -> None:
        self._at = 0
        self._list = self.add(pn.widgets.Select, "Interval to edit", self._choose, "inline wide")
        self._edge = self.add(
            pn.widgets.FloatSlider, "", self._drag_edge, spoken="Upper edge of the interval", format="0[.]000"
        )
        self._terms = self.add(
            pn.widgets.IntSlider, "", self._drag_terms, spoken="Terms in the interval", start=1, end=150
        )
        self._split = self.widget(pn.widgets.Button, "Split interval", lambda _: self._split_it())
        self._merge = self.widget(pn.widgets.Button, "Join with next", lambda _: self._merge_it())
        self.parts.append(box(self._split, self._merge, css_classes=["twin"]))

    def _plan(self) -> tuple[list[float], list[int]]:
        return list(self.settings.edges), list(self.settings.interval_terms)

    def _choose(self, at: int) -> None:
        self._at = at
        self._follow()

    def _drag_edge(self, value: float) -> None:
        edges, _ = self._plan()
        edges[self._at + 1] = without_rounding_noise(value)
        self.settings.change(edges=tuple(edges))

    def _drag_terms(self, value: int) -> None:
        _, terms = self._plan()
        terms[self._at] = int(value)
        self.settings.change(chebyshev_terms=tuple(terms))

    def _split_it(self) -> None:
        edges, _ = self._plan()
        edges.insert(self._at + 1, float(f"{(edges[self._at] + edges[self._at + 1]) / 2:.9g}"))
        self.settings.change(edges=tuple(edges))

    def _merge_it(self) -> None:
        edges, terms = self._plan()
        del edges[self._at + 1]
        terms[self._at : self._at + 2] = [max(terms[self._at : self._at + 2])]
        self.settings.change(edges=tuple(edges), chebyshev_terms=tuple(terms))

    def follow(self) -> None:
        edges, terms = self._plan()
        at = self._at = min(self._at, len(terms) - 1)
        last = at == len(terms) - 1
        self._list.param.update(
            options={f"{i + 1}: from q = {edge:g}": i for i, edge in enumerate(edges[:-1])}, value=at
        )
        self._edge.label, self._terms.label = f"Upper edge of interval {at + 1}", f"Terms in interval {at + 1}"
        # The edge stays between its neighbours, a step clear of each.
        low, high = edges[at], limits.TRANSFORM_Q.high if last else edges[at + 2]
        step = next((step for step in (0.1, 0.01, 0.001) if high - low > 40 * step), (high - low) / 40)
        move_within(self._edge, edges[at + 1], low + step, high if last else high - step)
        self._edge.step = step
        self._terms.end = max(self._terms.end, terms[at])
        move(self._terms, terms[at])
        self._split.disabled, self._merge.disabled = len(terms) == limits.MAX_INTERVALS, last
