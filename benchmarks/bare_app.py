"""The baseline for the pages: one slider, one plot of two curves, and a model that costs nothing."""

import holoviews as hv
import numpy as np
import panel as pn

hv.extension("bokeh")
hv.renderer("bokeh").webgl = False
q = np.linspace(0, 25, 400)
slider = pn.widgets.FloatSlider(label="Λ", tags=["Λ (fm⁻¹)"], start=0.5, end=30, value=7)


def curves(scale: float) -> hv.Overlay:
    return hv.Curve((q, np.sin(q / scale))) * hv.Curve((q, np.cos(q / scale)))


plot = hv.DynamicMap(pn.bind(curves, slider)).opts(hv.opts.Curve(responsive=True, height=400))
pn.template.BootstrapTemplate(title="bare", sidebar=[slider], main=[plot]).servable()
