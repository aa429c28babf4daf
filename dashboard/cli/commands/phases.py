"""av18 phases: the phase shifts of one partial wave."""

from argparse import ArgumentParser, Namespace

import av18model as av18
from av18model import limits
from av18model.observables.scattering.phases import TABULATED_ENERGIES, phase_difference
from av18model.waves.channels import parse_channel
from dashboard.cli.command import Command
from dashboard.cli.form_options import form_of
from dashboard.cli.options import add_channel_and_pair, add_em, settings_of
from dashboard.cli.output import add_table_format, potential_in_words, print_table
from dashboard.content.pages.scattering import NO_COULOMB, phase_columns
from dashboard.content.parts import serious_errors
from dashboard.display.table import Column, Table
from dashboard.state import typed

_BEYOND_THE_FIT = f"the potential was fitted up to {limits.FITTED_T_LAB:g} MeV; beyond that it does not describe nature"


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
        if form:
            exact = av18.phase_shifts(args.channel, t_lab, pair=s.pair, em=s.em_in_phases)
            notes.append(serious_errors.of_phases(form.kind.__name__, phase_difference(phases, exact)))
        if max(t_lab) > limits.FITTED_T_LAB:
            notes.append(_BEYOND_THE_FIT)
        channel = parse_channel(args.channel)
        title = f"Bar phases of {channel.title} in {s.pair}: {potential_in_words(form, s.em_in_phases)}"
        columns = (Column("t_lab", "T (MeV)", t_lab), *phase_columns(channel, phases, ".5f"))
        print_table(args, Table(title, columns), notes)
