"""From the 24 functions to a potential: operators, channels and partial-wave matrices."""
