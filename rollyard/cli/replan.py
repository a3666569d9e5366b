"""`rollyard replan`: the rest of the day, with the fewest changes."""

from pathlib import Path
from typing import Any

import click

import cases
from cases.io.replacement import Replacement
from rollyard.cli.options import PATH, Price, Time, gap_option, solver_option, time_limit_option
from rollyard.cli.progress import status_line
from rollyard.cli.solve import progress_words, report_path
from rollyard.replanning.belonging import read_plan_of
from rollyard.replanning.reading import read_events
from rollyard.replanning.replanner import replan
from rollyard.replanning.result import CASE, CHANGES, PLAN, check_folder, files_of
from rollyard.replanning.screen import describe


@click.command()
@click.argument("source", metavar="CASE", type=PATH)
@click.argument("old", metavar="PLAN", type=PATH)
@click.option("--now", type=Time(), help="The time, such as 12:30.  [default: the case's own, or before the day]")
@click.option("--events", "files", type=PATH, multiple=True, help="A table of events, or a GTFS-Realtime file.")
@click.option("--out", type=PATH, required=True, help="A folder for the new case, its plan and the changes.")
@click.option(
    "--cost-change",
    type=Price(),
    help="The price of a trip whose types change.  [default: the case's own, or about 1% of cost_cancel]",
)
@click.option("--spares/--no-spares", default=True, help="Whether units that the plan left out may be brought in.")
@click.option("--timezone", metavar="ZONE", help="The railway's, for a GTFS-Realtime file that gives only clock times.")
@solver_option()
@gap_option()
@time_limit_option()
@click.option("--threads", type=click.IntRange(1), help="As for solve.")
@click.option(
    "--report",
    is_flag=False,
    flag_value="",
    metavar="[FILE.html]",
    help="Also draw the old and the new day side by side.  [default file: report.html in the folder]",
)
def command(
    source: Path,
    old: Path,
    files: tuple[Path, ...],
    out: Path,
    timezone: str | None,
    report: str | None,
    **options: Any,
) -> None:
    """Replan the rest of the day after delays, cancellations, failures, closures and pins.

    Plays PLAN up to the time now, and changes as little as it can from there. Ctrl-C keeps the best plan so far.
    """
    case = cases.read_case(source)
    plan = read_plan_of(case, old)
    now = case.settings.now if options["now"] is None else options["now"]
    events = [event for file in files for event in read_events(file, case, now=now, timezone=timezone)]
    check_folder(out)
    page = report_path(report, out)
    with status_line("Playing the plan", progress_words) as on_progress:
        replanning = replan(case, plan, events=events, on_progress=on_progress, **options)
    for note in replanning.result.notes:
        click.echo(f"Note: {note}", err=True)
    if replanning.plan is None:
        click.echo(f"Status          {replanning.status}: there is no plan, and nothing was written")
        click.get_current_context().exit(1)
    with Replacement(out, files_of) as replacement:
        replacement.finish(replanning.write, complete=replanning.status not in ("time_limit", "interrupted"))
    click.echo(describe(replanning))
    click.echo(f"{'Written':<16}{out / CASE}, {out / PLAN}, {out / CHANGES}")
    if page:
        replanning.write_report(page)
        click.echo(f"{'Report':<16}{page}")
