"""Numbers as C, Fortran or Python. The fixed parts of the code are the files in templates/."""
