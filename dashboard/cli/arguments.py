"""The commands' arguments, and what --help says about them."""

import argparse
import importlib
import textwrap
from argparse import ArgumentParser
from typing import Any, NoReturn

# Each command's --help ends with its example. The tests run them.
EXAMPLES = {
    "serve": "av18 serve --port 5007 --no-show",
    "lessons": "av18 lessons --out course",
    "figures": "av18 figures --out figures --format svg --paper",
    "tables": "av18 tables --at-q 1,5 --paper",
    "coefficients": "av18 coefficients --check",
    "matrix": "av18 matrix 3S1-3D1 --em --mesh 0,3,10:60,60 --format ohio --out v.out",
    "check": "av18 check v.dat --tolerance 1e-6 --plot error.png",
    "nuhamil": "av18 nuhamil --j-max 4 --out av18.bin",
    "deuteron": "av18 deuteron --form rational --terms 20 --scale 6",
    "phases": "av18 phases 1S0 --pair pp --em --t-lab 1,5,10",
    "scatter": "av18 scatter --t-lab 100 --angles 30,90,150",
    "code": "av18 code --language fortran --potential --out av18.f90",
}
# The commands that take an expansion, and what each of them uses if it is given none.
DEFAULT_FORM_BY_COMMAND = {
    **dict.fromkeys(("figures", "tables"), "those of --compare"),
    **dict.fromkeys(("matrix", "nuhamil", "deuteron", "phases", "scatter"), "the exact potential"),
    "code": "a Chebyshev fit",
}
_LESSONS = "a folder of your own lessons (default: the lessons that come with av18)"


class _Parser(ArgumentParser):
    def error(self, message: str) -> NoReturn:
        self.exit(2, f"{self.prog}: {' '.join(message.split())} (see {self.prog} --help)\n")


def _command(commands: Any, name: str, module: str, summary: str, more: str = "") -> ArgumentParser:
    """Add a command, which is the function `name` in that module of this package."""
    parser: ArgumentParser = commands.add_parser(
        name,
        help=summary,
        description=textwrap.fill(f"{summary[0].upper()}{summary[1:]}. {more}", 78),
        epilog=f"Example:\n  {EXAMPLES[name]}",
        formatter_class=argparse.RawDescriptionHelpFormatter,
        allow_abbrev=False,
    )
    parser.set_defaults(module=module)
    return parser


def _add_pair(parser: ArgumentParser, default: str | None = "np") -> None:
    parser.add_argument(
        "--pair",
        default=default,
        type=lambda text: text.lower().replace("-", "").replace("pn", "np"),
        choices=("np", "pp", "nn"),
        help=f"the two nucleons (default: {default or 'all three pairs are tried'})",
    )


def _add_channel(parser: ArgumentParser) -> None:
    parser.add_argument("channel", metavar="CHANNEL", help="the partial wave, such as 1S0, 3P1 or 3S1-3D1")
    _add_pair(parser)


def _add_em(parser: ArgumentParser) -> None:
    parser.add_argument("--em", action="store_true", help="include the electromagnetic terms (default: leave them out)")


def _add_table_format(parser: ArgumentParser) -> None:
    parser.add_argument(
        "--format",
        choices=("table", "csv"),
        help="how to print the result (default: a table on a terminal, and CSV in a pipe or a file)",
    )


def _add_mesh(parser: ArgumentParser, panels: str) -> None:
    mesh = parser.add_mutually_exclusive_group()
    mesh.add_argument(
        "--mesh",
        default=panels,
        metavar="EDGES:COUNTS",
        help="a Gauss-Legendre mesh: the edges of its intervals in 1/fm, a colon, and the number of points in each "
        "interval (default: %(default)s)",
    )
    mesh.add_argument(
        "--mesh-file",
        metavar="FILE",
        help="your own mesh: a text, .npy or .npz file of momenta, with or without weights (default: use --mesh)",
    )
    _add_mesh_reading(parser)


def _add_mesh_reading(parser: ArgumentParser) -> None:
    parser.add_argument(
        "--mesh-unit",
        metavar="fm|MeV|GeV",
        help="the unit of the mesh file: 1/fm, MeV/c or GeV/c (default: the unit that the file states, or else 1/fm)",
    )
    parser.add_argument(
        "--mesh-columns",
        metavar="K[,WEIGHT]",
        help="the columns of the mesh file that hold the momenta and the weights, counted from 1 (default: they are "
        "found from the file)",
    )


