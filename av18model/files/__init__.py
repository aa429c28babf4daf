"""Read and write meshes, tables, matrices, NuHamil's input and the stored coefficients.

All text becomes `Rows` of numbers in `row_reader`. A mesh then goes through `mesh_table` and `mesh_file`, and a table
of the 24 functions through `table_file`. Whatever is written goes through `saving`.
"""

from av18model.files.coefficients import check, load_all, rebuild
from av18model.files.matrix_file import OHIO_KINETIC, SUFFIXES, TO_FM, MatrixExport, format_for, mesh_path
from av18model.files.mesh_file import Options, load_mesh, mesh_text, parse_mesh
from av18model.files.nuhamil import J_MAX, instructions
from av18model.files.opening import decode, holds_arrays
from av18model.files.saving import check_writable, make_folder, write_files
from av18model.files.table_file import load_table
