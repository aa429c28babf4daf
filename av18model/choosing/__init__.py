"""The standard test of an expansion or a mesh, and the choice of the smallest one that meets a budget.

Each channel's `solution` leads to the `shifts` of an expansion or to the `mesh_shifts`. The choices for a `budget` look
their candidates up in the stored `scans`.
"""
