"""The Partial waves page."""
