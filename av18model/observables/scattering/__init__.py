"""Scattering: the K matrix, the Coulomb force, phase shifts, and what is measured."""
