"""The standard test of an expansion or a mesh, and the choice of the smallest one that meets a budget.

The test finds the `shifts` of an expansion or the `mesh_shifts`, and `sentences` words them. The `choices` for a budget
look their candidates up in the stored `scans`.
"""
