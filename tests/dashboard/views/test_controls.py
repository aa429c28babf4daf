from types import SimpleNamespace

import pytest

from dashboard.state.settings import Settings
from dashboard.views.controls import TypedControl


@pytest.mark.parametrize(
    ("key", "dragged_to", "value", "text"),
    [
        ("at_q", 0.1 + 0.2, 0.3, "0.3"),
        ("at_q", 0, 0.0, "0"),
        ("terms", 40.00000000000001, 40, "40"),
        ("q", (0, 12.499999999999998), (0.0, 12.5), "0,12.5"),
        ("j_max", 20.0, 20, "auto"),
    ],
)
def test_a_dragged_value_is_set_as_a_round_number(key, dragged_to, value, text):
    settings = Settings(j_max=3)
    visit = SimpleNamespace(settings=settings, listeners=[], act=lambda action: action())
    _, slider, _ = TypedControl(visit, key).parts
    slider.value = dragged_to
    assert repr(getattr(settings, key)) == repr(value)
    assert settings.text(key) == text
