"""How a command is described."""

from argparse import ArgumentParser, Namespace


class Command:
    """A subclass is the command of its own name in lower case. `dashboard.cli.main` lists them."""

    # Its line in av18 --help, in lower case and with no full stop. Its own help adds the details, in sentences.
    summary: str
    details = ""
    # A whole command line. It ends the command's help, and the tests run it.
    example: str
    # If this says what the command uses by default, it gets --form and the options of every expansion.
    default_form = ""
    # Whether the library's warnings are printed as one line each, without their place in the code.
    has_plain_warnings = True

    def add_arguments(self, parser: ArgumentParser) -> None:
        raise NotImplementedError

    def run(self, args: Namespace) -> int | None:
        """Return the exit status, or None for success. Raise ValueError for bad input."""
        raise NotImplementedError
