"""The 24 functions of q: their transforms, the two expansions, and measures of error."""
