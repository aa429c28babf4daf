"""Self-contained C, Fortran and Python files that evaluate an expansion."""
