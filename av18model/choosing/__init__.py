"""The standard test of an expansion or a mesh, and the choice of the smallest one that meets a budget."""
