"""The deuteron: three solvers, its properties, and what an error in the potential does to its energy."""
