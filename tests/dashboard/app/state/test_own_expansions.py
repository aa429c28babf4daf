"""An expansion that the dashboard has never heard of gets everything that ours have."""

import copy
import csv
import os
import pickle
import re
import runpy
import sys
from typing import ClassVar

import numpy as np
import panel as pn
import param
import pytest
from numpy.testing import assert_allclose

import av18model as av18
from av18model.numerics.quadrature import gauss_panels
from av18model.transforms.exact import exact
from dashboard.app import snippets, spec
from dashboard.app.links import read_link, write_link
from dashboard.app.state import own_expansions
from dashboard.app.state.expansions import EXPANSIONS
from dashboard.app.state.settings import FIELDS
from dashboard.app.views.layout import prepared
from dashboard.charts.chart import Chart
from dashboard.charts.files import file_bytes
from dashboard.cli.main import main
from tests.browser.harness import free_port
from tests.cases import expansions as cases
from tests.support import ROOT

SPLINE = ROOT / "docs/examples/spline.py"


class Bent(av18.Expansion):
    """Too <i>strong</i>."""

    title = "Bent <b>"
    size = param.Integer(10, bounds=(2, 40))
    bend = param.Number(1e-4, bounds=(0, 1e-2))

    def __call__(self, q):
        return (1 + self.bend / self.size) * exact(np.asarray(q))

    @property
    def coefficient_count(self):
        return 24 * self.size


class Broken(Bent):
    title = "Broken"
    way = param.Selector(objects=["raise", "shape", "nan"])
    knots = param.List([1, 2])

    def __call__(self, q):
        if self.way == "raise":
            raise KeyError("no such knot")
        return np.ones(3) if self.way == "shape" else np.nan * super().__call__(q)


def listing(kind, module="mine"):
    return own_expansions.listed([own_expansions.entry_for(kind, module)])


def shown(page, query):
    settings, complaints = read_link(f"{query}&open={','.join(FIELDS['open'].objects)}")
    assert not complaints
    return {name: slot.fill(settings) for name, slot in spec.PAGES[page].slots.items() if slot.shown(settings)}


def test_its_parameters_are_link_keys_and_have_controls_while_it_is_compared():
    with listing(Bent):
        settings, complaints = read_link("bent_size=4&bent_bend=0.001")
        assert not complaints and write_link(settings) == "page=accuracy&bent_size=4&bent_bend=0.001"
        assert settings.compared_keys == ("rational", "chebyshev", "bent")
        assert {"bent_size", "bent_bend", "scale"} <= set(spec.PAGES["accuracy"].sidebar(settings))
        settings.type_in("compare", "bent")
        assert not {"scale", "edges"} & set(spec.PAGES["accuracy"].sidebar(settings))
        assert "from 2 to 40" in read_link("bent_size=41")[1][0]
        assert read_link("page=lessons&lesson=1")[0].compared_keys == ("rational", "chebyshev")
    assert "not a setting" in read_link("bent_size=4")[1][0]


@pytest.mark.parametrize("page", ["accuracy", "figures", "tables", "partial_waves", "deuteron", "scattering"])
def test_it_appears_on_every_page_with_its_name_as_text(page):
    with listing(Bent):
        filled = shown(page, "compare=bent&bent_size=4&bent_bend=0.001&figure=5")
    markup = "".join(prepared(item, name, 1.0).html for name, (item, _) in filled.items())
    assert "Bent &lt;b&gt;" in markup and "Bent <b>" not in markup
    assert not any(failures for _, failures in filled.values())
    for item, _ in filled.values():
        for layer in item.legend if isinstance(item, Chart) and "ΔṼ|, relative" in item.y.label else ():
            if layer.label == Bent.title:
                assert_allclose(layer.y, 0.001 / 4, rtol=1e-3)


