"""Recognise a partial-wave matrix that another code wrote, and measure its error."""
