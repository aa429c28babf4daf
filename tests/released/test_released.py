import inspect
import json
import re
import shutil
from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_allclose

import av18model as av18
from dashboard.app.links import read_link, write_link
from dashboard.app.spec import slots
from dashboard.charts.chart import Chart, Trace
from dashboard.cli.main import main
from dashboard.lessons import course, page
from dashboard.lessons.facts import FACTS
from tests.support import MATRICES, read_nuhamil

HERE = Path(__file__).parent
RECORDS = [json.loads(path.read_text(encoding="utf-8")) for path in sorted(HERE.glob("*/record.json"))]
FIRST, SECOND, THIRD, FOURTH = RECORDS
SIGNATURES = [signature for record in RECORDS for signature in record["signatures"].items()]
LINKS = FIRST["links"] | SECOND["links"] | THIRD["links"] | FOURTH["links"]
COMMANDS = FIRST["commands"] | SECOND["commands"]
NUMBER = r"-?\d+\.?\d*(?:e[-+]?\d+)?"


def parameters(thing):
    return [[p.name, p.kind.name, repr(p.default)] for p in inspect.signature(thing).parameters.values()]


def curves(slot, link):
    """Return the largest magnitude in a chart's map, and in each of its named curves."""
    chart = slots()[slot].make(read_link(link)[0])
    assert isinstance(chart, Chart)
    found = {layer.label: layer.y for layer in chart.legend if isinstance(layer, Trace) and np.size(layer.y)}
    found |= {"map": np.median(chart.map.values)} if chart.map else {}
    return {name: float(np.nanmax(np.abs(values))) for name, values in found.items()}


