"""av18 deuteron, av18 phases and av18 scatter."""

import sys
from argparse import Namespace

import av18model as av18
from av18model import limits
from av18model.expansions.fitted import Fitted
from av18model.observables.scattering.phases import phase_difference
from av18model.waves.channels import parse_channel
from dashboard.cli.options import form_of
from dashboard.content.pages import scattering_observables
from dashboard.content.pages.deuteron import property_table, shift_statement
from dashboard.content.pages.scattering import NO_COULOMB, phase_columns
from dashboard.content.parts import serious_errors
from dashboard.display.table import Column, Table, to_csv, to_text
from dashboard.state import typed


def _print(args: Namespace, table: Table, notes: list[str]) -> None:
    """Print a table for a reader or CSV for a program. Notes go to standard error, so a pipe stays clean."""
    readable = args.format == "table" or (args.format is None and sys.stdout.isatty())
    print(to_text(table) if readable else to_csv(table), end="", flush=True)
    for note in notes:
        print(f"note: {note}", file=sys.stderr)


def _potential(form: Fitted | None, em: bool) -> str:
    return f"{form or 'exact potential'}, {'with' if em else 'no'} electromagnetic terms"


def deuteron(args: Namespace) -> None:
    form = form_of(args)
    state = av18.deuteron(form=form, em=args.em, method=args.method)
    notes: list[str] = []
    if form:
        notes += filter(None, [serious_errors.of_deuteron(form.kind.__name__, form, args.em)])
        shift, doubt = shift_statement(form, args.em)
        notes.append(f"shift from the exact energy: {shift}" + (f" ({doubt})" if doubt else ""))
    _print(args, property_table(f"The deuteron: {_potential(form, args.em)}", {("value", "value"): state}, ""), notes)


def phases(args: Namespace) -> None:
    form, t_lab = form_of(args), typed.numbers("t_lab", args.t_lab)
    values = av18.phase_shifts(args.channel, t_lab, pair=args.pair, form=form, em=args.em)
    channel = parse_channel(args.channel)
    notes = [NO_COULOMB] if args.pair == "pp" and not args.em else []
    if form:
        gaps = phase_difference(values, av18.phase_shifts(args.channel, t_lab, pair=args.pair, em=args.em))
        notes += filter(None, [serious_errors.of_phases(form.kind.__name__, gaps)])
    if max(t_lab) > limits.FITTED_T_LAB:
        notes.append(
            f"the potential was fitted up to {limits.FITTED_T_LAB:g} MeV; beyond that it does not describe nature"
        )
    columns = (Column("t_lab", "T (MeV)", t_lab), *phase_columns(channel, values, ".5f"))
    _print(args, Table(f"Bar phases of {channel.title} in {args.pair}: {_potential(form, args.em)}", columns), notes)


def scatter(args: Namespace) -> None:
    form, t_lab = form_of(args), typed.number("t_lab", args.t_lab)
    usual = range(10, 180, 10) if args.em and args.pair == "pp" else range(0, 181, 10)
    angles = usual if args.angles is None else typed.numbers("angles", args.angles)
    j_max = None if args.j_max is None else limits.J.count("j_max", typed.number("j_max", args.j_max))
    result = av18.scatter(t_lab, angles, pair=args.pair, form=form, em=args.em, j_max=j_max, born=not args.no_born)
    table = Table(
        f"{args.pair} at {t_lab:g} MeV: {_potential(form, args.em)}", scattering_observables.columns_of(result)
    )
    _print(args, table, [" ".join(scattering_observables.left_out(args.pair, args.em, t_lab))])
