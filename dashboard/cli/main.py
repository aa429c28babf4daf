"""Run the av18 command. Each command is imported only when it is run, since some of them take seconds to load."""

import argparse
import importlib
import sys
from collections.abc import Sequence
from contextlib import nullcontext

from dashboard.cli.arguments import DEFAULT_FORM_BY_COMMAND, build_parser
from dashboard.cli.streams import discard, keep_symbols, plain_warnings, say


def _run(parser: argparse.ArgumentParser, argv: Sequence[str]) -> int:
    args = parser.parse_args(argv)
    if args.version:
        print(f"av18 {importlib.import_module('av18model').__version__}")
        return 0
    if not args.command:
        parser.print_help()
        return 0
    command = getattr(importlib.import_module(f"dashboard.cli.{args.module}"), args.command)
    with nullcontext() if args.command == "serve" else plain_warnings():
        status = command(args)
    sys.stdout.flush()
    return int(status or 0)


def main(argv: Sequence[str] | None = None) -> int:
    """Run a command. Bad input gives one line and status 2; a failure to read, write or listen, status 1."""
    keep_symbols()
    argv = sys.argv[1:] if argv is None else argv
    try:
        if argv and argv[0] in DEFAULT_FORM_BY_COMMAND:
            with importlib.import_module("dashboard.cli.options").own_form(argv):
                return _run(build_parser(argv[0]), argv)
        return _run(build_parser(), argv)
    except BrokenPipeError:
        discard(sys.stdout)
        return 0
    except (ValueError, OSError) as error:
        say(f"av18: {' '.join(str(error).splitlines())}", sys.stderr)
        return 2 if isinstance(error, ValueError) else 1
    except KeyboardInterrupt:
        return 130
