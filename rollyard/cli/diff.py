"""`rollyard diff`: how two plans of a case differ."""

from pathlib import Path

import click

import cases
from cases.model.words import counted
from rollyard.bench.table import check_table_path, save_table
from rollyard.cli.options import PATH, table_option
from rollyard.replanning.belonging import read_plan_of
from rollyard.replanning.difference import Change, diff
from rollyard.replanning.words import clock, cost_table, instruction, table, tally
from rollyard.report import write_diff_report
from rollyard.report.page import check_page


@click.command()
@click.argument("source", metavar="CASE", type=PATH)
@click.argument("old", metavar="PLAN", type=PATH)
@click.argument("new", metavar="PLAN", type=PATH)
@table_option
@click.option("--report", type=PATH, metavar="FILE.html", help="Also draw both plans side by side, as a web page.")
def command(source: Path, old: Path, new: Path, out: Path | None, report: Path | None) -> None:
    """Compare two plans of a case: their costs, and the trips, turns, empty runs and tracks that differ.

    The changes lead from the first plan to the second. The exit status is 0 whether or not they differ.
    """
    if out:
        check_table_path(out)
    if report:
        check_page(report)
    case = cases.read_case(source)
    plans = read_plan_of(case, old), read_plan_of(case, new)
    difference = write_diff_report(case, *plans, report) if report else diff(case, *plans)
    for path, audit in (old, difference.old), (new, difference.new):
        if not audit.valid:
            broken = counted(len(audit.faults), "broken rule")
            click.echo(f"Note: {path} has {broken}, which `rollyard check` lists. It is priced as it stands.", err=True)
    if difference.changes:
        rows = [[clock(change.time), change.station, instruction(change)] for change in difference.changes]
        click.echo(table(["time", "where", "change"], rows) + "\n")
    click.echo(cost_table(difference, ("first", "second")))
    click.echo(f"\nDifferences: {tally(difference.changes)}")
    if out:
        save_table([_row(change) for change in difference.changes], out)
    if report:
        click.echo(f"Wrote {report}")


def _row(change: Change) -> dict[str, str]:
    place = {"time": clock(change.time), "station": change.station, "kind": change.kind, "name": change.name}
    return place | {"old": "|".join(change.old), "new": "|".join(change.new), "change": instruction(change)}
