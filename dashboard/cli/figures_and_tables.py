"""av18 figures and av18 tables: what the pages show, without a browser."""

from argparse import Namespace
from pathlib import Path

from av18model import limits, printed
from av18model.numerals import write_number
from av18model.pacing import steps
from av18model.writing.saving import make_folder, write_files
from dashboard.cli.options import comparison_of
from dashboard.cli.progress import progress_line
from dashboard.content.pages import deuteron
from dashboard.content.pages import figures as figures_page
from dashboard.content.pages import tables as tables_page
from dashboard.display.files import file_bytes
from dashboard.display.table import Table, to_text
from dashboard.state import fields, typed
from dashboard.state.settings import FIELDS


def _write(folder: Path, contents: dict[str, bytes]) -> None:
    write_files({folder / name: content for name, content in contents.items()})
    print(f"wrote {len(contents)} files to {folder}")


def figures(args: Namespace) -> None:
    settings, contents = comparison_of(args, "q", "measure", "axis"), {}
    make_folder(Path(args.out))
    with progress_line("drawing"):
        for number in steps(list(fields.titles(FIELDS["figure"]))):
            settings.change(figure=number)
            stem = "figures_03_to_26" if number == "all" else f"figure_{number:0>2}"
            contents[f"{stem}.{args.format}"] = file_bytes(figures_page.figure(settings), args.format)
    _write(Path(args.out), contents)


def tables(args: Namespace) -> None:
    settings, made = comparison_of(args), {}
    for q in limits.TRANSFORM_Q.row("at_q", typed.numbers("at_q", args.at_q), 1000).tolist():
        settings.change(at_q=q)
        made[f"table_{printed.TABLE_AT.get(q) or f'at_{write_number(q)}'}"] = tables_page.values(settings)
    if args.out is None:
        print("\n".join(map(to_text, made.values())), end="")
        return
    make_folder(Path(args.out))
    made["table_8"] = deuteron.table_8(settings)
    for expansion in settings.compared_keys:
        settings.change(expansion=expansion)
        if isinstance(table := tables_page.coefficients(settings), Table):
            made[f"coefficients_{expansion}"] = table
    _write(Path(args.out), {f"{name}.csv": file_bytes(table, "csv") for name, table in made.items()})
