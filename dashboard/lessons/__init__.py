"""Lessons: their text files, and the numbers that the texts quote."""
