"""Our interpolation, a user's class of the same name, and a user's table, in the dashboard and on the command line."""

import csv
import html
import re
import runpy
import shlex
from html import escape
from pathlib import Path

import numpy as np
import param
import pytest
from numpy.testing import assert_allclose

import av18model as av18
from av18model.transforms.exact import exact
from dashboard.app import snippets, spec
from dashboard.app.links import download, read_link
from dashboard.app.state import own_expansions
from dashboard.app.state.expansions import EXPANSIONS, option_of, table_key
from dashboard.app.state.settings import FIELDS
from dashboard.app.views.layout import prepared
from dashboard.cli.main import main
from tests.dashboard.helpers import made, settings_of, text_of

PAGES = ["accuracy", "figures", "tables", "partial_waves", "deuteron", "scattering", "export"]
Q = np.linspace(0, 30, 151)
VALUES = exact(Q)
HERS = """
import param, av18model

class Interpolation(av18model.Expansion):
    coefficient_count = 24
    __call__ = av18model.Poles()
"""


class Titled(av18.Poles):
    title = "Interpolation"
    knots = param.Integer(5)


@pytest.fixture(autouse=True)
def in_a_folder_of_its_own(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def write_table(name, values=VALUES):
    Path(name).parent.mkdir(exist_ok=True)
    np.savetxt(name, np.vstack([Q, values]).T, delimiter=",")
    return name


def listing(*names):
    return own_expansions.listed(map(own_expansions.load, names))


def markup_of(page, key):
    """Fill a page with all its folds open and one expansion chosen everywhere, and run its Python."""
    chosen = "&".join(f"{setting}={key}" for setting in ("compare", "form", "expansion", "source"))
    settings = settings_of(f"page={page}&{chosen}&figure=5&python=on&open={','.join(FIELDS['open'].objects)}")
    slots = {name: slot for name, slot in spec.PAGES[page].slots.items() if slot.shown(settings)}
    filled = {name: slot.fill(settings) for name, slot in slots.items()}
    assert not any(failures for _, failures in filled.values())
    return "".join(prepared(item, name, 1.0).html for name, (item, _) in filled.items())


def energy_from(capsys, *options):
    assert main(["deuteron", *options]) == 0
    return float(dict(csv.reader(capsys.readouterr().out.splitlines()))["energy"])


def assert_ours_is_listed():
    assert EXPANSIONS["interpolation"].kind is av18.Interpolation
    settings = settings_of("compare=interpolation&interpolation_degree=1&interpolation_spacing=even")
    assert str(settings.compared[0].form) == "Interpolation(knots=100, degree=1, spacing='even')"
    assert "from 4 to 4000" in read_link("interpolation_knots=7000")[1][0]


@pytest.mark.slow
@pytest.mark.parametrize("page", PAGES)
def test_ours_fills_every_page(page):
    assert "interpolation" in markup_of(page, "interpolation").lower()


def test_ours_is_not_compared_by_default():
    assert_ours_is_listed()
    settings = settings_of("")
    assert settings.compared_keys == ("rational", "chebyshev")
    assert "interpolation_knots" not in spec.PAGES["accuracy"].sidebar(settings)


def test_the_download_of_our_table_states_its_units_and_can_be_read_back():
    file = download(settings_of("page=tables&expansion=interpolation&interpolation_knots=30"), "coefficients.csv")
    Path(file.name).write_bytes(file.content)
    assert "The knots q are in fm⁻¹, and the values are in MeV fm³ for the functions 1, 2" in file.content.decode()
    assert np.array_equal(av18.tabulated(file.name)(Q), av18.Interpolation(30)(Q))


def test_a_users_class_that_is_named_or_titled_interpolation_is_to_be_renamed():
    Path("hers.py").write_text(HERS)
    with pytest.raises(ValueError, match=r"line 4: Interpolation clashes .* rename the class"):
        own_expansions.load("hers.py:Interpolation")
    with pytest.raises(ValueError, match=r"clashes with the name 'interpolation'.* or its title"):
        own_expansions.entry_for(Titled, "hers")
    assert_ours_is_listed()


@pytest.mark.slow
def test_our_interpolation_has_its_options(capsys):
    options = ["--interpolation-knots", "1001", "--interpolation-degree", "1", "--interpolation-spacing", "even"]
    assert energy_from(capsys, *options) - av18.deuteron().energy == pytest.approx(-0.025, rel=0.01)


@pytest.mark.slow
@pytest.mark.parametrize("page", PAGES)
def test_a_table_fills_every_page_with_its_name_as_text(page):
    with listing(write_table("<b>x {0} 'y'.csv")):
        markup = markup_of(page, "b_x_0_y")
    assert escape("<b>x {0} ") in markup
    assert "<b>x" not in markup


@pytest.mark.slow
def test_a_table_is_a_form_with_an_option_for_its_degree(capsys):
    expected = av18.deuteron(form=av18.tabulated((Q, VALUES), 1)).energy
    options = ["--form", write_table("data/my_table.csv"), "--my-table-degree", "1"]
    assert energy_from(capsys, *options) == pytest.approx(expected, abs=1e-9)


NAMES = {
    "My Table.v2.csv": "my_table_v2",
    "poles.csv": "table_poles",
    "./poles": "table_poles",
    "./Exact": "table_exact",
    "interpolation.dat": "table_interpolation",
    "2024.txt": "table_2024",
    "таблица.csv": "table",
    "./-x.csv": "x",
    "class.csv": "class",
    "a:b": "a_b",
    "plain": "plain",
    "it's $HOME.csv": "it_s_home",
}


@pytest.mark.parametrize(("name", "key"), NAMES.items())
def test_a_table_may_have_any_name(name, key):
    with listing(write_table(name)):
        settings = settings_of(f"{key}_degree=1")
        assert settings.compared_keys == ("rational", "chebyshev", key)
        assert len(FIELDS["form"].names) == 6
        names = {}
        script = snippets.script(settings, [snippets.forms(settings)], {})
        exec(html.unescape(text_of(script.html)), names)
    assert np.array_equal(names["forms"][2](0.3), av18.tabulated((Q, VALUES), 1)(0.3))


@pytest.mark.slow
@pytest.mark.parametrize("name", NAMES)
def test_the_command_in_the_header_of_a_tables_code_makes_the_same_file(name):
    file = write_table(name)
    options = ["--form", f"./{file}", option_of(f"{table_key(str(file))}_degree"), "1"]
    assert main(["code", "--language", "python", *options, "--out", "first.py"]) == 0
    text = Path("first.py").read_text(encoding="utf-8")
    command = re.sub(r"\\\n +", "", text[text.index("av18 code --language") :]).splitlines()[0]
    assert main(shlex.split(command)[1:]) == 0
    assert Path("av18_coefficients.py").read_text(encoding="utf-8") == text
    assert_allclose(runpy.run_path("av18_coefficients.py")["av18_coefficients"](Q), VALUES, rtol=1e-12)


def test_two_tables_of_one_name_are_told_apart():
    with listing(write_table("old/v.csv"), write_table("new/v.csv", 1.01 * VALUES)):
        old, new = settings_of("compare=v,v_2").compared
        assert (old.title, new.title) == ("v.csv", "v.csv (2)")
        assert_allclose(new.form(1.1), 1.01 * old.form(1.1))


@pytest.mark.parametrize("separator", [",", ", ", ";", ":", "\n"])
def test_the_environment_names_tables_and_classes(separator, monkeypatch):
    Path("mine.py").write_text("import av18model\nclass Few(av18model.Poles): pass")
    names = [write_table("a,b.csv"), "mine.py:Few", write_table("c.dat"), write_table("d.dat")]
    monkeypatch.setenv(own_expansions.VARIABLE, separator.join(names))
    with own_expansions.listed([]):
        own_expansions.add_from_environment()
        assert list(EXPANSIONS)[4:] == ["a_b", "few", "c", "d"]


def test_a_doubt_a_mistake_and_a_missing_file_are_one_line_each(capsys):
    assert main(["tables", "--at-q", "1", "--form", write_table("t.csv", VALUES[[1, 0, *range(2, 24)]])]) == 0
    assert re.fullmatch(r"warning: t.csv: column 2 is read as function 1, but looks .*\n", capsys.readouterr().err)
    assert main(["tables", "--form", write_table("t.csv", VALUES[1:])]) == 2
    assert re.fullmatch(r"av18: t.csv: line 1: the row has 24 numbers.*\n", capsys.readouterr().err)
    assert main(["tables", "--form", "missing.csv"]) == 1
    assert re.fullmatch(r"av18: cannot read missing.csv: .*\n", capsys.readouterr().err)


def test_a_command_does_not_overwrite_its_table(capsys):
    assert main(["code", "--language", "c", "--form", write_table("t.csv"), "--out", "t.csv"]) == 2
    assert "would overwrite" in capsys.readouterr().err


def test_a_link_cannot_name_a_table():
    _, complaints = read_link(f"compare={write_table('t.csv')}&form=t.csv")
    assert len(complaints) == 2
    assert "t" not in EXPANSIONS


@pytest.mark.filterwarnings("ignore:private/wrong.csv")
def test_the_first_page_says_if_a_column_looks_like_another_function_and_names_no_folder():
    exchanged = VALUES[[1, 0, *range(2, 24)]]
    with listing(write_table("private/wrong.csv", exchanged), write_table("right.csv")):
        of_wrong = text_of(made("accuracy.headline", "compare=wrong").html)
        of_right = text_of(made("accuracy.headline", "compare=right").html)
    assert "In wrong.csv, column 2 is read as function 1, but looks like function 2" in of_wrong
    assert "private" not in of_wrong
    assert "looks like" not in of_right


@pytest.mark.slow
def test_the_deuteron_page_doubts_a_shift_that_depends_on_the_mesh():
    q = np.linspace(0, 40, 801)
    np.savetxt("rounded.dat", np.vstack([q, exact(q)]).T, fmt="%12.6f")
    with listing("rounded.dat"):
        of_rounded = text_of(made("deuteron.summary", "compare=rounded").html)
    assert "−98.2 eV (⚠ it depends on the mesh by about 5 eV)" in of_rounded
    assert "⚠" not in text_of(made("deuteron.summary", "compare=interpolation").html)
