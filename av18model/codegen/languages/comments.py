"""Text from a user's class, such as the name of a choice, made safe to stand in a comment."""

import re


def visible(text: str) -> str:
    """Return text on one line, with each line break or other control character written as its escape."""
    return "".join(char if char.isprintable() else char.encode("unicode_escape").decode() for char in text)


def defused(text: str, *marks: str) -> str:
    """Return visible text in which two quotes split each of the marks that would end or nest the comment.

    Such text stands between quotes, where both a shell and Python join the halves again.
    """
    before_last_character = "|".join(f"(?<={re.escape(mark[:-1])})(?={re.escape(mark[-1])})" for mark in marks)
    return re.sub(before_last_character, "''", visible(text))
