"""`rollyard site solve`: schedules every unit's movements through a station."""

from collections.abc import Callable
from pathlib import Path
from time import monotonic
from typing import Any

import click

from cases.files import is_input_table
from cases.io.output import require_writable
from cases.io.replacement import Replacement
from cases.io.results import is_result_file
from rollyard.cli.options import PATH, time_limit_option
from rollyard.cli.progress import status_line
from rollyard.site_schedule import describe, describe_uncovered
from rsum import read_instance
from rsum.files.layout import COLUMNS

METHODS = ("default", "constructive", "annealing", "propagation")
START_AND_EXIT = 0.3  # seconds of the time limit that Python needs outside this command


def search_options(command: Callable[..., Any]) -> Callable[..., Any]:
    for option in (
        click.option("--workers", type=click.IntRange(1), default=2, show_default=True, help="For the default method."),
        click.option("--seed", type=int, default=0, show_default=True, help="With --iterations, it repeats a run."),
        click.option("--iterations", type=click.IntRange(0), help="Search steps.  [default: grows with the site]"),
    ):
        command = option(command)
    return command


@click.command()
@click.argument("source", metavar="INSTANCE", type=PATH)
@click.option("--out", type=click.Path(path_type=Path, dir_okay=False), required=True, help="The solution's CSV file.")
@click.option("--method", type=click.Choice(METHODS), default="default", show_default=True, help="See above.")
@time_limit_option(about="Seconds in all, reading and writing included.")
@search_options
def command(source: Path, out: Path, time_limit: float, **options: Any) -> None:
    """Schedule every unit's movements, to the second.

    INSTANCE is a folder or a zip of the challenge's 18 files. Ctrl-C stops the search and keeps the best schedule.

    \b
    default       matches anew and anneals the routes, in turns
    constructive  Buljubašić, Vasquez and Gavranović, who won the challenge
    annealing     Haahr and Bull
    propagation   Cambazard and Catusse
    """
    started = monotonic()
    deadline, instance = started + time_limit - START_AND_EXIT, read_instance(source)
    require_writable(out.parent)
    if is_input_table(out) or _is_site_file(out, source):
        raise click.BadParameter(f"{out} is input, which the schedule would replace.", param_hint="--out")
    if is_result_file(out):
        raise click.BadParameter(f"{out} belongs to the result in that folder.", param_hint="--out")
    from milp.budget import Budget
    from rsum.schedule.solve import schedule_site

    def words(cost: float, covered: int) -> str:
        return f"best {cost:,.0f}  {covered:,} of {len(instance.departures):,} departures"

    with Budget().catching_interrupt(), status_line("Building a first schedule", words) as progress:
        result = schedule_site(instance, time_limit=max(0, deadline - monotonic()), progress=progress, **options)
        # The search leaves some of its time for closing, so one that used half may have been ended by the limit.
        hurried = result.interrupted or monotonic() - started > time_limit / 2 - START_AND_EXIT
        with Replacement(out) as replacement:
            replacement.finish(result.schedule.write, complete=not hurried)
    if result.interrupted:
        click.echo("Interrupted: this is the best schedule so far.", err=True)
    click.echo("Status          feasible, by Rollyard's reading of the final phase's rules")
    click.echo(describe(instance, result.audit))
    if result.uncovered:
        click.echo(describe_uncovered(result.uncovered))
    click.echo(f"Time            {monotonic() - started:,.1f} s, {result.iterations:,} iterations")
    click.echo(f"Schedule        {out}")


def _is_site_file(path: Path, source: Path) -> bool:
    return path.exists() and (path.samefile(source) or path.stem.casefold() in map(str.casefold, COLUMNS))
