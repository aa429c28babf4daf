"""The fixed parts of the generated code, which are the files in templates/."""

from pathlib import Path
from string import Template

_FOLDER = Path(__file__).with_name("templates")


def template(name: str, /, **values: object) -> str:
    """Return the text of a template file, with each $name in it replaced by its value."""
    return Template((_FOLDER / name).read_text(encoding="utf-8")).substitute(values)