@pytest.mark.parametrize(("way", "cause"), [("raise", r"line \d+: KeyError"), ("shape", "shape"), ("nan", "finite")])
@pytest.mark.parametrize("page", ["accuracy", "tables", "scattering"])
def test_one_that_fails_is_named_and_the_others_are_shown(page, way, cause):
    with listing(Broken):
        filled = shown(page, f"broken_way={way}")
        assert set(EXPANSIONS["broken"].parameters.values()) == {"size", "bend", "way"}
    item, failures = filled[{"accuracy": "error", "tables": "values", "scattering": "deviation"}[page]]
    assert re.match(f"Broken failed: .*{cause}", *failures.values())
    text = file_bytes(item, "csv").decode().lower()
    assert "rational" in text and "chebyshev" in text and "broken" not in text


def test_an_expansion_that_is_named_has_its_controls_though_it_is_not_compared():
    settings, _ = read_link("compare=poles&form=chebyshev")
    keys = set(spec.PAGES["deuteron"].sidebar(settings))
    assert {"poles_count", "edges"} <= keys and "scale" not in keys
    assert spec.slots()["accuracy.rational_map"].make(settings).map


@pytest.mark.parametrize("duplicate", [copy.copy, copy.deepcopy, lambda form: pickle.loads(pickle.dumps(form))])
@pytest.mark.parametrize(
    ("form", "name"),
    [(av18.Rational(20), "terms"), (av18.Chebyshev(terms=9), "terms"), (av18.Poles(9), "count"), (Bent(), "size")],
)
def test_a_copy_is_independent(form, name, duplicate):
    before, twin = form(1.0), duplicate(form)
    assert twin.snapshot() == form.snapshot() and hash(twin.snapshot()) == hash(form.snapshot())
    setattr(twin, name, 5)
    assert (form(1.0) == before).all() and (twin(1.0) != before).any() and twin.snapshot() != form.snapshot()


def test_panel_gives_whole_numbers_an_integer_slider():
    widgets = [pn.Param(form).widget(name) for form, name in ((av18.Rational(), "terms"), (av18.Poles(), "count"))]
    assert [(type(w), w.start, w.end) for w in widgets] == [
        (pn.widgets.IntSlider, 1, 200),
        (pn.widgets.IntSlider, 4, 34),
    ]