def _serve(commands: Any) -> None:
    add = _command(commands, "serve", "commands.serve", "open the dashboard").add_argument
    add("--port", default="5006", help="the port to listen on (default: %(default)s)")
    add(
        "--address",
        default="127.0.0.1",
        help="the address to listen on; 0.0.0.0 lets other machines in (default: %(default)s, this machine alone)",
    )
    add(
        "--allow-websocket-origin",
        action="append",
        default=[],
        metavar="HOST[:PORT]",
        help="the host name that visitors use behind a proxy; repeat the option for several names (default: the host "
        "that the page came from)",
    )
    add("--num-procs", default="1", metavar="N", help="the number of server processes; not on Windows (default: 1)")
    add("--prefix", default="", metavar="PATH", help="serve under this path, behind a proxy (default: no prefix)")
    add("--lessons", metavar="DIR", help=_LESSONS)
    add(
        "--expansion",
        action="append",
        default=[],
        metavar="FILE.py:CLASS",
        help="an expansion of your own to compare; repeat the option for several (default: none)",
    )
    add("--no-show", action="store_true", help="do not open a browser (default: open one)")


def _lessons(commands: Any) -> None:
    add = _command(
        commands, "lessons", "commands.lessons", "write the lessons as static web pages, to post or to print"
    ).add_argument
    add("--out", required=True, metavar="DIR", help="the folder for the pages (required)")
    add("--lessons", metavar="DIR", help=_LESSONS)
    add("--server", metavar="URL", help="link each step to the dashboard at this address (default: no links)")


def _add_compare(parser: ArgumentParser) -> None:
    parser.add_argument(
        "--compare",
        metavar="LIST",
        help="the expansions to show; --form can add poles or your own to them (default: rational,chebyshev)",
    )


def _figures(commands: Any) -> None:
    summary = "draw the paper's 26 figures, and all the errors on one sheet"
    parser = _command(commands, "figures", "figures_and_tables", summary)
    add = parser.add_argument
    add("--out", required=True, metavar="DIR", help="the folder for the figures (required)")
    add("--format", default="png", choices=("png", "svg", "pdf"), help="the file format (default: %(default)s)")
    add("--q", metavar="FROM,TO", help="the range of the momentum transfer, in 1/fm (default: 0,25)")
    add(
        "--measure",
        choices=("relative", "absolute", "peak"),
        help="how the error is measured; peak divides it by the function's largest value (default: relative)",
    )
    add(
        "--axis",
        choices=("log", "linear"),
        help="log shows the size of the error, and linear shows its sign too (default: log)",
    )
    _add_compare(parser)


def _tables(commands: Any) -> None:
    summary = "print the paper's Tables 4-7, computed afresh"
    more = "With --out, they are written as CSV files, together with Table 8 and the expansions' coefficients."
    parser = _command(commands, "tables", "figures_and_tables", summary, more)
    parser.add_argument("--out", metavar="DIR", help="the folder for the CSV files (default: print the tables)")
    parser.add_argument(
        "--at-q",
        default="1,5,15,25",
        metavar="LIST",
        help="the momentum transfers in 1/fm, with one table for each (default: %(default)s, as in the paper)",
    )
    _add_compare(parser)


def _coefficients(commands: Any) -> None:
    summary = "rebuild the coefficient files that come with av18"
    add = _command(commands, "coefficients", "take_away", summary).add_argument
    add("--check", action="store_true", help="only compare the files with what the code computes (default: write them)")
    add("--out", metavar="DIR", help="the folder of the files (default: the one that av18 reads)")


def _matrix(commands: Any) -> None:
    parser = _command(commands, "matrix", "take_away", "write the matrix of one partial wave on a mesh")
    add = parser.add_argument
    _add_channel(parser)
    add("--out", required=True, metavar="FILE", help="the file to write (required)")
    _add_mesh(parser, "0,3,10:60,60")
    _add_em(parser)
    add(
        "--coulomb-radius",
        metavar="FM",
        help="the radius in fm at which the Coulomb terms are cut off (no default; required with --pair pp and --em)",
    )
    add(
        "--format",
        choices=("csv", "npz", "ohio"),
        help="the file format (default: npz if the file's name ends in .npz, ohio for .out, and otherwise csv)",
    )
    add(
        "--unit",
        choices=("MeV", "fm"),
        help="the unit of the matrix: MeV stands for MeV fm^3, and the ohio format is always in fm (default: MeV)",
    )


def _check(commands: Any) -> None:
    summary = "recognise matrices that another code wrote, and measure their error"
    more = "The exit status is 0 if every matrix is AV18 within the tolerance, 1 if one is not, and 2 for bad input."
    parser = _command(commands, "check", "commands.check", summary, more)
    add = parser.add_argument
    add(
        "files",
        nargs="+",
        metavar="FILE",
        help="one or more matrices, as a text, .npy or .npz file, or as NuHamil's input",
    )
    add(
        "--mesh-file",
        metavar="FILE",
        help="a file of the momenta and their weights, for a matrix that lacks them (default: none)",
    )
    _add_mesh_reading(parser)
    add("--channel", help="the one channel to try, such as 3S1-3D1 (default: all up to J = 8 are tried)")
    _add_pair(parser, None)
    add(
        "--radius",
        metavar="FM",
        help="the radius in fm at which your code stops its integral over r (default: searched for from 5 to 200 fm)",
    )
    add(
        "--tolerance",
        default="1e-4",
        help="the largest error allowed, as a fraction of the largest matrix element (default: %(default)s)",
    )
    add("--plot", metavar="FILE", help="write a map of the error to a .png, .svg or .pdf file (default: no map)")


