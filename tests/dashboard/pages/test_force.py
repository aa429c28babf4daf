"""The Force page, and what its keys do elsewhere."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

import av18model as av18
from dashboard import notebook
from dashboard.app.state import FIELDS, FORCE_KEYS, Settings, overrides_of
from dashboard.charts import Chart, Note, file_bytes
from dashboard.lessons.facts import FACTS, FACTS_OF_THE_FORCE
from dashboard.lessons.page import filled
from dashboard.lessons.reader import parse_lesson
from dashboard.pages.page_list import PAGES, slots
from tests.dashboard.helpers import curve, made, page_text, settings_of, shown_items, text_of

CHANGED = "core=0.9&tensor=0.8&pion=1.1"


@pytest.mark.parametrize(
    "query, said, not_said",
    [
        ("", ["Argonne v18", "−2.24 MeV", "5.78 %", "no other bound state", "without electrom"], ["also"]),
        ("pair=pp&channel=1S0", ["−2.22 MeV", "with electromagnetic"], []),
        ("tensor=0.85", ["−0.448 MeV", "2.57 %"], ["Argonne"]),
        ("operators=4", ["Argonne v4′", "−2.24 MeV", "0.00 %"], []),
        ("pion=0&channel=3P0", ["no deuteron", "or in ³P₀"], ["MeV", "other"]),
        ("core=0.9", ["−8.74 MeV", "in ¹S₀ at −4.49 MeV"], ["no other"]),
        ("core=0.5", ["−132 MeV", "¹S₀"], ["³P₂"]),
        ("core=0.5&channel=3P2", ["in ³P₂–³F₂ at"], []),
        ("core=0.9&pion=0&tensor=0", ["no deuteron", "But it binds", "¹S₀"], ["also"]),
        ("core=1.131", ["less than 1 keV"], []),
    ],
)
def test_the_answer(query, said, not_said):
    answer = text_of(made("force.answer", f"page=force&{query}").html)
    assert all(words in answer for words in said) and not any(words in answer for words in not_said), answer


def test_the_plots_are_the_librarys_beside_argonne_v18():
    items, force = shown_items(f"page=force&channel=1S0&{CHANGED}"), av18.Force(core=0.9, tensor=0.8, pion=1.1)
    for slot, label, compute in [
        ("potential", "¹S₀", lambda x, form: av18.channel_potential("1S0", x, form=form)[0, 0]),
        ("waves", "s wave", lambda x, form: av18.deuteron(form=form).u(x)),
        ("phases", "δ(¹S₀)", lambda x, form: av18.phase_shifts("1S0", x, form=form)[0]),
    ]:
        own, pale = curve(items[slot], label), curve(items[slot], "AV18")
        assert_allclose(own.y, compute(own.x, force), atol=1e-4)
        assert_allclose(pale.y[: len(own.x)], compute(own.x, None), atol=1e-4)
        assert "pion = 1.1, core = 0.9, tensor = 0.8" in items[slot].provenance


@pytest.mark.parametrize("operators", [18, 8, 6, 4])
@pytest.mark.parametrize("key", FORCE_KEYS[1:])
def test_a_slider_says_so_if_and_only_if_it_has_no_effect(operators, key):
    remark = overrides_of(FIELDS[key]).remark
    is_idle = np.array_equal(av18.Force(operators, **{key: 0.5}).radial(1.0), av18.Force(operators).radial(1.0))
    assert bool(remark and remark(Settings(operators=str(operators)))) == is_idle


def numbers_of(item):
    return item and (item.html if isinstance(item, Note) else file_bytes(item, "csv"))


@pytest.mark.parametrize("page", ["potential&part=channel", "potential", "partial_waves", "deuteron", "scattering"])
def test_the_other_pages_stay_argonne_v18(page):
    usual, changed = (shown_items(f"page={page}&compare=poles&{query}") for query in ("", CHANGED))
    assert list(map(numbers_of, usual.values())) == list(map(numbers_of, changed.values()))
    assert page_text(f"page={page}&compare=poles") == page_text(f"page={page}&compare=poles&{CHANGED}")


# These have no numbers.
WORDS = ("potential.formulas", "partial_waves.convention")
PHYSICS = [name for name in slots() if PAGES.get(name.split(".")[0], PAGES["force"]).group == "Physics"]
SLOW = (
    "python",
    "against_size",
    "against_scale",
    "table_8",
    "methods",
    "observable_deviation",
    "meaning",
    "observable",
)


@pytest.mark.slow
@pytest.mark.parametrize("more", ["", "compare=poles"])
def test_in_a_lesson_a_plot_follows_the_force_exactly_if_it_says_so(more):
    usual, changed = (settings_of(f"page=lessons&{more}&t_lab=5&{query}") for query in ("", CHANGED))
    for name in PHYSICS:
        if name not in WORDS and name.split(".")[1] not in SLOW and "interpolation" not in name:
            before, after = (slots()[name].item(settings) for settings in (usual, changed))
            assert (numbers_of(before) != numbers_of(after)) == slots()[name].follows_force(changed), name
            if isinstance(after, Chart) and slots()[name].follows_force(changed):
                assert "core = 0.9" in after.provenance, name


@pytest.mark.parametrize("name", [*FACTS_OF_THE_FORCE, "shift", "phase_error", "error", "mesh_shift"])
def test_a_quoted_number_follows_the_force_exactly_if_it_says_so(name):
    before, after = (FACTS[name](settings_of(f"page=lessons&t_lab=50&{query}")) for query in ("", "core=0.8"))
    assert (before != after) == (name in FACTS_OF_THE_FORCE)


def step_of(lines):
    return parse_lesson(f"# Homework\n## One\n{lines}\n".encode()).steps[0]


def test_a_homework_gets_the_numbers_of_its_own_force():
    step = step_of("set: tensor=0.85\n{{energy}} {{d_state}} {{tensor_energy}} {{d_state tensor=1}} {{energy pion=0}}")
    assert filled(step.text, step, False) == "−0.448 2.6 −0.45 5.8 unbound" and not step.complaints


@pytest.mark.parametrize(
    "lines, reported",
    [
        ("set: core=0.9\nshow: accuracy.error, force.waves", ["line 4: accuracy.error"]),
        ("controls: core\nshow: deuteron.summary", ["line 4: deuteron.summary"]),
        ("then: operators=8\nAnswer: It is\n{{shift}} and {{energy}}.", ["line 5: {{shift}}"]),
        ("It is {{shift core=0.9}}.", ["line 3: {{shift}}"]),
        ("set: core=0.9&form=rational\nshow: partial_waves.matrix, tensor.binding", ["line 4: partial_waves.matrix"]),
        ("set: core=0.9\nshow: partial_waves.matrix, scattering.phases", []),
        # The answer's pair takes the question's channel away, which one joint query would refuse.
        ("set: channel=3S1\nthen: pair=pp\nshow: scattering.phases\nAnswer: So.", []),
        ("set: channel=3S1&core=0.9\nthen: pair=pp\nshow: force.phases\nAnswer: So.", []),
        ("set: core=1\nshow: accuracy.error\n{{shift}}", []),
    ],
)
def test_what_cannot_follow_the_force_is_reported_with_its_line(lines, reported):
    assert [complaint.partition(" cannot follow")[0] for complaint in step_of(lines).complaints] == reported


def test_a_notebook_follows_the_force_or_is_warned():
    potential = notebook.chart("force.potential", channel="1S0", core=0)
    [own] = [curve for curve in potential.Curve if curve.label == "¹S₀"]
    assert own.dimension_values(1).max() < 0
    with pytest.warns(UserWarning, match="cannot follow"):
        notebook.chart("accuracy.error", core=0.9)
