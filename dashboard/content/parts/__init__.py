"""Charts and results that several pages, or the lessons, draw on."""
