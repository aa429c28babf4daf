"""One visitor's settings, and how they are read from and written as text."""
