"""Expansions of the 24 functions: the base class, the three that the library has, and the code that they use."""
