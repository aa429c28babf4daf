"""Read users' meshes and tables.

All text becomes `Rows` of numbers in `text_to_run`. A mesh then goes through `mesh_table` and `mesh_file`, and a table
of the 24 functions through `table_file`.
"""
