import pytest

from av18model.folders import data_folder


@pytest.mark.parametrize(
    ("project", "installed", "expected"),
    [
        ('[project]\nname = "av18"', False, "data"),
        ('[project]\nname = "av18"', True, "package/data"),
        ('[project]\nname = "stray"', False, "package/data"),
        ("[tool.stray]", True, "package/data"),
        ("not TOML", False, "package/data"),
    ],
)
def test_only_our_own_pyproject_makes_a_checkout(tmp_path, project, installed, expected):
    (tmp_path / "pyproject.toml").write_text(project)
    (tmp_path / ("package/data" if installed else "package")).mkdir(parents=True)
    assert data_folder(tmp_path / "package", "data") == tmp_path / expected
