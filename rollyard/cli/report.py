"""`rollyard report`: draws a plan, a parking or a site's schedule as one web page."""

from pathlib import Path

import click

import cases
from cases.files import is_yard
from rollyard.report import write_report, write_yard_report
from rollyard.report.page import check_page, counted

PATH = click.Path(path_type=Path)


@click.command()
@click.argument("problem", metavar="CASE", type=PATH)
@click.argument("result", metavar="PLAN", type=PATH)
@click.option("--out", type=PATH, required=True, metavar="FILE.html", help="The page to write.")
def command(problem: Path, result: Path, out: Path) -> None:
    """Draw a plan as one web page that opens offline.

    A plan that breaks rules is drawn too, with its faults marked. CASE and PLAN can also be a yard and its parking.
    """
    check_page(out)
    if is_yard(problem):
        faults = write_yard_report(cases.read_yard(problem), cases.read_yard_result(result), out)
    else:
        faults = write_report(cases.read_case(problem), cases.read_plan(result), out).faults
    if faults:
        click.echo(f"Note: the result has {counted(len(faults), 'fault')}, marked in the report.", err=True)
    click.echo(f"Wrote {out}")
