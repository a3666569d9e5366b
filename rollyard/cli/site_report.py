"""`rollyard site report`: draws a schedule as one web page."""

from pathlib import Path

import click

from rollyard.cli.options import PATH
from rollyard.cli.pages import announce, out_option
from rollyard.report.page import check_page
from rollyard.report.site import write_site_report
from rsum import read_instance
from rsum.schedule import read_solution
from rsum.schedule.check import PHASES


@click.command()
@click.argument("source", metavar="INSTANCE", type=PATH)
@click.argument("solution", type=PATH)
@out_option
@click.option("--phase", type=click.Choice(PHASES), default="final", show_default=True, help="Whose rules apply.")
def command(source: Path, solution: Path, out: Path, phase: str) -> None:
    """Draw a schedule: each resource's occupation, and the cancelled trains.

    The page opens offline. A schedule that breaks rules is drawn too, with its faults marked.
    """
    check_page(out)
    announce(out, write_site_report(read_instance(source), read_solution(solution), out, phase).faults)
