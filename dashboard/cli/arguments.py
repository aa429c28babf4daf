"""The commands' arguments, and what --help says about them."""

import argparse
import importlib
from typing import NoReturn


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        self.exit(2, f"{self.prog}: {' '.join(message.split())} (see {self.prog} --help)\n")


def _pair_option(parser: argparse.ArgumentParser, default: str | None = "np") -> None:
    def plain(text: str) -> str:
        return text.lower().replace("-", "").replace("pn", "np")

    parser.add_argument("--pair", default=default, type=plain, choices=("np", "pp", "nn"), help=f"({default or 'any'})")


def _mesh_options(parser: argparse.ArgumentParser, panels: str) -> None:
    mesh = parser.add_mutually_exclusive_group()
    mesh.add_argument("--mesh", default=panels, metavar="EDGES:COUNTS", help=f"Gauss panels ({panels})")
    mesh.add_argument("--mesh-file", metavar="FILE", help="text, .npy or .npz, with k and perhaps its weights")
    _mesh_file_options(parser)


def _mesh_file_options(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--mesh-unit", metavar="fm|MeV|GeV", help="the file's unit, whatever its headings say")
    parser.add_argument("--mesh-columns", metavar="K[,WEIGHT]", help="the file's columns, counted from 1")


def _channel_options(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("channel", metavar="CHANNEL", help="such as 1S0, 3P1 or 3S1-3D1")
    _pair_option(parser)


def build_parser(form_command: str | None = None) -> argparse.ArgumentParser:
    """Return the parser, with the options of the expansions for one command: listing them loads the model."""
    parser = _Parser(prog="av18", description="The Argonne v18 potential in momentum space.")
    parser.add_argument("--version", action="store_true", help="print the version")
    commands = parser.add_subparsers(dest="command", metavar="COMMAND")

    def command(name: str, module: str, summary: str) -> argparse.ArgumentParser:
        sub = commands.add_parser(
            name, help=summary, description=f"{summary[0].upper()}{summary[1:]}.", allow_abbrev=False
        )
        sub.set_defaults(module=module)
        return sub

    serve = command("serve", "serve", "open the dashboard")
    serve.add_argument("--port", default="5006", help="(5006)")
    serve.add_argument("--address", default="127.0.0.1", help="where to listen (127.0.0.1: this machine alone)")
    serve.add_argument(
        "--allow-websocket-origin",
        action="append",
        default=[],
        metavar="HOST[:PORT]",
        help="the name that visitors use, where a proxy stands between; may be repeated",
    )
    serve.add_argument("--num-procs", default="1", metavar="N", help="server processes (1; not on Windows)")
    serve.add_argument("--prefix", default="", metavar="PATH", help="serve under this path, behind a proxy")
    serve.add_argument("--lessons", metavar="DIR", help="a folder of lessons to use in place of ours")
    serve.add_argument(
        "--expansion",
        action="append",
        default=[],
        metavar="FILE.py:CLASS",
        help="an expansion of your own to compare; may be repeated",
    )
    serve.add_argument("--no-show", action="store_true", help="do not open a browser")

    lessons = command("lessons", "handouts", "write the lessons as static web pages, to post or to print")
    lessons.add_argument("--out", required=True, metavar="DIR", help="the folder for the pages")
    lessons.add_argument("--lessons", metavar="DIR", help="a folder of lessons to use in place of ours")
    lessons.add_argument("--server", metavar="URL", help="link each step to the dashboard that runs at this address")

    figures = command("figures", "figures_and_tables", "write the paper's 26 figures, and the errors on one sheet")
    figures.add_argument("--out", required=True, metavar="DIR")
    figures.add_argument("--format", default="png", choices=("png", "svg", "pdf"), help="(png)")
    figures.add_argument("--q", metavar="FROM,TO", help="range in 1/fm (0,25)")
    figures.add_argument("--measure", choices=("relative", "absolute", "peak"), help="(relative)")
    figures.add_argument("--axis", choices=("log", "linear"), help="logarithmic magnitude (the default), or signed")

    tables = command(
        "tables", "figures_and_tables", "print Tables 4-7, or write them, Table 8 and the coefficients as CSV"
    )
    tables.add_argument("--out", metavar="DIR")
    tables.add_argument("--at-q", default="1,5,15,25", metavar="LIST", help="in 1/fm (the printed 1,5,15,25)")

    coefficients = command("coefficients", "take_away", "rebuild the stored coefficients")
    coefficients.add_argument("--check", action="store_true", help="only compare them with what the code computes")
    coefficients.add_argument("--out", metavar="DIR", help="another folder than the one that av18 reads")

    matrix = command("matrix", "take_away", "write a partial-wave matrix")
    _channel_options(matrix)
    _mesh_options(matrix, "0,3,10:60,60")
    matrix.add_argument("--coulomb-radius", metavar="FM", help="where pp's Coulomb terms are cut, with --em")
    matrix.add_argument(
        "--format", choices=("csv", "npz", "ohio"), help="by default npz for .npz, ohio for .out, else csv"
    )
    matrix.add_argument("--unit", choices=("MeV", "fm"), help="MeV fm^3 (the default) or fm; ohio is always fm")
    matrix.add_argument("--out", required=True, metavar="FILE")

    check = command("check", "checking", "recognise matrices that another code wrote, and measure their error")
    check.epilog = (
        "The exit status is 0 if every matrix is AV18 within the tolerance, 1 if one is not, and 2 for bad input. "
        "Example: av18 check v_3S1.dat --mesh-file mesh.txt --plot error.png"
    )
    check.add_argument("files", nargs="+", metavar="FILE", help="a matrix as text, .npy or .npz")
    check.add_argument("--mesh-file", metavar="FILE", help="the momenta, if the files lack them, and their weights")
    _mesh_file_options(check)
    check.add_argument("--channel", help="try this channel alone, such as 3S1-3D1 (all up to J = 8)")
    _pair_option(check, None)
    check.add_argument(
        "--tolerance", default="1e-4", help="the error allowed, as a share of the largest element (1e-4)"
    )
    check.add_argument("--plot", metavar="FILE", help="write the map of the error, as .png, .svg or .pdf")

    nuhamil = command("nuhamil", "take_away", "write the input file of NuHamil")
    _mesh_options(nuhamil, "0,15:200")
    nuhamil.add_argument("--j-max", default="8", metavar="J", help="(8)")
    nuhamil.add_argument("--out", required=True, metavar="FILE")

    deuteron = command("deuteron", "observables", "print the deuteron's properties")
    deuteron.add_argument(
        "--method", default="partial_waves", choices=("partial_waves", "operator", "laguerre"), help="(partial_waves)"
    )
    phases = command("phases", "observables", "print phase shifts")
    _channel_options(phases)
    phases.add_argument(
        "--t-lab",
        default="1,5,10,25,50,100,150,200,250,300,350",
        metavar="LIST",
        help="laboratory energies in MeV (1 to 350)",
    )

    scatter = command("scatter", "observables", "print the cross section and the spin observables at one energy")
    _pair_option(scatter)
    scatter.add_argument("--t-lab", required=True, metavar="MEV", help="the laboratory energy")
    scatter.add_argument("--angles", metavar="LIST", help="in degrees in the centre of mass (every tenth)")
    scatter.add_argument("--j-max", metavar="J", help="the highest wave to solve in full (as the energy needs)")
    scatter.add_argument("--no-born", action="store_true", help="leave out the higher waves' first order")

    code = command("code", "take_away", "write a C, Fortran or Python file that evaluates the 24 functions")
    code.add_argument("--language", required=True, choices=("c", "fortran", "python"))
    code.add_argument("--tolerance", help="fit to this share of each function's peak (1e-9, unless a form is given)")
    code.add_argument("--q-max", metavar="Q", help="fit up to here, in 1/fm (100)")
    code.add_argument(
        "--potential",
        action="store_const",
        const="on",
        help="add the operator form and the partial waves; the fit's defaults are then 1e-12 and 200",
    )
    code.add_argument("--module", dest="module_name", metavar="NAME", help="the name of the Fortran module (av18)")
    code.add_argument("--out", required=True, metavar="FILE")

    for sub in (matrix, deuteron, phases, scatter):
        sub.add_argument("--em", action="store_true", help="include the electromagnetic terms")
    for sub in (deuteron, phases, scatter):
        sub.add_argument(
            "--format", choices=("table", "csv"), help="by default a table on a terminal, and CSV in a pipe"
        )
    for sub in (figures, tables):
        sub.add_argument("--compare", metavar="LIST", help="the expansions to show (rational,chebyshev, and the form)")
    if form_command:
        importlib.import_module("dashboard.cli.options").add_form_options(commands.choices[form_command])
    return parser
