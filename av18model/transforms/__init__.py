"""The exact functions of q: Fourier–Bessel transforms of the strong and the electromagnetic terms."""
