"""av18 lessons: the course as static pages."""

import os
import sys
from argparse import ArgumentParser, Namespace
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from urllib.parse import urlsplit

from av18model.files import make_folder
from av18model.notation import counted
from av18model.pacing import steps
from dashboard.cli.options import Command, add_lessons_folder
from dashboard.cli.output import progress_line, write_outputs
from dashboard.lessons import course, handout
from dashboard.lessons.reader import Lesson


def _dashboard_address(server: str | None) -> str:
    """Return the dashboard's address, from that or from the server's own."""
    if server is None:
        return ""
    parts = urlsplit(server.strip())
    if parts.scheme not in ("http", "https") or not parts.netloc:
        raise ValueError(f"--server must be an address that begins with http:// or https://, not {server!r}")
    return f"{parts.scheme}://{parts.netloc}{parts.path.rstrip('/').removesuffix('/dashboard')}/dashboard"


@contextmanager
def _reading_from(folder: str | None) -> Iterator[None]:
    before = os.environ.get(course.FOLDER_VARIABLE, "")
    if folder is not None and not Path(folder).is_dir():
        raise ValueError(f"--lessons must be a folder, and {folder} is not one")
    os.environ[course.FOLDER_VARIABLE] = folder or before
    try:
        yield
    finally:
        os.environ[course.FOLDER_VARIABLE] = before


def _check_ours(path: Path) -> None:
    if path.is_file() and handout.MARK.encode() not in path.read_bytes():
        raise OSError(f"cannot write {path}: it is not a page that av18 wrote; move it, or choose another --out")


def _lesson_page(name: str, lesson: Lesson, dashboard: str, with_answers: bool) -> str:
    sections = []
    for number, step in steps(list(enumerate(lesson.steps, 1))):
        try:
            sections.append(handout.step_html(name, number, dashboard, with_answers))
        except ValueError as error:
            raise ValueError(f"{lesson.file}: line {step.line}: this step cannot be computed: {error}") from None
    return handout.lesson_page(lesson, sections)


def _pages(readable: dict[str, Lesson], dashboard: str, with_answers: bool, mistakes: list[str]) -> dict[str, str]:
    """Return the pages by their file names. A lesson that cannot be computed is added to the mistakes."""
    pages = {}
    written = {}
    with progress_line("writing the lessons"):
        for name, lesson in steps(list(readable.items())):
            mistakes += [f"{lesson.file}: {complaint}" for complaint in lesson.complaints]
            try:
                pages[handout.file_of(name)] = _lesson_page(name, lesson, dashboard, with_answers)
            except ValueError as error:
                mistakes.append(str(error))
            else:
                written[name] = lesson
    if written:
        pages[handout.INDEX] = handout.index_page(written, with_answers)
    return pages


class Lessons(Command):
    summary = "write the lessons as static web pages, to post or to print"
    example = "av18 lessons --out course"

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("--out", required=True, metavar="DIR", help="the folder for the pages (required)")
        add_lessons_folder(parser)
        parser.add_argument(
            "--server", metavar="URL", help="link each step to the dashboard at this address (default: no links)"
        )
        parser.add_argument(
            "--no-answers", action="store_true", help="leave the answers out, for homework (default: fold them away)"
        )

    def run(self, args: Namespace) -> int:
        out = Path(args.out)
        dashboard = _dashboard_address(args.server)
        with _reading_from(args.lessons):
            found = course.lessons()
            if not found:
                raise ValueError(
                    f"{args.lessons or 'the folder'} holds no lessons, which are files that end in .md or .txt"
                )
            mistakes = [lesson for lesson in found.values() if isinstance(lesson, str)]
            readable = {name: lesson for name, lesson in found.items() if not isinstance(lesson, str)}
            make_folder(out)
            for file in (handout.INDEX, *map(handout.file_of, readable)):
                _check_ours(out / file)
            args.files = course.files()  # which no page may replace
            pages = _pages(readable, dashboard, not args.no_answers, mistakes)
        if pages:
            files = {out / name: html.encode() for name, html in pages.items()}
            for name, source in handout.FONTS.items():
                make_folder((out / name).parent)
                files[out / name] = source.read_bytes()
            write_outputs(args, files)
            print(f"wrote {counted(len(pages) - 1, 'lesson')} to {out}; open {out / handout.INDEX}")
            print(f"their Markdown files are in {args.files[0].parent}")
        for mistake in mistakes:
            print(f"av18: {mistake}", file=sys.stderr)
        return 2 if mistakes else 0
