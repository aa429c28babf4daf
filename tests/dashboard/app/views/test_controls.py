from types import SimpleNamespace

import pytest

from dashboard.app.spec import always
from dashboard.app.state.settings import FIELDS, Settings
from dashboard.app.views.control_groups import ControlGroup
from dashboard.app.views.controls import TypedControl
from dashboard.pages.page_list import PAGES


def visit_with(settings):
    return SimpleNamespace(settings=settings, listeners=[], refusals={}, act=lambda action: action())


@pytest.mark.parametrize("page", PAGES)
def test_every_control_that_a_page_names_can_be_made(page):
    settings = Settings(page=page, open=list(FIELDS["open"].objects))
    keys = PAGES[page].controls(settings)
    group = ControlGroup(visit_with(settings), always(*keys), "controls")
    assert len(group.__panel__().objects) == len(keys)


def test_a_control_that_does_not_exist_is_named():
    with pytest.raises(ValueError, match="the control scal, which is neither"):
        ControlGroup(visit_with(Settings()), always("scal"), "controls")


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
    _, slider = TypedControl(visit_with(settings), key).parts
    slider.value = dragged_to
    assert repr(getattr(settings, key)) == repr(value)
    assert settings.text(key) == text


@pytest.mark.parametrize(
    ("key", "before", "dragged_to", "after"),
    [
        ("q", (0, 200), (5, 100), (5, 200)),
        ("q", (0, 200), (0, 99.5), (0, 99.5)),
        ("q", (150, 200), (90, 100), (90, 200)),
        ("q", (0.26, 25.3), (0.5, 30), (0.26, 30)),
        ("q", (0, 25.25), (1, 25.5), (1, 25.25)),
        ("k", (0, 60), (0.5, 30), (0.5, 60)),
    ],
)
def test_moving_one_handle_of_a_range_leaves_the_other_end_alone(key, before, dragged_to, after):
    settings = Settings(**{key: before})
    _, slider = TypedControl(visit_with(settings), key).parts
    slider.value = dragged_to
    assert getattr(settings, key) == after
