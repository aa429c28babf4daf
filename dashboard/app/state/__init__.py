"""One visitor's settings, and how they are read from and written as text."""

from dashboard.app.state.common_settings import PAPER_SWITCHES, SIDEBAR_FOLD, preset_values
from dashboard.app.state.expansions import (
    EXPANSIONS,
    MOST_COMPARED,
    THE_PAPERS,
    Chosen,
    Entry,
    option_of,
    options_of,
    parameter_key,
    titles,
    usually_compared,
)
from dashboard.app.state.fields import Change, Overrides, PageSettings, Role, overrides_of
from dashboard.app.state.query import apply_query, apply_texts, join_query, pin_of, split_query
from dashboard.app.state.settings import FIELDS, FORCE_KEYS, Settings, default_values, keys_with_role
from dashboard.app.state.typed_mesh import MESH_KINDS, USUAL_MESHES, TypedMesh, mesh_of
from dashboard.app.state.uploads import EXAMPLE, LARGEST_UPLOAD, LONGEST_NAME, MESH_FILE_KEYS, Upload
from dashboard.app.state.wording import in_one_line, mesh_options, quoted_label
