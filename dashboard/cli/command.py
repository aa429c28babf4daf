"""How a command is described."""

from argparse import ArgumentParser, Namespace
from collections.abc import Callable
from dataclasses import dataclass
from importlib import import_module


@dataclass(frozen=True, kw_only=True)
class Command:
    # Its line in av18 --help, in lower case and with no full stop. Its own help adds the details, in sentences.
    summary: str
    details: str = ""
    # A whole command line. It ends the command's help, and the tests run it.
    example: str
    add_arguments: Callable[[ArgumentParser], None]
    # Returns the exit status, or None for success. It raises ValueError for bad input.
    run: Callable[[Namespace], int | None]
    # If this says what the command uses by default, it gets --form and the options of every expansion.
    default_form: str = ""
    # Whether the library's warnings are printed as one line each, without their place in the code.
    has_plain_warnings: bool = True


def command_named(name: str) -> Command:
    command: Command = import_module(f"dashboard.cli.commands.{name}").COMMAND
    return command
