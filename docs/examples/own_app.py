"""A Panel app of your own, on av18.Comparison. Run it with: panel serve own_app.py"""

import holoviews as hv
import panel as pn

import av18model as av18

hv.extension("bokeh")
hv.renderer("bokeh").webgl = False
comparison = av18.Comparison(av18.Rational(), measure="peak")


def plot(errors):
    curve = hv.Curve((comparison.q, abs(errors).max(axis=0)), "q (fm⁻¹)", "largest error of the 24 functions")
    return curve.opts(logy=True, ylim=(1e-16, 10), framewise=True, width=700, height=450)


controls = pn.Column(pn.Param(comparison.expansion, name="Expansion"), comparison.param.q_range)
pn.Row(controls, hv.DynamicMap(pn.bind(plot, comparison.param.errors))).servable(title="My comparison")
