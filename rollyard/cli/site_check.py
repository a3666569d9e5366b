"""`rollyard site check`: holds a schedule against its instance."""

from pathlib import Path

import click

from rollyard.site_schedule import describe
from rsum import read_instance
from rsum.schedule import check_schedule, read_solution
from rsum.schedule.check import PHASES


@click.command()
@click.argument("source", metavar="INSTANCE", type=click.Path(path_type=Path))
@click.argument("solution", type=click.Path(path_type=Path))
@click.option("--phase", type=click.Choice(PHASES), default="final", show_default=True, help="Whose rules apply.")
def command(source: Path, solution: Path, phase: str) -> None:
    """Check a schedule, and work out its cost.

    This is Rollyard's reading of the rules, not the challenge's official checker.
    Exit status: 0 valid, 1 not valid, 2 unreadable.
    """
    instance = read_instance(source)
    audit = check_schedule(instance, read_solution(solution), phase)
    verdict = "valid" if audit.valid else f"invalid ({len(audit.faults):,} fault{'s' * (len(audit.faults) > 1)})"
    click.echo(f"The schedule is {verdict}, by Rollyard's reading of the {phase} phase's rules.")
    for fault in audit.faults:
        click.echo(f"  {fault}")
    click.echo(describe(instance, audit))
    click.get_current_context().exit(0 if audit.valid else 1)
