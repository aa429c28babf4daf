"""Source files that evaluate an expansion, or the whole potential, without this library."""
