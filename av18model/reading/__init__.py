"""Read users' files.

All text becomes a `Run` of numbers in `text_to_run`. A mesh then goes through `mesh_table` and `mesh_choice`, a
matrix through the `layouts` to its `blocks`, and a table of the 24 functions through `table_file`.
"""
