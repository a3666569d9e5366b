"""`rollyard site match`."""

from pathlib import Path
from time import monotonic
from typing import Any

import click

from cases.io.replacement import Replacement
from rollyard.cli.options import PATH, gap_option, solver_option, time_limit_option
from rollyard.cli.progress import status_line

METHODS = ("default", "mip", "bap", "assignment", "greedy-ip", "greedy")


@click.command("match", context_settings={"show_default": True})
@click.argument("source", metavar="INSTANCE", type=PATH)
@click.option("--out", required=True, type=PATH, help="A folder for the matching and its summary.")
@click.option("--method", type=click.Choice(METHODS, case_sensitive=False), default="default", help="See above.")
@gap_option("1%")
@time_limit_option()
@click.option(
    "--turnaround",
    type=click.IntRange(0, 100_000),
    default=0,
    metavar="MINUTES",
    help="How long an arriving train is busy before it can be maintained or leave.",
)
@solver_option("highs", "For the methods' MIPs.")
@click.option("--seed", type=click.IntRange(0), default=0, help="For the default method's random choices.")
def command(source: Path, out: Path, time_limit: float, turnaround: int, **options: Any) -> None:
    """Match arriving trains to departures, with their maintenance.

    INSTANCE is a folder or a zip of the challenge's 18 files. Ctrl-C stops the search and keeps the best matching.

    \b
    default     annealing, column generation and dives; exact
    mip         Haahr and Bull's compact MIP; exact
    bap         their column generation, as branch-and-price; exact
    assignment  Cambazard and Catusse; exact without linked arrivals
    greedy-ip   Buljubašić, Vasquez and Gavranović
    greedy      their greedy procedure alone
    """
    from rsum import read_instance

    started, instance = monotonic(), read_instance(source)
    from milp import Budget
    from rollyard.site_matching import describe
    from rsum.matching import match_departures
    from rsum.matching.result import check_folder

    check_folder(out)
    with Budget().catching_interrupt(), status_line("Matching", _words) as progress:
        left = max(0, started + time_limit - monotonic())
        result = match_departures(instance, time_limit=left, turnaround=60 * turnaround, progress=progress, **options)
        with Replacement(out) as replacement:
            replacement.finish(result.write, complete=result.status not in ("time_limit", "interrupted"))
    click.echo(f"{describe(instance, result)}\nWrote {out}")


def _words(cost: float, bound: float) -> str:
    return f"best {cost:,.0f}  bound {bound:,.0f}"
