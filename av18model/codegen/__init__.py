"""C, Fortran and Python source that evaluates an expansion."""
