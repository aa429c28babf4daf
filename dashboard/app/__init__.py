"""The frame around the pages: settings, links, controls, visits and background work."""
