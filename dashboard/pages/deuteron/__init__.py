"""The Deuteron page."""