def _nuhamil(commands: Any) -> None:
    parser = _command(commands, "nuhamil", "take_away", "write the strong potential as an input file of NuHamil")
    parser.add_argument("--out", required=True, metavar="FILE", help="the file to write (required)")
    _add_mesh(parser, "0,15:200")
    parser.add_argument(
        "--j-max", default="8", metavar="J", help="the highest total angular momentum, up to 19 (default: %(default)s)"
    )


def _deuteron(commands: Any) -> None:
    parser = _command(commands, "deuteron", "observables", "print the deuteron's energy and other properties")
    parser.add_argument(
        "--method",
        default="partial_waves",
        choices=("partial_waves", "operator", "laguerre"),
        help="solve the equation in partial waves, with vector momenta, or in a Laguerre basis (default: %(default)s)",
    )
    _add_em(parser)
    _add_table_format(parser)


def _phases(commands: Any) -> None:
    parser = _command(commands, "phases", "observables", "print the phase shifts of one partial wave, in degrees")
    _add_channel(parser)
    parser.add_argument(
        "--t-lab",
        default="1,5,10,25,50,100,150,200,250,300,350",
        metavar="LIST",
        help="the laboratory energies in MeV, up to 1000 (default: %(default)s)",
    )
    _add_em(parser)
    _add_table_format(parser)


def _scatter(commands: Any) -> None:
    summary = "print the cross section in mb/sr and the spin observables at one energy"
    parser = _command(commands, "scatter", "observables", summary)
    add = parser.add_argument
    add("--t-lab", required=True, metavar="MEV", help="the laboratory energy in MeV, up to 1000 (required)")
    _add_pair(parser)
    add(
        "--angles",
        metavar="LIST",
        help="the centre-of-mass angles in degrees (default: 0 to 180 in steps of 10, without the two ends for pp "
        "with --em)",
    )
    add(
        "--j-max",
        metavar="J",
        help="the highest total angular momentum that is solved in full, up to 19 (default: what the energy needs)",
    )
    add("--no-born", action="store_true", help="leave out the higher waves (default: add them in Born approximation)")
    _add_em(parser)
    _add_table_format(parser)


def _code(commands: Any) -> None:
    summary = "write a C, Fortran or Python file that evaluates the potential"
    more = (
        "By default the file holds Chebyshev series that are fitted to a tolerance, and --form poles --tolerance fits "
        "a sum of poles instead. With --form and no tolerance, the file holds that expansion as it is."
    )
    add = _command(commands, "code", "take_away", summary, more).add_argument
    add("--language", required=True, choices=("c", "fortran", "python"), help="the file's language (required)")
    add("--out", required=True, metavar="FILE", help="the file to write (required)")
    add(
        "--potential",
        action="store_const",
        const="on",
        help="add routines for the operator form and the partial waves (default: only the 24 functions of q)",
    )
    add(
        "--tolerance",
        help="the largest error of the fit, as a fraction of each function's peak (default: 1e-9, or 1e-12 with "
        "--potential)",
    )
    add(
        "--q-max",
        metavar="Q",
        help="the largest momentum transfer of a Chebyshev fit, in 1/fm (default: 100, or 200 with --potential)",
    )
    add("--module", dest="module_name", metavar="NAME", help="the name of the Fortran module (default: av18)")


def build_parser(form_command: str | None = None) -> ArgumentParser:
    """Return the parser. Only `form_command` gets the options of the expansions, since listing them is slow."""
    parser = _Parser(
        prog="av18",
        description="The Argonne v18 nucleon-nucleon potential in momentum space.",
        epilog="av18 COMMAND --help describes the options of a command, and gives an example.",
    )
    parser.add_argument("--version", action="store_true", help="print the version")
    commands = parser.add_subparsers(dest="command", metavar="COMMAND")
    for add_command in (
        *(_serve, _lessons, _figures, _tables),
        *(_matrix, _nuhamil, _code, _check),
        *(_deuteron, _phases, _scatter, _coefficients),
    ):
        add_command(commands)
    if form_command:
        options = importlib.import_module("dashboard.cli.options")
        options.add_form_options(commands.choices[form_command], DEFAULT_FORM_BY_COMMAND[form_command])
    return parser
