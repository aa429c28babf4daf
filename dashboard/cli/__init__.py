"""The av18 command."""
