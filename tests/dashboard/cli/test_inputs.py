"""No command overwrites a file that it was given, or a module that it has imported."""

import os
import shutil
import sys
from argparse import ArgumentParser
from pathlib import Path

import pytest

from av18model import stored
from dashboard.cli import main as main_module
from dashboard.cli.main import COMMANDS, main

FORM = """
import av18model as av18
from beside_mine import TERMS


class Mine(av18.Rational):
    def __call__(self, q):
        import imported_late

        return super().__call__(q)

    generated_code = av18.Rational.generated_code
"""
FILES = {
    "mine.py": FORM,
    "beside_mine.py": "TERMS = 20",
    "imported_late.py": "",
    "table.txt": "\n".join(f"{q}" + " 1" * 24 for q in range(5)),
    "k.txt": "0.5 1\n1.5 1\n12 1",
    "lessons/mine.md": "# Mine\n\n## First\n\nSome words.\n",
}
FONT = min((Path(main_module.__file__).parents[1] / "static" / "fonts").iterdir()).name
# For each command that writes: a command line, an input that it reads, and a file that it writes.
CASES = [
    ("code --form mine.py:Mine --language python --out out/v.py", "mine.py", "out/v.py"),
    ("matrix 1S0 --mesh-file k.txt --out out/v.csv", "k.txt", "out/v.csv"),
    ("matrix 1S0 --mesh-file k.txt --out out/v.out", "k.txt", "out/v_mesh.out"),
    ("matrix 1S0 --form mine.py:Mine --out out/v.out", "mine.py", "out/v_mesh.out"),
    ("matrix 1S0 --form table.txt --out out/v.csv", "table.txt", "out/v.csv"),
    ("nuhamil --mesh-file k.txt --j-max 0 --out out/v.bin", "k.txt", "out/v.bin"),
    ("nuhamil --form mine.py:Mine --j-max 0 --out out/v.bin", "mine.py", "out/v.bin"),
    ("check v.csv --channel 1S0 --plot out/v.svg", "v.csv", "out/v.svg"),
    ("check v.csv --mesh-file k.txt --channel 1S0 --plot out/v.svg", "k.txt", "out/v.svg"),
    ("check v.csv v.csv --channel 1S0 --plot out/v.svg", "v.csv", "out/v_2_1S0.svg"),
    ("tables --form mine.py:Mine --out out", "mine.py", "out/table_8.csv"),
    ("figures --form mine.py:Mine --format svg --out out", "mine.py", "out/figure_26.svg"),
    ("lessons --lessons lessons --out out", "lessons/mine.md", f"out/av18-fonts/{FONT}"),
]
# It reads nothing of the user's, and is there to replace the files that av18 reads.
REBUILDS = "coefficients"


@pytest.fixture(autouse=True)
def users_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(sys, "path", list(sys.path))
    Path("lessons").mkdir()
    Path("out/av18-fonts").mkdir(parents=True)
    for name, text in FILES.items():
        Path(name).write_text(text)
    yield
    for name in ("beside_mine", "imported_late"):
        sys.modules.pop(name, None)


def contents():
    return {path: path.read_bytes() for path in Path().rglob("*") if path.is_file() and path.suffix != ".pyc"}


def assert_refused(line, capsys):
    before = contents()
    assert main(line.split()) == 2
    assert "which this command reads" in capsys.readouterr().err
    assert contents() == before


@pytest.mark.parametrize("name", COMMANDS)
def test_every_command_that_writes_has_a_case(name):
    parser = ArgumentParser()
    COMMANDS[name].add_arguments(parser)
    writes = any(option in parser.format_help() for option in ("--out ", "--plot "))
    assert writes == (name == REBUILDS or any(line.startswith(name) for line, _, _ in CASES))


@pytest.mark.slow
@pytest.mark.parametrize(("line", "read", "written"), CASES)
def test_no_command_writes_through_a_link_to_its_input(line, read, written, capsys):
    main(["matrix", "1S0", "--mesh-file", "k.txt", "--out", "v.csv"])
    Path(written).symlink_to(Path(read).resolve())
    assert_refused(line, capsys)


@pytest.mark.parametrize("name", ["mine.py", "beside_mine.py", "imported_late.py"])
def test_a_form_keeps_its_file_and_its_modules(name, capsys):
    assert_refused(f"matrix 1S0 --form mine.py:Mine --out {name}", capsys)


@pytest.mark.parametrize("spelling", ["{}/k.txt", "out/../k.txt", "absent/../k.txt", "here/k.txt", "hard.txt"])
def test_an_input_is_known_under_any_name(spelling, capsys, tmp_path):
    Path("here").symlink_to(tmp_path)
    os.link("k.txt", "hard.txt")
    assert_refused(f"matrix 1S0 --mesh-file k.txt --out {spelling.format(tmp_path)}", capsys)


def test_a_module_that_is_loaded_already_is_kept(capsys):
    Path("mine.py").write_text(FORM.replace("from beside_mine import TERMS", "__import__('beside' + '_mine')"))
    assert main(["matrix", "1S0", "--form", "mine.py:Mine", "--mesh", "0,1:2", "--out", "v.csv"]) == 0
    assert_refused("matrix 1S0 --form mine.py:Mine --out beside_mine.py", capsys)


def test_the_input_of_one_command_may_be_the_output_of_the_next():
    assert main(["matrix", "1S0", "--mesh-file", "k.txt", "--out", "v.csv"]) == 0
    assert main(["matrix", "1S0", "--mesh", "0,1:2", "--out", "k.txt"]) == 0
    assert "k_out" in Path("k.txt").read_text()


def test_lessons_replace_their_own_pages():
    for words in ("Some words.", "Other words."):
        Path("lessons/mine.md").write_text(FILES["lessons/mine.md"].replace("Some words.", words))
        assert main(["lessons", "--lessons", "lessons", "--out", "out"]) == 0
        assert words in Path("out/mine.html").read_text(encoding="utf-8")


@pytest.mark.slow
def test_the_coefficients_can_be_rebuilt_in_the_folder_that_av18_reads(short_scans, monkeypatch, tmp_path):
    monkeypatch.setattr(stored, "FOLDER", shutil.copytree(stored.FOLDER, tmp_path / "coefficients"))
    stored.load.cache_clear()
    stored.load_series.cache_clear()
    assert main([REBUILDS]) == 0
