"""The settings, results and charts that several pages, or the lessons, draw on."""
