"""Run the av18 command."""

import signal
import sys
import textwrap
from argparse import ArgumentParser, RawDescriptionHelpFormatter
from collections.abc import Iterable, Sequence
from contextlib import nullcontext
from typing import NoReturn

from av18model import __version__
from av18model.pacing import Stopped
from dashboard.cli.commands import check, choosing, coefficients, exports, lessons, observables, paper, serve
from dashboard.cli.form_options import add_form_options, own_form_listed
from dashboard.cli.output import discard, plain_warnings, prepare_streams, say

# In the order in which av18 --help lists them.
_KINDS = (
    serve.Serve,
    choosing.Choose,
    choosing.Assess,
    lessons.Lessons,
    paper.Figures,
    paper.Tables,
    exports.Matrix,
    exports.Nuhamil,
    exports.Code,
    check.Check,
    observables.Deuteron,
    observables.Phases,
    observables.Scatter,
    coefficients.Coefficients,
)
COMMANDS = {kind.__name__.lower(): kind() for kind in _KINDS}
_HELP_WIDTH = 78
# A shell adds this to the number of the signal that has ended a program.
_SIGNALLED = 128
# It writes no files, and Bokeh handles its signals.
_SERVER = "serve"


class _Parser(ArgumentParser):
    def error(self, message: str) -> NoReturn:
        self.exit(2, f"{self.prog}: {' '.join(message.split())} (see {self.prog} --help)\n")


def build_parser(names: Iterable[str] = COMMANDS) -> ArgumentParser:
    """Return a parser for these commands."""
    parser = _Parser(
        prog="av18",
        description="The Argonne v18 nucleon-nucleon potential in momentum space.",
        epilog="av18 COMMAND --help describes the options of a command, and gives an example.",
    )
    parser.add_argument("--version", action="store_true", help="print the version")
    subparsers = parser.add_subparsers(dest="command", metavar="COMMAND")
    for name in names:
        command = COMMANDS[name]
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
    command = COMMANDS[args.command]
    with plain_warnings() if command.has_plain_warnings else nullcontext():
        status = command.run(args)
    sys.stdout.flush()
    return status or 0


def _run(argv: Sequence[str]) -> int:
    if not argv or argv[0] not in COMMANDS:
        return _parse_and_run(build_parser(), argv)
    name = argv[0]
    with own_form_listed(argv) if COMMANDS[name].default_form else nullcontext():
        return _parse_and_run(build_parser([name]), argv)


def _stop(number: int, frame: object) -> NoReturn:
    """Unwind, which removes any temporary file. A SystemExit would be blamed on a user's class that was running."""
    raise Stopped(number)


def _stop_on_signals() -> None:
    # Windows has no SIGHUP. A signal that is ignored, as under nohup, stays so.
    for number in signal.Signals:
        if number.name in ("SIGTERM", "SIGHUP") and signal.getsignal(number) == signal.SIG_DFL:
            signal.signal(number, _stop)


def main(argv: Sequence[str] | None = None) -> int:
    """Run a command. Bad input gives one line and status 2; a failure to read, write or listen, status 1."""
    prepare_streams()
    if argv is None and _SERVER not in sys.argv[1:2]:
        _stop_on_signals()
    try:
        return _run(sys.argv[1:] if argv is None else argv)
    except BrokenPipeError:
        discard(sys.stdout)
        return 0
    except (ValueError, OSError) as error:
        say(f"av18: {' '.join(str(error).splitlines())}", sys.stderr)
        return 2 if isinstance(error, ValueError) else 1
    except KeyboardInterrupt:
        return _SIGNALLED + signal.SIGINT
    except Stopped as stop:
        return _SIGNALLED + int(stop.args[0])
