"""av18 scatter: the cross section and the spin observables at one energy."""

from argparse import ArgumentParser, Namespace
from collections.abc import Sequence

import av18model as av18
from av18model import limits
from dashboard.cli.command import Command
from dashboard.cli.form_options import form_of
from dashboard.cli.options import add_em, add_pair, add_setting, settings_of
from dashboard.cli.output import add_table_format, potential_in_words, print_table
from dashboard.content.pages.scattering_observables import columns_of, forces_left_out, on_the_energy
from dashboard.display.table import Table
from dashboard.state import typed


def _angles(text: str | None, has_coulomb: bool) -> Sequence[float]:
    if text is not None:
        return typed.numbers("angles", text)
    # The Coulomb cross section diverges at both ends.
    return range(10, 180, 10) if has_coulomb else range(0, 181, 10)


class Scatter(Command):
    summary = "print the cross section in mb/sr and the spin observables at one energy"
    example = "av18 scatter --t-lab 100 --angles 30,90,150"
    default_form = "the exact potential"

    def add_arguments(self, parser: ArgumentParser) -> None:
        add_setting(
            parser, "t_lab", f"the laboratory energy in MeV, up to {limits.T_LAB.high:g}", required=True, metavar="MEV"
        )
        add_pair(parser)
        parser.add_argument(
            "--angles",
            metavar="LIST",
            help="the centre-of-mass angles in degrees (default: 0 to 180 in steps of 10, without the two ends for pp)",
        )
        parser.add_argument(
            "--j-max",
            metavar="J",
            help=f"the highest total angular momentum that is solved in full, up to {limits.J.high:g} (default: what "
            "the "
            "energy needs)",
        )
        parser.add_argument(
            "--no-born",
            action="store_true",
            help="leave out the higher waves (default: add them in Born approximation)",
        )
        add_em(parser, default_in_words="include them")
        add_table_format(parser)

    def run(self, args: Namespace) -> None:
        s = settings_of(args)
        form = form_of(args)
        angles = _angles(args.angles, s.scatters_charges)
        j_max = None if args.j_max is None else limits.J.count("j_max", typed.number("j_max", args.j_max))
        em = s.em_in_observables
        try:
            result = av18.scatter(s.t_lab, angles, pair=s.pair, form=form, em=em, j_max=j_max, born=not args.no_born)
        except ValueError as error:
            raise ValueError(str(error).replace("em=False", "--no-em")) from None
        title = f"{s.pair} at {s.t_lab:g} MeV: {potential_in_words(form, em)}"
        notes = [forces_left_out(s), *(on_the_energy(s) if s.t_lab > limits.PION_THRESHOLD else ())]
        print_table(args, Table(title, columns_of(result)), notes)