@pytest.mark.parametrize(
    ("source", "name", "message"),
    [
        (None, "Mine", "mine.py: there is no such file"),
        ("x = 1\ndef (:", "Mine", "mine.py, line 2: invalid syntax"),
        ("\n\nimport nowhere", "Mine", "line 3: ModuleNotFoundError"),
        ("", "Mine", "has no class Mine"),
        ("\nclass Mine: pass", "Mine", "line 2: Mine is not a subclass"),
        ("from av18model import *\nclass Mine(Expansion): pass", "Mine", "line 2: Mine does not define __call__"),
        ("import av18model\nclass Poles(av18model.Poles): pass", "Poles", "line 2: Poles clashes with the name"),
        ("", "", "FILE.py:Class"),
    ],
)
@pytest.mark.parametrize("command", [["deuteron", "--form"], ["serve", "--no-show", "--port", "0", "--expansion"]])
def test_a_class_that_cannot_be_loaded_is_one_line(source, name, message, command, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    if source is not None:
        (tmp_path / "mine.py").write_text(source)
    command = [str(free_port()) if word == "0" else word for word in command]
    assert main([*command, f"mine.py:{name}"]) == 2
    error = capsys.readouterr().err
    assert message in error and error.count("\n") == 1


def test_a_link_cannot_load_code():
    _, complaints = read_link(f"form={SPLINE}:Spline&compare={SPLINE}:Spline&expansion={SPLINE}:Spline")
    assert len(complaints) == 3 and "spline" not in EXPANSIONS


def test_the_environment_names_several(tmp_path, monkeypatch):
    (tmp_path / "a b.py").write_text("import av18model\nclass Few(av18model.Poles): pass")
    monkeypatch.setenv(own_expansions.VARIABLE, f"{SPLINE}:Spline{os.pathsep}{tmp_path / 'a b.py'}:Few")
    with own_expansions.listed([]):
        own_expansions.add_from_environment()
        assert read_link("few_count=9")[0].compared_keys == ("rational", "chebyshev", "spline", "few")


def test_the_examples_shift_of_the_deuteron_is_the_one_integrated_from_knot_to_knot(capsys):
    form = runpy.run_path(SPLINE)["Spline"](knots=150)
    q, weights = gauss_panels(0.3 * np.sinh(np.linspace(0, np.arcsinh(100 / 0.3), 150)), 8)
    assert abs(av18.peak_error(form(q), exact(q))).max() < 1e-6
    expected = (av18.deuteron_weights(q) * (form(q) - exact(q)) * weights).sum()
    assert main(["deuteron", "--form", f"{SPLINE}:Spline", "--spline-knots", "150"]) == 0
    energy = float(dict(csv.reader(capsys.readouterr().out.splitlines()))["energy"])
    assert energy - av18.deuteron().energy == pytest.approx(expected, rel=0.01)
    assert av18.error_budget(form).shift == pytest.approx(expected, rel=0.01)


@pytest.mark.parametrize(
    "importing",
    [
        "import {}",
        "def later():\n    from {} import FACTOR\nlater()",
        "import between",
        "import importlib\nimportlib.import_module('{}'.lower())",
    ],
)
def test_two_files_whose_neighbours_share_a_name_are_refused_with_both_paths(importing, tmp_path, monkeypatch):
    monkeypatch.setattr(sys, "path", list(sys.path))
    for name in ("First", "Second"):
        (folder := tmp_path / name).mkdir()
        (folder / "helpers.py").write_text("FACTOR = 1")
    (folder / "between.py").write_text("import helpers")
    (folder / "mine.py").write_text(importing.format("helpers"))
    (tmp_path / "First/mine.py").write_text("import av18model, helpers\nclass First(av18model.Poles): pass")
    try:
        own_expansions.load(f"{tmp_path}/First/mine.py:First")
        with pytest.raises(ValueError, match=r"First.helpers\.py or .*Second.helpers\.py; rename"):
            own_expansions.load(f"{tmp_path}/Second/mine.py:Second")
    finally:
        sys.modules.pop("helpers", None)


def test_a_namesake_does_no_harm_until_it_is_imported(tmp_path, monkeypatch):
    monkeypatch.setattr(sys, "path", list(sys.path))
    late = "    def __call__(self, q):\n        import helpers\n        return super().__call__(q)"
    for name, body in [("First", "    pass"), ("Second", late)]:
        (folder := tmp_path / name).mkdir()
        (folder / "helpers.py").write_text("")
        (folder / "mine.py").write_text(f"import av18model\nclass {name}(av18model.Rational):\n{body}")
    with own_expansions.listed(
        [own_expansions.load(f"{tmp_path}/{name}/mine.py:{name}") for name in ("First", "Second")]
    ):
        settings, _ = read_link("")
        assert settings.chosen("first").form(1.0)[0] == av18.Rational()(1.0)[0]
        with pytest.raises(ValueError, match=r"helpers could be .*First.* or .*Second"):
            settings.chosen("second").form(1.0)


def test_a_choice_among_functions_is_in_the_link_and_in_the_pages_python():
    with listing(cases.Windowed, "tests_cases"):
        settings, complaints = read_link("compare=windowed&windowed_window=gaussian&python=on")
        assert not complaints and "windowed_window=Gaussian" in write_link(settings)
        assert "window = Gaussian" in spec.slots()["accuracy.summary"].make(settings).html
        _, line = snippets.definition(settings.chosen("windowed"), "form")
    exec(line, names := {"Windowed": cases.Windowed})
    assert names["form"].window is cases.Windowed.param.window.objects["Gaussian"]


def test_a_class_is_fitted_once_for_one_set_of_values_on_all_pages():
    class Recorded(Bent):
        title = "Recorded"
        fits: ClassVar = []

        @param.depends("size", watch=True, on_init=True)
        def _fit(self):
            self.fits.append(self.size)

    with listing(Recorded):
        settings, _ = read_link("compare=recorded")
        for name in ("accuracy.summary", "tables.values", "deuteron.against_size", "export.against_size") * 2:
            spec.slots()[name].make(settings)
    assert len(Recorded.fits) == len(set(Recorded.fits)) > 5


def test_a_class_whose_constructor_needs_more_than_its_parameters_says_so():
    with listing(cases.FromTable):
        [failure] = shown("accuracy", "")["error"][1].values()
    assert re.match("FromTable failed: .*missing 1 required .* 'table'", failure)
