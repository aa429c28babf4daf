"""av18 coefficients: rebuild or check the stored coefficients."""

import sys
from argparse import ArgumentParser, Namespace
from pathlib import Path

from av18model import stored
from av18model.files import check, rebuild
from dashboard.cli.options import Command


class Coefficients(Command):
    summary = "rebuild the coefficient files that come with av18"
    example = "av18 coefficients --check"

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument(
            "--check",
            action="store_true",
            help="only compare the files with what the code computes (default: write them)",
        )
        parser.add_argument("--out", metavar="DIR", help="the folder of the files (default: the one that av18 reads)")

    def run(self, args: Namespace) -> int:
        folder = Path(args.out) if args.out else stored.FOLDER
        if not args.check:
            written = rebuild(folder)
            print(f"wrote {len(written)} files to {folder}")
            return 0
        faults = check(folder)
        for fault in faults:
            print(f"av18: {fault}", file=sys.stderr)
        if faults:
            return 1
        print(f"the files in {folder} agree with the code")
        return 0
