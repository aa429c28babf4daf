"""The commands, of which those for one kind of task share a module."""