def output(line, capsys):
    """Return a command's words, and a sample of its numbers."""
    assert main(line.split()) == 0
    text = Path("out").read_text() if "--out" in line else capsys.readouterr().out
    text = re.sub(r"av18 \d[\d.]*", "av18", text)
    text = re.sub(r"(?m)^# (kinetic energy|warning \d+): .*\n", "", text)  # comments that a matrix has gained
    numbers = [float(number) for number in re.findall(NUMBER, text)]
    return sorted(set(re.findall(r"[-a-zA-Z_]{3,}", text))), numbers[:: max(1, len(numbers) // 25)]


@pytest.mark.parametrize(("name", "released"), SIGNATURES)
def test_a_call_takes_its_released_arguments(name, released):
    thing = av18
    for part in name.split("."):
        thing = getattr(thing, part)
    now = parameters(thing)
    assert [parameter for parameter in now if parameter in released] == released
    assert all(kind == "KEYWORD_ONLY" for name, kind, default in now if [name, kind, default] not in released)


@pytest.mark.parametrize("link", LINKS, ids=range(len(LINKS)))
def test_a_link_means_what_it_did(link):
    (settings, complaints), released = read_link(link), LINKS[link]
    assert not complaints and read_link(released["written"])[0].values() == settings.values()
    # A link no longer repeats what its lesson sets.
    assert set(write_link(settings).split("&")) <= set(released["written"].split("&"))
    assert read_link(write_link(settings))[0].values() == settings.values()
    assert {key: settings.text(key) for key in released["settings"]} == released["settings"]
    for slot, expected in released["curves"].items():
        now = curves(slot, link)  # which may have gained others
        assert {name: now.get(name) for name in expected} == pytest.approx(expected, rel=1e-4)


@pytest.mark.parametrize("line", [line for line in COMMANDS if line not in FIRST["tables"]])
def test_a_command_gives_what_it_did(line, capsys, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (words, numbers), (released_words, released_numbers) = output(line, capsys), COMMANDS[line]
    assert words == released_words and numbers == pytest.approx(released_numbers, rel=1e-6, abs=1e-9)


@pytest.mark.parametrize("line", FIRST["tables"])
def test_generated_code_has_the_numbers_and_the_command_that_it_had(line, capsys, tmp_path, monkeypatch):
    """Its comments and declarations may improve. tests/av18model/codegen compiles and calls it."""
    monkeypatch.chdir(tmp_path)
    words, (count, sample) = output(line, capsys)[0], FIRST["tables"][line]
    table = [float(number) for number in re.findall(r"-?\d\.\d{16}e[-+]\d+", Path("out").read_text())]
    assert len(table) == count and table[:: count // 25] == pytest.approx(sample, rel=1e-6, abs=1e-9)
    assert {word for word in COMMANDS[line][0] if word.startswith(("--", "av18_", "_coeff"))} <= set(words)


def test_everything_that_a_lesson_could_show_is_still_there():
    assert {slot for record in RECORDS for slot in record["slots"]} <= set(slots())
    assert {*SECOND["facts"], *THIRD["facts"], *FOURTH["facts"]} <= set(FACTS)


def test_every_name_is_still_exported():
    assert {*SECOND["names"], *THIRD["names"], *FOURTH["names"]} <= set(av18.__all__)


def test_every_key_of_a_link_keeps_its_default():
    settings, _ = read_link("")
    defaults = SECOND["defaults"] | THIRD["defaults"] | FOURTH["defaults"]
    assert {key: settings.text(key) for key in defaults} == defaults


@pytest.mark.parametrize(("name", "released"), THIRD["checks"].items())
def test_a_matrix_that_was_read_rightly_gives_the_same_result(name, released):
    checks = av18.check_matrices(MATRICES / name, MATRICES / "mesh.txt" if name.endswith(".npy") else None)
    assert [[check.recognised, check.channel, check.pair, check.em] for check in checks] == released["findings"]
    assert [check.error for check in checks] == pytest.approx(released["errors"], rel=1e-3, abs=1e-13)


@pytest.mark.parametrize(("line", "status"), THIRD["statuses"].items())
def test_a_check_takes_its_released_options_and_exits_as_it_did(line, status, tmp_path, monkeypatch):
    monkeypatch.chdir(shutil.copytree(MATRICES, tmp_path / "matrices"))
    assert main(line.split()) == status


@pytest.mark.parametrize(("name", "released"), FOURTH["function_tables"].items())
def test_a_table_of_the_functions_gives_what_it_did(name, released):
    values = av18.tabulated(HERE / "1.3/tables" / name)([0.0, 0.7, 3.0, 21.0])
    assert values[[0, 4, 23]].ravel() == pytest.approx(released, rel=1e-12)


@pytest.mark.parametrize(
    ("name", "findings"),
    [("v.csv", ("3S1-3D1", "np", False)), ("v.npz", ("1S0", "pp", True)), ("v.out", ("3P2-3F2", "nn", False))],
)
def test_an_exported_matrix_is_still_read(name, findings):
    [check] = av18.check_matrices(HERE / "1.3/exports" / name)
    assert check.recognised and check.error < 1e-6 and (check.channel, check.pair, check.em) == findings


@pytest.mark.parametrize("name", ["mesh.txt", "v_mesh.out", "v.npz"])
def test_an_exported_mesh_is_still_read(name):
    mesh = av18.read_mesh(HERE / "1.3/exports" / name)
    graded = av18.graded_mesh(mesh.k.size)
    assert_allclose([mesh.k, mesh.weights], [graded.k, graded.weights], rtol=1e-14)


def test_a_nuhamil_file_keeps_its_layout_and_its_numbers(tmp_path):
    with pytest.warns(UserWarning, match="too coarse"):
        av18.save_nuhamil(tmp_path / "now.bin", av18.gauss_mesh((0, 15), 4), j_max=1)
    (*now, channels), (*released, released_channels) = map(
        read_nuhamil, (tmp_path / "now.bin", HERE / "1.1/nuhamil.bin")
    )
    assert_allclose(np.hstack(now), np.hstack(released), rtol=1e-12)
    assert list(channels) == list(released_channels)
    for numbers, matrix in channels.items():
        assert_allclose(matrix, released_channels[numbers], atol=1e-9)


@pytest.mark.parametrize("path", sorted(HERE.glob("*/lessons/*")), ids=lambda path: f"{path.parts[-3]} {path.stem}")
def test_a_released_lesson_opens_at_every_step(path, monkeypatch):
    name = path.stem
    monkeypatch.setenv(course.FOLDER_VARIABLE, str(path.parent))
    for number in range(1, len(course.lessons()[name].steps) + 1):
        settings, complaints = read_link(f"page=lessons&lesson={name}&step={number}&revealed=on")
        assert not complaints and not re.search("warning|{{", page.text(settings).html)
