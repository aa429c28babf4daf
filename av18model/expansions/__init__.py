"""Representations of the 24 functions by stored numbers: the base class, our three, and their helpers."""
