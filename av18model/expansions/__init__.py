"""Expansions of the 24 functions: the base class, the four that the library has, and the code that they use."""
