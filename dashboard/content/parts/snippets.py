"""The lines of Python that reproduce a page's numbers."""

from collections.abc import Callable

from av18model.expansions.setting_text import constructor_call
from dashboard.content.parts.uploaded import uses_uploaded_mesh
from dashboard.content.spec import Controls, Slot, always
from dashboard.display.markup import code_block
from dashboard.display.table import Note
from dashboard.state.expansions import EXPANSIONS, Chosen
from dashboard.state.settings import Settings
from dashboard.state.typed_mesh import TypedMesh
from dashboard.state.wording import mesh_options


def variable(key: str) -> str:
    """Return the name that an expansion goes by, clear of the other names in the lines."""
    return f"{key}_form" if EXPANSIONS[key].module else key


def definition(expansion: Chosen, name: str) -> list[str]:
    """Return the lines that make an expansion and give it this name."""
    kind = expansion.entry.kind
    module = expansion.entry.module
    if not module or expansion.entry.is_table:
        return [f"{name} = av18.{expansion.form}"]
    if module.isidentifier():
        imports = [f"from {module} import {kind.__name__}"]
    else:
        imports = ["import importlib", f"{kind.__name__} = importlib.import_module({module!r}).{kind.__name__}"]
    return [*imports, f"{name} = {constructor_call(kind, expansion.recipe.values)}"]


def forms(s: Settings, *named: str) -> list[str]:
    """Return the lines that make the compared expansions, and the list `forms` of them; and any others named."""
    others = [key for key in named if key in EXPANSIONS]
    keys = dict.fromkeys([*s.compared_keys, *others])
    lines = [line for key in keys for line in definition(s.chosen(key), variable(key))]
    return [*lines, f"forms = [{', '.join(map(variable, s.compared_keys))}]"]


def for_each_form(s: Settings, expression: str) -> list[str]:
    """Return the lines that evaluate an expression in `form`, for the exact potential and for each of `forms`."""
    names = ", ".join(f"through_{key}" for key in s.compared_keys)
    return [
        f"exact, {names} = (",
        f"    {expression}",
        "    for form in (None, *forms)",
        ")",
    ]


def form_argument(s: Settings) -> str:
    return f"form={variable(s.form) if s.chosen_form else None}"


def transform(s: Settings) -> str:
    return "transform = av18.Transform.paper()" if s.paper_cut else "transform = av18.Transform()"


def mesh(s: Settings) -> str:
    """Return the call that makes the mesh in use."""
    if not uses_uploaded_mesh(s):
        return TypedMesh.read(s.mesh).python()
    options = mesh_options(s.mesh_unit, s.mesh_columns)
    given = {"unit": options.unit, "columns": options.columns}
    arguments = [repr(s.uploads.mesh.name), *(f"{name}={value!r}" for name, value in given.items() if value)]
    return f"av18.read_mesh({', '.join(arguments)})"


def program(lines: list[str]) -> str:
    return "\n".join(["import numpy as np", "import av18model as av18", "", *lines])


def python_rows(lines: Callable[[Settings], list[str]]) -> tuple[Controls, tuple[Slot]]:
    """Return the switch that ends a page, and the slot that it opens."""

    def python(s: Settings) -> Note | None:
        return Note(code_block(program(lines(s)))) if s.python else None

    return Controls(always("python")), (Slot("python", python, has_placeholder=False),)
