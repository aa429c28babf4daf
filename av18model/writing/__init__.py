"""Write matrices, NuHamil's input and the stored coefficients."""
