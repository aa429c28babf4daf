"""Read and write meshes, tables, matrices, NuHamil's input and the stored coefficients.

All text becomes `Rows` of numbers in `row_reader`. A mesh then goes through `mesh_table` and `mesh_file`, and a table
of the 24 functions through `table_file`. Whatever is written goes through `saving`.
"""
