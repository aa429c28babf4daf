"""av18 deuteron, phases and scatter, which print what can be measured."""

from argparse import ArgumentParser, Namespace
from collections.abc import Sequence

import av18model as av18
from av18model import limits
from av18model.expansions import Fitted
from av18model.observables import METHODS, TABULATED_ENERGIES, phase_difference
from av18model.waves import parse_channel
from dashboard.app.state import typed
from dashboard.charts import Column, Table
from dashboard.cli.form_options import form_of
from dashboard.cli.options import Command, add_channel_and_pair, add_em, add_pair, add_setting, settings_of
from dashboard.cli.output import add_table_format, potential_in_words, print_table
from dashboard.pages.deuteron.page import property_table, shift_statement
from dashboard.pages.scattering.observables import columns_of, forces_left_out, on_the_energy
from dashboard.pages.scattering.page import NO_COULOMB, phase_columns
from dashboard.pages.shared import serious_errors

_BEYOND_THE_FIT = f"the potential was fitted up to {limits.FITTED_T_LAB:g} MeV; beyond that it does not describe nature"


def _notes_on(form: Fitted, em: bool) -> list[str]:
    alarm = serious_errors.of_deuteron(form.kind.__name__, form, em)
    shift, doubt = shift_statement(form, em)
    remark = f" ({doubt})" if doubt else ""
    return [alarm, f"shift from the exact energy: {shift}{remark}"]


class Deuteron(Command):
    summary = "print the deuteron's energy and other properties"
    example = "av18 deuteron --form rational --terms 20 --scale 6"
    default_form = "the exact potential"

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument(
            "--method",
            default=METHODS[0],
            choices=METHODS,
            help="solve the equation in partial waves, with vector momenta, or in a Laguerre basis (default: "
            "%(default)s)",
        )
        add_em(parser)
        add_table_format(parser)

    def run(self, args: Namespace) -> None:
        em = settings_of(args).em_is_on
        form = form_of(args)
        state = av18.deuteron(form=form, em=em, method=args.method)
        table = property_table(f"The deuteron: {potential_in_words(form, em)}", {("value", "value"): state}, "")
        print_table(args, table, _notes_on(form, em) if isinstance(form, Fitted) else [])


class Phases(Command):
    summary = "print the phase shifts of one partial wave, in degrees"
    example = "av18 phases 1S0 --pair pp --t-lab 1,5,10"
    default_form = "the exact potential"

    def add_arguments(self, parser: ArgumentParser) -> None:
        add_channel_and_pair(parser)
        parser.add_argument(
            "--t-lab",
            default=",".join(map(str, TABULATED_ENERGIES)),
            metavar="LIST",
            help=f"the laboratory energies in MeV, up to {limits.T_LAB.high:g} (default: %(default)s)",
        )
        add_em(parser, default_in_words="include them for pp alone")
        add_table_format(parser)

    def run(self, args: Namespace) -> None:
        s = settings_of(args)
        form = form_of(args)
        t_lab = typed.numbers("t_lab", args.t_lab)
        phases = av18.phase_shifts(args.channel, t_lab, pair=s.pair, form=form, em=s.em_in_phases)
        notes = []
        if s.pair == "pp" and not s.em_in_phases:
            notes.append(NO_COULOMB)
        if isinstance(form, Fitted):
            exact = av18.phase_shifts(args.channel, t_lab, pair=s.pair, em=s.em_in_phases)
            notes.append(serious_errors.of_phases(form.kind.__name__, phase_difference(phases, exact)))
        if max(t_lab) > limits.FITTED_T_LAB:
            notes.append(_BEYOND_THE_FIT)
        channel = parse_channel(args.channel)
        title = f"Bar phases of {channel.title} in {s.pair}: {potential_in_words(form, s.em_in_phases)}"
        columns = (Column("t_lab", "T (MeV)", t_lab), *phase_columns(channel, phases, ".5f"))
        print_table(args, Table(title, columns), notes)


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
            "the energy needs)",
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
