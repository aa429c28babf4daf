"""Calculations off the event loop: taking turns, stopping, and sharing results."""
