"""Run the av18 command."""

import sys
import textwrap
from argparse import ArgumentParser, RawDescriptionHelpFormatter
from collections.abc import Sequence
from contextlib import ExitStack, nullcontext
from typing import NoReturn

from av18model import __version__
from dashboard.cli.command import command_named
from dashboard.cli.commands import NAMES
from dashboard.cli.form_options import add_form_options, own_form_listed
from dashboard.cli.inputs import inputs_kept
from dashboard.cli.streams import discard, plain_warnings, prepare_streams, say
from dashboard.cli.termination import cleaning_up_on_signals

_HELP_WIDTH = 78
# The shell's exit status for a program that Ctrl-C has ended.
_INTERRUPTED = 130
# It writes no files, so it should not be slowed by a watch on them, and Bokeh handles its signals.
_SERVER = "serve"


class _Parser(ArgumentParser):
    def error(self, message: str) -> NoReturn:
        self.exit(2, f"{self.prog}: {' '.join(message.split())} (see {self.prog} --help)\n")


def build_parser(names: Sequence[str] = NAMES) -> ArgumentParser:
    """Return a parser for these commands."""
    parser = _Parser(
        prog="av18",
        description="The Argonne v18 nucleon-nucleon potential in momentum space.",
        epilog="av18 COMMAND --help describes the options of a command, and gives an example.",
    )
    parser.add_argument("--version", action="store_true", help="print the version")
    subparsers = parser.add_subparsers(dest="command", metavar="COMMAND")
    for name in names:
        command = command_named(name)
        description = f"{command.summary[0].upper()}{command.summary[1:]}. {command.details}"
        subparser = subparsers.add_parser(
            name,
            help=command.summary,
            description=textwrap.fill(description, _HELP_WIDTH),
            epilog=f"Example:\n  {command.example}",
            formatter_class=RawDescriptionHelpFormatter,
            allow_abbrev=False,
        )
        command.add_arguments(subparser)
        if command.default_form:
            add_form_options(subparser, command.default_form)
    return parser


def _parse_and_run(parser: ArgumentParser, argv: Sequence[str]) -> int:
    args = parser.parse_args(argv)
    if args.version:
        print(f"av18 {__version__}")
        return 0
    if not args.command:
        parser.print_help()
        return 0
    command = command_named(args.command)
    with plain_warnings() if command.has_plain_warnings else nullcontext():
        status = command.run(args)
    sys.stdout.flush()
    return status or 0


def _run(argv: Sequence[str]) -> int:
    if not argv or argv[0] not in NAMES:
        return _parse_and_run(build_parser(), argv)
    name = argv[0]
    with ExitStack() as stack:
        if name != _SERVER:
            stack.enter_context(cleaning_up_on_signals())
            stack.enter_context(inputs_kept())
        if command_named(name).default_form:
            stack.enter_context(own_form_listed(argv))
        return _parse_and_run(build_parser([name]), argv)


def main(argv: Sequence[str] | None = None) -> int:
    """Run a command. Bad input gives one line and status 2; a failure to read, write or listen, status 1."""
    prepare_streams()
    try:
        return _run(sys.argv[1:] if argv is None else argv)
    except BrokenPipeError:
        discard(sys.stdout)
        return 0
    except (ValueError, OSError) as error:
        say(f"av18: {' '.join(str(error).splitlines())}", sys.stderr)
        return 2 if isinstance(error, ValueError) else 1
    except KeyboardInterrupt:
        return _INTERRUPTED
