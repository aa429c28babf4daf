"""The Deuteron page, and the lesson that turns its tensor force down. The Potential page shares `r`."""

from av18model import limits
from dashboard.state.fields import number, zoomed_range
from dashboard.state.pages.rules import PageSettings


class DeuteronSettings(PageSettings):
    r = zoomed_range(limits.Limit(0, 100, "fm"), "r range (fm)")
    deuteron_q = zoomed_range(limits.MOMENTUM, "The deuteron’s q range (fm⁻¹)")
    deuteron_k = zoomed_range(limits.MOMENTUM, "The deuteron’s k range (fm⁻¹)")
    tensor = number(1.0, limits.TENSOR_STRENGTH, softbounds=(0, 1.2), step=0.01, label="Tensor strength")
