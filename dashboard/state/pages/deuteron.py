"""The Deuteron page, and the lesson that turns its tensor force down. The Potential page shares `r`."""

from av18model import limits
from dashboard.state import fields
from dashboard.state.fields import Role
from dashboard.state.pages.rules import PageSettings


class DeuteronSettings(PageSettings):
    r = fields.axis_range(None, limits.Limit(0, 100, "fm"), label="r range (fm)")
    deuteron_q = fields.axis_range(None, limits.MOMENTUM, label="The deuteron’s q range (fm⁻¹)")
    deuteron_k = fields.axis_range(None, limits.MOMENTUM, label="The deuteron’s k range (fm⁻¹)")
    tensor = fields.number(
        Role.MODEL, 1.0, limits.TENSOR_STRENGTH, softbounds=(0, 1.2), step=0.01, label="Tensor strength"
    )
